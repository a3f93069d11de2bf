"""Missing is not zero: the demand, load and prices without which a day cannot be settled."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta

from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs import describe_hours, describe_intervals
from prd_settle.market import calendar
from prd_settle.settlement.findings import DayFindings, Row, name_of


def problems(found: DayFindings) -> Iterator[Problem]:
    """Every gap, but for those that a fault already reported accounts for."""
    if not found.is_invoice_alone:
        yield from _of_positions(found)
    for table, gaps in found.price_gaps.items():
        if not found.is_spoilt(table, "pricing_points"):
            yield from gaps


def _of_positions(found: DayFindings) -> Iterator[Problem]:
    places, has_demand = found.gaps["places"], found.overview["has_demand"]
    if not has_demand and not found.options.no_da_position and not found.is_spoilt("da_demand"):
        remedy = "Add the cleared demand. If nothing cleared, say so with --no-da-position."
        yield _no_rows(found, "da_demand", "", remedy)
    if not found.is_spoilt("rt_load"):
        unmetered = [place for place in places if place["lacks_load"]]
        if found.overview["has_load"]:
            yield from map(_no_load, unmetered)
            yield from (_gap(found.day, gap) for gap in found.gaps["load"])
        elif unmetered or not has_demand:
            whose = f" Load is needed for {listing(map(name_of, unmetered))}." * bool(unmetered)
            remedy = "Add the metered load, or check --day."
            if _may_be_a_provider(found):
                remedy += " A PRD provider that serves no load needs prd_commitments instead."
            yield _no_rows(found, "rt_load", whose, remedy)
    if not found.is_spoilt("da_demand", "rt_load", "pricing_points"):
        yield from (_no_point(place) for place in places if place["lacks_point"])


def _may_be_a_provider(found: DayFindings) -> bool:
    tables = {source.table for source in found.sources}
    return "prd_registrations" in tables and not tables & {"da_demand", "rt_load"}


def _no_rows(found: DayFindings, table: str, more: str, remedy: str) -> Problem:
    files = listing((source.name for source in found.sources if source.table == table), 3)
    if files:
        cause = f"{table} has no row for {found.day}."
    else:
        cause = f"There is no {table} file, so no row for {found.day}."
    return Problem(cause + more, remedy, files or None, kind="no rows", missing=True)


def _no_load(place: Row) -> Problem:
    return Problem(
        f"{name_of(place)} has day-ahead demand, but no load in rt_load.",
        "Add its load, with 0 if there was none; or correct the account or the zone.",
        place["demand_file"],
        place["demand_row"],
        "no load",
        missing=True,
    )


def _gap(day: date, gap: Row) -> Problem:
    if gap["step_minutes"] < 60:
        when = describe_intervals(gap["absent"], gap["step_minutes"])
    else:
        whole = len(calendar.intervals(day))
        found = whole - len(gap["absent"])
        when = f"{describe_hours(gap['absent'])} ({found} of {whole} hours found)"
    return Problem(
        f"{name_of(gap)} has no load for {when}.",
        f"Add the readings. {doubt}"
        if (doubt := doubt_of_clock(day, gap["absent"], gap["step_minutes"]))
        else "Add the reading, or 0 if there was no load.",
        gap["source_file"],
        kind="missing load",
        missing=True,
    )


def doubt_of_clock(day: date, absent: Collection[datetime], minutes: int = 60) -> str:
    """How a gap may come of the file's clock or spacing, if it may. Zeros would only hide that."""
    hours = calendar.intervals(day)
    found = {start.replace(tzinfo=hours[0].tzinfo) for start in absent}
    if found & {hours[0], hours[-1] + timedelta(minutes=60 - minutes)}:
        return (
            "The day is Eastern, so a file on another clock has part of it under the day before "
            f"or after. If the times are misread, set time_zone or stamps {IN_ENTRY}."
        )
    if len(hours) == 25 and found & {hours[1], hours[2]}:
        return (
            "Hour ending 2 comes twice that day. If the file keeps standard time all year, set "
            f'time_zone {IN_ENTRY}, such as "EST".'
        )
    return f"Its rows were taken to be {minutes} minutes long." if minutes < 60 else ""


def _no_point(place: Row) -> Problem:
    return Problem(
        f"{name_of(place)} has no pricing point: pricing_points gives one to other accounts only.",
        "Add a row to pricing_points, or a pnode_id to the account's rows.",
        place["demand_file"] or place["load_file"],
        place["demand_row"],
        "no pricing point",
    )
