"""Missing is not zero: the demand and load without which a day cannot be settled."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from prd_settle.database import records, scalar, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.inputs import Tables, describe_hours, describe_intervals
from prd_settle.market import calendar
from prd_settle.settlement.results import Options

Place: TypeAlias = dict[str, Any]  # a row of sql/gaps/places.sql


def name_of(place: Place) -> str:
    """`ACME in PSEG`, with whatever else tells a series of theirs from the others."""
    ids = [
        f"{n} {place[n]}" for n in ("pnode_id", "meter_id", "bid_id") if place.get(n) is not None
    ]
    return f"{place['lse']} in {place['zone']}" + f" ({', '.join(ids)})" * bool(ids)


def problems(data: Tables, options: Options, places: Sequence[Place]) -> Iterator[Problem]:
    """Every gap, but for those that a fault already reported accounts for."""
    has_demand = scalar(data.con, "select count(*) from da_demand")
    if not has_demand and not options.no_da_position and not data.is_spoilt("da_demand"):
        remedy = "Add the cleared demand. If nothing cleared, say so with --no-da-position."
        yield _no_rows(data, "da_demand", "", remedy)
    if not data.is_spoilt("rt_load"):
        unmetered = [place for place in places if place["lacks_load"]]
        if scalar(data.con, "select count(*) from rt_load"):
            yield from map(_no_load, unmetered)
            yield from (_gap(data, gap) for gap in records(data.con, sql_text("gaps/load")))
        elif unmetered or not has_demand:
            whose = f" Load is needed for {listing(map(name_of, unmetered))}." * bool(unmetered)
            yield _no_rows(data, "rt_load", whose, "Add the metered load, or check --day.")
    if not data.is_spoilt("da_demand", "rt_load", "pricing_points"):
        yield from (_no_point(place) for place in places if place["lacks_point"])


def _no_rows(data: Tables, table: str, more: str, remedy: str) -> Problem:
    files = listing((source.name for source in data.sources if source.table == table), 3)
    if files:
        cause = f"{table} has no row for {data.day}."
    else:
        cause = f"There is no {table} file, so no row for {data.day}."
    return Problem(cause + more, remedy, files or None, kind="no rows", missing=True)


def _no_load(place: Place) -> Problem:
    return Problem(
        f"{name_of(place)} has day-ahead demand, but no load in rt_load.",
        "Add its load, with 0 if there was none; or correct the account or the zone.",
        place["demand_file"],
        place["demand_row"],
        "no load",
        missing=True,
    )


def _gap(data: Tables, gap: dict[str, Any]) -> Problem:
    assert data.day is not None
    if gap["step_minutes"] == 5:
        when = describe_intervals(gap["absent"])
    else:
        whole = len(calendar.intervals(data.day))
        found = whole - len(gap["absent"])
        when = f"{describe_hours(gap['absent'])} ({found} of {whole} hours found)"
    return Problem(
        f"{name_of(gap)} has no load for {when}.",
        "Add the reading, or 0 if there was no load.",
        gap["source_file"],
        kind="missing load",
        missing=True,
    )


def _no_point(place: Place) -> Problem:
    return Problem(
        f"{name_of(place)} has no pricing point: pricing_points gives one to other accounts only.",
        "Add a row to pricing_points, or a pnode_id to the account's rows.",
        place["demand_file"] or place["load_file"],
        place["demand_row"],
        "no pricing point",
    )
