"""Accounts that have load on both sides of a day, and nothing on it. No one day shows that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from prd_settle.database import Connection, sql_text
from prd_settle.errors import Problem

ABSENT_ACCOUNT = "absent account"
# For each day, its accounts and zones, and whether each has load or only demand.
Presence = Mapping[date, Mapping[tuple[str, str], bool]]


def presence(con: Connection, demand: str, load: str) -> Presence:
    """Who has rows on each day. `demand` and `load` name the rows of da_demand and rt_load."""
    found: dict[date, dict[tuple[str, str], bool]] = defaultdict(dict)
    tables = f"with demand as (from {demand}), metered as (from {load})"
    query = f"{tables} from (\n{sql_text('gaps/presence')}\n)"
    for day, lse, zone, has_load in con.execute(query).fetchall():
        found[day][lse, zone] = has_load
    return dict(found)


def absences(present: Presence, first: date, last: date) -> Iterator[tuple[date, Problem]]:
    """Each day that an account lacks, in a gap that touches the days from `first` to `last`.

    A day on which nobody has rows is missing as a whole, and no account's absence.
    """
    last_seen: dict[tuple[str, str], int] = {}
    days = sorted(present)
    for n, day in enumerate(days):
        for place in (place for place, has_load in present[day].items() if has_load):
            before, last_seen[place] = last_seen.get(place, n), n
            if days[before] <= last and first <= day:
                gap = (each for each in days[before + 1 : n] if place not in present[each])
                yield from ((each, _absent(*place, each)) for each in gap)


def _absent(lse: str, zone: str, day: date) -> Problem:
    return Problem(
        f"{lse} in {zone} has no rows for {day}, though it has load before and after.",
        "Its statement is short until you add its demand and load, with 0 if there was none.",
        kind=ABSENT_ACCOUNT,
    )
