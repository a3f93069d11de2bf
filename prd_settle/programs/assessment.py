"""One PRD's day against Manual 11 §12.1.4, and against its curve outside emergencies."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple

from prd_settle.errors import Problem
from prd_settle.inputs import describe_hours, describe_intervals
from prd_settle.market import calendar
from prd_settle.programs.observed import Interval, Observed
from prd_settle.programs.response import STEP_MINUTES, Step, full_reductions
from prd_settle.programs.rounding import ZERO, six_places


class EmergencyRow(NamedTuple):
    """A row of `prd_compliance`: a PRD in an interval with an emergency action in its zone."""

    prd_id: str
    interval_start_utc: datetime
    hour_ending: str
    minutes: int
    status: str
    lmp: Decimal | None
    curtail_price: Decimal | None
    required_minutes: int | None
    required_mw: Decimal | None
    load_mw: Decimal | None
    shortfall_mw: Decimal | None
    mesl_mw: Decimal | None
    above_mesl_mw: Decimal | None
    action: str
    provider: str
    zone: str
    pnode_id: int
    available: bool
    load_basis: str | None
    price_status: str | None


@dataclass(frozen=True)
class Tally:
    """What a PRD's curve called for outside emergencies and what it gave, in MW-minutes."""

    minutes: int = 0
    expected: Decimal = ZERO
    observed: Decimal = ZERO
    minutes_without_load: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.minutes + other.minutes,
            self.expected + other.expected,
            self.observed + other.observed,
            self.minutes_without_load + other.minutes_without_load,
        )

    @property
    def degree(self) -> Decimal | None:
        """The share of the reduction that it gave, held between 0 and 1; None if none was due."""
        if not self.expected:
            return None
        return six_places(min(max(self.observed / self.expected, ZERO), Decimal(1)))


def _mean(values: Sequence[Decimal]) -> Decimal:
    return six_places(sum(values, ZERO) / len(values))


def emergency_rows(prd: Observed) -> Iterator[EmergencyRow]:
    """The PRD's intervals that an emergency action touches."""
    for interval in prd.intervals:
        steps = prd.steps[interval.steps]
        if any(step.actions for step in steps):
            yield _emergency_row(prd, interval, steps)


def _emergency_row(prd: Observed, interval: Interval, steps: list[Step]) -> EmergencyRow:
    """An hourly reading is set against the hour's mean level, at `max_mw` while nothing is due."""
    first, load, mesl = steps[0], interval.load_mw, prd.registration["mesl_mw"]
    levels = [step.required_mw(mesl) for step in steps]
    is_due = [level is not None for level in levels]
    required = shortfall = above_mesl = None
    if not first.curve.bands:
        status = "no_curve"
    elif not any(is_due):
        status, shortfall = "not_required", six_places(ZERO)
    elif load is None:
        status = "no_load"
    else:
        required = _mean([first.curve.max_mw if level is None else level for level in levels])
        shortfall = six_places(max(load - required, ZERO))
        status = "shortfall" if shortfall else "complied"
        if mesl is not None:
            strictest = _mean([mesl if due else first.curve.max_mw for due in is_due])
            above_mesl = six_places(max(load - strictest, ZERO))
    lmps = [step.lmp for step in steps if step.lmp is not None]
    return EmergencyRow(
        prd_id=prd.registration["prd_id"],
        interval_start_utc=first.start.replace(tzinfo=UTC),
        hour_ending=calendar.hour_ending(first.start),
        minutes=STEP_MINUTES * len(steps),
        status=status,
        lmp=_mean(lmps) if lmps else None,
        curtail_price=first.curve.lowest_price,
        required_minutes=STEP_MINUTES * sum(is_due) if first.curve.bands else None,
        required_mw=required,
        load_mw=load,
        shortfall_mw=shortfall,
        mesl_mw=mesl,
        above_mesl_mw=above_mesl,
        action=" ".join(sorted({action for step in steps for action in step.actions})),
        provider=prd.registration["provider"],
        zone=prd.registration["zone"],
        pnode_id=prd.registration["pnode_id"],
        available=first.curve.is_available,
        load_basis=interval.basis,
        price_status=first.price_status,
    )


def missing_load(prd: Observed, rows: Iterable[EmergencyRow]) -> Iterator[Problem]:
    """Intervals in which the PRD had to curtail and has no reading. As zero, they would comply."""
    gaps = [row for row in rows if row.status == "no_load"]
    for is_finest, describe in ((False, describe_hours), (True, describe_intervals)):
        found = (row.interval_start_utc for row in gaps if (row.minutes == 5) == is_finest)
        if starts := sorted({start if is_finest else start.replace(minute=0) for start in found}):
            yield Problem(
                f"{gaps[0].prd_id} had to curtail, and has no load for {describe(starts)}.",
                "Add its metered or reported load to prd_load.",
                prd.load_file,
                kind="missing load",
                missing=True,
            )


def response(prd: Observed) -> Tally:
    """The intervals, clear of any emergency, in which the curve called for a set reduction."""
    tally = Tally()
    if not any(step.lmp is not None and step.curve.is_reached_by(step.lmp) for step in prd.steps):
        return tally
    reductions = list(full_reductions(prd.steps, prd.registration))
    for interval in prd.intervals:
        steps = prd.steps[interval.steps]
        full, minutes = steps[0].curve.max_mw, STEP_MINUTES * len(steps)
        expected = STEP_MINUTES * sum(reductions[interval.steps], ZERO)
        if expected <= 0 or any(step.actions or step.is_marginal for step in steps):
            continue
        if interval.load_mw is None:
            tally += Tally(minutes_without_load=minutes)
        else:
            tally += Tally(minutes, expected, minutes * (full - interval.load_mw))
    return tally
