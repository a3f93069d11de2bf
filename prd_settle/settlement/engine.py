"""The one way through `sql/`, for any set of days: check each day, then settle those that pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from prd_settle import database, resources
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem, RunError
from prd_settle.inputs import Tables, average_prices, problems_of, warnings_of
from prd_settle.market import lines
from prd_settle.market.choices import PriceStatus
from prd_settle.market.rules import Dated, Rules
from prd_settle.market.zones import ZONES
from prd_settle.programs.curve_rules import rising_prices
from prd_settle.programs.curves import model_prd_by_day
from prd_settle.settlement import completeness, notices
from prd_settle.settlement.findings import findings_by_day
from prd_settle.settlement.results import DayRecord, Options, Results

# Each query makes the table that it is named after, in this order.
POSITIONS = (
    "staging/places",
    "staging/dispatch_hours",
    "determinants/nodal_positions",
    "determinants/needed_prices",
    "results/prices",
    "staging/day_statuses",
)
DETERMINANTS = (
    "determinants/regional_rates",
    "determinants/zonal_positions",
    "determinants/prd_prices",
    "determinants/prd_price_tests",
    "results/readings",
    "results/deviations",
    "determinants/prd_shares",
    "results/prd_attribution",
)
CHARGES = ("results/charges", "results/statement")
# Each must find nothing.
CHECKS = (
    "exempt_within_gross",
    "shares_sum_to_the_hour",
    "demand_is_all_settled",
    "statement_sums_the_charges",
    "csp_prd_is_never_charged",
)


@dataclass(frozen=True)
class CheckedDay:
    """What stops a day from settling, if anything, and the record that it would have."""

    problems: tuple[Problem, ...]
    record: DayRecord


def settle(data: Tables, options: Options) -> Results:
    """Settle all the days or none. The results live as long as `data`. Raises InputError."""
    checked = check_days(data, dict.fromkeys(data.days, options))
    if problems := dict.fromkeys(problem for day in checked for problem in day.problems):
        raise InputError(*problems)
    results, withheld = settle_days(data, [day.record for day in checked])
    for error in withheld.values():
        raise error
    return results


def check_days(data: Tables, options: Mapping[date, Options]) -> list[CheckedDay]:
    """Find each day's positions and prices, and all that is missing or in doubt."""
    _declare(data.con, options)
    deadlines = (Dated(day, own.bid_deadline, "the run's options") for day, own in options.items())
    rules = Rules(bid_deadlines=tuple(deadlines))
    of_curves = [*model_prd_by_day(data, rules), *rising_prices(data, rules)]
    for table in ("da_lmp", "rt_lmp"):
        average_prices(data.con, table)
    database.build(data.con, *POSITIONS)
    sources = tuple(source for source in data.sources if source.rows)
    checked = []
    for found in findings_by_day(data, options):
        curves = [fault for fault in of_curves if fault.bears_on(found.day)]
        problems = (*problems_of([*found.faults, *curves]), *completeness.problems(found))
        warnings = (*notices.warnings(found), *warnings_of([*curves, *found.faults]))
        status = PriceStatus(found.overview["price_status"])
        record = DayRecord(found.day, found.options, status, warnings, sources)
        checked.append(CheckedDay(problems, record))
    return checked


def settle_days(data: Tables, days: Sequence[DayRecord]) -> tuple[Results, dict[date, RunError]]:
    """Settle some of the days that `check_days` passed. The others' rows are dropped from `data`.

    A day whose result fails a check is not among the results, and has an error instead.
    """
    con = data.con
    _drop_days(con, set(data.days).difference(record.day for record in days))
    database.build(con, *DETERMINANTS)
    written = {path.stem for path in (resources.folder("sql") / "charges").iterdir()}
    families = sorted({line.family for line in lines.LINES.values()} & written)
    database.define(con, *(f"charges/{family}" for family in families))
    each = " union all by name ".join(f"from {family}" for family in families)
    con.execute(f"create or replace view line_rows as {each}")
    database.build(con, *CHARGES)
    withheld = _failed_checks(con)
    _drop_days(con, set(withheld))
    return Results(con, tuple(record for record in days if record.day not in withheld)), withheld


def _declare(con: Connection, options: Mapping[date, Options]) -> None:
    """The tables that the queries read besides the input: the settings, and PJM's lists."""
    text = "varchar"
    database.create(
        con,
        "day_settings",
        {"operating_day": "date", "price_test": text, "exemption_cap": text},
        ((day, own.price_test, own.exemption_cap) for day, own in options.items()),
    )
    zones = ((zone.name, zone.pnode_id, zone.region) for zone in ZONES.values())
    database.create(con, "zones", {"zone": text, "pnode_id": "bigint", "region": text}, zones)
    database.create(
        con,
        "line_items",
        {"line_item": "integer", "name": text, "family": text, "is_always_stated": "boolean"},
        ((line.id, line.name, line.family, line.is_always_stated) for line in lines.LINES.values()),
    )


def _drop_days(con: Connection, days: set[date]) -> None:
    for table in database.dated_tables(con) if days else ():
        con.execute(f"delete from {table} where {database.is_one_of(days)}")


def _failed_checks(con: Connection) -> dict[date, RunError]:
    failed: dict[date, RunError] = {}
    for name in CHECKS:
        for day, bad in database.records_by_day(con, database.sql_text(f"checks/{name}")).items():
            first = ", ".join(f"{column} {value}" for column, value in bad[0].items())
            error = RunError(
                f"the result failed the check {name} in {len(bad):,} places, and is withheld. "
                f"The first: {first}.\n"
                "  This is a fault in prd-settle, not in your files. Please report it."
            )
            failed.setdefault(day, error)
    return failed
