"""The rules of Manuals 11 and 18 that software can check, and what a check of one finds."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from enum import Enum, StrEnum

from prd_settle.errors import Problem, listing


class Severity(StrEnum):
    """How much a finding matters, the gravest first."""

    ERROR = "error"
    WARNING = "warning"
    NOT_CHECKED = "not_checked"
    NOTE = "note"


class Rule(Enum):
    """A rule: its section, the severity of breaking it, and what it asks.

    Its name, in lower case, is the `rule` column of the findings.
    """

    LOCATION_IN_TWO_PRD = "12.1.1", Severity.ERROR, "A location is in one PRD registration"
    LOCATION_IN_OTHER_PROGRAM = "12.1.1", Severity.ERROR, "A PRD location is in no other programme"
    UNKNOWN_REGISTRATION = "12.1.1", Severity.WARNING, "A location names a known registration"
    RPM_WITHOUT_CURVE = "12.1.1", Severity.ERROR, "RPM-committed PRD has a curve"
    TOO_MANY_SEGMENTS = "12.1.2", Severity.ERROR, "At most ten segments an hour"
    PRICE_RISES = "12.1.2", Severity.ERROR, "The curve is non-increasing"
    BANDS_EXCEED_RANGE = "12.1.2", Severity.ERROR, "Bands stay within minimum and maximum"
    BANDS_SHORT_OF_RANGE = "12.1.2", Severity.WARNING, "Bands reach from minimum to maximum"
    INCONSISTENT_CURVE = "12.1.2", Severity.ERROR, "One availability, minimum and maximum a curve"
    PRICE_ABOVE_CAP = "12.1.2", Severity.ERROR, "No price is above the offer cap"
    PNODE_OUTSIDE_ZONE = "12.1.2", Severity.ERROR, "The pnode is in the zone"
    PNODE_NOT_A_BUS = "12.1.2", Severity.WARNING, "The pnode is a substation"
    LATE_UPDATE = "12.1.2", Severity.WARNING, "Updates come by the day-ahead deadline"
    UNAVAILABLE = "12.1.2", Severity.NOTE, "An unavailable curve sets no price"
    NO_RESPONSE_RATE = "12.1.2", Severity.NOTE, "RPM-committed PRD states its response rate"
    MESL_OUT_OF_REACH = "12.1.4", Severity.WARNING, "The curve reaches down to the MESL"
    CSP_PRD = "12.1.6", Severity.NOTE, "PRD without load responsibility is CSP-PRD"
    NO_NOMINAL_VALUE = "3A.5", Severity.WARNING, "A committed registration has a nominal value"
    UNDER_REGISTERED = "3A.6.1", Severity.WARNING, "A provider registers all that it committed"

    def __init__(self, section: str, severity: Severity, _asks: str) -> None:
        """What it asks is for the reader, and keeps rules of one section and severity distinct."""
        self.section, self.severity = section, severity

    @property
    def manual(self) -> int:
        """The manual that the section is of."""
        return 18 if self.section.startswith("3A") else 11


@dataclass(frozen=True)
class Finding:
    """What a rule says of a PRD, or of a provider. `hours` are those it bears on, if not all.

    One that is likely to hold for many PRD has a `gist`, which says it of them all.
    """

    rule: Rule
    prd_id: str
    cause: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    hours: tuple[datetime, ...] = ()
    is_checked: bool = True
    gist: str = ""

    @property
    def severity(self) -> Severity:
        """The rule's severity, unless the data to check it was lacking."""
        return self.rule.severity if self.is_checked else Severity.NOT_CHECKED

    @property
    def problem(self) -> Problem:
        """The finding as an error or a warning that cites its section."""
        cause = f"{self.cause.removesuffix('.')} (Manual {self.rule.manual} §{self.rule.section})."
        kind = self.rule.name.lower().replace("_", " ")
        return Problem(cause, self.remedy, self.file, self.row, kind)


def said_briefly(findings: Iterable[Finding]) -> list[Problem]:
    """The findings as problems, with those that have one gist said once."""
    alike = defaultdict(list)
    for n, finding in enumerate(findings):
        alike[finding.gist or n].append(finding)
    problems = []
    for first, *others in alike.values():
        cause = f"{listing(each.prd_id for each in (first, *others))}: {first.gist}"
        said = replace(first, cause=cause, file=None, row=None) if others else first
        problems.append(said.problem)
    return problems


def plain(value: Decimal) -> str:
    """A figure for a message, with no trailing zeros."""
    return f"{value.normalize():z,f}"
