"""Each resource's bid for each hour, from its daily row and, in real time, its hourly rows."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date
from itertools import groupby
from typing import Any

from prd_settle.database import records_by_day
from prd_settle.errors import Problem, listing
from prd_settle.inputs import Tables
from prd_settle.inputs.tables.schema import TIME
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.programs.dr.limits import Bid
from prd_settle.programs.findings import plain

_Row = dict[str, Any]
_NEEDED = ("pnode_id", "mw", "strike_price", "notification_hours", "min_down_hours")
_TIMES = ("notification_hours", "min_down_hours", "max_down_hours", "min_released_hours")


@dataclass(frozen=True)
class Resource:
    """A resource and its bid for each hour of the day, or None for an hour with no bid."""

    resource_id: str
    pnode_id: int
    bids: list[Bid | None]


@dataclass
class Bids:
    """The day's resources, in order of id, and what is wrong with their rows."""

    resources: list[Resource] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def read_bids(data: Tables, market: Market) -> dict[date, Bids]:
    """Each day's bids in a market. Hourly rows are checked in both, and used in real time."""
    rows = records_by_day(data.con, f"from dr_bids order by resource_id, {TIME} nulls first")
    reported = {(problem.file, problem.row) for problem in data.problems}
    return {day: _of_day(day, rows.get(day, []), market, reported) for day in data.days}


def _of_day(day: date, rows: list[_Row], market: Market, reported: Container[object]) -> Bids:
    hours = calendar.intervals(day)
    result = Bids()
    for name, group in groupby(rows, key=lambda row: row["resource_id"]):
        own = list(group)
        if any((row["source_file"], row["source_row"]) in reported for row in own):
            continue
        daily = own[0] if own[0][TIME] is None else {}
        own = [
            daily | {n: v for n, v in row.items() if v is not None or n not in daily} for row in own
        ]
        pnode = own[0]["pnode_id"]
        problems = [p for row in own for p in _problems(row, pnode, has_daily=bool(daily))]
        # A fault of the daily row is in every hourly row too.
        result.problems += [
            p for p in problems if daily and p.row == daily["source_row"]
        ] or problems
        if problems:
            continue
        standing = _bid(daily, market) if daily else None
        hourly = {
            row[TIME].replace(tzinfo=UTC): _bid(row, market)
            for row in own
            if row[TIME] and market is Market.RT
        }
        result.resources.append(Resource(name, pnode, [hourly.get(h, standing) for h in hours]))
    result.warnings += _warnings(rows, result.resources, market)
    return result


def _bid(row: _Row, market: Market) -> Bid:
    """The schedule is hourly, so a part of an hour is rounded the way that keeps the limit."""
    longest = row["max_down_hours"]
    return Bid(
        mw=row["mw"],
        strike=row["strike_price"],
        notification=math.ceil(row["notification_hours"]) if market is Market.RT else 0,
        min_down=math.ceil(row["min_down_hours"]),
        max_down=None if longest is None else math.floor(longest),
        min_released=math.ceil(row["min_released_hours"] or 0),
    )


def _problems(row: _Row, pnode: int | None, *, has_daily: bool) -> Iterator[Problem]:
    def problem(cause: str, remedy: str) -> Problem:
        return Problem(cause, remedy, row["source_file"], row["source_row"], "bid")

    name = row["resource_id"]
    if blank := [column for column in _NEEDED if row[column] is None]:
        other = "" if has_daily else "; or add a daily bid, a row with no time"
        yield problem(f"{name} leaves {listing(blank)} blank.", f"Fill it in{other}.")
        return
    if pnode is not None and row["pnode_id"] != pnode:
        cause = f"{name} is at pnode {row['pnode_id']} here, but at {pnode} in another row."
        yield problem(cause, "Give a resource one pnode.")
    shortest, longest = row["min_down_hours"], row["max_down_hours"]
    if longest is not None and math.floor(longest) < max(math.ceil(shortest), 1):
        how = "is below" if longest < shortest else "leaves no whole number of hours with"
        cause = f"{name}'s max_down_hours {plain(longest)} {how} min_down_hours {plain(shortest)}."
        yield problem(cause, "Correct one of them, or leave max_down_hours blank for no limit.")


def _warnings(rows: list[_Row], resources: list[Resource], market: Market) -> Iterator[Problem]:
    def about(found: list[_Row], cause: str, remedy: str = "") -> Iterator[Problem]:
        if found:
            names = listing(dict.fromkeys(row["resource_id"] for row in found))
            place = found[0]["source_file"], found[0]["source_row"]
            yield Problem(f"{names}: {cause}", remedy, *place, "bid")

    used = [row for row in rows if market is Market.RT or not row[TIME]]
    yield from about(
        [row for row in used if any((row[name] or 0) % 1 for name in _TIMES)],
        "parts of an hour are rounded, as the schedule is hourly: max_down_hours down, others up.",
    )
    yield from about(
        [row for row in used if any((row[name] or 0) > 25 for name in _TIMES)],
        "a time is longer than a market day.",
        "Check that it is in hours, not minutes.",
    )
    if market is Market.RT:
        partial = {resource.resource_id for resource in resources if not all(resource.bids)}
        yield from about(
            [row for row in rows if row["resource_id"] in partial],
            "there is no daily bid, so hours with no row of their own have no bid.",
            "If that is not meant, check the resource_id, or add a row with no time.",
        )
    else:
        absent = {resource.resource_id for resource in resources if not any(resource.bids)}
        yield from about(
            [row for row in rows if row[TIME] and row["resource_id"] not in absent],
            "hourly values apply in real time only, so the daily bid is used.",
        )
        yield from about(
            [row for row in rows if row["resource_id"] in absent],
            "hourly values apply in real time only, and there is no daily bid to clear day-ahead.",
            "Add a row with no time.",
        )
