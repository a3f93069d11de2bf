"""The sheets of each hour's deviation, and of the PRD that may exempt it."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from prd_settle.output import styles
from prd_settle.output.styles import (
    CENTRED,
    MWH,
    PRICE,
    TEXT,
    USD,
    Style,
)
from prd_settle.reports import words
from prd_settle.reports.workbook import formulas
from prd_settle.reports.workbook.grid import Field, Grid, Record, Role
from prd_settle.reports.workbook.tables.fields import (
    ANSWERS,
    HOUR,
    LSE,
    OPERATING_DAY,
    PNODE,
    PRD_ID,
    PROVIDER,
    SERVING_LSE,
    ZONE,
    difference,
    flag,
    live,
    reference,
    where,
)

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


DEVIATIONS = Grid(
    "Deviations",
    "each hour's deviation, and the three tests of Manual 11 §12.1.5",
    (
        LSE,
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


def _if_modeled(name: str, title: str, style: Style, formula: str) -> Field:
    def value(record: Record) -> Any:
        return record[name] if record["modeled_hour_ref"] else None

    return Field(name, title, style, Role.LIVE, where("modeled_hour_ref", formula), value)


PRD = Grid(
    "PRD",
    "each PRD's response, and what it was worth to the LSE (Manual 11 §12.1.6)",
    (
        PRD_ID,
        OPERATING_DAY,
        HOUR,
        PROVIDER,
        SERVING_LSE,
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
