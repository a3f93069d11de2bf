"""`prd compliance`: shortfalls, what they cost, and observed compliance degrees, over any days."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import chain

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem
from prd_settle.inputs import Location, read_rows
from prd_settle.inputs.tables.invoice import CAPACITY_RATES, PRD_COMMITMENTS
from prd_settle.inputs.tables.prd import PRD_CURVES, PRD_DISPATCH, PRD_REGISTRATIONS
from prd_settle.inputs.tables.programs import EMERGENCY_EVENTS, PRD_LOAD
from prd_settle.inputs.tables.settlement import RT_LMP
from prd_settle.output.sheets import Sheet
from prd_settle.programs.assessment import EmergencyRow, Tally
from prd_settle.programs.compliance_days import Days, assess_days
from prd_settle.programs.compliance_warnings import EXPOSURE, LOAD_BASIS, warnings_of
from prd_settle.programs.doubts import IMPLAUSIBLE
from prd_settle.programs.emergency import Event
from prd_settle.programs.exposure import Exposure, exposure_of, missing_test_load
from prd_settle.programs.reading import absent_table, tables_in_turn
from prd_settle.programs.results import PRICE_STATUS, period_of, table
from prd_settle.programs.rounding import six_places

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


@dataclass(frozen=True)
class Compliance:
    """Each PRD's emergency intervals and its response outside them, in order of id."""

    period: str
    events: list[Event] | None  # None if there is no table of them, not even an empty one
    rows: dict[str, list[EmergencyRow]]
    tallies: dict[str, Tally]
    exposure: Exposure | None  # None with no commitments, or no table of events
    warnings: list[Problem]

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
                for prd, tally in self.tallies.items()
            ),
        )
        carried = (PRICE_STATUS, LOAD_BASIS, IMPLAUSIBLE, "no table", "event time")
        cautions = [warning.cause for warning in self.warnings if warning.kind in carried]
        of_exposure = [*cautions, *(w.cause for w in self.warnings if w.kind == EXPOSURE)]
        return [
            Sheet(
                "prd_compliance",
                table(" ".join(EmergencyRow._fields), chain.from_iterable(self.rows.values())),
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
    period, days = period_of(first, last), Days()
    with read_rows(locations, _TABLES, config, first, last) as typed:
        for data in tables_in_turn(typed, first, last, config):
            days += assess_days(data, config.rules)
        has_events = not absent_table(typed, EMERGENCY_EVENTS.name)
        exposure = exposure_of(days.assessed) if days.assessed and has_events else None
        problems = [
            *days.problems,
            *absent_table(typed, PRD_REGISTRATIONS.name),
            *absent_table(typed, PRD_CURVES.name),
            *(absent_table(typed, PRD_LOAD.name, PRD_DISPATCH.name) or _gaps(days, exposure)),
        ]
        if not problems and not days.prd_days:
            remedy = "Check the days against start_date and end_date in prd_registrations."
            problems.append(Problem(f"No PRD is registered on {period}.", remedy))
        if problems:
            raise InputError(*dict.fromkeys(problems))
        has_commitments = not absent_table(typed, PRD_COMMITMENTS.name)
    rows: dict[str, list[EmergencyRow]] = defaultdict(list)
    tallies: dict[str, Tally] = defaultdict(Tally)
    for prd in sorted(days.prd_days, key=lambda prd: prd.prd_id):
        rows[prd.prd_id] += prd.rows
        tallies[prd.prd_id] += prd.tally
    events = sorted(dict.fromkeys(days.events), key=lambda e: e.start) if has_events else None
    warnings = warnings_of(days, exposure, has_events=has_events, has_commitments=has_commitments)
    return Compliance(period, events, rows, tallies, exposure, list(dict.fromkeys(warnings)))


def _gaps(days: Days, exposure: Exposure | None) -> list[Problem]:
    """The load that is missing where it was needed."""
    in_emergencies = [gap for prd in days.prd_days for gap in prd.gaps]
    return in_emergencies + list(missing_test_load(exposure) if exposure else ())
