"""The tables that say what PJM billed."""

import re
from collections.abc import Sequence

from prd_settle.inputs.tables.schema import Column, Kind, Table, Timing

_LARGEST_USD = 10**11  # the usual limit on a number is one for MW and prices
_ACCOUNT = Column(
    "account",
    Kind.NAME,
    "The account that was billed; needed where several are settled",
    aliases=("lse",),
)

BILLED_AMOUNTS = Table(
    "billed_amounts",
    "What PJM billed, by day and line item. `statement.csv` has this form.",
    (
        _ACCOUNT,
        Column(
            "operating_day", Kind.DATE, "The day billed", required=True, aliases=("date", "day")
        ),
        Column("line_item", Kind.TEXT, "PJM's line item, by its id or its name", required=True),
        Column("name", Kind.TEXT, "The line item's name"),
        Column(
            "amount_usd",
            Kind.NUMBER,
            "Positive is owed to PJM",
            required=True,
            aliases=("amount",),
            minimum=-_LARGEST_USD,
            maximum=_LARGEST_USD,
        ),
        Column("adj", Kind.TEXT, "`A` on an adjustment to what was billed earlier for that day"),
    ),
    key=("account", "operating_day", "line_item", "adj"),
    day_column="operating_day",
    repeat_remedy="Give one row, with their sum; or delete the repeat.",
)

BILLED_DEVIATIONS = Table(
    "billed_deviations",
    "The deviations that PJM charged for, by hour. `deviations.csv` has this form.",
    (
        _ACCOUNT,
        Column("zone", Kind.TEXT, "PJM zone; without it, a row is the sum over all zones"),
        Column(
            "charged_deviation_mwh",
            Kind.NUMBER,
            "The deviation after any exemption",
            required=True,
            aliases=("deviation_mwh",),
        ),
    ),
    key=("account", "zone"),
    timing=Timing.HOURLY,
    repeat_remedy="Give one row, with their sum; or delete the repeat.",
)

TABLES = (BILLED_AMOUNTS, BILLED_DEVIATIONS)

SECTION_SIGNS = {"CHARGES": 1, "CREDITS": -1}  # of PJM's monthly bill, which is no table


def bill_section(cells: Sequence[str]) -> str:
    """CHARGES or CREDITS, if the row starts that section. Column titles may follow on it."""
    first = cells[0].strip().rstrip(":").upper() if cells else ""
    return first if first in SECTION_SIGNS else ""


def is_monthly_bill(head: Sequence[tuple[int, Sequence[str]]]) -> bool:
    """Whether a file's first rows, each with its number, are those of a monthly bill."""
    return any(bill_section(cells) for _, cells in head)


def has_billed_lines(head: Sequence[tuple[int, Sequence[str]]]) -> bool:
    """Whether it is surely one: a utility's file may have a heading CHARGES too."""
    rows = (cells for _, cells in head if len(cells) > 4)
    return is_monthly_bill(head) and any(
        re.fullmatch(r"[12]\d{3},A?", f"{cells[0].strip()},{cells[1].strip()}") for cells in rows
    )
