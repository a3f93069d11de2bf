"""The part of some results that a report is about: everyone's, or one account's and no other's."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from typing import Any

from prd_settle import database
from prd_settle.database import literal
from prd_settle.errors import InputError, Problem, listing
from prd_settle.output.slices import SLICE_ROWS, sorted_slices
from prd_settle.reports.stated_lines import StatedLine
from prd_settle.settlement.results import KEYS, Results

_NARROWED_BY_QUERY = (
    *("statement", "prd_attribution", "prices", "bor_rates", "files"),
    *("left_out", "applied_rates", "prd_capacity", "prd_credits"),
)
_VIEWS = (
    *("prices", "hours", "lines", "prd", "rates", "charges", "pnodes", "positions", "capacity"),
    *("applied_rates", "line_rates", "commitments", "credits", "live_charges"),
)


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

    def slices(self, name: str) -> Iterable[str]:
        """Queries that together give a result or evidence table, sorted by its key."""
        if self.account is None and len(self.results.days) == 1:
            return [self.results.query(name)]
        queries = sorted_slices(self.results.con, self.table(name), KEYS[name])
        if absent := ", ".join(self.results.never_stored.get(name, ())):
            return (f"select * exclude ({absent}) from ({query})" for query in queries)
        return queries

    def define_tables(self) -> None:
        """Make `own_<table>` for each table."""
        con = self.results.con
        # An account's rows are read again and again, and are as a rule a small part of the whole.
        is_kept = self.account is not None and self.count(self.table("charges")) <= SLICE_ROWS
        for name in (*KEYS, "bor_rates"):
            rows = self.table(name)
            if is_kept:
                con.execute(f"create or replace temp table kept_{name} as from {rows}")
                rows = f"kept_{name}"
            con.execute(f"create or replace temp view own_{name} as from {rows}")

    def define_views(self) -> None:
        """Make the `own_` tables, and on those the `sheet_*` views of `sql/reports`."""
        self.define_tables()
        con, text = self.results.con, "varchar"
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
        database.create(
            con,
            "sheet_line_items",
            {"line_item": "integer", "name": text, "family": text}
            | {"market": text, "component": text, "is_credit": "boolean"},
            (
                (line.id, line.name, line.family, line.market, line.component, line.is_credit)
                for line in (stated.line for stated in self.lines)
            ),
        )
        database.define(con, *(f"reports/sheet_{view}" for view in _VIEWS))

    @cached_property
    def lines(self) -> list[StatedLine]:
        """The lines that are stated or left out, by id. Needs the `own_` tables."""
        return [StatedLine.of(row) for row in self.report("stated_lines")]

    @cached_property
    def features(self) -> set[str]:
        """Those columns of `features.sql` that are true. Needs the views."""
        return {name for name, has in self.report("features")[0].items() if has}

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
