"""The sheets that sum up or describe the results, and have no formulas."""

from collections.abc import Sequence

from prd_settle.market.lines import Line
from prd_settle.output import styles
from prd_settle.output.styles import MWH, PARAGRAPH, TEXT, USD, Style
from prd_settle.reports.workbook.grid import Field, Grid
from prd_settle.reports.workbook.tables.fields import LSE


def accounts(lines: Sequence[Line], *, by_group: bool) -> Grid:
    """The sheet of accounts. If it goes `by_group`, the lines come last and are not printed."""
    groups = dict.fromkeys(line.group for line in lines)
    of_groups = [Field(group, f"{group.capitalize()} $", USD) for group in groups]
    of_lines = [Field(str(line.id), f"{line.id} {line.name} $", USD) for line in lines]
    printed = (
        LSE,
        Field("net_amount_usd", "Net amount $", USD.but(bold=True)),
        *(of_groups if by_group else of_lines),
        Field("gross_deviation_mwh", "Gross deviation MWh", MWH),
        Field("exempt_mwh", "Exempt MWh", MWH),
        Field("bor_avoided_usd", "Charge avoided $", USD),
        Field("reading_range_usd", "Range over the readings $", USD),
    )
    about = "each account's totals for the period, in dollars"
    fields = (*printed, *(of_lines if by_group else ()))
    return Grid("Accounts", about, fields, frozen_columns=1, printed_columns=len(printed))


READINGS = Grid(
    "Readings",
    "the exemption under each of the nine readings of Manual 11 §12.1.5",
    (
        Field("price_test", "Price test", TEXT),
        Field("exemption_cap", "Exemption cap", TEXT),
        Field("exempt_mwh", "Exempt MWh", MWH),
        Field("avoided_usd", "Charge avoided $", USD),
        Field("change_usd", "Change to the net amount $", USD),
        Field("meaning", "Meaning", PARAGRAPH.but(top=False), width=80),
    ),
    fill=lambda r: styles.PALE if r["is_used"] else "",
)

WARNINGS = Grid(
    "Warnings",
    "what to know before relying on the amounts",
    (
        Field("days", "Operating days", PARAGRAPH, width=27),
        Field("warning", "Warning", PARAGRAPH, width=80),
        Field("remedy", "Remedy", PARAGRAPH, width=50),
    ),
)

SOURCES = Grid(
    "Sources",
    "the files that were read",
    (
        Field("table", "Table", TEXT),
        Field("name", "File", TEXT),
        Field("days", "Operating days", TEXT),
        Field("size", "Bytes", Style("#,##0_)", align="right"), width=15),
        Field("sha256", "SHA-256", TEXT.but(size=9, color=styles.GREY)),
    ),
)
