"""Putting each billed figure beside the stored one, or saying why it cannot be."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from prd_settle.errors import Problem
from prd_settle.inputs import Billed
from prd_settle.market import calendar, lines
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import (
    Compared,
    Outcome,
    Status,
    not_checked,
    statements,
)
from prd_settle.reports.reconcile.matching import days_billed
from prd_settle.reports.reconcile.ours import Ours

NOT_COMPUTED = "prd-settle does not compute this line"
NO_INPUT = "our input has no rate or quantity for this line"
NOT_GIVEN = "not in the table given"
_LEAST_OF_A_WHOLE_TABLE = 5


@dataclass(frozen=True)
class Pairing:
    """Our figures, the accounts and lines that are known, and the tolerances."""

    ours: Ours
    accounts: Collection[str]
    names: Mapping[int, str]
    tolerance_usd: Decimal
    tolerance_mwh: Decimal

    def pair(self, rows: Sequence[Billed]) -> tuple[list[Compared], list[Outcome]]:
        """The figures that can be compared, and the rest: the bill's, and ours that it lacks."""
        compared, rest = [], []
        for row in rows:
            computed = self.ours.figure(row)
            if computed is None and not self._should_be_nothing(row):
                rest.append(not_checked(row, self._why_not(row)))
            else:
                compared.append(self._compared(row, computed or Decimal()))
        for row, computed, is_due in (*self._absent_lines(rows), *self._absent_hours(rows)):
            if not computed:
                rest.append(Outcome(replace(row, value=computed), computed, Status.AGREES))
            elif is_due:
                compared.append(self._compared(row, computed))
            else:
                why = "not due until the month's bill" if row.bill.period else NOT_GIVEN
                rest.append(not_checked(row, why, computed))
        return self._with_parts(compared), rest

    def _compared(self, row: Billed, computed: Decimal) -> Compared:
        tolerance = self.tolerance_mwh if row.start else self.tolerance_usd
        return Compared(row, computed, tolerance, self.ours.under_readings(row, computed))

    def _with_parts(self, compared: Sequence[Compared]) -> list[Compared]:
        """A line that agrees has its parts too where another differs, as it may bear witness."""
        amounts = [one for one in compared if not one.billed.start]
        differing = {one.billed.line_item for one in amounts if one.differs}
        wanted = [
            one
            for statement in statements(amounts)
            for is_disputed in [any(one.differs for one in statement)]
            for one in statement
            if is_disputed or one.billed.line_item in differing
        ]
        parts = dict(zip(wanted, self.ours.parts([one.billed for one in wanted]), strict=True))
        return [replace(one, parts=parts[one]) if one in parts else one for one in compared]

    def _absent_lines(self, rows: Sequence[Billed]) -> Iterator[tuple[Billed, Decimal, bool]]:
        """Our lines that a bill lacks, and whether it should have them."""
        listed: dict[Billed, set[int | None]] = {}
        for row in (row for row in rows if not row.start):
            blank = Billed(row.bill, row.account, *(row.bill.period or (row.first, row.last)), None)
            listed.setdefault(blank, set()).add(row.line_item)
        for blank, given in listed.items():
            ours = dict(self._our_lines(blank))
            shared = sum(row.line_item in given for row in ours)
            is_whole = 2 * shared > len(ours) and shared >= _LEAST_OF_A_WHOLE_TABLE
            ends_month = (blank.last + calendar.DAY).day == 1
            for row, computed in ours.items():
                is_due = ends_month or row.first == blank.first if blank.bill.period else is_whole
                if row.line_item not in given:
                    yield row, computed, is_due

    def _our_lines(self, blank: Billed) -> Iterator[tuple[Billed, Decimal]]:
        for line in self.ours.lines_of(blank.account):
            period = blank.bill.period
            first, last = days_billed(line, *period) if period else (blank.first, blank.last)
            row = replace(blank, line_item=line, name=self.names[line], first=first, last=last)
            if (computed := self.ours.figure(row)) is not None:
                yield row, computed

    def _absent_hours(self, rows: Sequence[Billed]) -> Iterator[tuple[Billed, Decimal, bool]]:
        """Hours with a deviation that a table leaves out of a day that it has."""
        given = {(row.account, row.zone, row.start) for row in rows if row.start}
        series = {(row.account, row.zone, row.first): row for row in rows if row.start}
        for row in series.values():
            for start in (at.replace(tzinfo=None) for at in calendar.intervals(row.first)):
                hour = (row.account, row.zone, start)
                if hour not in given and (mwh := self.ours.hour(*hour)):
                    yield replace(row, start=start, value=None, row=None), mwh, False

    def _should_be_nothing(self, row: Billed) -> bool:
        """Whether it is an energy market line on the bill of a CSP (Manual 11 §12.1.6)."""
        own = map(lines.describe, self.ours.lines_of(row.account))
        return (
            row.line.is_basic
            and row.account in self.accounts
            and not self.ours.days.keys().isdisjoint(row.days)
            and not any(line.is_always_stated for line in own)
        )

    def _why_not(self, row: Billed) -> str:
        if not row.start and row.line_item not in self.names:
            return NOT_COMPUTED
        left_out = self.ours.left_out.get((row.account, row.line_item), {})
        if terms := sorted({left_out[day] for day in row.days if day in left_out}):
            return f"ours leaves this line out, for want of {' and '.join(terms)}"
        if not row.start and not row.line.is_basic and not self.ours.by_day(row):
            return NO_INPUT
        if self.ours.days.keys().isdisjoint(row.days):
            return "the day has no stored results"
        if row.account not in self.accounts:
            return f"{row.account} is not in the results"
        if row.start:
            return f"{row.account} has no results in {row.zone or 'any zone'} that day"
        return "the results lack this line, for want of a rate or of load"


def cautions(
    compared: Sequence[Billed], rest: Sequence[Outcome], stored: Collection[date]
) -> Iterator[Problem]:
    """What makes a comparison partial, or counts a figure twice."""
    periods = {(billed.first, billed.last) for billed in compared}
    if absent := {day for p in periods for day in calendar.days_between(*p) if day not in stored}:
        cause = (
            f"The bill covers {words.spans(absent)}, with no stored results, so ours is partial."
        )
        yield Problem(cause, "Settle those days with batch before relying on a difference.")
    unchecked = (o for o in rest if o.status is Status.NOT_CHECKED and o.billed.value is not None)
    for reason, count in Counter(outcome.finding.detail for outcome in unchecked).items():
        if reason not in (NOT_COMPUTED, NO_INPUT):
            figures = words.counted(count, "billed figure")
            yield Problem(f"{figures} could not be checked: {reason}.")
    if len({billed.bill for billed in compared}) > 1 and _overlap(compared):
        cause = "Several files bill the same line and day. Each is compared, so totals count twice."
        yield Problem(cause, "Give one of them at a time.")


def _overlap(compared: Sequence[Billed]) -> bool:
    covered = [(b.account, b.line_item, b.zone, b.start, day) for b in compared for day in b.days]
    return len(set(covered)) < len(covered)
