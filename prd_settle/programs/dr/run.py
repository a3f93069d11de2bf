"""`dr schedule`: from bids and prices to each resource's hours."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date
from decimal import Decimal

from prd_settle import database
from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, day_spans
from prd_settle.inputs import Location, Tables, hourly_prices, read_rows, tables_of
from prd_settle.inputs.tables.programs import DR_BIDS
from prd_settle.inputs.tables.schema import TIME
from prd_settle.inputs.tables.settlement import DA_LMP, RT_LMP
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.output.sheets import Sheet
from prd_settle.programs.dr import schedules
from prd_settle.programs.dr.bids import Resource, read_bids
from prd_settle.programs.dr.limits import Reason, ResourceDay
from prd_settle.programs.results import PRICE_STATUS, price_warnings, table

_NOTHING = Decimal("0.00")


@dataclass(frozen=True)
class Schedule:
    """One resource's day: whether each hour is curtailed and why, and what it is worth."""

    runs: Sequence[range]
    hours: list[tuple[bool, Reason]]
    values: list[Decimal]

    @staticmethod
    def of(day: ResourceDay, runs: Sequence[range]) -> "Schedule":
        """The schedule that has these curtailments."""
        hours = schedules.explain(day, runs)
        values = [day.value(h) if on else _NOTHING for h, (on, _) in enumerate(hours)]
        return Schedule(runs, hours, values)

    @property
    def value(self) -> Decimal:
        """The sum of its hours' values."""
        return sum(self.values, _NOTHING)


@dataclass(frozen=True)
class Scheduled:
    """A resource's hour-by-hour schedule, and its best one if that was asked for."""

    resource: Resource
    day: ResourceDay
    price_status: list[str | None]
    hour_by_hour: Schedule
    optimal: Schedule | None


@dataclass(frozen=True)
class DrDay:
    """Every resource's schedule for a market day."""

    day: date
    resources: list[Scheduled]
    warnings: list[Problem]

    def rows(self, each: Scheduled) -> Iterator[tuple[object, ...]]:
        """A resource's rows of `dr_schedule`: its optimal schedule if that was asked for."""
        chosen, starts = each.optimal or each.hour_by_hour, calendar.intervals(self.day)
        for h, (start, bid) in enumerate(zip(starts, each.day.bids, strict=True)):
            yield (
                each.resource.resource_id,
                start,
                calendar.hour_ending(start),
                each.day.prices[h],
                chosen.hours[h][0],
                chosen.hours[h][1].value,
                chosen.values[h],
                *((bid.mw, bid.strike) if bid else (None, None)),
                each.price_status[h],
                self.day,
            )


@dataclass(frozen=True)
class DrDays:
    """The days, from `first` to `last`, on which any resource bid."""

    first: date
    last: date
    market: Market
    is_optimal: bool
    days: list[DrDay]
    warnings: list[Problem]

    @property
    def title(self) -> str:
        """What the schedules are of."""
        market = "real time" if self.market is Market.RT else "day-ahead"
        period = " to ".join(dict.fromkeys(map(str, (self.first, self.last))))
        return f"Economic DR for {period}, {market}"

    def by_resource(self) -> dict[str, list[tuple[DrDay, Scheduled]]]:
        """Each resource's days, in order of id and day."""
        found = defaultdict(list)
        for day in self.days:
            for each in day.resources:
                found[each.resource.resource_id].append((day, each))
        return dict(sorted(found.items()))

    def sheets(self) -> list[Sheet]:
        """The table to write."""
        rows = (r for own in self.by_resource().values() for d, each in own for r in d.rows(each))
        columns = (
            "resource_id interval_start_utc hour_ending lmp curtailed reason value_usd "
            "mw strike_price price_status operating_day"
        )
        how = "the best in hindsight" if self.is_optimal else "hour by hour"
        notes = [
            "Value is (LMP − strike price) × MW in a curtailed hour. It is not a settlement.",
            "Maximum down time and minimum released time follow PJM's proposal of May 2024.",
            *(warning.cause for warning in self.warnings if warning.kind == PRICE_STATUS),
        ]
        return [Sheet("dr_schedule", table(columns, rows), f"{self.title}: {how}", notes)]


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
    days, problems = [], list[Problem]()
    with read_rows(locations, (DR_BIDS, feed), config, first, last) as typed:
        for day in calendar.days_between(first, last):
            with tables_of(typed, day, config) as data:
                try:
                    days.append(_schedule_day(data, feed.name, market, start_hour, optimal))
                except InputError as error:
                    problems += error.problems
        if not any(source.table == DR_BIDS.name for source in typed.sources):
            remedy = "Add a file whose name starts with dr_bids."
            problems.append(
                Problem("There is no dr_bids table.", remedy, kind="no table", missing=True)
            )
    if problems:
        raise InputError(*dict.fromkeys(problems))
    warnings = list(dict.fromkeys(warning for day in days for warning in day.warnings))
    if idle := [day.day for day in days if not day.resources]:
        remedy = "Add a daily bid, a row with no time; or check --day."
        warnings.append(Problem(f"dr_bids has no bid for {day_spans(idle)}.", remedy, missing=True))
        if len(idle) == len(days):
            raise InputError(warnings[-1])
    return DrDays(first, last, market, optimal, [day for day in days if day.resources], warnings)


def _schedule_day(
    data: Tables, feed: str, market: Market, start_hour: str | None, optimal: bool
) -> DrDay:
    assert data.day is not None
    first, warnings = _first_hour(data.day, market, start_hour)
    starts = calendar.intervals(data.day)
    bids = read_bids(data, market)
    needed = {
        (resource.pnode_id, starts[hour])
        for resource in bids.resources
        for hour in range(first, len(starts))
        if resource.bids[hour]
    }
    database.create(data.con, "bid_hours", {"pnode_id": "bigint", TIME: "timestamp"}, needed)
    gaps = hourly_prices(data, feed, "from bid_hours")
    if problems := [*data.problems, *bids.problems, *gaps]:
        raise InputError(*problems)
    query = f"select pnode_id, {TIME}, lmp, price_status from hourly_{feed}"
    prices = {
        (pnode, start.replace(tzinfo=UTC)): (lmp, status)
        for pnode, start, lmp, status in data.con.execute(query).fetchall()
    }
    resources = []
    for resource in bids.resources:
        own = [prices.get((resource.pnode_id, start), (None, None)) for start in starts]
        hours = ResourceDay(resource.bids, [lmp for lmp, _ in own], first)
        plain = Schedule.of(hours, schedules.hour_by_hour(hours))
        best = Schedule.of(hours, schedules.optimal(hours)) if optimal else None
        resources.append(Scheduled(resource, hours, [status for _, status in own], plain, best))
    warnings += [*data.warnings, *bids.warnings, *price_warnings(prices[key][1] for key in needed)]
    return DrDay(data.day, resources, warnings)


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
