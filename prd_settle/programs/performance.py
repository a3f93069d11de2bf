"""What a day's emergency or test costs a provider: Manual 18 §3A.6.2A, §3A.6.3A, §8.4A, §9.4.3."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from prd_settle.inputs.tables.programs import TEST
from prd_settle.market import calendar
from prd_settle.programs.commitments import Commitment
from prd_settle.programs.emergency import Event
from prd_settle.programs.observed import STEPS_IN_HOUR, Observed
from prd_settle.programs.rounding import ZERO, cents, six_places

ASSESSED_HOURS_A_YEAR = 30  # §8.4A: a year's Net CONE is lost in this many hours


class ReductionRow(NamedTuple):
    """A row of `prd_reductions`: a registration that is measured in an interval, or in a test."""

    prd_id: str
    kind: str
    interval_start_utc: datetime
    hour_ending: str
    provider: str
    zone: str
    plc_mw: Decimal | None
    loss_factor: Decimal | None
    load_mw: Decimal | None
    intervals_measured: int
    reduction_mw: Decimal | None
    nominal_mw: Decimal | None
    expected_mw: Decimal | None

    @property
    def has_passed(self) -> bool:
        """Whether it is known to have given all that was expected of it."""
        expected, given = self.expected_mw, self.reduction_mw
        return expected is not None and given is not None and given >= expected


class ShortfallRow(NamedTuple):
    """A row of `prd_shortfalls`: a provider's zone in an assessment interval, or in a test."""

    provider: str
    zone: str
    kind: str
    interval_start_utc: datetime
    hour_ending: str
    committed_mw: Decimal
    expected_mw: Decimal | None
    actual_mw: Decimal | None
    shortfall_mw: Decimal | None
    bonus_mw: Decimal | None
    charged_mw: Decimal | None
    rate_usd_per_mw: Decimal | None
    charge_usd: Decimal | None


def days_of_year(day: date) -> int:
    """The days of the delivery year that a day is in."""
    first, last = calendar.delivery_year(day)
    return (last - first).days + 1


def _covers(event: Event, zone: str, start: datetime) -> bool:
    """§8.4A: the action must be in effect for the whole of the five minutes."""
    at = start.replace(tzinfo=UTC)
    return event.zone in (None, zone) and event.start <= at <= event.end - calendar.FIVE_MINUTES


def _reduction(prd: Mapping[str, Any], load: Decimal | None, scale: Decimal) -> Decimal | None:
    """§3A.6.2A: the peak load contribution less the load with losses, from 0 to the former."""
    plc, losses = prd["plc_mw"], prd["loss_factor"]
    if plc is None or losses is None or load is None:
        return None
    return six_places(min(max((plc - load * losses) * scale, ZERO), plc))


def _share(commitment: Commitment, nominal: Decimal | None) -> Decimal | None:
    """The part of the commitment that goes with so much of the nominal value."""
    whole = commitment.terms["nominal_mw"]
    if whole is None or nominal is None or whole <= 0:
        return None
    return six_places(commitment.mw * nominal / whole)


def _total(values: Sequence[Decimal | None]) -> Decimal | None:
    known = [value for value in values if value is not None]
    return sum(known, ZERO) if len(known) == len(values) else None


def _row(prd: Mapping[str, Any], kind: str, start: datetime, **figures: Any) -> ReductionRow:
    named = {n: prd[n] for n in ("prd_id", "provider", "zone", "plc_mw", "loss_factor")}
    return ReductionRow(
        kind=kind,
        interval_start_utc=start.replace(tzinfo=UTC),
        hour_ending=calendar.hour_ending(start),
        nominal_mw=prd["nominal_mw"],
        **named,
        **figures,
    )


def in_emergencies(
    commitment: Commitment, observed: Mapping[str, Observed], events: Sequence[Event]
) -> Iterator[ReductionRow]:
    """Each registration, in each assessment interval in which its curve calls for a reduction.

    A reading that spans several intervals has all of its reduction put in those measured.
    """
    assessed = [event for event in events if event.is_assessed]
    for prd in commitment.registrations if assessed else ():
        day = observed[prd["prd_id"]]
        for interval in day.intervals:
            steps = day.steps[interval.steps]
            measured = [
                step
                for step in steps
                if step.required_mw(None) is not None
                and any(_covers(event, prd["zone"], step.start) for event in assessed)
            ]
            for step in measured:
                scale = Decimal(len(steps)) / len(measured)
                yield _row(
                    prd,
                    "performance",
                    step.start,
                    load_mw=interval.load_mw,
                    intervals_measured=len(measured),
                    reduction_mw=_reduction(prd, interval.load_mw, scale),
                    expected_mw=_share(commitment, prd["nominal_mw"]),
                )


def in_test(
    commitment: Commitment, observed: Mapping[str, Observed], test: Event
) -> Iterator[ReductionRow]:
    """§3A.6.3A: each registration's mean reduction, against its share of the commitment.

    No more is asked of it than its nominal value: what is not registered has a penalty of its own.
    """
    for prd in commitment.registrations:
        day = observed[prd["prd_id"]]
        loads = [
            interval.load_mw
            for interval in day.intervals
            for step in day.steps[interval.steps]
            if _covers(test, prd["zone"], step.start)
        ]
        if not loads:
            continue
        load, reduction = _total(loads), _total([_reduction(prd, mw, Decimal(1)) for mw in loads])
        share = _share(commitment, prd["nominal_mw"])
        yield _row(
            prd,
            TEST,
            test.start,
            load_mw=None if load is None else six_places(load / len(loads)),
            intervals_measured=len(loads),
            reduction_mw=None if reduction is None else six_places(reduction / len(loads)),
            expected_mw=None if share is None else min(share, prd["nominal_mw"]),
        )


def shortfall(commitment: Commitment, rows: Sequence[ReductionRow]) -> ShortfallRow:
    """The registrations netted over the zone, and priced, in the first row's interval or test."""
    terms, first = commitment.terms, rows[0]
    if first.kind == TEST:
        expected = _total([row.expected_mw for row in rows])
        factor, rate = terms["forecast_pool_requirement"], _test_rate(terms)
    else:
        expected = _share(commitment, _total([row.nominal_mw for row in rows]))
        factor, rate = Decimal(1), _interval_rate(terms)
    actual = _total([row.reduction_mw for row in rows])
    short = bonus = charged = charge = None
    if expected is not None and actual is not None:
        short = six_places(max(expected - actual, ZERO))
        bonus = None if first.kind == TEST else six_places(max(actual - expected, ZERO))
        charged = None if factor is None else six_places(short * factor)
    if charged is not None and rate is not None:
        charge = cents(charged * rate)
    return ShortfallRow(
        provider=terms["provider"],
        zone=terms["zone"],
        kind=first.kind,
        interval_start_utc=first.interval_start_utc,
        hour_ending=first.hour_ending,
        committed_mw=commitment.mw,
        expected_mw=expected,
        actual_mw=actual,
        shortfall_mw=short,
        bonus_mw=bonus,
        charged_mw=charged,
        rate_usd_per_mw=rate,
        charge_usd=charge,
    )


def _interval_rate(terms: Mapping[str, Any]) -> Decimal | None:
    """§8.4A: Net CONE × the days of the delivery year ÷ 30 ÷ 12."""
    if terms["net_cone"] is None:
        return None
    yearly = terms["net_cone"] * days_of_year(terms["operating_day"])
    return six_places(yearly / (ASSESSED_HOURS_A_YEAR * STEPS_IN_HOUR))


def _test_rate(terms: Mapping[str, Any]) -> Decimal | None:
    """§9.4.3: the daily rate of the commitment penalty, for each day of the delivery year."""
    daily: Decimal | None = terms["penalty_rate"]
    return None if daily is None else daily * days_of_year(terms["operating_day"])
