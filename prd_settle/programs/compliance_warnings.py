"""What `prd compliance` had to assume or leave out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from prd_settle.errors import Problem, day_spans, listing
from prd_settle.inputs.tables.prd import PRD_DISPATCH
from prd_settle.inputs.tables.programs import TEST
from prd_settle.market import calendar
from prd_settle.market.rules import TWO_HOUR_TESTS_SINCE
from prd_settle.programs.commitments import CHECK_REGISTRATIONS
from prd_settle.programs.compliance_days import Days, PrdDay
from prd_settle.programs.exposure import Assessed, Exposure, cap_term
from prd_settle.programs.results import price_warnings

# The kinds of warning that the workbook must carry.
EXPOSURE, LOAD_BASIS = "exposure", "load basis"


def warnings_of(
    days: Days, exposure: Exposure | None, *, has_events: bool, has_commitments: bool
) -> Iterator[Problem]:
    """The input's own warnings, and then those of the assessment."""
    yield from days.warnings
    if not has_events:
        cause = "There is no emergency_events table, so no interval is assessed for a shortfall."
        remedy = "Add one. If there was no emergency or test, its header alone will do."
        yield Problem(cause, remedy, kind="no table")
    yield from price_warnings(status for prd in days.prd_days for status in prd.price_statuses)
    yield from _of_load(days.prd_days)
    yield from _of_emergencies(days.prd_days)
    yield from _of_tests(days)
    if has_commitments:
        yield from _left_out_of_exposure(days)
    if exposure:
        yield from _lacking_terms(days.assessed)
        yield from _partial_days(days.assessed)
        yield from _uncounted_tests(days.assessed, exposure)


def _about(names: Iterable[str], cause: str, remedy: str, kind: str = "") -> Iterator[Problem]:
    if found := sorted(set(names)):
        yield Problem(f"{listing(found)}: {cause}", remedy, kind=kind)


def _of_load(prd_days: Sequence[PrdDay]) -> Iterator[Problem]:
    if bare := {prd.day for prd in prd_days} - {prd.day for prd in prd_days if prd.load_bases}:
        cause = f"No PRD has load on {day_spans(bare)}, so nothing there is assessed."
        yield Problem(cause, "Add it to prd_load.", kind=LOAD_BASIS)
    yield from _about(
        (prd.prd_id for prd in prd_days if PRD_DISPATCH.name in prd.load_bases),
        "load is taken from prd_dispatch, which may be a cleared case and not what was consumed.",
        "Give metered or reported load in prd_load.",
        LOAD_BASIS,
    )
    yield from _about(
        (prd.prd_id for prd in prd_days if prd.tally.minutes_without_load),
        "the compliance degree leaves out intervals that called for a reduction and have no load.",
        "Add them to prd_load.",
    )


def _of_emergencies(prd_days: Sequence[PrdDay]) -> Iterator[Problem]:
    rows = [row for prd in prd_days for row in prd.rows]
    due = [row for row in rows if row.required_minutes]
    yield from _about(
        (row.prd_id for row in rows if row.status == "no_curve"),
        "not assessed in an emergency, for want of a curve. No shortfall or exposure includes it.",
        "Add the curve to prd_curves.",
        EXPOSURE,
    )
    yield from _about(
        (row.prd_id for row in due if not row.available),
        "assessed in an emergency though marked unavailable.",
        "Manual 11 §12.1.4 makes no exception for it.",
    )
    yield from _about(
        (row.prd_id for row in due if row.mesl_mw is None),
        "no MESL is given, so the curve alone sets the level required.",
        "Add mesl_mw to prd_registrations.",
    )
    yield from _about(
        (row.prd_id for row in due if row.required_minutes != row.minutes),
        "curtailment was due for only part of an hour, and hourly load shows only the hour's mean.",
        "Give five-minute load for an exact shortfall.",
    )


def _of_tests(days: Days) -> Iterator[Problem]:
    tested = {calendar.operating_day(event.start) for event in days.events if event.action == TEST}
    lengths = {
        (day.day, row.intervals_measured * calendar.FIVE_MINUTES)
        for day in days.assessed
        for row in day.reductions
        if row.kind == TEST
    }
    yield from _about(
        map(str, tested - {day for day, _ in lengths}),
        "the test is not assessed, as no rpm registration in its zone has a commitment that day.",
        "Add the commitment to prd_commitments.",
    )
    if odd := sorted({day for day, length in lengths if length != _length_of_test(day)}):
        cause = f"The test of {listing(odd)} does not last as long as Manual 18 §3A.6.3A asks."
        remedy = "Check its start and end: a test is two hours, and was one before 2023/24."
        yield Problem(cause, remedy, kind=EXPOSURE)


def _length_of_test(day: date) -> timedelta:
    return calendar.HOUR * (2 if day >= TWO_HOUR_TESTS_SINCE else 1)


def _left_out_of_exposure(days: Days) -> Iterator[Problem]:
    """Commitments and registrations that do not meet, and so seem to cost nothing."""
    commitments = [day.commitment for day in days.assessed]
    covered = {(each.day, prd["prd_id"]) for each in commitments for prd in each.registrations}
    in_emergency = [prd for prd in days.prd_days if prd.rows and prd.is_rpm]
    if bare := [prd for prd in in_emergency if (prd.day, prd.prd_id) not in covered]:
        yield from _about(
            (prd.prd_id for prd in bare),
            "marked rpm, but in no exposure, as the provider has no commitment in the zone on "
            f"{day_spans(prd.day for prd in bare)}.",
            "Check provider, zone and the delivery year or dates in prd_commitments.",
            EXPOSURE,
        )
    if unmet := [each for each in commitments if each.mw and not each.registrations]:
        yield from _about(
            (each.name for each in unmet),
            f"no rpm registration is in force on {day_spans(each.day for each in unmet)}, so "
            "nothing is measured. The daily penalty is then on the whole commitment.",
            CHECK_REGISTRATIONS,
            EXPOSURE,
        )


def _lacking_terms(days: Sequence[Assessed]) -> Iterator[Problem]:
    lacking: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for day in days:
        for term, source in _lacks(day) if day.reductions else ():
            lacking[day.commitment.name, source][term] = None
    for (name, source), terms in lacking.items():
        cause = f"{name}: figures are left empty or uncapped, for want of {listing(terms)}."
        remedy = f"Add what is lacking to {source}, or check the dates of its rows."
        yield Problem(cause, remedy, kind=EXPOSURE)


def _lacks(day: Assessed) -> Iterator[tuple[str, str]]:
    """The terms that the day's rows want and do not have, each with its table."""
    terms, kinds = day.commitment.terms, {row.kind for row in day.reductions}
    wanted = ["forecast_pool_requirement"]
    if kinds != {TEST}:
        wanted += ["net_cone", cap_term(day.day)]
    if TEST in kinds:
        wanted += ["capacity_price", *["third_auction_share"] * bool(terms["third_auction_mw"])]
    yield from ((term, "capacity_rates") for term in wanted if terms[term] is None)
    for prd in day.commitment.registrations:
        for term in ("plc_mw", "fsl_mw", "loss_factor"):
            if prd[term] is None:
                yield f"{term} of {prd['prd_id']}", "prd_registrations"
    if terms["nominal_mw"] is not None and terms["nominal_mw"] <= 0:
        yield "nominal value above 0", "prd_registrations"


def _uncounted_tests(days: Sequence[Assessed], exposure: Exposure) -> Iterator[Problem]:
    """Tests that measured nothing, and so have no row."""
    counted = set(exposure.reductions)
    for day in days:
        tested = {row for row in day.reductions if row.kind == TEST}
        for start in sorted({row.interval_start_utc for row in tested}):
            if not any(row.interval_start_utc == start for row in tested & counted):
                yield Problem(
                    f"{day.commitment.name}: the test at "
                    f"{calendar.eastern(start):%H:%M on %Y-%m-%d} does not count. Each "
                    "registration had passed one, or was measured in an emergency in that "
                    "delivery year (Manual 18 §3A.6.3A).",
                    "If PJM cancelled an earlier test, take that out of emergency_events.",
                    kind=EXPOSURE,
                )


def _partial_days(days: Sequence[Assessed]) -> Iterator[Problem]:
    if gaps := [f"{prd} on {day.day}" for day in days for prd in day.gaps]:
        yield Problem(
            f"Load does not cover the whole day for {listing(gaps)}. PJM counts no reduction "
            "unless it gets every hour of an emergency's day (Manual 18 §3A.6.2A).",
            "These figures assume that it does.",
            kind=EXPOSURE,
        )
