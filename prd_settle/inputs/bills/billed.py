"""A bill, and a figure on it."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from prd_settle.market import calendar, lines

Period = tuple[date, date]  # the first and last day
# A spreadsheet may show a line's id as any other number: `1,200`, `1 200` or `1200.00`.
_NUMBERED = re.compile(r"(\d[,.\s]\d{3}|\d{1,9})(?:[.,]0+)?\b\W*(.*)", re.DOTALL)


def id_and_name(text: str) -> tuple[int | None, str]:
    """The id that a cell begins with, if any, and the rest of it."""
    found = _NUMBERED.match(text)
    return (int(re.sub(r"\D", "", found[1])), found[2]) if found else (None, text)


@dataclass(frozen=True, eq=False)
class Bill:
    """One file or sheet. A bill in PJM's monthly form has a `period`; a table of days has none."""

    file: str
    period: Period | None = None
    names: tuple[str, ...] = ()  # its facts that may name its account, the likeliest first
    stated_total: Decimal | None = None  # its own figure for charges less credits
    issued: date | None = None


@dataclass(frozen=True, slots=True)
class Billed:
    """An amount for a line item over some days or, if it has a `start`, an hour's deviation MWh."""

    bill: Bill
    account: str
    first: date
    last: date
    value: Decimal | None  # None for a line that the bill should have, and lacks
    row: int | None = None
    line_item: int | None = None
    name: str = ""
    zone: str | None = None
    start: datetime | None = None
    is_adjustment: bool = False
    adjusts: Period | None = None  # what an adjustment is for, if the bill says
    id_on_bill: int | None = None  # where that is not `line_item`

    @property
    def days(self) -> list[date]:
        """The days that it covers."""
        return calendar.days_between(self.first, self.last)

    @property
    def line(self) -> lines.Line:
        """What the catalogue says of its line. An hour, or a line with no id, is an unknown one."""
        return lines.describe(self.line_item or 0)

    @property
    def what(self) -> str:
        """The line item, or the zone and hour."""
        if self.start:
            return f"{self.zone or 'all zones'}, hour ending {calendar.hour_ending(self.start)}"
        return f"{self.line_item or ''} {self.name}{' (adjustment)' * self.is_adjustment}".strip()

    @property
    def place(self) -> str:
        """Where it is on the bill."""
        return f"{self.bill.file}, row {self.row}" if self.row else self.bill.file
