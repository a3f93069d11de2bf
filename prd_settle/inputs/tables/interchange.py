"""The tables of the inter-area transfer study. Defaults are those of Behboodi and others."""

from dataclasses import replace
from decimal import Decimal

from prd_settle.inputs.tables.columns import megawatts
from prd_settle.inputs.tables.schema import Column, Kind, RowRule, Table, Timing

_AREA = Column("area", Kind.NAME, "A market with one price", required=True)
_LEAST = Decimal("0.001")

AREAS = Table(
    "areas",
    "Each area's supply and demand curves, for the interchange study.",
    (
        _AREA,
        Column(
            "q_max_mw",
            Kind.NUMBER,
            "Output above must-run at which the supply curve rises without end",
            required=True,
            minimum=_LEAST,
        ),
        Column("c1", Kind.NUMBER, "Supply curve: scale, $/MWh", default="4", minimum=_LEAST),
        Column("c2", Kind.NUMBER, "Supply curve: exponent", default="2.6", minimum=_LEAST),
        Column("c3", Kind.NUMBER, "Supply curve: offset, $/MWh", default="11", minimum=0),
        Column(
            "price_cap",
            Kind.NUMBER,
            "Price at which load goes unserved, $/MWh",
            default="1000",
            minimum=0,
            maximum=1_000_000,
        ),
        Column(
            "responsive_share",
            Kind.NUMBER,
            "Share of load that is responsive at the average price",
            default="0.1",
            minimum=0,
            maximum=1,
            remedy="Give 10% as 0.1.",
        ),
        Column(
            "elasticity",
            Kind.NUMBER,
            "Price elasticity of the responsive load",
            default="-1",
            minimum=-100,
            maximum=0,
            remedy="Demand falls as price rises, so give it with its sign, such as -1.",
        ),
    ),
    key=("area",),
    rules=(
        RowRule(
            "price_cap <= c1 + c3",
            "price_cap {price_cap:f} is not above the lowest offer, c1 + c3 = {c1:f} + {c3:f}.",
            "Correct one of them.",
        ),
    ),
)

AREA_HOURS = Table(
    "area_hours",
    "Each area's load and must-run generation, for the interchange study.",
    (
        _AREA,
        megawatts("load_mw", "Load at the average price", required=True),
        megawatts("must_run_mw", "Wind, solar and other output that costs nothing", required=True),
    ),
    key=("area",),
    timing=Timing.HOURLY,
)

TIES = Table(
    "ties",
    "Tie-lines between areas, for the interchange study.",
    (
        replace(_AREA, name="from_area", doc="Flow from this area is positive"),
        replace(_AREA, name="to_area", doc="The other end"),
        megawatts("limit_mw", "Limit from `from_area` to `to_area`", required=True),
        megawatts("reverse_limit_mw", "Limit the other way; by default `limit_mw`"),
    ),
    key=("from_area", "to_area"),
    rules=(
        RowRule(
            "from_area = to_area",
            "the tie joins {from_area} to itself.",
            "Correct one of its ends.",
        ),
    ),
    repeat_remedy="If they are parallel lines, give one row with the sum of their limits.",
)

TABLES = (AREAS, AREA_HOURS, TIES)
