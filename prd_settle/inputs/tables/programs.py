"""The tables of the PRD and Economic DR programmes."""

from dataclasses import replace

from prd_settle.inputs.tables.columns import PNODE, PRD_ID, megawatts
from prd_settle.inputs.tables.schema import Column, Kind, RowRule, Table, Timing

EMERGENCY_ACTIONS = ("max_emergency_generation", "emergency_purchases", "voltage_reduction")
TEST = "test"  # listed with the actions, but no emergency
# The programmes that Manual 11 §12.1.1 closes to a PRD location, with their names in messages.
OTHER_PROGRAMS = {
    "economic_load_response": "Economic Load Response",
    "emergency_load_response": "Emergency Load Response",
    "demand_resource_offer": "a Demand Resource sell offer",
    "energy_efficiency_offer": "an Energy Efficiency sell offer",
}


def _moment(edge: str, pjm_word: str, doc: str) -> tuple[Column, ...]:
    """The three ways in which an event's start, or its end, may be given."""
    own = (f"event_{edge}", f"{edge}_time", f"{edge}_datetime", f"{edge}s_at")
    names = (*own, f"interval_{edge}", f"datetime_{pjm_word}")

    def on(clock: str) -> tuple[str, ...]:
        return tuple(f"{name}_{clock}" for name in names)

    return (
        Column(f"{edge}_utc", Kind.UTC_TIME, doc, aliases=on("utc")),
        Column(f"{edge}_ept", Kind.LOCAL_TIME, "The same on the Eastern clock", aliases=on("ept")),
        Column(edge, Kind.TEXT, "The same with its offset; with none, UTC", aliases=names),
    )


EMERGENCY_EVENTS = Table(
    "emergency_events",
    "Emergency actions under which PRD must curtail, and PJM's tests. Each has a start and an end.",
    (
        *_moment("start", "beginning", "When the action began"),
        *_moment("end", "ending", "When it ended, not included"),
        Column("zone", Kind.ZONE, "Where it applied; blank for all of PJM"),
        Column(
            "action", Kind.CHOICE, "What PJM did", required=True, choices=(*EMERGENCY_ACTIONS, TEST)
        ),
        Column(
            "assessed",
            Kind.FLAG,
            "Whether PJM declared Performance Assessment Intervals for it",
            default="true",
        ),
    ),
    key=("start_utc", "start_ept", "start", "end_utc", "end_ept", "end", "zone", "action"),
)

PRD_LOAD = Table(
    "prd_load",
    "What each PRD's customers consumed, for `prd compliance`.",
    (
        PRD_ID,
        Column(
            "load_mw",
            Kind.NUMBER,
            "Mean load over the interval",
            required=True,
            aliases=("prd_load_mw", "mw", "load_mwh"),
        ),
        Column(
            "basis",
            Kind.CHOICE,
            "Where there are both, metered load goes before what was reported to PJM",
            default="metered",
            choices=("metered", "reported"),
        ),
    ),
    key=("prd_id", "basis"),
    timing=Timing.FIVE_MINUTE,
    repeat_remedy="Give one total for each PRD and interval: add up its meters.",
)

PRD_LOCATIONS = Table(
    "prd_locations",
    "End-use locations: one row for each registration or offer that a location is in.",
    (
        Column(
            "location_id",
            Kind.NAME,
            "The location, such as its EDC account number",
            required=True,
            aliases=("location",),
        ),
        Column(
            "program",
            Kind.CHOICE,
            "What it is enrolled in",
            default="prd",
            aliases=("programme",),
            choices=("prd", *OTHER_PROGRAMS),
        ),
        Column(
            "registration_id",
            Kind.NAME,
            "For PRD, the `prd_id` or another provider's plan; otherwise, optional",
            required=True,
            blank_ok=True,
            aliases=("prd_id",),
        ),
        Column("start_date", Kind.DATE, "First day enrolled"),
        Column("end_date", Kind.DATE, "Last day enrolled"),
    ),
    key=("location_id", "program", "registration_id", "start_date", "end_date"),
    in_force=("start_date", "end_date"),
    rules=(
        RowRule(
            "program = 'prd' and registration_id is null",
            "{location_id} is in PRD, but names no registration.",
            "Give its prd_id as registration_id, or name another program.",
        ),
        RowRule(
            "start_date > end_date",
            "start_date {start_date:%Y-%m-%d} is after end_date {end_date:%Y-%m-%d}.",
            "Correct one of them.",
        ),
    ),
)

_PNODE_COLUMNS = (
    replace(PNODE, aliases=()),
    Column("zone", Kind.TEXT, "Its zone; blank for a hub", required=True, blank_ok=True),
    Column("pnode_name", Kind.TEXT, "Shown in findings"),
    Column("pnode_type", Kind.TEXT, "`BUS` for a node at a substation"),
    Column("pnode_subtype", Kind.TEXT, "Shown in findings"),
    Column("voltage_level", Kind.TEXT, "Not used"),
    Column("effective_date", Kind.LOCAL_TIME, "When the row begins to hold"),
    Column("termination_date", Kind.LOCAL_TIME, "When it ceases to"),
)
PNODES = Table(
    "pnodes",
    "PJM's list of pricing nodes (Data Miner's `pnode` feed), for `prd check`.",
    _PNODE_COLUMNS,
    key=tuple(column.name for column in _PNODE_COLUMNS),
)


def _hours(name: str, doc: str, *, required: bool = False) -> Column:
    return Column(
        f"{name}_hours",
        Kind.NUMBER,
        doc,
        required=required,
        blank_ok=True,
        aliases=(f"{name}_time",),
        minimum=0,
    )


DR_BIDS = Table(
    "dr_bids",
    "Economic DR bids. A row with no time is the daily bid. An hour's row overrides it in real "
    "time, and takes the daily value for any cell that it leaves blank.",
    (
        Column("resource_id", Kind.NAME, "The Economic DR resource", required=True),
        replace(PNODE, doc="Where it is priced", blank_ok=True),
        replace(megawatts("mw", "Load reduction", required=True), blank_ok=True),
        Column(
            "strike_price",
            Kind.NUMBER,
            "It curtails when LMP is above this, $/MWh",
            is_price=True,
            required=True,
            blank_ok=True,
        ),
        _hours("notification", "Notice that it needs, in real time", required=True),
        _hours("min_down", "Shortest curtailment", required=True),
        _hours("max_down", "Longest curtailment; blank for no limit"),
        _hours("min_released", "Shortest gap between curtailments; blank for 0"),
    ),
    key=("resource_id",),
    timing=Timing.HOURLY,
    time_optional=True,
    rules=(
        RowRule(
            "max_down_hours < min_down_hours",
            "max_down_hours {max_down_hours:g} is below min_down_hours {min_down_hours:g}.",
            "Correct one of them, or leave max_down_hours blank for no limit.",
        ),
    ),
)

TABLES: tuple[Table, ...] = (EMERGENCY_EVENTS, PRD_LOAD, PRD_LOCATIONS, PNODES, DR_BIDS)
