"""The table sheets of the statement workbook, column by column."""

from collections.abc import Callable
from decimal import Decimal
from operator import itemgetter
from typing import Any

from prd_settle.market.lines import LINE_ITEMS
from prd_settle.output import styles
from prd_settle.output.styles import (
    CENTRED,
    DAY,
    MWH,
    PARAGRAPH,
    PRICE,
    RATE,
    TEXT,
    USD,
    WHOLE,
    Style,
)
from prd_settle.reports import words
from prd_settle.reports.workbook import formulas
from prd_settle.reports.workbook.grid import Field, Grid, Record, Role

_ANSWERS = {True: "Yes", False: "No", None: "–"}
_TESTS = {why: [_ANSWERS[a] for a in words.tests_passed(why)] for why in words.OUTCOMES}


def _flag(name: str, title: str) -> Field:
    return Field(name, title, CENTRED, value=lambda r: _ANSWERS[r[name]])


def _test(number: int, title: str) -> Field:
    return Field(f"test_{number}", title, CENTRED, value=lambda r: _TESTS[r["reason"]][number - 1])


def _live(name: str, title: str, style: Style, formula: Any, stated: str = "") -> Field:
    """A formula that shows, until it is recalculated, the record's value under `stated`."""
    return Field(name, title, style, Role.LIVE, formula, itemgetter(stated or name))


def _difference(live: str, stated: str, style: Style) -> Field:
    formula = f"ROUND([{live}]-[{stated}],{2 if style is USD else 6})"
    return Field("difference", "Difference", style, Role.DIFFERENCE, formula, lambda r: 0)


def _reference(name: str, title: str) -> Field:
    return Field(name, title, WHOLE, Role.REFERENCE)


def _where(name: str, formula: str) -> Callable[[Record], str | None]:
    return lambda record: None if record[name] is None else formula


def _with_prd(formula: str) -> Callable[[Record], str | None]:
    return lambda record: None if record["reason"] == "no_prd" else formula


def _hour_ending(record: Record) -> int | str:
    label: str = record["hour_ending"]
    return int(label) if label.isdigit() else label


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


ACCOUNT = Field("lse", "Account", TEXT)
ZONE = Field("zone", "Zone", TEXT)
OPERATING_DAY = Field("operating_day", "Operating day", DAY)
HOUR = Field("hour_ending", "Hour ending", WHOLE, value=_hour_ending)
LINE = Field("line_item", "Line item", WHOLE)
_PNODE = Field("pnode_id", "Pnode", WHOLE)
_START = Field("interval_start_utc", "Hour start, UTC", styles.TIME)

ACCOUNTS = Grid(
    "Accounts",
    "each account's totals for the period, in dollars",
    (
        ACCOUNT,
        Field("net_amount_usd", "Net amount $", USD.but(bold=True)),
        *(Field(str(line), f"{line} {name} $", USD) for line, name in LINE_ITEMS.items()),
        Field("gross_deviation_mwh", "Gross deviation MWh", MWH),
        Field("exempt_mwh", "Exempt MWh", MWH),
        Field("bor_avoided_usd", "Charge avoided $", USD),
        Field("reading_range_usd", "Range over the readings $", USD),
    ),
    frozen_columns=1,
)

LINES = Grid(
    "Lines",
    "each account's line items, day by day",
    (
        OPERATING_DAY,
        Field("account", "Account", TEXT),
        LINE,
        Field("name", "Name", TEXT),
        Field("amount_usd", "Amount $", USD),
        _live("live_amount", "Recalculated $", USD, formulas.LINE_TOTAL, "amount_usd"),
        _difference("live_amount", "amount_usd", USD),
        _reference("line_ref", "Line ref"),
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
        Field("gross_deviation_mwh", "Gross deviation MWh", MWH),
        Field("exempt_mwh", "Exempt MWh", MWH),
        Field("charged_deviation_mwh", "Charged deviation MWh", MWH),
        Field("reason", "Outcome", TEXT, value=lambda r: words.OUTCOMES[r["reason"]]),
        _test(1, "Test 1: PRD in the zone?"),
        _test(2, "Test 2: RT price above DA?"),
        _test(3, "Test 3: load fell short?"),
        Field("prd_da_lmp", "DA LMP at PRD $/MWh", PRICE),
        Field("prd_rt_lmp", "RT LMP at PRD $/MWh", PRICE),
        _flag("reading_sensitive", "Reading matters?"),
        Field("bor_avoided_usd", "Charge avoided $", USD),
        _live("da_cleared_mwh", "DA cleared MWh", MWH, formulas.CLEARED),
        _live("live_gross", "Recalculated gross MWh", MWH, formulas.GROSS, "gross_deviation_mwh"),
        Field(
            "live_price_test",
            "Recalculated test 2",
            CENTRED,
            Role.LIVE,
            _with_prd(formulas.PRICE_TEST),
            lambda r: _TESTS[r["reason"]][1],
        ),
        Field("shortfall_mwh", "Shortfall MWh", MWH, Role.LIVE, formulas.SHORTFALL, _shortfall),
        _live(
            "live_exempt", "Recalculated exempt MWh", MWH, _with_prd(formulas.EXEMPT), "exempt_mwh"
        ),
        _live(
            "live_charged",
            "Recalculated charged MWh",
            MWH,
            formulas.CHARGED,
            "charged_deviation_mwh",
        ),
        _difference("live_charged", "charged_deviation_mwh", MWH),
        _reference("hour_ref", "Hour ref"),
    ),
    "sheet_hours",
    "hour_ref",
    frozen_columns=4,
    fill=_hour_fill,
)

CHARGES = Grid(
    "Charges",
    "quantity times rate, rounded to the cent row by row",
    (
        ACCOUNT,
        ZONE,
        OPERATING_DAY,
        HOUR,
        _PNODE,
        LINE,
        Field("name", "Name", TEXT, value=lambda r: LINE_ITEMS[r["line_item"]]),
        Field("determinant", "Determinant", TEXT),
        Field("quantity_mwh", "Quantity MWh", MWH),
        Field("rate_usd_per_mwh", "Rate $/MWh", RATE),
        Field("amount_usd", "Amount $", USD),
        _live("live_quantity", "Recalculated MWh", MWH, formulas.quantity, "quantity_mwh"),
        _live("live_rate", "Recalculated $/MWh", RATE, formulas.rate, "rate_usd_per_mwh"),
        _live("live_amount", "Recalculated $", USD, formulas.AMOUNT, "amount_usd"),
        _difference("live_amount", "amount_usd", USD),
        _reference("hour_ref", "Hour ref"),
        _reference("price_ref", "Price ref"),
        _reference("line_ref", "Line ref"),
    ),
    "sheet_charges",
    "hour_ref, line_item, determinant, pnode_id",
    frozen_columns=4,
)


def _if_modeled(name: str, title: str, style: Style, formula: str) -> Field:
    def value(record: Record) -> Any:
        return record[name] if record["modeled_hour_ref"] else None

    return Field(name, title, style, Role.LIVE, _where("modeled_hour_ref", formula), value)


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
        _PNODE,
        _flag("is_csp_prd", "CSP-PRD?"),
        _flag("is_modeled", "Modeled?"),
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
        _reference("modeled_hour_ref", "Hour ref"),
        _reference("price_ref", "Price ref"),
    ),
    "sheet_prd",
    "prd_id, interval_start_utc",
    frozen_columns=3,
    fill=lambda r: styles.GREEN if r["exempt_mwh"] else "",
)


def _market(market: str) -> tuple[Field, ...]:
    name, formula = market.upper(), _where(f"{market}_lmp", formulas.energy(market))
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
        _PNODE,
        OPERATING_DAY,
        HOUR,
        *_market("da"),
        *_market("rt"),
        Field("rt_minutes", "RT interval, minutes", WHOLE),
        _START,
        _reference("price_ref", "Price ref"),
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
            Field(f"{where.lower()}_{kind}_{what}", f"{where} {kind} {what}", RATE, Role.INPUT)
            for kind in ("deviation", "reliability")
            for where, what in (("RTO", "rate"), ("East", "adder"), ("West", "adder"))
        ),
    ),
    "(from sheet_days left join own_bor_rates using (operating_day))",
    "operating_day",
    frozen_columns=1,
)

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
