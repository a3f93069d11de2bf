"""The part of some results that a report is about: everyone's, or one account's and no other's."""

from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from typing import Any

from prd_settle import database
from prd_settle.database import literal
from prd_settle.errors import InputError, Problem, listing
from prd_settle.settlement.results import EVIDENCE_TABLES, RESULT_TABLES, Results

_NARROWED_BY_QUERY = ("statement", "prd_attribution", "prices", "bor_rates", "files")
_VIEWS = ("prices", "hours", "lines", "prd", "charges")


@dataclass(frozen=True)
class Scope:
    """Results, narrowed to `account` if there is one."""

    results: Results
    account: str | None = None

    def table(self, name: str) -> str:
        """SQL for the rows of a table that are in scope, to follow `from`."""
        if self.account is None:
            return name
        if name not in _NARROWED_BY_QUERY:
            return f"(from {name} where lse = {literal(self.account)})"
        rows = database.sql_text(f"reports/own/{name}")
        self.results.con.execute(f"create or replace temp macro {name}_of(whose) as table\n{rows}")
        return f"{name}_of({literal(self.account)})"

    def query(self, name: str) -> str:
        """A result or evidence table, sorted by its key."""
        if self.account is None:
            return self.results.query(name)
        return f"from {self.table(name)} order by {(RESULT_TABLES | EVIDENCE_TABLES)[name]}"

    def define_views(self) -> None:
        """Make `own_<table>` for each table, and on those the `sheet_*` views of `sql/reports`."""
        con = self.results.con
        for name in (*RESULT_TABLES, *EVIDENCE_TABLES, "bor_rates"):
            if self.account is not None:  # read again and again, and a small part of the whole
                con.execute(f"create or replace temp table kept_{name} as from {self.table(name)}")
            source = name if self.account is None else f"kept_{name}"
            con.execute(f"create or replace temp view own_{name} as from {source}")
        text = "varchar"
        database.create(
            con,
            "sheet_days",
            {"operating_day": "date", "version": "integer"}
            | {"price_status": text, "price_test": text, "exemption_cap": text},
            (
                (r.day, r.version, r.price_status, r.options.price_test, r.options.exemption_cap)
                for r in self.results.days
            ),
        )
        database.define(con, *(f"reports/sheet_{view}" for view in _VIEWS))

    def records(self, query: str) -> list[dict[str, Any]]:
        """A query's rows as dicts."""
        return database.records(self.results.con, query)

    def report(self, name: str) -> list[dict[str, Any]]:
        """The rows of `sql/reports/<name>.sql`, as dicts."""
        return self.records(database.sql_text(f"reports/{name}"))

    def count(self, rows: str) -> int:
        """The number of rows of a table or a query in brackets."""
        return int(database.scalar(self.results.con, f"select count(*) from {rows}"))

    @property
    def first(self) -> date:
        """The first operating day."""
        return min(record.day for record in self.results.days)

    @property
    def last(self) -> date:
        """The last operating day."""
        return max(record.day for record in self.results.days)


def accounts(results: Results) -> list[str]:
    """Every LSE that has a statement, and every PRD provider."""
    names = database.records(results.con, database.sql_text("reports/names"))
    return [row["name"] for row in names if row["is_account"]]


def find_name(wanted: str, names: list[str], what: str) -> str:
    """The name as the results spell it. Raises InputError, with those there are, if it is none."""
    alike = [name for name in names if name.casefold() == wanted.strip().casefold()]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else alike[0]
    close = get_close_matches(wanted.upper(), names, 3)
    offered = [*close, *(name for name in names if name not in close)]
    raise InputError(
        Problem(f"The results have no {what} {wanted}.", f"Use one of: {listing(offered, 12)}.")
    )
