"""The sheets of hourly prices, and of each day's reading and operating reserve rates."""

from prd_settle.output import styles
from prd_settle.output.styles import (
    CENTRED,
    PRICE,
    RATE,
    WHOLE,
)
from prd_settle.reports.workbook import formulas
from prd_settle.reports.workbook.grid import Field, Grid, Role
from prd_settle.reports.workbook.tables.fields import (
    HOUR,
    OPERATING_DAY,
    PNODE,
    reference,
    where,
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
