"""A provider's exposure over some days: its emergencies and tests, by zone and delivery year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from prd_settle.errors import Problem, listing
from prd_settle.market import calendar
from prd_settle.market.rules import CAP_AT_AUCTION_PRICE_SINCE, TWO_HOUR_TESTS_SINCE
from prd_settle.output.sheets import Sheet
from prd_settle.programs import performance
from prd_settle.programs.assessment import ZERO, six_places
from prd_settle.programs.commitments import Commitment
from prd_settle.programs.emergency import Event
from prd_settle.programs.observed import Observed
from prd_settle.programs.performance import ReductionRow, ShortfallRow, cents
from prd_settle.programs.results import table

EXPOSURE = "exposure"  # the kind of a warning that these results must carry
_STOP_LOSS = Decimal("1.5")  # §8.4A: times a year's worth of the commitment
_NOTHING = Decimal("0.00")


@dataclass(frozen=True)
class Assessed:
    """One commitment's day. `gaps` are the registrations measured that lack some of its load."""

    commitment: Commitment
    reductions: list[ReductionRow]
    gaps: list[str] = field(default_factory=list)

    @property
    def day(self) -> date:
        """The operating day."""
        day: date = self.commitment.terms["operating_day"]
        return day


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
    warnings: list[Problem]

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


def missing_test_load(day: Assessed) -> Iterator[Problem]:
    """Tests in which a registration lacks a reading. As zero, it would pass."""
    for row in day.reductions:
        if row.kind == "test" and row.load_mw is None:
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
        own = list(_without_excused_tests(year))
        priced = [r for day in own for r in performance.shortfalls(day.commitment, day.reductions)]
        totals.append(_total(own, priced))
        shortfalls += priced
        reductions += [row for day in own for row in day.reductions]
    return Exposure(totals, shortfalls, reductions, list(_warnings(days)))


def _without_excused_tests(year: Sequence[Assessed]) -> Iterator[Assessed]:
    """§3A.6.3A: a registration that an emergency measured has no test charge in that year."""
    excused = {row.prd_id for day in year for row in day.reductions if row.kind != "test"}
    for day in year:
        kept = [row for row in day.reductions if row.kind != "test" or row.prd_id not in excused]
        yield Assessed(day.commitment, kept)


def _total(year: Sequence[Assessed], priced: Sequence[ShortfallRow]) -> ExposureRow:
    """Of several tests the last counts, as a retest does."""
    intervals = [row for row in priced if row.kind != "test"]
    test = next((row for row in reversed(priced) if row.kind == "test"), None)
    measured = [row for row in intervals if row.shortfall_mw is not None]
    charges = [row.charge_usd for row in intervals if row.charge_usd is not None]
    charge = sum(charges, _NOTHING) if len(charges) == len(intervals) else None
    cap, test_usd = _cap(year), test.charge_usd if test else _NOTHING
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


def _cap_term(day: date) -> str:
    return "auction_price" if day >= CAP_AT_AUCTION_PRICE_SINCE else "net_cone"


def _cap(year: Sequence[Assessed]) -> Decimal | None:
    """§8.4A: 1.5 × the year's days × the greatest daily committed UCAP × the price."""
    caps = []
    for day in year:
        terms = day.commitment.terms
        price, pool = terms[_cap_term(day.day)], terms["forecast_pool_requirement"]
        if price is not None and pool is not None:
            ucap = six_places(day.commitment.mw * pool)
            caps.append(cents(_STOP_LOSS * performance.days_of_year(day.day) * ucap * price))
    return max(caps, default=None)


def _lacks(day: Assessed) -> Iterator[tuple[str, str]]:
    """The terms that the day's rows want and do not have, each with its table."""
    terms, kinds = day.commitment.terms, {row.kind for row in day.reductions}
    wanted = ["forecast_pool_requirement"] * bool(kinds)
    if "performance" in kinds:
        wanted += ["net_cone", _cap_term(day.day)]
    if "test" in kinds:
        wanted += ["capacity_price", *["third_auction_share"] * bool(terms["third_auction_mw"])]
    yield from ((term, "capacity_rates") for term in wanted if terms[term] is None)
    for prd in day.commitment.registrations if kinds else ():
        for term in ("plc_mw", "fsl_mw", "loss_factor"):
            if prd[term] is None:
                yield f"{term} of {prd['prd_id']}", "prd_registrations"
    if kinds and terms["nominal_mw"] is not None and terms["nominal_mw"] <= 0:
        yield "nominal value above 0", "prd_registrations"


def _warnings(days: Sequence[Assessed]) -> Iterator[Problem]:
    lacking: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for day in days:
        for term, source in _lacks(day):
            lacking[day.commitment.name, source][term] = None
    for (name, source), terms in lacking.items():
        cause = f"{name}: figures are left empty or uncapped, for want of {listing(terms)}."
        yield Problem(cause, f"Add what is lacking to {source}.", kind=EXPOSURE)
    if gaps := [f"{prd} on {day.day}" for day in days for prd in day.gaps]:
        yield Problem(
            f"Load does not cover the whole day for {listing(gaps)}. PJM counts no reduction "
            "unless it gets every hour of an emergency's day (Manual 18 §3A.6.2A).",
            "These figures assume that it does.",
            kind=EXPOSURE,
        )
    odd = {
        day.day: None
        for day in days
        for row in day.reductions
        if row.kind == "test" and row.intervals_measured * calendar.FIVE_MINUTES != _length(day.day)
    }
    if odd:
        cause = f"The test of {listing(odd)} does not last as long as Manual 18 §3A.6.3A asks."
        remedy = "Check its start and end: a test is two hours, and was one before 2023/24."
        yield Problem(cause, remedy, kind=EXPOSURE)


def _length(day: date) -> timedelta:
    return calendar.HOUR * (2 if day >= TWO_HOUR_TESTS_SINCE else 1)
