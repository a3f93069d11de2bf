"""The tables for the rest of the invoice: hedges, capacity, lines at a rate, and reconciliation."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from prd_settle.inputs.tables.columns import LSE, OWN_PNODE, PNODE, ZONE, megawatts, peak
from prd_settle.inputs.tables.schema import (
    Column,
    Kind,
    RowRule,
    Table,
    Timing,
    Values,
    with_period,
)
from prd_settle.market import lines
from prd_settle.market.lines import Basis, Line
from prd_settle.market.rules import PROVIDERS_PAID_SINCE

BILATERALS = Table(
    "bilaterals",
    "Internal bilateral purchases and sales. An hour with no row has none.",
    (
        replace(LSE, aliases=("account",)),
        Column("contract_id", Kind.NAME, "The contract", required=True),
        Column("side", Kind.CHOICE, "The account's side", required=True, choices=("buy", "sell")),
        Column("market", Kind.CHOICE, "Where it is settled", required=True, choices=("da", "rt")),
        replace(PNODE, doc="The source"),
        replace(megawatts("mw", "Scheduled quantity", required=True), aliases=("mwh",)),
    ),
    key=("lse", "contract_id", "market"),
    timing=Timing.HOURLY,
    takes_parts=True,
    repeat_remedy="If they are separate, give each its own contract_id; if not, delete the repeat.",
)

PEAK_LOADS = with_period(
    Table(
        "peak_loads",
        "An account's peak loads. One row may give one of them, and another row the other.",
        (
            LSE,
            ZONE,
            replace(peak("plc_mw", "Obligation peak load"), aliases=("plc",)),
            replace(peak("nspl_mw", "Network service peak load"), aliases=("nspl",)),
        ),
        key=("lse", "zone"),
        needs_one_of=(("plc_mw", "nspl_mw"),),
        fills_blanks=True,
    )
)


def _factor(name: str, doc: str, example: str, places: int = 6) -> Column:
    return Column(
        name,
        Kind.NUMBER,
        doc,
        required=True,
        blank_ok=True,
        minimum=Decimal("0.1"),
        maximum=3,
        places=places,
        remedy=f"Give it as a multiplier, such as {example}.",
    )


def _price(name: str, doc: str, *, required: bool = False) -> Column:
    return Column(
        name, Kind.NUMBER, doc, required=required, blank_ok=True, minimum=0, is_per_mw_day=True
    )


CAPACITY_RATES = with_period(
    Table(
        "capacity_rates",
        "A zone's factors and prices in the capacity market. Prices are in $/MW-day.",
        (
            ZONE,
            _factor("scaling_factor", "Final Zonal RPM Scaling Factor, to 12 places", "1.0255", 12),
            _factor("forecast_pool_requirement", "Forecast Pool Requirement", "0.9387"),
            _price("capacity_price", "Final Zonal Capacity Price", required=True),
            _price("ctr_credit_rate", "Credit for capacity transfer rights, per MW of UCAP"),
            Column(
                "third_auction_share",
                Kind.NUMBER,
                "The third incremental auction's share of the price",
                minimum=0,
                maximum=1,
            ),
            _price(
                "net_cone", "Net CONE, for `prd compliance`: the LDA's to 2025/26, then the RTO's"
            ),
            _price("auction_price", "The base auction's clearing price, for `prd compliance`"),
        ),
        key=("zone",),
        fills_blanks=True,
    )
)


def _is_line(values: Values, test: Callable[[Line], bool]) -> str:
    """SQL for whether a row's line passes the test."""
    numbers = [n for n in values("line_item") if test(lines.describe(n))]
    return f"list_contains({numbers}::bigint[], line_item)"


def _has_basis(values: Values, *, daily: bool) -> str:
    bases = [basis.value for basis in Basis if basis.is_daily == daily]
    by_default = _is_line(values, lambda line: line.basis in bases)
    return f"if(basis is null, {by_default}, basis in {bases})"


LINE_RATES = with_period(
    Table(
        "line_rates",
        "The rate of any line that is a rate on a quantity. On lines 2000 to 2999 a positive rate "
        "is a credit.",
        (
            Column(
                "line_item",
                Kind.INTEGER,
                "The line's id",
                required=True,
                minimum=1,
                maximum=999_999,
            ),
            Column("rate", Kind.NUMBER, "Dollars", required=True, blank_ok=True),
            Column(
                "per",
                Kind.CHOICE,
                "The rate's unit",
                required=True,
                choices=("MWh", "MW-day", "MW-year"),
            ),
            replace(ZONE, doc="Where it applies; it beats a row with no zone", required=False),
            Column(
                "basis",
                Kind.CHOICE,
                "The quantity, if not the line's usual one",
                choices=tuple(basis.value for basis in Basis),
            ),
            Column("name", Kind.TEXT, "The line's name on the statement"),
        ),
        key=("line_item", "zone"),
        timing=Timing.HOURLY,
        time_optional=True,
        rules=(
            RowRule(
                lambda values: _is_line(values, lambda line: not line.takes_rate),
                "line {line_item} has a formula of its own, and takes no rate from line_rates.",
                "Delete the row, or give it another line_item.",
            ),
            RowRule(
                lambda values: (
                    "basis is null and "
                    + _is_line(values, lambda line: line.takes_rate and not line.basis)
                ),
                "line {line_item} has no usual basis, and the row gives none.",
                f"Give a basis: one of {', '.join(Basis)}.",
            ),
            RowRule(
                lambda values: (
                    "name is null and " + _is_line(values, lambda line: line.id not in lines.LINES)
                ),
                "line {line_item} is not known, and the row gives it no name.",
                "Correct the id, or give the line a name.",
            ),
            RowRule(
                lambda values: f"per = 'MWh' and {_has_basis(values, daily=True)}",
                "line {line_item} is charged on MW of peak load, but its rate is per MWh.",
                "Give the rate per MW-day or MW-year, or give a basis such as load.",
            ),
            RowRule(
                lambda values: f"per != 'MWh' and {_has_basis(values, daily=False)}",
                "line {line_item} is charged on MWh, but its rate is per {per}.",
                "Give the rate per MWh, or give a basis of nspl, plc or ucap.",
            ),
        ),
    )
)

PRD_COMMITMENTS = with_period(
    Table(
        "prd_commitments",
        "The nominal PRD value that a provider has committed in the capacity market.",
        (
            Column("provider", Kind.NAME, "The PRD provider, who is paid", required=True),
            ZONE,
            peak("base_auction_mw", "Committed in the base auction", required=True),
            peak("third_auction_mw", "Committed in the third auction", default="0"),
        ),
        key=("provider", "zone"),
        rules=(
            RowRule(
                f"start_date < '{PROVIDERS_PAID_SINCE}'",
                "the commitment begins on {start_date:%Y-%m-%d}, but PJM has paid the PRD credit "
                f"to the provider only since {PROVIDERS_PAID_SINCE}.",
                f"Delete it, or begin it on {PROVIDERS_PAID_SINCE}: older rules are not built in.",
            ),
        ),
    )
)

RECONCILED_LOAD = Table(
    "reconciled_load",
    "What PJM's load reconciliation bills two months later. An hour with no row has none.",
    (
        LSE,
        ZONE,
        Column(
            "difference_mwh",
            Kind.NUMBER,
            "Metered less scheduled load, without losses",
            required=True,
        ),
        OWN_PNODE,
    ),
    key=("lse", "zone", "pnode_id"),
    timing=Timing.HOURLY,
    takes_parts=True,
    repeat_remedy="Give one total for each account, zone, pnode and hour.",
)

TABLES = (BILATERALS, PEAK_LOADS, CAPACITY_RATES, LINE_RATES, PRD_COMMITMENTS, RECONCILED_LOAD)
