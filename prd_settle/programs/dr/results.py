"""Each resource's schedules over some days, and the table of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from prd_settle.errors import Problem
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.output.sheets import Sheet
from prd_settle.programs.dr import schedules
from prd_settle.programs.dr.bids import Resource
from prd_settle.programs.dr.limits import Reason, ResourceDay
from prd_settle.programs.results import PRICE_STATUS, period_of, table
from prd_settle.programs.rounding import NO_DOLLARS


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
        values = [day.value(h) if on else NO_DOLLARS for h, (on, _) in enumerate(hours)]
        return Schedule(runs, hours, values)

    @property
    def value(self) -> Decimal:
        """The sum of its hours' values."""
        return sum(self.values, NO_DOLLARS)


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
        return f"Economic DR for {period_of(self.first, self.last)}, {market}"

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
