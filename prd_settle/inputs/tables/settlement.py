"""The tables that settlement reads."""

from dataclasses import replace
from decimal import Decimal

from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.tables.columns import LSE, OWN_PNODE, PNODE, ZONE, megawatts
from prd_settle.inputs.tables.prd import PRD_CURVES, PRD_DISPATCH, PRD_REGISTRATIONS
from prd_settle.inputs.tables.schema import Column, Kind, Table, Timing, with_period
from prd_settle.market.choices import PriceStatus


def _tell_apart(things: str, column: str) -> str:
    return (
        f"If they are separate {things}, add a {column} column, or name the one that tells them "
        f"apart as {column} under columns {IN_ENTRY}. If not, delete the repeat."
    )


DA_DEMAND = Table(
    "da_demand",
    "Demand cleared in the day-ahead market.",
    (
        LSE,
        ZONE,
        replace(
            megawatts("fixed_mw", "Cleared fixed demand", required=True), aliases=("fixed_mwh",)
        ),
        replace(
            megawatts("price_sensitive_mw", "Cleared price-sensitive demand", default="0"),
            aliases=("price_sensitive_mwh",),
        ),
        replace(
            megawatts("decrement_mw", "Cleared decrement bids", default="0"),
            aliases=("decrement_mwh",),
        ),
        OWN_PNODE,
        Column("bid_id", Kind.NAME, "Tells apart several bids at one place and hour"),
        replace(
            megawatts("increment_mw", "Cleared increment offers", default="0"),
            aliases=("increment_mwh",),
        ),
    ),
    key=("lse", "zone", "pnode_id", "bid_id"),
    timing=Timing.HOURLY,
    takes_parts=True,
    repeat_remedy=_tell_apart("bids", "bid_id"),
)

RT_LOAD = Table(
    "rt_load",
    "Metered real-time load.",
    (
        LSE,
        ZONE,
        Column(
            "load_mw",
            Kind.NUMBER,
            "Mean load over the interval; may be negative",
            required=True,
            aliases=("mw", "load_mwh"),
        ),
        Column(
            "loss_deration_factor",
            Kind.NUMBER,
            "Share of the load that is losses, and is taken off it",
            default="0",
            minimum=0,
            maximum=Decimal("0.2"),
            places=12,
            remedy="Give the share to take off, such as 0.025. "
            "A utility's loss multiplier, such as 1.07, is another thing.",
        ),
        OWN_PNODE,
        Column("meter_id", Kind.NAME, "Tells apart several meters at one place"),
    ),
    key=("lse", "zone", "pnode_id", "meter_id"),
    timing=Timing.FIVE_MINUTE,
    repeat_remedy=_tell_apart("meters", "meter_id"),
)


def _prices(market: str, doc: str, timing: Timing) -> Table:
    def price(name: str, doc: str, pjm_name: str) -> Column:
        aliases = (f"{pjm_name}_{market}", pjm_name, f"{market}_{name}", f"{name}_{market}")
        return Column(
            name, Kind.NUMBER, doc, required=name == "lmp", aliases=aliases, is_price=True
        )

    return Table(
        f"{market}_lmp",
        doc,
        (
            PNODE,
            price("lmp", "Total LMP, $/MWh", "total_lmp"),
            price("congestion", "Congestion component", "congestion_price"),
            price("loss", "Marginal loss component", "marginal_loss_price"),
            Column(
                "price_status",
                Kind.CHOICE,
                "Carried to every result",
                default=PriceStatus.POSTED.value,
                choices=tuple(status.value for status in PriceStatus),
            ),
        ),
        key=("pnode_id",),
        timing=timing,
        is_prices=True,
    )


DA_LMP = _prices("da", "Day-ahead prices.", Timing.HOURLY)
RT_LMP = _prices("rt", "Real-time prices.", Timing.FIVE_MINUTE)

PRICING_POINTS = with_period(
    Table(
        "pricing_points",
        "The pnode at which a zone's rows are priced, such as its residual aggregate.",
        (
            replace(ZONE, doc="PJM zone; or, with `region`, a hub or interface for virtual bids"),
            PNODE,
            replace(LSE, doc="Applies the row to this account alone", required=False),
            Column("region", Kind.CHOICE, "Whose adders apply", choices=("East", "West")),
        ),
        key=("zone", "lse"),
    ),
    optional=True,
)


def _rate(name: str, doc: str, *aliases: str) -> Column:
    required = name == "rto_deviation_rate"
    return Column(
        name, Kind.NUMBER, doc, required=required, blank_ok=True, aliases=aliases, is_price=True
    )


BOR_RATES = Table(
    "bor_rates",
    "Operating reserve rates, $/MWh.",
    (
        Column(
            "operating_day",
            Kind.DATE,
            "The day of the rates",
            required=True,
            aliases=("operating_reserve_date", "date"),
        ),
        _rate("rto_deviation_rate", "On charged deviations", "rto_bal_op_res_dev_rate"),
        _rate("east_deviation_adder", "Added in East zones", "east_bal_op_res_dev_rate"),
        _rate("west_deviation_adder", "Added in West zones", "west_bal_op_res_dev_rate"),
        _rate("rto_reliability_rate", "On real-time load"),
        _rate("east_reliability_adder", "Added in East zones"),
        _rate("west_reliability_adder", "Added in West zones"),
        _rate("da_rate", "On day-ahead demand", "da_operating_reserve_rate"),
    ),
    key=("operating_day",),
    day_column="operating_day",
    fills_blanks=True,
)

TABLES = (
    DA_DEMAND,
    RT_LOAD,
    DA_LMP,
    RT_LMP,
    PRICING_POINTS,
    PRD_REGISTRATIONS,
    PRD_CURVES,
    PRD_DISPATCH,
    BOR_RATES,
)
