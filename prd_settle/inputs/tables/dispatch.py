"""The tables of a case folder."""

from dataclasses import replace

from prd_settle.inputs.tables.columns import LSE, PNODE, ZONE, megawatts
from prd_settle.inputs.tables.schema import Column, Kind, RowRule, Table, Timing

_BUS = Column(
    "bus",
    Kind.INTEGER,
    "Bus number in `network.m`",
    required=True,
    aliases=("bus_id", "bus_i", "bus_number"),
)
_UNIT = Column(
    "unit",
    Kind.INTEGER,
    "Row of `mpc.gen`, from 1",
    required=True,
    aliases=("unit_id", "gen", "generator"),
    minimum=1,
)
_BRANCH = Column(
    "branch",
    Kind.INTEGER,
    "Row of `mpc.branch`, from 1",
    required=True,
    aliases=("branch_id", "line", "outaged_branch"),
    minimum=1,
)
_INTERFACE = Column(
    "interface", Kind.NAME, "Its name", required=True, aliases=("interface_id", "name", "flowgate")
)
_RESERVE = ("reserve", "spinning_reserve", "spinning", "spin")
_REGULATION = ("regulation", "reg")


def _service(names: tuple[str, ...], ending: str, doc: str, *other_endings: str) -> Column:
    """A column about spinning reserve or regulation, under any of that service's names."""
    name, *aliases = (f"{n}_{e}" for e in (ending, *other_endings) for n in names)
    return Column(name, Kind.NUMBER, doc, aliases=tuple(aliases), minimum=0)


LOAD_FORECAST = Table(
    "load_forecast",
    "Unrestricted load of a case: every PRD at `max_mw`, and every price-sensitive bid in full.",
    (
        replace(ZONE, doc="Without it, the row is for the whole network", required=False),
        replace(_BUS, doc="Makes the row one bus's own part of that load", required=False),
        Column(
            "load_mw",
            Kind.NUMBER,
            "Spread by Pd over the buses with no rows of their own. Only a bus's may be negative",
            required=True,
            aliases=("forecast_mw", "forecast_load_mw"),
        ),
        replace(
            megawatts(
                "loss_mw",
                "Transmission losses, spread by Pd, or drawn at the row's bus",
                default="0",
            ),
            aliases=("losses_mw",),
        ),
    ),
    key=("zone", "bus"),
    timing=Timing.FIVE_MINUTE,
    rules=(
        RowRule(
            "load_mw < 0 and bus is null",
            "load_mw {load_mw:g} is negative.",
            "Give 0 or more. Only the load of a single bus may be negative.",
        ),
    ),
)

BUSES = Table(
    "buses",
    "The zone and pnode of a case's buses.",
    (
        _BUS,
        replace(ZONE, doc="A PJM zone, or a name of the case's own", blank_ok=True),
        replace(PNODE, doc="Pricing node; without it, the bus number", required=False),
        Column("zone_pnode_id", Kind.INTEGER, "The pnode of the zone's price, if not PJM's for it"),
    ),
    key=("bus",),
)

UNITS = Table(
    "units",
    "Overrides of `mpc.gen`. Rows with no time hold all day; a blank cell overrides nothing.",
    (
        _UNIT,
        Column(
            "status",
            Kind.FLAG,
            "On or off",
            aliases=("on", "is_on", "online", "in_service", "committed", "available"),
        ),
        Column("min_mw", Kind.NUMBER, "Least output when on", aliases=("pmin", "pmin_mw")),
        Column("max_mw", Kind.NUMBER, "Greatest output", aliases=("pmax", "pmax_mw")),
        replace(
            megawatts("ramp_mw_per_min", "Fastest change of output; without it, no limit"),
            aliases=("ramp_rate_mw_per_min", "ramp_rate_mw_min", "ramp_rate", "ramp"),
        ),
        _service(_RESERVE, "mw", "Spinning reserve offered", "max_mw"),
        _service(_RESERVE, "price", "Its price, $/MWh; without it, 0"),
        _service(_REGULATION, "mw", "Regulation offered, up and down", "max_mw"),
        _service(_REGULATION, "price", "Its price, $/MWh; without it, 0"),
    ),
    key=("unit",),
    timing=Timing.FIVE_MINUTE,
    time_optional=True,
    rules=(
        RowRule(
            "min_mw > max_mw",
            "min_mw {min_mw:g} is above max_mw {max_mw:g}.",
            "Correct one of them.",
        ),
    ),
)

OFFERS = Table(
    "offers",
    "Energy offers, in place of `mpc.gencost`. Rows with a time replace those with none.",
    (
        _UNIT,
        Column(
            "segment",
            Kind.INTEGER,
            "Order of the step; up to ten",
            required=True,
            aliases=("step", "block", "band"),
            minimum=0,
        ),
        Column(
            "price", Kind.NUMBER, "$/MWh; never falls with `segment`", required=True, is_price=True
        ),
        replace(
            megawatts("mw", "Width of the step; steps stack from 0 MW", required=True),
            aliases=("width_mw",),
        ),
    ),
    key=("unit", "segment"),
    timing=Timing.FIVE_MINUTE,
    time_optional=True,
)

RESERVE_REQUIREMENTS = Table(
    "reserve_requirements",
    "What the whole network must hold. A row with no time holds all day.",
    (
        _service(_RESERVE, "mw", "Spinning reserve", "requirement_mw"),
        _service(_RESERVE, "shortage_price", "$/MWh of a shortfall; without it, 850", "penalty"),
        _service(_REGULATION, "mw", "Regulation", "requirement_mw"),
        _service(_REGULATION, "shortage_price", "$/MWh of a shortfall; without it, 850", "penalty"),
    ),
    key=(),
    timing=Timing.FIVE_MINUTE,
    time_optional=True,
)

TRANSACTIONS = Table(
    "transactions",
    "Fixed interchange. A row with no time holds all day.",
    (
        _BUS,
        Column(
            "mw",
            Kind.NUMBER,
            "Positive for an import, negative for an export",
            required=True,
            aliases=("import_mw", "net_import_mw", "injection_mw", "transaction_mw"),
        ),
        Column("transaction_id", Kind.NAME, "Tells apart several at one bus"),
    ),
    key=("bus", "transaction_id"),
    timing=Timing.FIVE_MINUTE,
    time_optional=True,
    repeat_remedy="If they are separate, add a transaction_id column; if not, delete the repeat.",
)

CONTINGENCIES = Table(
    "contingencies",
    "Branches whose loss the dispatch must withstand.",
    (
        _BRANCH,
        Column(
            "contingency",
            Kind.NAME,
            "A name; branches that share one are lost together",
            aliases=("contingency_id", "name"),
        ),
    ),
    key=("contingency", "branch"),
)

BRANCH_OUTAGES = Table(
    "branch_outages",
    "Branches that are out of service for a time. A blank start or end is no bound.",
    (
        _BRANCH,
        Column("start_ept", Kind.LOCAL_TIME, "When it goes out"),
        Column("end_ept", Kind.LOCAL_TIME, "When it is back"),
        Column("start_utc", Kind.UTC_TIME, "In place of `start_ept`"),
        Column("end_utc", Kind.UTC_TIME, "In place of `end_ept`"),
    ),
    key=("branch", "start_utc", "start_ept", "end_utc", "end_ept"),
    rules=(
        RowRule(
            "coalesce(start_ept, end_ept, start_utc, end_utc) is null",
            "the outage of branch {branch} has no start and no end.",
            "Give start_ept and end_ept, or start_utc and end_utc.",
        ),
    ),
)

INTERFACES = Table(
    "interfaces",
    "The branches of each interface. Its flow is the sum of theirs, each times its weight.",
    (
        _INTERFACE,
        replace(_BRANCH, aliases=("branch_id", "line")),
        Column(
            "weight",
            Kind.NUMBER,
            "1 counts the flow from `fbus` to `tbus`, and -1 the other way",
            default="1",
            aliases=("direction", "sign", "factor", "coefficient"),
        ),
    ),
    key=("interface", "branch"),
)

INTERFACE_LIMITS = Table(
    "interface_limits",
    "What an interface may carry. A row with no time holds all day.",
    (
        _INTERFACE,
        megawatts("limit_mw", "Greatest flow", required=True),
        megawatts("reverse_limit_mw", "Greatest flow the other way; without it, the same"),
    ),
    key=("interface",),
    timing=Timing.FIVE_MINUTE,
    time_optional=True,
)

PRICE_SENSITIVE_BIDS = Table(
    "price_sensitive_bids",
    "Demand bids. Their MW are part of `load_forecast`.",
    (
        LSE,
        ZONE,
        replace(PNODE, doc="A bus's pnode, or a zone's"),
        Column(
            "price",
            Kind.NUMBER,
            "The step clears while LMP is under this",
            required=True,
            is_price=True,
        ),
        megawatts("mw", "Width of the step", required=True),
        Column("rt_available", Kind.FLAG, "Whether it responds in real time", default="false"),
        Column("bid_id", Kind.NAME, "Tells apart several bids at one place and hour"),
    ),
    key=("lse", "zone", "pnode_id", "bid_id", "price"),
    timing=Timing.HOURLY,
    repeat_remedy="If they are separate bids, add a bid_id column; if not, delete the repeat.",
)

TABLES = (
    LOAD_FORECAST,
    BUSES,
    UNITS,
    OFFERS,
    RESERVE_REQUIREMENTS,
    TRANSACTIONS,
    CONTINGENCIES,
    BRANCH_OUTAGES,
    INTERFACES,
    INTERFACE_LIMITS,
    PRICE_SENSITIVE_BIDS,
)
