"""A billed figure beside ours, and what is found of it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from types import MappingProxyType

from prd_settle.inputs import Billed
from prd_settle.reports import words

CENT, HALF_A_CENT = Decimal("0.01"), Decimal("0.005")
# A price test and an exemption cap; or None, for a bill made with no exemption at all.
Reading = tuple[str, str] | None
NO_READINGS: Mapping[Reading, Decimal] = MappingProxyType({})


class Status(StrEnum):
    """How a billed figure stands against ours."""

    AGREES = "agrees"
    ROUNDING = "rounding"
    DIFFERS = "differs"
    NOT_CHECKED = "not_checked"


class Cause(StrEnum):
    """The short codes of `reconciliation.csv`."""

    LOAD = "load"
    RATE = "rate"
    PEAK_LOAD = "peak_load"
    READING = "reading"
    NO_EXEMPTION = "no_exemption"
    EARLIER_VERSION = "earlier_version"
    ROUNDING = "rounding"
    HOUR_SHIFTED = "hour_shifted"
    DAY_SHIFTED = "day_shifted"
    SIGN = "sign"
    COMPONENTS = "components"
    NOT_BILLED = "not_billed"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True, slots=True)
class Finding:
    """What is said of a figure. A cause that was worked back has the value that it implies."""

    cause: Cause | None = None
    detail: str = ""
    sentence: str = ""  # for the summary, where one cause explains several figures
    load_change_percent: Decimal | None = None
    load_change_mwh: Decimal | None = None
    implied_rate: Decimal | None = None
    implied_peak_load_mw: Decimal | None = None


NOTHING_FOUND = Finding()
ROUNDED = Finding(
    Cause.ROUNDING, "rounding: no more than half a cent for each row that the line adds up"
)


@dataclass(frozen=True, slots=True)
class Part:
    """The rows of `charges` behind a line that have one zone and determinant."""

    zone: str | None
    determinant: str
    rows: int
    quantity: Decimal
    unrounded: Decimal
    rate_total: Decimal  # of the rates without their signs
    is_daily: bool


@dataclass(frozen=True, eq=False, slots=True)
class Compared:
    """A billed figure beside ours. `under` has ours under each reading, if they bear on it.

    A line has its `parts` only if something on its statement differs.
    """

    billed: Billed
    computed: Decimal
    tolerance: Decimal
    under: Mapping[Reading, Decimal]
    parts: Sequence[Part] = ()

    @property
    def theirs(self) -> Decimal:
        """What was billed. A line that is not on the bill was billed nothing."""
        return self.billed.value or Decimal()

    @property
    def difference(self) -> Decimal:
        """Billed less computed: positive where PJM billed more."""
        return self.theirs - self.computed

    @property
    def differs(self) -> bool:
        """Whether the difference is beyond the tolerance."""
        return abs(self.difference) > self.tolerance

    @property
    def rows(self) -> int:
        """How many rounded rows ours is the sum of."""
        return sum(part.rows for part in self.parts)

    @property
    def rounding(self) -> Decimal:
        """The most that rounding in another way could come to."""
        return self.rows * HALF_A_CENT

    @property
    def is_within_rounding(self) -> bool:
        """Whether rounding could be all of the difference."""
        return abs(self.difference) <= max(self.rounding, CENT)

    @property
    def unrounded(self) -> Decimal:
        """Ours, if no row were rounded."""
        return total(part.unrounded for part in self.parts) if self.parts else self.computed

    @property
    def is_rounded_once(self) -> bool:
        """Whether the billed figure is ours with only the sum rounded."""
        return bool(self.parts) and abs(self.theirs - self.unrounded) <= HALF_A_CENT

    def fits(self, other: Decimal) -> bool:
        """Whether the bill agrees with another figure of ours, rounded by row or once.

        Rounding is allowed for as far as it is likely, and only where that figure is ten times
        closer than the computed one. The most that it could be would let figures fit by chance.
        """
        gap = abs(self.theirs - other)
        if gap <= self.tolerance or not self.parts:
            return gap <= self.tolerance
        gap = min(gap, abs(self.theirs - other - (self.unrounded - self.computed)))
        size = abs(self.difference)
        return gap <= min(self.rounding, size / 10, max(likely_rounding(self.rows), size / 100))


@dataclass(frozen=True, slots=True)
class Outcome:
    """A figure of the bill or of ours, as it is reported."""

    billed: Billed
    computed: Decimal | None
    status: Status
    finding: Finding = NOTHING_FOUND

    @property
    def difference(self) -> Decimal | None:
        """Billed less computed, if the two were compared."""
        if self.status is Status.NOT_CHECKED or self.computed is None:
            return None
        return (self.billed.value or 0) - self.computed

    @property
    def period(self) -> str:
        """The operating days, in words."""
        return words.period(self.billed.first, self.billed.last)


def not_checked(billed: Billed, why: str, computed: Decimal | None = None) -> Outcome:
    """A figure that could not be compared."""
    return Outcome(billed, computed, Status.NOT_CHECKED, Finding(detail=why))


def likely_rounding(rows: int) -> Decimal:
    """What rounding that many unlike rows, on both sides, stays within: five standard errors."""
    return 2 * CENT * Decimal(rows).sqrt()


def total(values: Iterable[Decimal | None]) -> Decimal:
    """The sum of those that there are."""
    return sum(filter(None, values), Decimal())


def statements(compared: Iterable[Compared]) -> list[list[Compared]]:
    """The lines, or the hours, that one bill has for one account and run of days."""
    groups: dict[object, list[Compared]] = defaultdict(list)
    for one in compared:
        billed = one.billed
        groups[billed.bill, billed.account, billed.first, billed.last].append(one)
    return list(groups.values())
