"""What the input of some days shows of each PRD and each commitment."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from prd_settle.errors import Problem
from prd_settle.inputs import Tables, problems_of, warnings_of
from prd_settle.inputs.tables.programs import TEST
from prd_settle.market.rules import Rules
from prd_settle.programs import assessment, doubts, observed
from prd_settle.programs.assessment import EmergencyRow, Tally
from prd_settle.programs.commitments import Commitment, commitments_of
from prd_settle.programs.curve_rules import curve_findings
from prd_settle.programs.curves import model_prd_by_day
from prd_settle.programs.emergency import Event, read_events
from prd_settle.programs.exposure import Assessed, assess_day
from prd_settle.programs.findings import Rule, Severity
from prd_settle.programs.observed import Observed


@dataclass(frozen=True)
class PrdDay:
    """One PRD's day. `gaps` are the readings that it needed, and lacks."""

    prd_id: str
    day: date
    is_rpm: bool
    rows: list[EmergencyRow]
    tally: Tally
    gaps: list[Problem]
    load_bases: set[str]
    price_statuses: set[str | None]

    @staticmethod
    def of(prd: Observed) -> "PrdDay":
        """All that is kept of what was observed."""
        rows = list(assessment.emergency_rows(prd))
        return PrdDay(
            prd_id=prd.registration["prd_id"],
            day=prd.registration["operating_day"],
            is_rpm=prd.registration["commitment"] == "rpm",
            rows=rows,
            tally=assessment.response(prd),
            gaps=list(assessment.missing_load(prd, rows)),
            load_bases={interval.basis for interval in prd.intervals if interval.basis},
            price_statuses={step.price_status for step in prd.steps},
        )


@dataclass(frozen=True)
class Days:
    """Some days, in order. Those with a problem have no PRD and no commitment here."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    prd_days: list[PrdDay] = field(default_factory=list)
    assessed: list[Assessed] = field(default_factory=list)

    def __add__(self, later: "Days") -> "Days":
        return Days(
            self.problems + later.problems,
            self.warnings + later.warnings,
            self.events + later.events,
            self.prd_days + later.prd_days,
            self.assessed + later.assessed,
        )


def assess_days(data: Tables, rules: Rules) -> Days:
    """Assess the days. Where rows are at fault, what had to be curtailed cannot be told."""
    events, of_events, event_warnings = read_events(data, with_tests=True)
    actions = [event for event in events if event.action != TEST]
    faults = [*model_prd_by_day(data, rules), *data.faults]
    problems = [*problems_of(faults), *of_events, *observed.stage_days(data, actions)]
    stops = [fault for fault in faults if not fault.is_warning]
    sound = [day for day in data.days if not any(fault.bears_on(day) for fault in stops)]
    if of_events or not sound:
        return Days(problems)
    warnings = [*warnings_of(faults), *event_warnings]
    commitments: dict[date, list[Commitment]] = defaultdict(list)
    if not stops:  # a figure that was refused may be too large to multiply
        warnings += [*_invalid_curves(data, rules), *doubts.of_load(data), *doubts.of_terms(data)]
        for commitment in commitments_of(data):
            commitments[commitment.day].append(commitment)
    prd_days, assessed = [], []
    for day in sound:
        own = [event for event in actions if event.touches(day)]
        tests = [event for event in events if event.action == TEST and event.touches(day)]
        seen = {prd.registration["prd_id"]: prd for prd in observed.observe(data, day, own)}
        prd_days += [PrdDay.of(prd) for prd in seen.values()]
        assessed += [assess_day(commitment, seen, own, tests) for commitment in commitments[day]]
    return Days(problems, warnings, events, prd_days, assessed)


def _invalid_curves(data: Tables, rules: Rules) -> list[Problem]:
    """An invalid curve is still the one that was submitted; `prd check` is what refuses it."""
    return [
        finding.problem
        for finding in curve_findings(data, rules)
        if finding.severity is Severity.ERROR or finding.rule is Rule.BANDS_SHORT_OF_RANGE
    ]
