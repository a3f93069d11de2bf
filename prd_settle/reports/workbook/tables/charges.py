"""The sheets of charges, and of the lines that they add up to."""

from collections.abc import Callable
from dataclasses import replace

from prd_settle.output.styles import (
    CENTRED,
    MWH,
    RATE,
    TEXT,
    USD,
    Style,
)
from prd_settle.reports.workbook import formulas
from prd_settle.reports.workbook.grid import Field, Grid, Record
from prd_settle.reports.workbook.tables.fields import (
    ACCOUNT,
    HOUR,
    LINE,
    LSE,
    NAME,
    OPERATING_DAY,
    PNODE,
    ZONE,
    difference,
    live,
    reference,
)

LINES = Grid(
    "Lines",
    "each account's line items, day by day",
    (
        OPERATING_DAY,
        ACCOUNT,
        LINE,
        NAME,
        Field("amount_usd", "Amount $", USD),
        Field("billing_month", "Billing month", CENTRED, needs="later_bills"),
        live("live_amount", "Recalculated $", USD, formulas.LINE_TOTAL, "amount_usd"),
        difference("live_amount", "amount_usd", USD),
        reference("line_ref", "Line ref"),
    ),
    "sheet_lines",
    "line_ref",
)


def _term(
    name: str, unit: str, style: Style, formula: Callable[[Record], str | None], needs: str = ""
) -> Field:
    """A charge's quantity or rate, worked out again. With no rule for it, it is the stated one."""

    def text(charge: Record) -> str | None:
        return None if charge[name] is None else formula(charge) or f"[{name}]"

    return replace(live(f"live_{name}", f"Recalculated {unit}", style, text, name), needs=needs)


CHARGES = Grid(
    "Charges",
    "quantity times rate, rounded to the cent row by row",
    (
        LSE,
        ZONE,
        OPERATING_DAY,
        HOUR,
        PNODE,
        LINE,
        NAME,
        Field("determinant", "Determinant", TEXT),
        Field("contract_id", "Contract", TEXT, needs="contracts"),
        Field("quantity_mwh", "Quantity MWh", MWH),
        Field("rate_usd_per_mwh", "Rate $/MWh", RATE),
        Field("quantity_mw_days", "Quantity MW-days", RATE, needs="daily_rows"),
        Field("rate_usd_per_mw_day", "Rate $/MW-day", RATE, needs="daily_rows"),
        Field("amount_usd", "Amount $", USD),
        _term("quantity_mwh", "MWh", MWH, formulas.quantity),
        _term("rate_usd_per_mwh", "$/MWh", RATE, formulas.rate),
        _term("quantity_mw_days", "MW-days", RATE, formulas.quantity, "daily_rows"),
        _term("rate_usd_per_mw_day", "$/MW-day", RATE, formulas.rate, "daily_rows"),
        live("live_amount", "Recalculated $", USD, formulas.amount, "amount_usd"),
        difference("live_amount", "amount_usd", USD),
        reference("hour_ref", "Hour ref"),
        reference("price_ref", "Price ref"),
        reference("line_ref", "Line ref"),
        reference("position_ref", "Position ref", "positions"),
        reference("zone_ref", "Zone ref", "positions"),
        reference("capacity_ref", "Capacity ref", "capacity"),
        reference("rate_ref", "Rate ref", "line_rates"),
        reference("commitment_ref", "Commitment ref", "commitments"),
    ),
    "sheet_charges",
    "lse, zone, operating_day, interval_start_utc nulls first, line_item, determinant, pnode_id, "
    "contract_id",
    live_rows="sheet_live_charges",
    frozen_columns=4,
)
