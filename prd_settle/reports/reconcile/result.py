"""A whole reconciliation, its tie-out to the bill's total, and its findings in sentences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from prd_settle.errors import Problem, listing
from prd_settle.reports import words
from prd_settle.reports.reconcile.causes.pjm_hours import PjmDifference
from prd_settle.reports.reconcile.causes.readings import Fit
from prd_settle.reports.reconcile.figures import Outcome, Status, total
from prd_settle.reports.reconcile.weeks import Week
from prd_settle.settlement.results import Results

STATUS_WORDS = {
    Status.AGREES: "Agrees",
    Status.ROUNDING: "Within rounding",
    Status.DIFFERS: "Differs",
    Status.NOT_CHECKED: "Not checked",
}
_SENTENCES = 5


@dataclass(frozen=True)
class Share:
    """The lines of one status. What was not checked has no computed amount or difference."""

    status: Status
    lines: int
    billed: Decimal
    computed: Decimal | None
    difference: Decimal | None


@dataclass(frozen=True)
class Reconciliation:
    """What a comparison found. `results` are those of the bill's days."""

    results: Results
    outcomes: list[Outcome]
    fit: Fit
    pjm_differences: list[PjmDifference]
    weeks: list[Week]
    superseded: list[str]  # month-to-date bills whose place a later one takes
    tolerances: tuple[Decimal, Decimal]  # in dollars for a line, and MWh for an hour
    passes_rounding: bool
    warnings: list[Problem]

    @cached_property
    def lines(self) -> list[Outcome]:
        """Each line of the bill or of ours, by account, then adjustments last, then day and id."""

        def order(one: Outcome) -> tuple[object, ...]:
            b = one.billed
            return b.account, b.is_adjustment, b.bill.period or (b.first, b.last), b.line_item or 0

        return sorted((one for one in self.outcomes if not one.billed.start), key=order)

    @cached_property
    def hours(self) -> list[Outcome]:
        """Each hour's deviation, by account, zone and time."""
        hours = (one for one in self.outcomes if one.billed.start)
        return sorted(hours, key=lambda o: (o.billed.account, o.billed.zone or "", o.billed.start))

    def having(self, status: Status, *, hourly: bool = False) -> list[Outcome]:
        """The lines or the hours of a status, the largest difference first."""
        found = (one for one in (self.hours if hourly else self.lines) if one.status is status)
        return sorted(found, key=lambda one: -abs(one.difference or Decimal()))

    @cached_property
    def checked(self) -> list[Outcome]:
        """What was compared. A line of ours that is 0.00 and not on the bill does not count."""
        return [
            one
            for one in self.outcomes
            if one.status is not Status.NOT_CHECKED and (one.billed.row or one.computed)
        ]

    @property
    def differs(self) -> bool:
        """Whether anything is beyond the tolerance."""
        failing = {Status.DIFFERS} if self.passes_rounding else {Status.DIFFERS, Status.ROUNDING}
        return any(one.status in failing for one in self.outcomes)

    @property
    def accounts(self) -> list[str]:
        """Those that anything was compared for."""
        return sorted({one.billed.account for one in self.checked})

    @cached_property
    def period(self) -> tuple[date, date]:
        """The first and last day of the bills that were compared."""
        periods = {o.billed.bill.period or (o.billed.first, o.billed.last) for o in self.checked}
        return min(first for first, _ in periods), max(last for _, last in periods)

    def tie_out(self) -> list[Share]:
        """The bill's net total, split by status. Empty for a bill of hours alone."""
        shares = []
        for status in Status if self.lines else ():
            lines = self.having(status)
            billed = total(one.billed.value for one in lines)
            computed = total(one.computed for one in lines)
            sides = (None, None) if status is Status.NOT_CHECKED else (computed, billed - computed)
            count = sum(bool(one.billed.row or one.computed) for one in lines)
            shares.append(Share(status, count, billed, *sides))
        return shares

    def untied(self) -> Iterator[str]:
        """A sentence for each bill whose own total is not the sum of its rows."""
        sums = dict.fromkeys((one.billed.bill for one in self.lines), Decimal())
        for one in self.lines:
            sums[one.billed.bill] += one.billed.value or 0
        for bill, usd in sums.items():
            if bill.stated_total not in (None, usd):
                yield (
                    f"{bill.file} does not tie out: it states a total of "
                    f"{words.dollars(bill.stated_total)}, and its rows add up to "
                    f"{words.dollars(usd)}. Check that no row is lost."
                )

    def outcome(self) -> list[str]:
        """The result, in a sentence for lines and one for hours; then what is set apart."""
        sentences = []
        for hourly, noun in ((False, "line"), (True, "hour")):
            count = sum(bool(one.billed.start) == hourly for one in self.checked)
            compared = words.counted(count, noun)
            if found := self.having(Status.DIFFERS, hourly=hourly):
                verb = "differs" if len(found) == 1 else "differ"
                sentences.append(f"{len(found):,} of {compared} {verb}: {_net(found)}.")
            elif count:
                beyond = " beyond rounding" * bool(self.having(Status.ROUNDING, hourly=hourly))
                sentences.append(f"{compared} compared: no differences{beyond}.")
        if rounded := self.having(Status.ROUNDING):
            lines = words.counted(len(rounded), "line")
            sentences.append(f"Within rounding, on {lines}: {_net(rounded)}.")
        apart = [one.billed.value for one in self.having(Status.NOT_CHECKED) if one.billed.value]
        if apart and self.having(Status.DIFFERS):
            lines, usd = words.counted(len(apart), "line"), words.dollars(total(apart))
            sentences.append(f"That leaves out {usd} billed on {lines} that could not be checked.")
        return sentences

    def explanations(self) -> list[str]:
        """The causes that explain several lines at once, the largest first; and the reading."""
        said: dict[str, None] = {}
        for one in self.having(Status.DIFFERS):
            if one.finding.sentence:
                said[f"{one.billed.account}, {one.period}: {one.finding.sentence}"] = None
        sentences = list(said)[:_SENTENCES]
        if rest := len(said) - len(sentences):
            sentences.append(f"And {rest:,} more such, each with its lines.")
        if self.superseded:
            sentences.append(
                f"The latest month-to-date bill counts, in place of {listing(self.superseded)}."
            )
        return [*sentences, *filter(None, [self.fit.verdict])]


def _net(found: Sequence[Outcome]) -> str:
    net = total(one.difference for one in found)
    size = f"{abs(net):,.3f} MWh" if found[0].billed.start else words.dollars(abs(net))
    return f"PJM billed {size} {'less' if net < 0 else 'more'} than computed, net"
