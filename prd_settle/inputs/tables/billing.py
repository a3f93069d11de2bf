"""The tables that say what PJM billed."""

from prd_settle.inputs.tables.schema import Column, Kind, Table, Timing

_LARGEST_USD = 10**11  # the usual limit on a number is one for MW and prices
_ACCOUNT = Column(
    "account",
    Kind.NAME,
    "The account that was billed; needed where several are settled",
    aliases=("lse",),
)

BILLED_AMOUNTS = Table(
    "billed_amounts",
    "What PJM billed, by day and line item. `statement.csv` has this form.",
    (
        _ACCOUNT,
        Column(
            "operating_day", Kind.DATE, "The day billed", required=True, aliases=("date", "day")
        ),
        Column("line_item", Kind.TEXT, "PJM's line item, by its id or its name", required=True),
        Column("name", Kind.TEXT, "The line item's name"),
        Column(
            "amount_usd",
            Kind.NUMBER,
            "Positive is owed to PJM",
            required=True,
            aliases=("amount",),
            minimum=-_LARGEST_USD,
            maximum=_LARGEST_USD,
        ),
        Column("adj", Kind.TEXT, "`A` on an adjustment to what was billed earlier for that day"),
    ),
    key=("account", "operating_day", "line_item", "adj"),
    day_column="operating_day",
    repeat_remedy="Give one row, with their sum; or delete the repeat.",
)

BILLED_DEVIATIONS = Table(
    "billed_deviations",
    "The deviations that PJM charged for, by hour. `deviations.csv` has this form.",
    (
        _ACCOUNT,
        Column("zone", Kind.TEXT, "PJM zone; without it, a row is the sum over all zones"),
        Column(
            "charged_deviation_mwh",
            Kind.NUMBER,
            "The deviation after any exemption",
            required=True,
            aliases=("deviation_mwh",),
        ),
    ),
    key=("account", "zone"),
    timing=Timing.HOURLY,
    repeat_remedy="Give one row, with their sum; or delete the repeat.",
)

TABLES = (BILLED_AMOUNTS, BILLED_DEVIATIONS)
