"""`dr schedule`: from bids and prices to each resource's hours."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import chain

from prd_settle import database
from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, day_spans
from prd_settle.inputs import Location, Tables, read_rows
from prd_settle.inputs.tables.programs import DR_BIDS
from prd_settle.inputs.tables.schema import TIME
from prd_settle.inputs.tables.settlement import DA_LMP, RT_LMP
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.programs.dr import schedules
from prd_settle.programs.dr.bids import Bids, Resource, read_bids
from prd_settle.programs.dr.limits import ResourceDay
from prd_settle.programs.dr.results import DrDay, DrDays, Schedule, Scheduled
from prd_settle.programs.reading import absent_table, missing_prices, tables_in_turn
from prd_settle.programs.results import price_warnings

_Prices = dict[tuple[int, datetime], tuple[Decimal, str]]  # LMP and status, by pnode and hour


def schedule_dr(
    first: date,
    last: date,
    locations: Sequence[Location],
    config: Config,
    market: Market,
    *,
    start_hour: str | None = None,
    optimal: bool = False,
) -> DrDays:
    """Schedule each day on its own. `start_hour` is the hour ending at which a day's study begins.

    Raises InputError with all days' problems.
    """
    feed = RT_LMP if market is Market.RT else DA_LMP
    days, problems = list[DrDay](), list[Problem]()
    with read_rows(locations, (DR_BIDS, feed), config, first, last) as typed:
        for data in tables_in_turn(typed, first, last, config):
            try:
                days += _schedule_days(data, feed.name, market, start_hour, optimal)
            except InputError as error:
                problems += error.problems
        if problems := problems + absent_table(typed, DR_BIDS.name):
            raise InputError(*dict.fromkeys(problems))
    warnings = list(dict.fromkeys(warning for day in days for warning in day.warnings))
    if idle := [day.day for day in days if not day.resources]:
        remedy = "Add a daily bid, a row with no time; or check --day."
        warnings.append(Problem(f"dr_bids has no bid for {day_spans(idle)}.", remedy, missing=True))
        if len(idle) == len(days):
            raise InputError(warnings[-1])
    return DrDays(first, last, market, optimal, [day for day in days if day.resources], warnings)


def _schedule_days(
    data: Tables, feed: str, market: Market, start_hour: str | None, optimal: bool
) -> list[DrDay]:
    firsts = {day: _first_hour(day, market, start_hour) for day in data.days}
    bids = read_bids(data, market)
    needed = {day: _needed(day, bids[day], firsts[day][0]) for day in data.days}
    types = {"pnode_id": "bigint", TIME: "timestamp"}
    database.create(data.con, "bid_hours", types, chain.from_iterable(needed.values()))
    gaps = missing_prices(data, feed, "bid_hours")
    if problems := [*data.problems, *(p for own in bids.values() for p in own.problems), *gaps]:
        raise InputError(*problems)
    query = f"select pnode_id, {TIME}, lmp, price_status from hourly_{feed}"
    prices = {
        (pnode, start.replace(tzinfo=UTC)): (lmp, status)
        for pnode, start, lmp, status in data.con.execute(query).fetchall()
    }
    days, of_input = [], data.warnings
    for day, (first, of_start) in firsts.items():
        resources = [_schedule(each, day, first, prices, optimal) for each in bids[day].resources]
        of_prices = price_warnings(prices[key][1] for key in needed[day])
        days.append(DrDay(day, resources, [*of_start, *of_input, *bids[day].warnings, *of_prices]))
    return days


def _needed(day: date, bids: Bids, first: int) -> set[tuple[int, datetime]]:
    """The pnodes and hours that need a price: those with a bid, from the study's first hour on."""
    starts = calendar.intervals(day)
    return {
        (resource.pnode_id, starts[hour])
        for resource in bids.resources
        for hour in range(first, len(starts))
        if resource.bids[hour]
    }


def _schedule(
    resource: Resource, day: date, first: int, prices: _Prices, optimal: bool
) -> Scheduled:
    own = [prices.get((resource.pnode_id, at), (None, None)) for at in calendar.intervals(day)]
    hours = ResourceDay(resource.bids, [lmp for lmp, _ in own], first)
    plain = Schedule.of(hours, schedules.hour_by_hour(hours))
    best = Schedule.of(hours, schedules.optimal(hours)) if optimal else None
    return Scheduled(resource, hours, [status for _, status in own], plain, best)


def _first_hour(day: date, market: Market, label: str | None) -> tuple[int, list[Problem]]:
    """How many hours of the day go before the study's first."""
    if label is None:
        return 0, []
    labels = [calendar.hour_ending(start) for start in calendar.intervals(day)]
    hour = label.strip().lstrip("0")
    if hour not in (*labels, "3"):
        remedy = "Give an hour ending from 1 to 24; 2* is the repeated hour of the long autumn day."
        raise InputError(Problem(f"--start-hour: {day} has no hour ending {label!r}.", remedy))
    if market is Market.DA:
        return 0, [Problem("--start-hour is not used: day-ahead, the whole day clears at once.")]
    if hour not in labels:
        cause = f"{day} has no hour ending 3, so the study starts in hour ending 4."
        return labels.index("4"), [Problem(cause)]
    return labels.index(hour), []
