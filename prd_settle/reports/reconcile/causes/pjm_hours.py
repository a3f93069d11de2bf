"""PJM's own hourly load and prices beside ours: the hours, and whether they give the bill."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from prd_settle import database
from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import Problem, listing
from prd_settle.inputs import HourlyFile, describe_hours, read_pjm_hours
from prd_settle.market import calendar
from prd_settle.market.zones import ZONES
from prd_settle.reports import words
from prd_settle.reports.reconcile.causes.load import load_finding, other_rate
from prd_settle.reports.reconcile.causes.repricing import Change, Changes, Repricing, is_balancing
from prd_settle.reports.reconcile.figures import Cause, Compared, Finding
from prd_settle.reports.reconcile.ours import Ours
from prd_settle.store.tables import parquet

LOAD = "load"
_NAMED_DAYS = 2


@dataclass(frozen=True, slots=True)
class PjmDifference:
    """An hour's load, or a component of its price such as `rt_energy`, that is not ours."""

    account: str
    zone: str | None
    pnode_id: int | None
    start: datetime
    figure: str
    theirs: Decimal
    ours: Decimal


def load_pjm_hours(
    files: Sequence[HourlyFile], ours: Ours, tolerance_mwh: Decimal, config: Config
) -> tuple[bool, list[Problem]]:
    """Make the tables `pjm_load` and `pjm_prices`. Says whether there are any, and warns."""
    if not files:
        return False, []
    database.create(ours.con, "known_zones", {"zone": "varchar"}, ([zone] for zone in ZONES))
    places = database.frame(ours.con, database.sql_text("reconcile/pjm_places"))
    with read_pjm_hours(files, places, sorted(ours.days), config) as (con, warnings):
        if con is None:
            return False, warnings
        database.define(con, "reconcile/needed_prices")
        _copy(con, ours.con, pjm_load="reconcile/pjm_load", pjm_prices="results/prices")
    ours.con.execute(f"set variable tolerance_mwh = {tolerance_mwh:f}")
    ((hours, prices, plain),) = ours.rows("pjm_coverage")
    names = listing(file.path.name for file in files)
    if plain:
        cause = "has prices with no congestion and loss, which cannot be set beside ours."
        warnings.append(Problem(cause, "Give PJM's prices with their components.", names))
    elif not hours and not prices and any(file.is_named for file in files):
        cause = "has no hour of the bill's accounts, pnodes and days, so it was not used."
        warnings.append(Problem(cause, "Check its days, and the account's name in it.", names))
    return True, warnings


def _copy(source: Connection, target: Connection, **queries: str) -> None:
    with tempfile.TemporaryDirectory(prefix="prd-settle-") as scratch:
        for name, query in queries.items():
            path = Path(scratch, f"{name}.parquet")
            source.sql(database.sql_text(query)).to_parquet(str(path))
            target.execute(f"create table {name} as from {parquet([path])}")


def from_pjm_hours(repricing: Repricing) -> tuple[dict[Compared, Finding], list[PjmDifference]]:
    """The figures that PJM's load and prices give, and the hours in which those are not ours."""
    repricing.choose(range(len(repricing.statements)))
    database.define(repricing.ours.con, "reconcile/repriced_charges")
    repricing.add_load("pjm_loads")
    of_load, of_prices = repricing.changes("load_changes"), repricing.changes("price_changes")
    totals = repricing.totals()
    hours: dict[int, dict[int | None, list[PjmDifference]]] = {}
    for number, line, *values in repricing.ours.rows("pjm_differences"):
        hours.setdefault(number, {}).setdefault(line, []).append(PjmDifference(*values))
    found: dict[Compared, Finding] = {}
    for number, by_line in hours.items():
        changes = of_load.get(number, {}), of_prices.get(number, {})
        found |= _findings(repricing.statements[number], *changes, by_line, totals.get(number))
    of_hours = dict.fromkeys(totals, Finding(Cause.LOAD, "PJM's load for the hour gives it"))
    every = {each for by_line in hours.values() for listed in by_line.values() for each in listed}
    in_order = sorted(every, key=lambda d: (d.account, d.start, d.figure, d.zone or "", d.pnode_id))
    return found | repricing.hours_explained(of_hours), in_order


def _findings(
    statement: Sequence[Compared],
    of_load: Changes,
    of_prices: Changes,
    hours: Mapping[int | None, Sequence[PjmDifference]],
    totals: tuple[Decimal, Decimal] | None,
) -> Iterator[tuple[Compared, Finding]]:
    """`hours` has those of each line's price and, under None, those of load."""
    by_load = []
    balancing = filter(is_balancing, statement)
    fits = [of_load.get(one.billed.line_item, Change()).fits(one) for one in balancing]
    is_load_borne_out = bool(fits) and all(fits)
    for one in (one for one in statement if one.differs and not one.billed.start):
        line = one.billed.line_item
        load, price = of_load.get(line, Change()), of_prices.get(line, Change())
        is_load = None in hours and abs(load.rounded) > abs(price.rounded)
        if not (load + price).explains(one):
            if (usd := (load + price).rounded) and not one.is_within_rounding:
                rate = other_rate(one, load) if is_load_borne_out else None
                detail = f"{rate.detail}, and " if rate else ""
                detail += f"PJM's hours make {words.dollars(usd)} of it"
                yield one, replace(rate or Finding(), detail=detail)
        elif is_load:
            by_load.append(one)
        elif line in hours:
            also = ", and so does its load" * bool(None in hours and load.rounded)
            yield one, Finding(Cause.RATE, f"PJM's price differs {_when(hours[line])}{also}")
    if by_load and totals:
        finding = load_finding(by_load, statement, *totals, f" {_when(hours[None])}")
        for one in by_load:
            also = ", and PJM's price differs too" * (one.billed.line_item in hours)
            yield one, replace(finding, detail=finding.detail + also)


def _when(differences: Sequence[PjmDifference]) -> str:
    days: dict[object, set[datetime]] = {}
    for each in differences:
        days.setdefault(calendar.operating_day(each.start), set()).add(each.start)
    if len(days) <= _NAMED_DAYS:
        return "in " + " and ".join(describe_hours(sorted(starts)) for starts in days.values())
    largest = max(differences, key=lambda each: abs(each.theirs - each.ours))
    count = words.counted(sum(map(len, days.values())), "hour")
    return f"in {count} of {len(days)} days, most in {calendar.describe(largest.start)}"
