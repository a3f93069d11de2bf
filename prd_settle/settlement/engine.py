"""The one way through `sql/`, for any set of days: check each day, then settle those that pass."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem, RunError
from prd_settle.inputs import Fault, Tables, average_prices, problems_of, warnings_of
from prd_settle.market import lines
from prd_settle.market.choices import PriceStatus
from prd_settle.market.rules import Dated, Rules
from prd_settle.market.zones import ZONES
from prd_settle.programs.curve_rules import rising_prices
from prd_settle.programs.curves import model_prd_by_day
from prd_settle.settlement import (
    completeness,
    invoice,
    invoice_notices,
    notices,
    plausibility,
    runner,
)
from prd_settle.settlement.findings import findings_by_day
from prd_settle.settlement.results import KEYS, DayRecord, Options, Results

# Each query makes the table that it is named after, in this order.
POSITIONS = (
    "staging/dispatch_hours",
    "determinants/nodal_positions",
    "determinants/reconciled_positions",
    "determinants/needed_prices",
    "results/prices",
    "staging/day_statuses",
    "staging/file_figures",
)
DETERMINANTS = (
    "determinants/regional_rates",
    "determinants/zonal_positions",
    "determinants/prd_prices",
    "determinants/prd_price_tests",
    "results/readings",
    "results/deviations",
)
RESULTS = (
    "results/charges",
    "results/statement",
    "determinants/prd_shares",
    "results/prd_attribution",
)
# The columns of the common row that only some families give.
_SOMETIMES = {"contract_id": "varchar"} | dict.fromkeys(
    ("quantity_mw_days", "rate_usd_per_mw_day"), "decimal(18, 6)"
)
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
    averages = (partial(average_prices, table=table) for table in ("rt_lmp", "da_lmp"))
    staged = database.together(data.con, lambda _: _stage(data, rules), *averages)
    of_curves = staged[0] or []
    runner.run(data.con, POSITIONS)
    with_invoice = invoice.find_determinants(data)
    sources = tuple(source for source in data.sources if source.rows)
    checked = []
    for found in findings_by_day(data, options, with_invoice=with_invoice):
        curves = [fault for fault in of_curves if fault.bears_on(found.day)]
        problems = (
            *problems_of([*found.faults, *curves]),
            *invoice_notices.problems(found),
            *completeness.problems(found),
        )
        doubts = (*plausibility.warnings(found), *notices.warnings(found))
        warnings = (*doubts, *warnings_of([*curves, *found.faults]))
        status = PriceStatus(found.overview["price_status"])
        is_final = next((row["is_final"] for row in found.gaps["finality"]), None)
        record = DayRecord(found.day, found.options, status, warnings, sources, None, is_final)
        checked.append(CheckedDay(problems, record))
    return checked


def settle_days(data: Tables, days: Sequence[DayRecord]) -> tuple[Results, dict[date, RunError]]:
    """Settle some of the days that `check_days` passed. The others' rows are dropped from `data`.

    A day whose result fails a check is not among the results, and has an error instead.
    """
    con = data.con
    _drop_days(con, set(data.days).difference(record.day for record in days))
    # The longest table is quicker to sort here than as it is written. So is any that is written
    # twice, as a lone day's are: to the store and to CSV.
    keys = {"charges": f"operating_day, {KEYS['charges']}"}
    if len(data.days) == 1:
        keys = {name: KEYS[name] for name in ("deviations", "charges")}
    runner.run(con, DETERMINANTS, keys)
    families = list(dict.fromkeys(line.family for line in lines.LINES.values()))
    if with_invoice := invoice.is_called_for(con):
        families += invoice.HEDGES
    else:
        families = [family for family in families if family not in invoice.FAMILIES]
    database.define(con, "determinants/line_prices", *(f"charges/{name}" for name in families))
    each = [database.no_rows(_SOMETIMES), *(f"from {family}" for family in families)]
    con.execute(f"create or replace view line_rows as {' union all by name '.join(each)}")
    runner.run(con, RESULTS, keys)
    withheld = _failed_checks(con, (*CHECKS, *invoice.CHECKS) if with_invoice else CHECKS)
    _drop_days(con, set(withheld))
    settled = tuple(record for record in days if record.day not in withheld)
    return Results(con, settled, in_order=tuple(keys)), withheld


def _stage(data: Tables, rules: Rules) -> list[Fault]:
    """Find the places and the PRD in force. Returns what is wrong with the curves."""
    database.build(data.con, "staging/places")
    runner.define_labels(data.con)
    return [*model_prd_by_day(data, rules), *rising_prices(data, rules)]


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
    terms = dict.fromkeys(("name", "family", "market", "component", "basis"), text)
    terms |= {"is_always_stated": "boolean", "is_credit": "boolean", "months_later": "integer"}
    every = (*lines.LINES.values(), *invoice.users_lines(con))
    rows = ((line.id, *(getattr(line, term) for term in terms)) for line in every)
    database.create(con, "line_items", {"line_item": "bigint"} | terms, rows)


def _drop_days(con: Connection, days: set[date]) -> None:
    for table in database.dated_tables(con) if days else ():
        con.execute(f"delete from {table} where {database.is_one_of(days)}")


def _failed_checks(con: Connection, checks: Sequence[str]) -> dict[date, RunError]:
    failed: dict[date, RunError] = {}
    for name, found in database.all_by_day(con, (f"checks/{name}" for name in checks)).items():
        for day, bad in found.items():
            first = ", ".join(f"{column} {value}" for column, value in bad[0].items())
            error = RunError(
                f"the result failed the check {name} in {len(bad):,} places, and is withheld. "
                f"The first: {first}.\n"
                "  This is a fault in prd-settle, not in your files. Please report it."
            )
            failed.setdefault(day, error)
    return failed
