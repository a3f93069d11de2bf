"""A provider's exposure over some days: its emergencies and tests, by zone and delivery year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from prd_settle.errors import Problem
from prd_settle.inputs.tables.programs import TEST
from prd_settle.market import calendar
from prd_settle.market.rules import CAP_AT_AUCTION_PRICE_SINCE
from prd_settle.output.sheets import Sheet
from prd_settle.programs import performance
from prd_settle.programs.commitments import Commitment
from prd_settle.programs.emergency import Event
from prd_settle.programs.observed import Observed
from prd_settle.programs.performance import ReductionRow, ShortfallRow
from prd_settle.programs.results import table
from prd_settle.programs.rounding import NO_DOLLARS, ZERO, cents, six_places

_STOP_LOSS = Decimal("1.5")  # §8.4A: times a year's worth of the commitment


@dataclass(frozen=True)
class Assessed:
    """One commitment's day. `gaps` are the registrations measured that lack some of its load."""

    commitment: Commitment
    reductions: list[ReductionRow]
    gaps: list[str] = field(default_factory=list)

    @property
    def day(self) -> date:
        """The operating day."""
        return self.commitment.day


class ExposureRow(NamedTuple):
    """A row of `prd_exposure`. An amount is empty where one of its terms is."""

    provider: str
    zone: str
    delivery_year: str
    intervals_assessed: int
    intervals_short: int
    most_short_mw: Decimal | None
    most_bonus_mw: Decimal | None
    performance_usd: Decimal | None
    cap_usd: Decimal | None
    test_shortfall_mw: Decimal | None
    test_usd: Decimal | None
    exposure_usd: Decimal | None


@dataclass(frozen=True)
class Exposure:
    """What PJM may bill later for the days assessed, with the rows behind it."""

    totals: list[ExposureRow]
    shortfalls: list[ShortfallRow]
    reductions: list[ReductionRow]

    def sheets(self, period: str, cautions: Sequence[str]) -> list[Sheet]:
        """The tables to write."""
        notes = [
            "Manual 18 §8.4A and §9.4.3. PJM bills these months later: no statement has them.",
            "The cap is for the whole delivery year, and is applied here to these days alone.",
            *cautions,
        ]
        return [
            Sheet(name, table(" ".join(kind._fields), rows), f"{title}, {period}", notes)
            for name, kind, rows, title in (
                ("prd_exposure", ExposureRow, self.totals, "Exposure of PRD providers"),
                ("prd_shortfalls", ShortfallRow, self.shortfalls, "Assessments and tests"),
                ("prd_reductions", ReductionRow, self.reductions, "Registrations measured"),
            )
        ]


def assess_day(
    commitment: Commitment,
    observed: Mapping[str, Observed],
    events: Sequence[Event],
    tests: Sequence[Event],
) -> Assessed:
    """Measure a commitment's registrations in the day's emergencies and tests."""
    rows = list(performance.in_emergencies(commitment, observed, events))
    gaps = [
        prd
        for prd in dict.fromkeys(row.prd_id for row in rows)
        if any(interval.load_mw is None for interval in observed[prd].intervals)
    ]
    for start in sorted({test.start for test in tests}):
        own = (t for t in tests if t.start == start and t.zone in (None, commitment.terms["zone"]))
        if test := max(own, key=lambda test: test.end, default=None):
            rows += performance.in_test(commitment, observed, test)
    return Assessed(commitment, rows, gaps)


def missing_test_load(exposure: Exposure) -> Iterator[Problem]:
    """Tests that count, and in which a registration lacks a reading. As zero, it would pass."""
    for row in exposure.reductions:
        if row.kind == TEST and row.load_mw is None:
            start = f"{calendar.eastern(row.interval_start_utc):%H:%M on %Y-%m-%d}"
            cause = f"{row.prd_id} lacks load for some of the test that began at {start}."
            remedy = "Add its metered or reported load to prd_load."
            yield Problem(cause, remedy, kind="missing load", missing=True)


def exposure_of(days: Sequence[Assessed]) -> Exposure:
    """Price the days, which are in order, and total them by provider, zone and delivery year."""
    years: dict[tuple[str, str, date], list[Assessed]] = defaultdict(list)
    for day in days:
        terms = day.commitment.terms
        years[terms["provider"], terms["zone"], calendar.delivery_year(day.day)[0]].append(day)
    totals, shortfalls, reductions = [], [], []
    for _, year in sorted(years.items()):
        occasions = list(_occasions(year))
        priced = [performance.shortfall(own, [*rows, *kept]) for own, rows, kept in occasions]
        counted = {row for _, rows, _ in occasions for row in rows}
        reductions += [row for day in year for row in day.reductions if row in counted]
        totals.append(_total(year, priced))
        shortfalls += priced
    return Exposure(totals, shortfalls, reductions)


def _occasions(
    year: Sequence[Assessed],
) -> Iterator[tuple[Commitment, list[ReductionRow], list[ReductionRow]]]:
    """Each interval and test in turn: the rows that it measures, and those kept from earlier tests.

    §3A.6.3A: a registration that an emergency measured has no test charge in that year, and a
    retest is only of those that failed.
    """
    excused = {row.prd_id for day in year for row in day.reductions if row.kind != TEST}
    passed: dict[str, ReductionRow] = {}
    for day in year:
        together: dict[tuple[datetime, str], list[ReductionRow]] = defaultdict(list)
        for row in day.reductions:
            together[row.interval_start_utc, row.kind].append(row)
        for (_, kind), rows in sorted(together.items()):
            if kind != TEST:
                yield day.commitment, rows, []
            elif due := [r for r in rows if r.prd_id not in excused and r.prd_id not in passed]:
                yield day.commitment, due, [passed[r.prd_id] for r in rows if r.prd_id in passed]
                passed |= {row.prd_id: row for row in due if row.has_passed}


def _total(year: Sequence[Assessed], priced: Sequence[ShortfallRow]) -> ExposureRow:
    """Of several tests the last counts: it has every registration's latest result."""
    intervals = [row for row in priced if row.kind != TEST]
    test = next((row for row in reversed(priced) if row.kind == TEST), None)
    measured = [row for row in intervals if row.shortfall_mw is not None]
    charges = [row.charge_usd for row in intervals if row.charge_usd is not None]
    charge = sum(charges, NO_DOLLARS) if len(charges) == len(intervals) else None
    cap, test_usd = _cap(year), test.charge_usd if test else NO_DOLLARS
    exposure = None
    if charge is not None and test_usd is not None:
        exposure = (charge if cap is None else min(charge, cap)) + test_usd
    terms, first = year[0].commitment.terms, calendar.delivery_year(year[0].day)[0]
    return ExposureRow(
        provider=terms["provider"],
        zone=terms["zone"],
        delivery_year=f"{first.year}/{(first.year + 1) % 100:02}",
        intervals_assessed=len(intervals),
        intervals_short=sum(bool(row.shortfall_mw) for row in intervals),
        most_short_mw=max((six_places(row.shortfall_mw or ZERO) for row in measured), default=None),
        most_bonus_mw=max((six_places(row.bonus_mw or ZERO) for row in measured), default=None),
        performance_usd=charge,
        cap_usd=cap,
        test_shortfall_mw=test.shortfall_mw if test else None,
        test_usd=test_usd,
        exposure_usd=exposure,
    )


def cap_term(day: date) -> str:
    """The column of `capacity_rates` that has the price of the year's cap."""
    return "auction_price" if day >= CAP_AT_AUCTION_PRICE_SINCE else "net_cone"


def _cap(year: Sequence[Assessed]) -> Decimal | None:
    """§8.4A: 1.5 × the year's days × the greatest daily committed UCAP × the price."""
    caps = []
    for day in year:
        terms = day.commitment.terms
        price, pool = terms[cap_term(day.day)], terms["forecast_pool_requirement"]
        if price is not None and pool is not None:
            ucap = six_places(day.commitment.mw * pool)
            caps.append(cents(_STOP_LOSS * performance.days_of_year(day.day) * ucap * price))
    return max(caps, default=None)
