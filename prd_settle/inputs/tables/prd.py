"""The tables that describe PRD, which settlement, dispatch and the programme's rules all read."""

from dataclasses import replace
from decimal import Decimal

from prd_settle.inputs.tables.columns import LSE, PNODE, PRD_ID, ZONE, megawatts, peak
from prd_settle.inputs.tables.schema import Column, Kind, RowRule, Table, Timing

PRD_REGISTRATIONS = Table(
    "prd_registrations",
    "Price Responsive Demand registered with PJM.",
    (
        PRD_ID,
        Column("provider", Kind.NAME, "The PRD provider", required=True),
        Column(
            "provider_type",
            Kind.CHOICE,
            "What the provider is",
            required=True,
            choices=("LSE", "EDC", "CSP"),
        ),
        replace(LSE, doc="The account that serves the load"),
        ZONE,
        replace(PNODE, doc="Where the PRD is modeled"),
        megawatts("max_mw", "Load with no response", required=True),
        megawatts("min_mw", "Load at full response", default="0"),
        megawatts("mesl_mw", "Maximum Emergency Service Level"),
        Column(
            "commitment",
            Kind.CHOICE,
            "Whether it is committed in the capacity market",
            default="energy_only",
            choices=("rpm", "energy_only"),
        ),
        Column("start_date", Kind.DATE, "First day in force"),
        Column("end_date", Kind.DATE, "Last day in force"),
        Column(
            "shape",
            Kind.CHOICE,
            "SCED: whether a band can be partly on",
            default="smooth",
            choices=("smooth", "block"),
        ),
        megawatts("response_rate_mw_per_min", "SCED: fastest change of load"),
        Column(
            "compliance",
            Kind.NUMBER,
            "SCED: share of each band that responds",
            default="1",
            minimum=0,
            maximum=1,
        ),
        Column("activation_minutes", Kind.NUMBER, "SCED: dead-band before it responds", minimum=0),
        Column("deactivation_minutes", Kind.NUMBER, "SCED: dead-band before it stops", minimum=0),
        peak("plc_mw", "Capacity: peak load contribution"),
        peak("fsl_mw", "Capacity: firm service level"),
        Column(
            "loss_factor",
            Kind.NUMBER,
            "Capacity: the utility's loss multiplier",
            minimum=Decimal("0.5"),
            maximum=2,
            remedy="Give it as a multiplier, such as 1.07; 1 is no losses.",
        ),
    ),
    key=("prd_id",),
    in_force=("start_date", "end_date"),
    rules=(
        RowRule(
            "provider_type = 'LSE' and provider != lse",
            "provider_type is LSE, but provider {provider} is not the lse {lse}.",
            "Correct the name, or give CSP or EDC for a provider that does not serve the load.",
        ),
        RowRule(
            "min_mw > max_mw",
            "min_mw {min_mw:g} is above max_mw {max_mw:g}.",
            "Correct one of them.",
        ),
        RowRule(
            "start_date > end_date",
            "start_date {start_date:%Y-%m-%d} is after end_date {end_date:%Y-%m-%d}.",
            "Correct one of them.",
        ),
    ),
)

PRD_CURVES = Table(
    "prd_curves",
    "Price-demand curves. Rows with no time are the default curve; an hour's rows replace it.",
    (
        PRD_ID,
        Column("segment", Kind.INTEGER, "Order of the band", required=True, minimum=0),
        Column(
            "price",
            Kind.NUMBER,
            "The band stays on while LMP is under this",
            required=True,
            is_price=True,
        ),
        megawatts("mw", "Width of the band", required=True),
        Column("available", Kind.FLAG, "One value for the whole curve"),
        megawatts("min_mw", "Overrides the registration's"),
        megawatts("max_mw", "Overrides the registration's"),
        Column("submitted_at_ept", Kind.LOCAL_TIME, "When an hour's update was sent to PJM"),
    ),
    key=("prd_id", "segment", "submitted_at_ept"),
    timing=Timing.HOURLY,
    time_optional=True,
)

PRD_DISPATCH = Table(
    "prd_dispatch",
    "What each PRD load consumed in the cleared case.",
    (PRD_ID, Column("prd_load_mw", Kind.NUMBER, "Mean load over the interval", required=True)),
    key=("prd_id",),
    timing=Timing.FIVE_MINUTE,
)
