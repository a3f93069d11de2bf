"""Our lines worked out again with other load or prices, and whether that gives the bill."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

from prd_settle import database
from prd_settle.database import literal
from prd_settle.market import lines
from prd_settle.reports.reconcile.figures import CENT, Compared, Finding, Reading, likely_rounding
from prd_settle.reports.reconcile.ours import Ours

_KILOWATT_HOUR = Decimal("0.001")  # to which PJM may have rounded the load


@dataclass(frozen=True, slots=True)
class Change:
    """What a line would gain: with each row rounded, and with none."""

    rows: int = 0
    rounded: Decimal = Decimal()
    unrounded: Decimal = Decimal()
    rate_norm: Decimal = Decimal()  # the root of the sum of the squares of the rows' rates

    def __add__(self, other: Self) -> "Change":
        return Change(
            self.rows + other.rows,
            self.rounded + other.rounded,
            self.unrounded + other.unrounded,
            self.rate_norm + other.rate_norm,
        )

    def misfit(self, one: Compared) -> Decimal:
        """How far the bill is from the changed line, rounded by row or once."""
        by_row, once = one.computed + self.rounded, one.unrounded + self.unrounded
        return min(abs(one.theirs - by_row), abs(one.theirs - once))

    def slack(self, one: Compared) -> Decimal:
        """How far it may be. Rows that are alike all round one way, so their errors can add up."""
        rounding = min(self.rows * CENT, max(likely_rounding(self.rows), abs(self.rounded) / 10))
        of_days = CENT * Decimal((one.billed.last - one.billed.first).days + 1).sqrt()
        return rounding + of_days + self.rate_norm * _KILOWATT_HOUR

    def fits(self, one: Compared) -> bool:
        """Whether the changed line is the billed one."""
        return self.misfit(one) <= self.slack(one)

    def explains(self, one: Compared) -> bool:
        """Whether it fits a line that differs, and accounts for most of the difference."""
        return one.differs and self.fits(one) and 2 * self.misfit(one) < abs(one.difference)


Changes = Mapping[int | None, Change]  # by line


def is_balancing(one: Compared) -> bool:
    """Whether a line prices the balance of load at a real-time price."""
    line = one.billed.line
    return line.market == "rt" and any(part.determinant == line.component for part in one.parts)


def by_month(statements: Sequence[Sequence[Compared]], ours: Ours) -> Iterator["Repricing"]:
    """A month's statements at a time, so that memory does not grow with the days."""
    months: dict[date, list[Sequence[Compared]]] = defaultdict(list)
    for statement in statements:
        months[statement[0].billed.first.replace(day=1)].append(statement)
    return (Repricing(months[month], ours) for month in sorted(months))


class Repricing:
    """Some statements that differ, by number, and the queries that price them again."""

    def __init__(self, statements: Sequence[Sequence[Compared]], ours: Ours) -> None:
        self.statements = [[c for c in each if c.billed.value is not None] for each in statements]
        self._ours = ours

    @cached_property
    def ours(self) -> Ours:
        """The results, with the tables and views that those queries share."""
        con, text = self._ours.con, "varchar"
        priced = [(n.id, n.market, n.component) for n in lines.LINES.values() if n.market]
        types = {"line_item": "integer", "market": text, "component": text}
        database.create(con, "priced_lines", types, priced)
        caps = ((day, record.options.exemption_cap) for day, record in self._ours.days.items())
        database.create(con, "day_caps", {"operating_day": "date", "exemption_cap": text}, caps)
        self._choose(con, ())
        database.define(con, "reconcile/load_points", "reconcile/balancing_charges")
        return self._ours

    def choose(self, numbers: Iterable[int]) -> None:
        """Have the queries run on these statements."""
        self._choose(self.ours.con, numbers)

    def _choose(self, con: database.Connection, numbers: Iterable[int]) -> None:
        billed = {n: self.statements[n][0].billed for n in numbers if self.statements[n]}
        types = {"statement": "integer", "lse": "varchar", "operating_day": "date"}
        days = ((n, b.account, day) for n, b in billed.items() for day in b.days)
        database.create(con, "statement_days", types, days)
        # Given as constants, the days keep a query from reading any other day's file.
        first = min((b.first for b in billed.values()), default=None)
        last = max((b.last for b in billed.values()), default=None)
        span = f"operating_day between {literal(first)} and {literal(last)}"
        for table in ("charges", "deviations", "readings", "prd_attribution"):
            con.execute(f"create or replace view chosen_{table} as from {table} where {span}")

    def add_load(self, query: str) -> None:
        """Take a query of `sql/reconcile` as the MWh that each trial adds."""
        text = database.sql_text(f"reconcile/{query}")
        self.ours.con.execute(f"create or replace table added_loads as\n{text}")
        database.define(self.ours.con, "reconcile/moved_positions")

    def changes(self, query: str) -> dict[int, Changes]:
        """By trial."""
        found: dict[int, dict[int | None, Change]] = defaultdict(dict)
        for trial, line, *change in self.ours.rows(query):
            found[trial][line] = Change(*change)
        return dict(found)

    def totals(self) -> dict[int, tuple[Decimal, Decimal]]:
        """By trial: the load that it bears on, and what it adds."""
        return {trial: (load, added) for trial, load, added in self.ours.rows("added_totals")}

    def _take(self, trials: Iterable[int]) -> None:
        database.create(self.ours.con, "taken", {"trial": "integer"}, ([n] for n in trials))

    def reading_changes(self, trials: Sequence[int]) -> dict[int, dict[Reading, Decimal]]:
        """By trial: how much more it adds under each reading than under the one in use."""
        self._take(trials)
        found: dict[int, dict[Reading, Decimal]] = defaultdict(dict)
        for trial, test, cap, usd in self.ours.rows("reading_changes") if trials else ():
            found[trial][(test, cap) if test else None] = usd
        return found

    def hours_explained(self, findings: Mapping[int, Finding]) -> dict[Compared, Finding]:
        """The billed hours that are ours with the load of one of some trials."""
        hours: dict[tuple[Any, ...], list[Compared]] = defaultdict(list)
        for one in (one for each in self.statements for one in each):
            if one.billed.start and one.differs:
                hours[one.billed.account, one.billed.zone, one.billed.start].append(one)
        if not hours or not findings:
            return {}
        self._take(findings)
        return {
            one: findings[trial]
            for trial, *hour, mwh in self.ours.rows("hour_changes")
            for one in hours.get(tuple(hour), ())
            if abs(one.difference - mwh) <= min(abs(mwh) / 2, one.tolerance + _KILOWATT_HOUR)
        }
