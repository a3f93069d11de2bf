"""Columns, and kinds of column, that several table sheets have."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from prd_settle.output.styles import CENTRED, DAY, TEXT, USD, WHOLE, Style
from prd_settle.reports.workbook.grid import Field, Record, Role

ANSWERS = {True: "Yes", False: "No", None: "–"}


def _hour_ending(record: Record) -> int | str | None:
    label: str | None = record["hour_ending"]
    return int(label) if label and label.isdigit() else label


ACCOUNT = Field("account", "Account", TEXT)
LSE = Field("lse", "Account", TEXT)
SERVING_LSE = Field("lse", "Serving LSE", TEXT)
PROVIDER = Field("provider", "Provider", TEXT)
PRD_ID = Field("prd_id", "PRD", TEXT)
ZONE = Field("zone", "Zone", TEXT)
OPERATING_DAY = Field("operating_day", "Operating day", DAY)
HOUR = Field("hour_ending", "Hour ending", WHOLE, value=_hour_ending)
LINE = Field("line_item", "Line item", WHOLE)
NAME = Field("name", "Name", TEXT)
PNODE = Field("pnode_id", "Pnode", WHOLE)


def flag(name: str, title: str) -> Field:
    """Yes or No."""
    return Field(name, title, CENTRED, value=lambda r: ANSWERS[r[name]])


def live(name: str, title: str, style: Style, formula: Any, stated: str = "") -> Field:
    """A formula that shows, until it is recalculated, the record's value under `stated`."""
    return Field(name, title, style, Role.LIVE, formula, itemgetter(stated or name))


def difference(recalculated: str, stated: str, style: Style) -> Field:
    """One field less another, where the stated one has a value."""
    formula = f"ROUND([{recalculated}]-[{stated}],{2 if style is USD else 6})"

    def value(record: Record) -> int | None:
        return None if record[stated] is None else 0

    return Field("difference", "Difference", style, Role.DIFFERENCE, where(stated, formula), value)


def reference(name: str, title: str, needs: str = "") -> Field:
    """A number by which formulas find a row."""
    return Field(name, title, WHOLE, Role.REFERENCE, needs=needs)


def where(name: str, formula: str) -> Callable[[Record], str | None]:
    """The formula, in the rows that have a value under that name."""
    return lambda record: None if record[name] is None else formula
