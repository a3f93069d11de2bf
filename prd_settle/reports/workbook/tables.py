"""The table sheets of energy, operating reserve and all charges, column by column."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from prd_settle.output import styles
from prd_settle.output.styles import (
    CENTRED,
    MWH,
    PRICE,
    RATE,
    TEXT,
    USD,
    WHOLE,
    Style,
)
from prd_settle.reports import words
from prd_settle.reports.scope import Scope
from prd_settle.reports.workbook import formulas
from prd_settle.reports.workbook.fields import (
    ACCOUNT,
    ANSWERS,
    HOUR,
    LINE,
    NAME,
    OPERATING_DAY,
    PNODE,
    ZONE,
    difference,
    flag,
    live,
    reference,
    where,
)
from prd_settle.reports.workbook.grid import Field, Grid, Record, Role

__all__ = ["ACCOUNT", "HOUR", "LINE", "OPERATING_DAY", "ZONE"]
_TESTS = {why: [ANSWERS[a] for a in words.tests_passed(why)] for why in words.OUTCOMES}


def _test(number: int, title: str) -> Field:
    return Field(f"test_{number}", title, CENTRED, value=lambda r: _TESTS[r["reason"]][number - 1])


def _with_prd(formula: str) -> Callable[[Record], str | None]:
    return lambda record: None if record["reason"] == "no_prd" else formula


def _hour_fill(record: Record) -> str:
    if record["reading_sensitive"]:
        return styles.AMBER
    return styles.GREEN if record["exempt_mwh"] else ""


def reduction_fill(record: Record) -> str:
    """For a provider, who is not shown the exemption: marks the hours in which PRD responded."""
    return styles.GREEN if (record["reduction_mwh"] or 0) > 0 else ""


def _shortfall(record: Record) -> Decimal:
    """The value of `formulas.SHORTFALL`."""
    load_less_fixed: Decimal = record["rt_load_mwh"] - record["da_fixed_mwh"]
    return Decimal(record["da_price_sensitive_mwh"] - load_less_fixed)


def fitted(grid: Grid, scope: Scope) -> Grid:
    """A sheet less the columns that the scope has no use for. Needs the scope's views."""
    unused = {field.needs for field in grid.fields} - scope.features - {""}
    return replace(grid, fields=tuple(f for f in grid.fields if f.needs not in unused))


LINES = Grid(
    "Lines",
    "each account's line items, day by day",
    (
        OPERATING_DAY,
        Field("account", "Account", TEXT),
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

DEVIATIONS = Grid(
    "Deviations",
    "each hour's deviation, and the three tests of Manual 11 §12.1.5",
    (
        ACCOUNT,
        ZONE,
        OPERATING_DAY,
        HOUR,
        Field("da_fixed_mwh", "DA fixed MWh", MWH, Role.INPUT),
        Field("da_price_sensitive_mwh", "DA price-sensitive MWh", MWH, Role.INPUT, width=13),
        Field("da_decrement_mwh", "DA decrement MWh", MWH, Role.INPUT),
        Field("rt_load_mwh", "RT load MWh", MWH, Role.INPUT),
        Field("losses_mwh", "Losses MWh", MWH, Role.INPUT, needs="losses"),
        Field("gross_deviation_mwh", "Gross deviation MWh", MWH),
        Field("exempt_mwh", "Exempt MWh", MWH),
        Field("charged_deviation_mwh", "Charged deviation MWh", MWH),
        Field("reason", "Outcome", TEXT, value=lambda r: words.OUTCOMES[r["reason"]]),
        _test(1, "Test 1: PRD in the zone?"),
        _test(2, "Test 2: RT price above DA?"),
        _test(3, "Test 3: load fell short?"),
        Field("prd_da_lmp", "DA LMP at PRD $/MWh", PRICE),
        Field("prd_rt_lmp", "RT LMP at PRD $/MWh", PRICE),
        flag("reading_sensitive", "Reading matters?"),
        Field("bor_avoided_usd", "Charge avoided $", USD),
        live("da_cleared_mwh", "DA cleared MWh", MWH, formulas.CLEARED),
        live("live_gross", "Recalculated gross MWh", MWH, formulas.GROSS, "gross_deviation_mwh"),
        Field(
            "live_price_test",
            "Recalculated test 2",
            CENTRED,
            Role.LIVE,
            _with_prd(formulas.PRICE_TEST),
            lambda r: _TESTS[r["reason"]][1],
        ),
        Field("shortfall_mwh", "Shortfall MWh", MWH, Role.LIVE, formulas.SHORTFALL, _shortfall),
        live(
            "live_exempt", "Recalculated exempt MWh", MWH, _with_prd(formulas.EXEMPT), "exempt_mwh"
        ),
        live(
            "live_charged",
            "Recalculated charged MWh",
            MWH,
            formulas.CHARGED,
            "charged_deviation_mwh",
        ),
        difference("live_charged", "charged_deviation_mwh", MWH),
        reference("hour_ref", "Hour ref"),
    ),
    "sheet_hours",
    "hour_ref",
    frozen_columns=4,
    fill=_hour_fill,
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
        ACCOUNT,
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


def _if_modeled(name: str, title: str, style: Style, formula: str) -> Field:
    def value(record: Record) -> Any:
        return record[name] if record["modeled_hour_ref"] else None

    return Field(name, title, style, Role.LIVE, where("modeled_hour_ref", formula), value)


PRD = Grid(
    "PRD",
    "each PRD's response, and what it was worth to the LSE (Manual 11 §12.1.6)",
    (
        Field("prd_id", "PRD", TEXT),
        OPERATING_DAY,
        HOUR,
        Field("provider", "Provider", TEXT),
        Field("lse", "Serving LSE", TEXT),
        ZONE,
        PNODE,
        flag("is_csp_prd", "CSP-PRD?"),
        flag("is_modeled", "Modeled?"),
        Field("min_mw", "Minimum MW", MWH, Role.INPUT),
        Field("max_mw", "Maximum MW", MWH, Role.INPUT),
        Field("prd_load_mw", "PRD load MW", MWH),
        Field("reduction_mwh", "Reduction MWh", MWH),
        Field("da_lmp", "DA LMP $/MWh", PRICE),
        Field("rt_lmp", "RT LMP $/MWh", PRICE),
        Field("energy_value_usd", "Energy value $", USD),
        Field("exempt_mwh", "Share of exempt MWh", MWH),
        Field("bor_avoided_usd", "Share of charge avoided $", USD),
        Field("provider_amount_usd", "Billed to provider $", USD),
        _if_modeled("spread", "RT less DA $/MWh", PRICE, formulas.SPREAD),
        _if_modeled("weighted_spread", "Times maximum MW", PRICE, "[max_mw]*[spread]"),
        _if_modeled("flexible_mw", "Can shed MW", MWH, "ROUND([max_mw]-[min_mw],6)"),
        reference("modeled_hour_ref", "Hour ref"),
        reference("price_ref", "Price ref"),
    ),
    "sheet_prd",
    "prd_id, interval_start_utc",
    frozen_columns=3,
    fill=lambda r: styles.GREEN if r["exempt_mwh"] else "",
)


def _market(market: str) -> tuple[Field, ...]:
    name, formula = market.upper(), where(f"{market}_lmp", formulas.energy(market))
    return (
        Field(f"{market}_lmp", f"{name} LMP", PRICE, Role.INPUT),
        Field(f"{market}_congestion", f"{name} congestion", PRICE, Role.INPUT),
        Field(f"{market}_loss", f"{name} loss", PRICE, Role.INPUT),
        Field(f"{market}_energy", f"{name} energy", PRICE, formula=formula),
        Field(f"{market}_status", f"{name} status", CENTRED),
    )


PRICES = Grid(
    "Prices",
    "the hourly prices that were used, in $/MWh",
    (
        PNODE,
        OPERATING_DAY,
        HOUR,
        *_market("da"),
        *_market("rt"),
        Field("rt_minutes", "RT interval, minutes", WHOLE),
        Field("interval_start_utc", "Hour start, UTC", styles.TIME),
        reference("price_ref", "Price ref"),
    ),
    "sheet_prices",
    "price_ref",
    frozen_columns=3,
)

RATES = Grid(
    "Rates",
    "each day's version, reading and operating reserve rates, in $/MWh",
    (
        OPERATING_DAY,
        Field("version", "Version", WHOLE),
        Field("price_status", "Prices", CENTRED),
        Field("price_test", "Price test", CENTRED, Role.INPUT),
        Field("exemption_cap", "Exemption cap", CENTRED, Role.INPUT, width=17),
        Field("da_rate", "Day-ahead rate", RATE, Role.INPUT),
        *(
            Field(f"{area.lower()}_{kind}_{what}", f"{area} {kind} {what}", RATE, Role.INPUT)
            for kind in ("deviation", "reliability")
            for area, what in (("RTO", "rate"), ("East", "adder"), ("West", "adder"))
        ),
    ),
    "sheet_rates",
    "operating_day",
    frozen_columns=1,
)
