"""`prd check`: the rules that a day's registrations, curves and commitments can break."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from prd_settle.config import Config
from prd_settle.database import records, sql_text
from prd_settle.errors import InputError, Problem
from prd_settle.inputs import Location, Tables, describe_hours, read_tables
from prd_settle.inputs.tables.invoice import CAPACITY_RATES, PRD_COMMITMENTS
from prd_settle.inputs.tables.prd import PRD_CURVES, PRD_REGISTRATIONS
from prd_settle.inputs.tables.programs import PNODES, PRD_LOCATIONS
from prd_settle.market import calendar
from prd_settle.market.rules import Rules
from prd_settle.output.sheets import Sheet
from prd_settle.programs import doubts
from prd_settle.programs.commitments import Commitment, commitment_findings, commitments_of
from prd_settle.programs.curve_rules import curve_findings
from prd_settle.programs.curves import model_prd
from prd_settle.programs.findings import Finding, Rule, Severity, plain
from prd_settle.programs.locations import location_findings
from prd_settle.programs.registration_rules import registration_findings
from prd_settle.programs.results import table

_STANDS = {
    "default": "The default curve stands.",
    "hourly": "An earlier update stands.",
    "none": "There is no default curve to stand in its place.",
}
_REGISTERED = (
    "provider zone base_auction_mw third_auction_mw registrations nominal_mw shortfall_mw "
    "credit_usd penalty_usd"
)


@dataclass(frozen=True)
class Check:
    """A day's findings, the gravest first, and one row for each registration in force."""

    day: date
    findings: list[Finding]
    registrations: pd.DataFrame
    parameters: list[str]
    warnings: list[Problem]
    commitments: list[Commitment]

    def count(self, severity: Severity) -> int:
        """How many findings are of that severity."""
        return sum(finding.severity is severity for finding in self.findings)

    def sheets(self) -> list[Sheet]:
        """The tables to write."""
        whole_day = len(calendar.intervals(self.day))
        findings = table(
            "prd_id severity section rule hours_ending cause remedy file row",
            (
                (
                    f.prd_id,
                    f.severity.value,
                    f"§{f.rule.section}",  # bare, a spreadsheet would make a date of it
                    f.rule.name.lower(),
                    " ".join(map(calendar.hour_ending, sorted(f.hours)))
                    if 0 < len(f.hours) < whole_day
                    else None,
                    f.cause,
                    f.remedy or None,
                    f.file,
                    f.row,
                )
                for f in self.findings
            ),
        )
        sheets = [
            Sheet("prd_findings", findings, f"PRD findings for {self.day}", self.parameters),
            Sheet("prd_status", self.registrations, f"PRD in force on {self.day}"),
        ]
        if self.commitments:
            rows = ([each.terms[name] for name in _REGISTERED.split()] for each in self.commitments)
            title = f"Registered against committed MW on {self.day}"
            sheets.append(Sheet("prd_registered", table(_REGISTERED, rows), title))
        return sheets


def check_prd(day: date, locations: Sequence[Location], config: Config) -> Check:
    """Check the PRD in force on a day. Raises InputError only if the files cannot be used."""
    tables = (PRD_REGISTRATIONS, PRD_CURVES, PRD_LOCATIONS, PNODES, PRD_COMMITMENTS, CAPACITY_RATES)
    with read_tables(locations, tables, day, config, required=[PRD_REGISTRATIONS]) as data:
        problems, _ = model_prd(data, config.rules)
        commitments = commitments_of(data)
        findings = [
            *location_findings(data),
            *registration_findings(data),
            *curve_findings(data, config.rules),
            *_inconsistent_curves(data, problems),
            *_late_updates(data, config.rules),
            *commitment_findings(data, commitments),
        ]
        findings.sort(key=lambda f: (list(Severity).index(f.severity), f.prd_id, f.rule.section))
        registrations = _registrations(data, findings)
        if registrations.empty and not commitments:
            remedy = "Check --day against start_date and end_date in prd_registrations."
            raise InputError(Problem(f"No PRD is registered on {day}.", remedy))
        parameters = _parameters(day, config.rules)
        warnings = [*data.warnings, *doubts.of_terms(data)]
        return Check(day, findings, registrations, parameters, warnings, commitments)


def _inconsistent_curves(data: Tables, problems: list[Problem]) -> Iterator[Finding]:
    """The problems that `model_prd` reports, each under the PRD whose row it points at."""
    owners = data.con.execute("select source_file, source_row, prd_id from prd_curves").fetchall()
    prd_at = {(file, row): prd for file, row, prd in owners}
    for problem in problems:
        place = problem.file, problem.row
        prd = prd_at.get(place, "")
        yield Finding(Rule.INCONSISTENT_CURVE, prd, problem.cause, problem.remedy, *place)


def _late_updates(data: Tables, rules: Rules) -> Iterator[Finding]:
    assert data.day is not None
    deadline = f"{data.day - calendar.DAY} {rules.bid_deadline(data.day).value:%H:%M}"
    for late in records(data.con, sql_text("programs/late_updates")):
        cause = (
            f"{late['prd_id']}'s update for {describe_hours(late['hours'])} is late, and is set "
            f"aside: it was submitted at {late['submitted_at_ept']}, after the day-ahead deadline "
            f"of {deadline} Eastern."
        )
        place = late["source_file"], late["source_row"]
        remedy = _STANDS[late["curve"]]
        yield Finding(Rule.LATE_UPDATE, late["prd_id"], cause, remedy, *place, tuple(late["hours"]))


def _registrations(data: Tables, findings: list[Finding]) -> pd.DataFrame:
    gravest = {finding.prd_id: finding.severity for finding in reversed(findings)}
    verdicts = {
        Severity.ERROR: "invalid",
        Severity.WARNING: "warning",
        Severity.NOT_CHECKED: "partly_checked",
    }
    return table(
        "prd_id provider lse zone pnode_id commitment bid_type markets default_curve_hours "
        "updated_hours verdict",
        (
            (
                *(prd[n] for n in ("prd_id", "provider", "lse", "zone", "pnode_id", "commitment")),
                *(("CSP-PRD", "rt") if prd["is_csp_prd"] else ("PRD", "da rt")),
                prd["default_curve_hours"],
                prd["updated_hours"],
                verdicts.get(gravest.get(prd["prd_id"], Severity.NOTE), "valid"),
            )
            for prd in records(data.con, sql_text("programs/registration_days"))
        ),
    )


def _parameters(day: date, rules: Rules) -> list[str]:
    cap, deadline = rules.offer_cap(day), rules.bid_deadline(day)
    return [
        f"Offer cap: ${plain(cap.value)}/MWh. Source: {cap.source}.",
        f"Update deadline: {deadline.value:%H:%M} Eastern on the day before. "
        f"Source: {deadline.source}.",
    ]
