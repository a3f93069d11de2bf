"""The sheets behind the lines other than energy and operating reserve."""

from dataclasses import replace

from prd_settle.output.styles import CENTRED, DAY, MWH, PARAGRAPH, RATE, TEXT, USD, WHOLE, Style
from prd_settle.reports.workbook import formulas
from prd_settle.reports.workbook.grid import Field, Grid, Record, Role
from prd_settle.reports.workbook.tables.fields import (
    ACCOUNT,
    HOUR,
    LINE,
    LSE,
    NAME,
    OPERATING_DAY,
    PNODE,
    PRD_ID,
    PROVIDER,
    SERVING_LSE,
    ZONE,
    difference,
    live,
    reference,
    where,
)

_FACTOR = Style("0.000000000000_)", align="right")
_SCALING = Field("scaling_factor", "Scaling factor", _FACTOR, Role.INPUT)
_POOL = Field("forecast_pool_requirement", "Forecast pool requirement", RATE, Role.INPUT)
_PRICE = Field("capacity_price", "Capacity price $/MW-day", RATE, Role.INPUT)
_KINDS = {"increment": "Increment offer", "reconciled_load": "Reconciled load"}
_MARKETS = {"da": "day-ahead", "rt": "real-time"}


def _again(stated: str, title: str, formula: str) -> Field:
    """A stated figure worked out again, where there is one."""
    return live(f"live_{stated}", f"Recalculated {title}", RATE, where(stated, formula), stated)


def _kind(position: Record) -> str:
    return _KINDS.get(position["kind"]) or f"Bilateral, {_MARKETS[position['market']]}"


LEFT_OUT = Grid(
    "Left out",
    "lines that the amounts lack, because a term is missing",
    (
        OPERATING_DAY,
        ACCOUNT,
        ZONE,
        LINE,
        NAME,
        Field("term", "Missing", TEXT),
        Field("reason", "Reason", PARAGRAPH.but(top=False), width=70),
    ),
    "own_left_out",
    "operating_day, account, zone, line_item",
)

POSITIONS = Grid(
    "Positions",
    "increment offers, reconciled load, and bilateral sales (a purchase is negative)",
    (
        LSE,
        Field("kind", "Kind", TEXT, value=_kind),
        ZONE,
        Field("contract_id", "Contract", TEXT, needs="contracts"),
        OPERATING_DAY,
        HOUR,
        PNODE,
        Field("mwh", "Quantity MWh", MWH, Role.INPUT),
        reference("position_ref", "Position ref"),
        reference("zone_ref", "Zone ref"),
    ),
    "sheet_positions",
    "position_ref",
)

CAPACITY = Grid(
    "Capacity",
    "each day's peak loads, and the UCAP obligation (Manual 18 §7.5)",
    (
        LSE,
        ZONE,
        OPERATING_DAY,
        Field("nspl_mw", "Network service peak load MW", MWH, Role.INPUT),
        Field("plc_mw", "Obligation peak load MW", MWH, Role.INPUT),
        _SCALING,
        _POOL,
        Field("ucap_mw", "UCAP MW", RATE),
        _PRICE,
        Field("ctr_credit_rate", "CTR credit $/MW-day", RATE, Role.INPUT),
        _again("ucap_mw", "UCAP MW", formulas.UCAP),
        difference("live_ucap_mw", "ucap_mw", RATE),
        reference("capacity_ref", "Capacity ref"),
    ),
    "sheet_capacity",
    "capacity_ref",
    frozen_columns=3,
)

LINE_RATES = Grid(
    "Line rates",
    "each rate that was given, and what it comes to for a MWh or a MW-day",
    (
        LINE,
        NAME,
        Field("zone", "Zone", TEXT, value=lambda r: r["zone"] or "Any"),
        Field("first_day", "First day used", DAY),
        Field("last_day", "Last day used", DAY),
        replace(HOUR, title="Hour ending, if only one"),
        Field("basis", "Basis", TEXT),
        Field("rate", "Rate $", RATE, Role.INPUT),
        Field("per", "Per", CENTRED),
        Field("days_in_year", "Days in the year", WHOLE),
        Field("applied_rate", "Charged at $", RATE),
        live("live_rate", "Recalculated $", RATE, formulas.applied_rate, "applied_rate"),
        difference("live_rate", "applied_rate", RATE),
        reference("rate_ref", "Rate ref"),
    ),
    "sheet_line_rates",
    "line_item, first_day, rate_ref",
    frozen_columns=2,
)

COMMITMENTS = Grid(
    "PRD commitments",
    "what each provider committed, registered, earned and paid (Manual 18 §9.4)",
    (
        PROVIDER,
        ZONE,
        OPERATING_DAY,
        Field("base_auction_mw", "Base auction MW", MWH, Role.INPUT),
        Field("third_auction_mw", "Third auction MW", MWH, Role.INPUT),
        Field("third_auction_share", "Third auction's share", RATE, Role.INPUT),
        _SCALING,
        _POOL,
        _PRICE,
        Field("credited_mw", "Credited MW", RATE),
        Field("credit_usd", "Credit $", USD),
        Field("nominal_mw", "Registered MW", MWH),
        Field("shortfall_mw", "Shortfall MW", MWH),
        Field("penalty_rate", "Penalty rate $/MW-day", RATE),
        Field("penalty_usd", "Penalty $", USD),
        _again("credited_mw", "credited MW", formulas.CREDITED),
        _again("nominal_mw", "registered MW", formulas.REGISTERED),
        _again("penalized_mw", "penalized MW", formulas.PENALIZED),
        _again("weighted_price", "weighted price", formulas.WEIGHTED),
        _again("penalty_rate", "penalty rate", formulas.PENALTY_RATE),
        reference("commitment_ref", "Commitment ref"),
    ),
    "sheet_commitments",
    "commitment_ref",
    frozen_columns=3,
)

CREDITS = Grid(
    "PRD credits",
    "each registration's nominal value (Manual 18 §3A.5), and its share of the credit",
    (
        PRD_ID,
        OPERATING_DAY,
        PROVIDER,
        SERVING_LSE,
        ZONE,
        Field("plc_mw", "Peak load MW", MWH, Role.INPUT),
        Field("fsl_mw", "Firm service level MW", MWH, Role.INPUT),
        Field("loss_factor", "Loss factor", RATE, Role.INPUT),
        Field("nominal_mw", "Nominal value MW", MWH),
        Field("credit_usd", "Share of credit $", USD),
        live(
            "live_mw", "Recalculated MW", MWH, where("nominal_mw", formulas.NOMINAL), "nominal_mw"
        ),
        difference("live_mw", "nominal_mw", MWH),
        reference("commitment_ref", "Commitment ref"),
    ),
    "sheet_credits",
    "prd_id, operating_day",
    frozen_columns=2,
)

RULES = Grid(
    "Line rules",
    "how each line is worked out, and how sure it is that PJM does the same",
    (
        Field("line_item", "Line item", WHOLE.but(top=True)),
        Field("name", "Name", PARAGRAPH, width=36),
        Field("group", "Group", PARAGRAPH, value=lambda r: r["group"].capitalize(), width=17),
        Field("standing", "Standing", PARAGRAPH, value=lambda r: r["standing"].value, width=15),
        Field("formula", "Formula", PARAGRAPH, width=66),
        Field("source", "Source", PARAGRAPH, width=42),
    ),
)


def with_no_registrations(commitments: Grid) -> Grid:
    """The sheet of commitments, for a workbook that has no sheet of credits to refer to."""
    fields = (
        replace(field, formula=None) if field.name == "live_nominal_mw" else field
        for field in commitments.fields
    )
    return replace(commitments, fields=tuple(fields))
