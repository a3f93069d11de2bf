"""`prd compliance`: shortfalls, what they cost, and observed compliance degrees, over any days."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, day_spans, listing
from prd_settle.inputs import Location, Tables, read_rows, tables_of
from prd_settle.inputs.tables.invoice import CAPACITY_RATES, PRD_COMMITMENTS
from prd_settle.inputs.tables.programs import EMERGENCY_EVENTS, PRD_LOAD, TEST
from prd_settle.inputs.tables.settlement import PRD_CURVES, PRD_DISPATCH, PRD_REGISTRATIONS, RT_LMP
from prd_settle.market import calendar
from prd_settle.output.sheets import Sheet
from prd_settle.programs import assessment, observed
from prd_settle.programs.assessment import EmergencyRow, Tally, six_places
from prd_settle.programs.commitments import commitments_of
from prd_settle.programs.curve_rules import curve_findings
from prd_settle.programs.curves import model_prd
from prd_settle.programs.emergency import read_events
from prd_settle.programs.exposure import (
    EXPOSURE,
    Assessed,
    Exposure,
    assess_day,
    exposure_of,
    missing_test_load,
)
from prd_settle.programs.findings import Rule, Severity
from prd_settle.programs.results import PRICE_STATUS, price_warnings, table

_TABLES = (
    PRD_REGISTRATIONS,
    PRD_CURVES,
    PRD_LOAD,
    PRD_DISPATCH,
    EMERGENCY_EVENTS,
    RT_LMP,
    PRD_COMMITMENTS,
    CAPACITY_RATES,
)


@dataclass
class Compliance:
    """Each PRD's emergency intervals and its response outside them, from `first` to `last`."""

    first: date
    last: date
    rows: dict[str, list[EmergencyRow]] = field(default_factory=lambda: defaultdict(list))
    tallies: dict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    warnings: list[Problem] = field(default_factory=list)
    has_events: bool = False  # whether there is a table of them, even an empty one
    on_dispatch: set[str] = field(default_factory=set)
    price_statuses: set[str | None] = field(default_factory=set)
    assessed: list[Assessed] = field(default_factory=list)
    days_without_load: list[date] = field(default_factory=list)
    tested_days: set[date] = field(default_factory=set)

    @cached_property
    def exposure(self) -> Exposure | None:
        """What the shortfalls cost, once every day is added. None with no commitments or events."""
        return exposure_of(self.assessed) if self.assessed and self.has_events else None

    @property
    def period(self) -> str:
        """The day, or the first and the last."""
        return " to ".join(dict.fromkeys(map(str, (self.first, self.last))))

    @property
    def all_rows(self) -> list[EmergencyRow]:
        """Every emergency interval, by PRD and time."""
        return [row for prd in sorted(self.rows) for row in self.rows[prd]]

    def sheets(self) -> list[Sheet]:
        """The tables to write."""
        degrees = table(
            "prd_id compliance expected_reduction_mwh observed_reduction_mwh observed_minutes",
            (
                (
                    prd,
                    tally.degree,
                    six_places(tally.expected / 60) if tally.minutes else None,
                    six_places(tally.observed / 60) if tally.minutes else None,
                    tally.minutes,
                )
                for prd, tally in sorted(self.tallies.items())
            ),
        )
        carried = (PRICE_STATUS, "load basis", "no table", "event time")
        cautions = [warning.cause for warning in self.warnings if warning.kind in carried]
        of_exposure = [*cautions, *(w.cause for w in self.warnings if w.kind == EXPOSURE)]
        return [
            Sheet(
                "prd_compliance",
                table(" ".join(EmergencyRow._fields), self.all_rows),
                f"PRD in emergencies, {self.period}",
                [
                    "Manual 11 §12.1.4: under an emergency action, bands priced at or below the "
                    "real-time LMP must be off, down to the MESL. It gives no penalty in dollars.",
                    *cautions,
                ],
            ),
            Sheet(
                "prd_compliance_degree",
                degrees,
                f"Observed compliance degree outside emergencies, {self.period}",
                ["The SCED takes it as the compliance column of prd_registrations.", *cautions],
            ),
            *(self.exposure.sheets(self.period, of_exposure) if self.exposure else ()),
        ]


def assess_compliance(
    first: date, last: date, locations: Sequence[Location], config: Config
) -> Compliance:
    """Assess every PRD in force on any of the days. Raises InputError with all days' problems."""
    result = Compliance(first, last)
    problems: list[Problem] = []
    with read_rows(locations, _TABLES, config, first, last) as typed:
        given = {source.table for source in typed.sources}
        for day in calendar.days_between(first, last):
            with tables_of(typed, day, config) as data:
                problems += _add_day(data, config, result)
    problems += _absent_tables(given)
    if not problems and not result.tallies:
        remedy = "Check the day against start_date and end_date in prd_registrations."
        problems.append(Problem(f"No PRD is registered on {result.period}.", remedy))
    if problems:
        raise InputError(*dict.fromkeys(problems))
    result.has_events = EMERGENCY_EVENTS.name in given
    if not result.has_events:
        cause = "There is no emergency_events table, so no interval is assessed for a shortfall."
        result.warnings.append(Problem(cause, kind="no table"))
    result.warnings = list(dict.fromkeys([*result.warnings, *_warnings(result)]))
    return result


def _absent_tables(given: set[str]) -> Iterator[Problem]:
    for names in ((PRD_REGISTRATIONS,), (PRD_CURVES,), (PRD_LOAD, PRD_DISPATCH)):
        if not any(each.name in given for each in names):
            name = names[0].name
            remedy = f"Add a file whose name starts with {name}."
            yield Problem(f"There is no {name} table.", remedy, kind="no table", missing=True)


def _add_day(data: Tables, config: Config, result: Compliance) -> list[Problem]:
    """Add a day to the result, and return its problems."""
    every, problems, warnings = read_events(data, with_tests=True)
    events = [event for event in every if event.action != TEST]
    tests = [event for event in every if event.action == TEST]
    faults, late = model_prd(data, config.rules)
    problems = [*data.problems, *problems, *faults]
    gaps = observed.find_prices(data, events)
    if problems:  # with rows at fault, what had to be curtailed cannot be told
        return problems + gaps
    # An invalid curve is still the one that was submitted; `prd check` is what refuses it.
    warnings += [
        finding.problem
        for finding in curve_findings(data, config.rules)
        if finding.severity is Severity.ERROR or finding.rule is Rule.BANDS_SHORT_OF_RANGE
    ]
    result.warnings += [*data.warnings, *warnings, *late]
    has_load = data.has_file(PRD_LOAD.name) or data.has_file(PRD_DISPATCH.name)
    seen = {prd.registration["prd_id"]: prd for prd in observed.observe(data, events)}
    if data.day and seen and all(i.load_mw is None for p in seen.values() for i in p.intervals):
        result.days_without_load.append(data.day)
    for name, prd in seen.items():
        rows = list(assessment.emergency_rows(prd))
        gaps += assessment.missing_load(prd, rows) if has_load else []
        result.rows[name] += rows
        assessment.add_response(prd, result.tallies[name])
        result.price_statuses.update(step.price_status for step in prd.steps)
        if any(interval.basis == PRD_DISPATCH.name for interval in prd.intervals):
            result.on_dispatch.add(name)
    for commitment in commitments_of(data) if data.has_file(PRD_COMMITMENTS.name) else ():
        result.assessed.append(assess_day(commitment, seen, events, tests))
        gaps += missing_test_load(result.assessed[-1]) if has_load else []
    result.tested_days.update(calendar.operating_day(test.start) for test in tests)
    return gaps


def _warnings(result: Compliance) -> Iterator[Problem]:
    def about(names: Iterable[str], cause: str, remedy: str, kind: str = "") -> Iterator[Problem]:
        if found := sorted(set(names)):
            yield Problem(f"{listing(found)}: {cause}", remedy, kind=kind)

    rows = result.all_rows
    due = [row for row in rows if row.required_minutes]
    yield from price_warnings(result.price_statuses)
    if days := result.days_without_load:
        cause = f"No PRD has load on {day_spans(days)}, so nothing there is assessed."
        yield Problem(cause, "Add it to prd_load.", kind="load basis")
    yield from result.exposure.warnings if result.exposure else ()
    measured = {day.day for day in result.assessed for row in day.reductions if row.kind == TEST}
    yield from about(
        map(str, result.tested_days - measured),
        "the test is not assessed, as no rpm registration in its zone has a commitment that day.",
        "Add the commitment to prd_commitments.",
    )
    yield from about(
        result.on_dispatch,
        "load is taken from prd_dispatch, which may be a cleared case and not what was consumed.",
        "Give metered or reported load in prd_load.",
        "load basis",
    )
    yield from about(
        (row.prd_id for row in rows if row.status == "no_curve"),
        "not assessed in an emergency, for want of a curve.",
        "Add the curve to prd_curves.",
    )
    yield from about(
        (row.prd_id for row in due if not row.available),
        "assessed in an emergency though marked unavailable.",
        "Manual 11 §12.1.4 makes no exception for it.",
    )
    yield from about(
        (row.prd_id for row in due if row.mesl_mw is None),
        "no MESL is given, so the curve alone sets the level required.",
        "Add mesl_mw to prd_registrations.",
    )
    yield from about(
        (row.prd_id for row in due if row.required_minutes != row.minutes),
        "curtailment was due for only part of an hour, and hourly load shows only the hour's mean.",
        "Give five-minute load for an exact shortfall.",
    )
    yield from about(
        (prd for prd, tally in result.tallies.items() if tally.minutes_without_load),
        "the compliance degree leaves out intervals that called for a reduction and have no load.",
        "Add them to prd_load.",
    )
