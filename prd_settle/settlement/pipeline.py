"""The order in which the queries of `sql/` run, and the checks that a result must pass."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from prd_settle import database
from prd_settle.database import Connection, literal
from prd_settle.errors import InputError, Problem, RunError
from prd_settle.inputs import Tables, average_prices, price_gaps
from prd_settle.market.choices import PriceStatus
from prd_settle.market.lines import LINE_ITEMS
from prd_settle.market.rules import Dated, Rules
from prd_settle.market.zones import ZONES
from prd_settle.programs.curve_rules import rising_prices
from prd_settle.programs.curves import model_prd
from prd_settle.settlement import completeness, notices
from prd_settle.settlement.results import DayRecord, Options, Results

_NEEDED = {"da_lmp": "from needed_prices where needs_da", "rt_lmp": "from needed_prices"}


def settle(data: Tables, options: Options) -> Results:
    """Settle a day. The results live as long as `data`. Raises InputError with all its problems."""
    assert data.day is not None
    problems, warnings = prepare(data, options)
    if problems:
        raise InputError(*problems)
    con = data.con
    database.together(
        con,
        _making("determinants/regional_rates", "determinants/zonal_positions"),
        _making("determinants/prd_prices", "determinants/prd_price_tests"),
    )
    database.together(
        con, _making("results/readings", "results/deviations"), _making("charges/market_lines")
    )
    database.define(con, "charges/reserve_lines")
    database.together(con, _making("results/charges", "results/statement"), _attribute)
    database.together(
        con,
        partial(_check, ["demand_is_all_settled"]),
        partial(_check, ["statement_sums_the_charges", "csp_prd_is_never_charged"]),
    )
    status = PriceStatus(database.scalar(con, "select price_status from run"))
    sources = tuple(source for source in data.sources if source.rows)
    record = DayRecord(data.day, options, status, tuple(warnings), sources)
    return Results(con, (record,), in_order=("deviations", "charges"))


def prepare(data: Tables, options: Options) -> tuple[list[Problem], list[Problem]]:
    """Find the day's positions and prices. Returns what stops it from settling, and warnings."""
    con = data.con
    _declare(data, options)
    rules = Rules(bid_deadlines=(Dated(date.min, options.bid_deadline, "the run's options"),))
    curve_problems: list[Problem] = []
    curve_warnings: list[Problem] = []

    def model_and_average(own: Connection) -> None:
        curve_problems[:], curve_warnings[:] = model_prd(data, rules)
        curve_warnings.extend(rising_prices(data, rules))
        average_prices(own, "da_lmp")

    database.together(
        con, model_and_average, _find_positions, partial(average_prices, table="rt_lmp")
    )
    places: list[completeness.Place] = []
    database.together(
        con,
        _making("determinants/needed_prices", "results/prices"),
        lambda own: places.extend(database.records(own, database.sql_text("gaps/places"))),
    )
    statuses = database.scalar(con, "select list(distinct price_status) from prices") or []
    worst = max(map(PriceStatus, statuses), key=list(PriceStatus).index, default=PriceStatus.POSTED)
    con.execute(f"update run set price_status = {literal(worst)}")
    _forget_unneeded_prices(data)
    gaps = [gap for table, needed in _NEEDED.items() for gap in price_gaps(data, table, needed)]
    problems = [*data.problems, *curve_problems, *completeness.problems(data, options, places)]
    if not data.is_spoilt("pricing_points"):
        problems += gaps
    return problems, [*notices.warnings(data, options, places), *curve_warnings, *data.warnings]


def _find_positions(con: Connection) -> None:
    database.build(con, "staging/places")
    con.execute(database.sql_text("staging/labels"))
    database.build(con, "staging/dispatch_hours", "determinants/nodal_positions")


def _attribute(con: Connection) -> None:
    database.build(con, "determinants/prd_shares", "results/prd_attribution")
    _check(["exempt_within_gross", "shares_sum_to_the_hour"], con)


def _making(*names: str) -> Callable[[Connection], None]:
    return lambda con: database.build(con, *names)


def _declare(data: Tables, options: Options) -> None:
    """The tables that the queries read besides the input: the run's settings and PJM's lists."""
    con, text = data.con, "varchar"
    database.create(
        con,
        "run",
        {"operating_day": "date", "price_test": text, "exemption_cap": text, "price_status": text},
        [(data.day, options.price_test, options.exemption_cap, None)],
    )
    zones = ((zone.name, zone.pnode_id, zone.region) for zone in ZONES.values())
    database.create(con, "zones", {"zone": text, "pnode_id": "bigint", "region": text}, zones)
    database.create(con, "line_items", {"line_item": "integer", "name": text}, LINE_ITEMS.items())


def _forget_unneeded_prices(data: Tables) -> None:
    """A fault in the prices of a pnode that the day does not use is no fault of the day's."""
    if not any(fault.pnode_id is not None for fault in data.faults):
        return
    needed = {
        (table, pnode)
        for table, query in _NEEDED.items()
        for (pnode,) in data.con.execute(f"select distinct pnode_id {query}").fetchall()
    }
    data.faults[:] = [
        fault
        for fault in data.faults
        if fault.pnode_id is None or (fault.table, fault.pnode_id) in needed
    ]


def _check(names: Sequence[str], con: Connection) -> None:
    for name in names:
        if bad := database.records(con, database.sql_text(f"checks/{name}")):
            raise RunError(
                f"the result failed the check {name} in {len(bad):,} places, and is withheld. "
                f"The first: {', '.join(f'{k} {v}' for k, v in bad[0].items())}.\n"
                "  This is a fault in prd-settle, not in your files. Please report it."
            )
