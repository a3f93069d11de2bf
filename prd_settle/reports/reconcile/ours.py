"""What the results say for a billed figure: as settled, and under each reading."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from prd_settle import database
from prd_settle.inputs import Billed
from prd_settle.market.choices import ExemptionCap, PriceTest
from prd_settle.reports.reconcile.figures import NO_READINGS, Part, Reading, total
from prd_settle.settlement.results import Results

READINGS: list[Reading] = [(t.value, c.value) for t in PriceTest for c in ExemptionCap]
_Savings = dict[tuple[Any, ...], dict[Reading, Decimal]]
_BATCH = 10_000


class Ours:
    """The figures of the accounts on a bill. A zone of None stands for the sum over all zones."""

    def __init__(self, results: Results, rows: Sequence[Billed]) -> None:
        self.con = results.con
        self.days = {record.day: record for record in results.days}
        accounts = {(row.account,) for row in rows}
        series = {(row.account, row.zone) for row in rows if row.start}
        database.create(self.con, "billed_accounts", {"account": "varchar"}, accounts)
        database.create(self.con, "series", {"lse": "varchar", "zone": "varchar"}, series)
        database.define(self.con, "reconcile/exemptions")

    def rows(self, query: str) -> Iterator[tuple[Any, ...]]:
        """The rows of a query of `sql/reconcile`. Take them all before asking for others."""
        self.con.execute(database.sql_text(f"reconcile/{query}"))
        while batch := self.con.fetchmany(_BATCH):
            yield from batch

    @cached_property
    def _amounts(self) -> dict[str, dict[int | None, dict[date, Decimal]]]:
        amounts: dict[str, dict[int | None, dict[date, Decimal]]] = {}
        for account, line, day, usd in self.rows("amounts"):
            amounts.setdefault(account, {}).setdefault(line, {})[day] = usd
        return amounts

    def lines_of(self, account: str) -> list[int]:
        """The lines that an account has on any of the days."""
        return sorted(filter(None, self._amounts.get(account, {})))

    def by_day(self, billed: Billed) -> Mapping[date, Decimal]:
        """The amounts of a figure's account and line, on all the days that have one."""
        return self._amounts.get(billed.account, {}).get(billed.line_item, {})

    @cached_property
    def _mwh(self) -> dict[tuple[Any, ...], Decimal]:
        return {row[:-1]: row[-1] for row in self.rows("charged_hours")}

    def hour(self, account: str, zone: str | None, start: datetime) -> Decimal | None:
        """An hour's charged deviation."""
        return self._mwh.get((account, zone, start))

    def figure(self, billed: Billed, days: Sequence[date] | None = None) -> Decimal | None:
        """Ours for a billed figure, over its own days or those given. None if there is none."""
        if billed.start:
            return self.hour(billed.account, billed.zone, billed.start)
        amounts = self.by_day(billed)
        found = [amounts[day] for day in days or billed.days if day in amounts]
        return total(found) if found else None

    def parts(self, lines: Sequence[Billed]) -> list[list[Part]]:
        """What each of some lines is made of."""
        parts: list[list[Part]] = [[] for _ in lines]
        if lines:
            types = {"figure": "integer", "lse": "varchar", "line_item": "integer"}
            figures = ((n, b.account, b.line_item, b.first, b.last) for n, b in enumerate(lines))
            types |= {"first_day": "date", "last_day": "date"}
            database.create(self.con, "figures", types, figures)
            for figure, *part in self.rows("parts"):
                parts[figure].append(Part(*part))
        return parts

    @cached_property
    def deviation_lines(self) -> set[int]:
        """The lines that the exemption bears on."""
        return {line for (line,) in self.rows("deviation_lines")}

    @cached_property
    def partly_rated(self) -> set[date]:
        """The days on which balancing operating reserve has only one of its two rates."""
        return {day for (day,) in self.rows("partly_rated")}

    @cached_property
    def left_out(self) -> dict[tuple[str, int | None], dict[date, str]]:
        """By account and line, the days on which any of it is left out, and for want of what."""
        left: dict[tuple[str, int | None], dict[date, str]] = {}
        for account, line, day, term in self.rows("left_out"):
            left.setdefault((account, line), {})[day] = term
        return left

    @cached_property
    def _saved_usd(self) -> _Savings:
        return self._savings("exempt_days")

    @cached_property
    def _saved_mwh(self) -> _Savings:
        return self._savings("exempt_hours")

    def _savings(self, query: str) -> _Savings:
        """What the exemption takes off under each reading and, with the key None, as settled."""
        savings: _Savings = defaultdict(dict)
        readings = {reading: reading for reading in READINGS}
        for *key, test, cap, saved in self.rows(query):
            savings[tuple(key)][readings.get((test, cap))] = saved
        return dict(savings)

    def under_readings(self, billed: Billed, settled: Decimal) -> Mapping[Reading, Decimal]:
        """The figure under each reading, and with no exemption. Empty if all are the same."""
        if billed.start:
            found = [self._saved_mwh.get((billed.account, billed.zone, billed.start))]
        elif billed.line_item in self.deviation_lines:
            found = [self._saved_usd.get((billed.account, day)) for day in billed.days]
        else:
            found = []
        if not (savings := list(filter(None, found))):
            return NO_READINGS
        unexempted = settled + total(each.get(None) for each in savings)
        under = {r: unexempted - total(each.get(r) for each in savings) for r in READINGS}
        return {None: unexempted, **under}
