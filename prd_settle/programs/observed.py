"""A day of each PRD as it went: its curves, prices and emergencies, and the load it drew."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from prd_settle import database
from prd_settle.database import records, sql_text
from prd_settle.errors import Problem
from prd_settle.inputs import Tables, hourly_prices
from prd_settle.inputs.tables.schema import TIME
from prd_settle.market import calendar
from prd_settle.programs.emergency import Event, in_force
from prd_settle.programs.response import STEP_MINUTES, Curve, Step

STEPS_IN_HOUR = 12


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


def find_prices(data: Tables, events: list[Event]) -> list[Problem]:
    """Report the prices that are lacking where PRD with a curve has an emergency or a reading."""
    database.build(data.con, "programs/prd_readings")
    emergencies = [
        (zone, hour)
        for zone, hour in data.con.execute(
            f"select distinct zone, {TIME} from prd_hours"
        ).fetchall()
        if in_force(events, zone, hour, calendar.HOUR)
    ]
    database.create(
        data.con, "emergency_hours", {"zone": "varchar", TIME: "timestamp"}, emergencies
    )
    return hourly_prices(
        data,
        "rt_lmp",
        f"from prd_hours where curve != 'none' and ((zone, {TIME}) in (from emergency_hours) "
        f"or (prd_id, {TIME}) in (select prd_id, hour_start from prd_readings))",
    )


def observe(data: Tables, events: list[Event]) -> Iterator[Observed]:
    """Each PRD in force, in order of id. Run `model_prd` and `find_prices` first."""
    con = data.con
    hours = [hour for (hour,) in con.execute(f"select {TIME} from hours order by 1").fetchall()]
    starts = [hour + n * calendar.FIVE_MINUTES for hour in hours for n in range(STEPS_IN_HOUR)]
    curves = _curves(data)
    prices = {
        (pnode, hour): (lmps * (STEPS_IN_HOUR // len(lmps)), status)
        for pnode, hour, status, lmps in con.execute(sql_text("programs/step_prices")).fetchall()
    }
    readings: dict[str, dict[datetime, dict[str, Any]]] = defaultdict(dict)
    for reading in records(con, f"from prd_readings order by {TIME}"):
        readings[reading["prd_id"]][reading[TIME]] = reading
    registrations = records(con, "from prd_registrations order by prd_id")
    actions = {
        zone: [
            frozenset(e.action for e in in_force(events, zone, start, calendar.FIVE_MINUTES))
            for start in starts
        ]
        for zone in {prd["zone"] for prd in registrations}
    }
    for prd in registrations:
        steps = []
        for n, start in enumerate(starts):
            hour = hours[n // STEPS_IN_HOUR]
            lmps, status = prices.get((prd["pnode_id"], hour), (None, None))
            lmp = lmps[n % STEPS_IN_HOUR] if lmps else None
            curve = curves[prd["prd_id"], hour]
            steps.append(Step(start, curve, lmp, status, actions[prd["zone"]][n]))
        own = readings[prd["prd_id"]]
        file = next((reading["source_file"] for reading in own.values()), None)
        yield Observed(prd, steps, list(_intervals(starts, own)), file)


def _curves(data: Tables) -> dict[tuple[str, datetime], Curve]:
    query = (
        f"select prd_id, {TIME}, min_mw, max_mw, is_modeled, "
        "list((price, mw)) filter (where mw is not null and price is not null) "
        f"from prd_hours left join prd_bands using (prd_id, {TIME}) group by all"
    )
    return {
        (prd, hour): Curve(bands or (), low, high, is_available)
        for prd, hour, low, high, is_available, bands in data.con.execute(query).fetchall()
    }


def _intervals(
    starts: list[datetime], readings: dict[datetime, dict[str, Any]]
) -> Iterator[Interval]:
    minutes = {reading["hour_start"]: reading["minutes"] for reading in readings.values()}
    for first in range(0, len(starts), STEPS_IN_HOUR):
        length = minutes.get(starts[first], 60) // STEP_MINUTES
        for n in range(first, first + STEPS_IN_HOUR, length):
            reading = readings.get(starts[n], {})
            yield Interval(slice(n, n + length), reading.get("load_mw"), reading.get("basis"))
