"""A day of each PRD as it went: its curves, prices and emergencies, and the load it drew."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from prd_settle import database
from prd_settle.database import literal, records
from prd_settle.errors import Problem
from prd_settle.inputs import Tables
from prd_settle.inputs.tables.schema import TIME
from prd_settle.market import calendar
from prd_settle.programs.emergency import Event, in_force
from prd_settle.programs.reading import missing_prices
from prd_settle.programs.response import STEP_MINUTES, Curve, Step

STEPS_IN_HOUR = 12
_NO_PRICE: dict[str, Any] = {"lmps": [None], "price_status": None}


@dataclass(frozen=True)
class Interval:
    """An hour or a part of one, as the load is metered. `steps` are the day's that it spans."""

    steps: slice
    load_mw: Decimal | None
    basis: str | None


@dataclass(frozen=True)
class Observed:
    """One PRD's day: its registration, each five minutes of it, and each interval of its load."""

    registration: dict[str, Any]
    steps: list[Step]
    intervals: list[Interval]
    load_file: str | None


def stage_days(data: Tables, events: list[Event]) -> list[Problem]:
    """Make the tables that `observe` reads, after `model_prd`. Returns the missing prices."""
    con = data.con
    emergencies = [
        (zone, hour)
        for zone, hour in con.execute(f"select distinct zone, {TIME} from prd_hours").fetchall()
        if in_force(events, zone, hour, calendar.HOUR)
    ]
    database.create(con, "emergency_hours", {"zone": "varchar", TIME: "timestamp"}, emergencies)
    database.build(con, "programs/prd_readings", "programs/priced_hours", "programs/hour_curves")
    gaps = missing_prices(data, "rt_lmp", "priced_hours")
    database.build(con, "programs/step_prices")
    return gaps


def observe(data: Tables, day: date, events: list[Event]) -> Iterator[Observed]:
    """Each PRD in force on one of the days, in order of id."""

    def rows(table: str, order: str) -> list[dict[str, Any]]:
        query = f"from {table} where operating_day = {literal(day)} order by {order}"
        return records(data.con, query)

    starts = [at.replace(tzinfo=None) for at in calendar.intervals(day, calendar.FIVE_MINUTES)]
    curves = {(row["prd_id"], row[TIME]): _curve(row) for row in rows("hour_curves", TIME)}
    prices = {(row["pnode_id"], row[TIME]): row for row in rows("step_prices", TIME)}
    readings: dict[str, dict[datetime, dict[str, Any]]] = defaultdict(dict)
    for reading in rows("prd_readings", TIME):
        readings[reading["prd_id"]][reading[TIME]] = reading
    registrations = rows("prd_registrations", "prd_id")
    actions = {
        zone: [
            frozenset(e.action for e in in_force(events, zone, start, calendar.FIVE_MINUTES))
            for start in starts
        ]
        for zone in {prd["zone"] for prd in registrations}
    }
    for prd in registrations:
        steps = []
        for first in range(0, len(starts), STEPS_IN_HOUR):
            curve = curves[prd["prd_id"], starts[first]]
            price = prices.get((prd["pnode_id"], starts[first]), _NO_PRICE)
            lmps = price["lmps"] * (STEPS_IN_HOUR // len(price["lmps"]))
            steps += [
                Step(starts[n], curve, lmp, price["price_status"], actions[prd["zone"]][n])
                for n, lmp in enumerate(lmps, first)
            ]
        own = readings[prd["prd_id"]]
        file = next((reading["source_file"] for reading in own.values()), None)
        yield Observed(prd, steps, list(_intervals(starts, own)), file)


def _curve(row: dict[str, Any]) -> Curve:
    return Curve(row["bands"] or (), row["min_mw"], row["max_mw"], row["is_modeled"])


def _intervals(
    starts: list[datetime], readings: dict[datetime, dict[str, Any]]
) -> Iterator[Interval]:
    minutes = {reading["hour_start"]: reading["minutes"] for reading in readings.values()}
    for first in range(0, len(starts), STEPS_IN_HOUR):
        length = minutes.get(starts[first], 60) // STEP_MINUTES
        for n in range(first, first + STEPS_IN_HOUR, length):
            reading = readings.get(starts[n], {})
            yield Interval(slice(n, n + length), reading.get("load_mw"), reading.get("basis"))
