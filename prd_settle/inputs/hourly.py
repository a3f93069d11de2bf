"""Hourly prices from the price tables, and gaps in a series put into words."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import groupby
from typing import Any

from prd_settle.database import Connection, records_by_day, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.inputs.merge.tables import Tables
from prd_settle.market import calendar
from prd_settle.market.zones import ZONES

_MARKETS = {"da_lmp": "day-ahead", "rt_lmp": "real-time"}
_OF_A_CASE = (
    "These prices are a case's: give the pnode to a bus, or buses to the zone, in its buses table."
)
_ZONE_OF_PNODE = {zone.pnode_id: zone.name for zone in ZONES.values()}


def average_prices(con: Connection, table: str) -> None:
    """Make `hourly_<table>`, of the hours that are whole."""
    con.execute(
        f"create or replace table price_hours_{table} as with prices as (from {table}) "
        f"from (\n{sql_text('staging/price_hours')}\n); "
        f"create or replace view hourly_{table} as "
        f"select * exclude (found_bits, is_whole) from price_hours_{table} where is_whole"
    )


def price_gaps(data: Tables, table: str, needed: str) -> dict[date, list[Problem]]:
    """For each day, the hours that `needed` lists and `average_prices` did not find.

    `needed` is a query of `pnode_id` and `interval_start_utc`.
    """
    lacking = records_by_day(
        data.con,
        f"with needed as (select pnode_id, interval_start_utc from ({needed})), "
        f"price_hours as (from price_hours_{table}) from (\n{sql_text('gaps/prices')}\n)",
    )
    if not lacking:
        return {}
    if not data.has_file(table):
        remedy = f"Add {table}.csv, or PJM's {table[:2]}_hrl_lmps download."
        cause = f"There is no file of {_MARKETS[table]} prices ({table})."
        return {day: [Problem(cause, remedy, kind="no table", missing=True)] for day in lacking}
    files = listing((source.name for source in data.sources if source.table == table), 3)
    query = f"select distinct operating_day from {table} where price_status = 'modeled'"
    modeled = records_by_day(data.con, query)
    problems = {}
    for day, hours in lacking.items():
        alike = groupby(hours, lambda gap: (gap["pnode_id"], gap["found_bits"] is None))
        found = [_price_gap(list(gaps), table, files) for _, gaps in alike]
        problems[day] = [replace(p, remedy=_OF_A_CASE) for p in found] if day in modeled else found
    return problems


def _price_gap(gaps: list[dict[str, Any]], table: str, files: str) -> Problem:
    """One pnode's hours with no price, or its hours that are not whole."""
    pnode, file = gaps[0]["pnode_id"], gaps[0]["source_file"]
    zone = _ZONE_OF_PNODE.get(pnode)
    place = f"pnode {pnode}" + (f" (zone {zone})" if zone else "")
    if file:
        absent = [
            gap["interval_start_utc"] + n * calendar.FIVE_MINUTES
            for gap in gaps
            for n in range(12)
            if not gap["found_bits"] >> n & 1
        ]
        cause = f"{place} has no five-minute price for {describe_intervals(absent)}."
        remedy = "Download the day again. An hour's price is the mean of all twelve."
    else:
        hours = describe_hours([gap["interval_start_utc"] for gap in gaps])
        cause = f"{place} has no {_MARKETS[table]} price for {hours}."
        remedy = "Download this pnode's current prices for the day, or correct the pnode."
    return Problem(cause, remedy, file or files, kind="missing price", missing=True)


def describe_hours(starts: Sequence[datetime]) -> str:
    """`hour ending 19 of 2025-06-24`, or `hours ending 1 to 4, 19 of 2025-06-24`."""
    runs: list[list[datetime]] = []
    for start in sorted(starts):
        if runs and start - runs[-1][-1] == calendar.HOUR:
            runs[-1].append(start)
        else:
            runs.append([start])
    labels = [
        " to ".join(dict.fromkeys(map(calendar.hour_ending, (run[0], run[-1])))) for run in runs
    ]
    days = " to ".join(
        dict.fromkeys(str(calendar.operating_day(at)) for at in (min(starts), max(starts)))
    )
    return f"hour{'s' * (len(starts) > 1)} ending {', '.join(labels)} of {days}"


def describe_intervals(starts: Sequence[datetime], minutes: int = 5) -> str:
    """`18:35 Eastern, in hour ending 19 of 2025-06-24 (11 of 12 intervals found)`."""
    hours = {start.replace(minute=0) for start in starts}
    clock = listing(f"{calendar.eastern(start):%H:%M}" for start in sorted(starts))
    whole = 60 // minutes * len(hours)
    found = f"{whole - len(starts)} of {whole} intervals found"
    return f"{clock} Eastern, in {describe_hours(list(hours))} ({found})"
