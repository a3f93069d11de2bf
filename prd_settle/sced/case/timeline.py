"""The intervals to clear, and which of a table's rows hold in each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from prd_settle.errors import Problem
from prd_settle.inputs.tables.schema import TIME
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.sced.arrays import Floats, Ints

SLOTS_AN_HOUR = 12


@dataclass(frozen=True)
class Timeline:
    """Intervals of equal length. A slot is a five-minute part of the day, counted from 0."""

    starts: tuple[datetime | None, ...]  # None for a network file cleared with no day
    minutes: int

    @staticmethod
    def of_day(day: date, market: Market) -> "Timeline":
        """Five-minute intervals in real time, and hours day-ahead."""
        minutes = 5 if market is Market.RT else 60
        return Timeline(tuple(calendar.intervals(day, timedelta(minutes=minutes))), minutes)

    @staticmethod
    def one_hour(day: date | None) -> "Timeline":
        """The day's first hour, or an hour of no day."""
        return Timeline((calendar.day_start(day) if day else None,), 60)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def slots_each(self) -> int:
        """Slots in an interval."""
        return self.minutes // 5

    @cached_property
    def hour(self) -> Ints:
        """For each interval, the hour of the day that it is in, from 0."""
        return np.arange(len(self)) * self.minutes // 60

    def slots(self, rows: pd.DataFrame) -> Ints:
        """The first slot of each row, or -1 for a row with no time."""
        if rows.empty or self.starts[0] is None:
            return np.empty(0, dtype=np.int64)
        since = (rows[TIME] - self.starts[0]) // calendar.FIVE_MINUTES
        return np.asarray(since.fillna(-1), dtype=np.int64)

    def by_slot(self, rows: pd.DataFrame, column: str) -> Floats:
        """One series' value in each slot, or NaN."""
        return self.series_by_slot(rows, column, np.zeros(len(rows), dtype=np.int64), 1)[:, 0]

    def series_by_slot(self, rows: pd.DataFrame, column: str, series: Ints, count: int) -> Floats:
        """Slot by series, or NaN. A shorter row stands over a longer, or over one with no time."""
        values = np.full((len(self) * self.slots_each, count), np.nan)
        slots, given = self.slots(rows), rows[column].to_numpy(dtype=float, na_value=np.nan)
        lengths = rows["minutes"].to_numpy(dtype=np.int64, na_value=60) // 5
        slots, lengths = np.maximum(slots, 0), np.where(slots < 0, len(values), lengths)
        for length in np.unique(lengths)[::-1]:
            own = np.flatnonzero((lengths == length) & ~np.isnan(given))
            values[slots[own] + np.arange(length)[:, None], series[own]] = given[own]
        return values

    def means(self, by_slot: Floats) -> Floats:
        """Each interval's mean of values whose first axis is the slot."""
        means: Floats = by_slot.reshape(len(self), self.slots_each, *by_slot.shape[1:]).mean(axis=1)
        return means

    def layers(self, rows: pd.DataFrame) -> Iterator[tuple[tuple[int, int], list[Ints]]]:
        """For each interval, the rows that hold at its start: untimed, hourly, five-minute.

        With them comes a key, which is the same for intervals that have the same rows.
        """
        slots = self.slots(rows)
        is_short = (rows["minutes"].to_numpy(dtype=np.int64, na_value=60) == 5) & (slots >= 0)
        groups: dict[Any, Any] = rows.groupby([is_short, slots]).indices if len(rows) else {}
        for slot in range(0, len(self) * self.slots_each, self.slots_each):
            keys = ((False, -1), (False, slot - slot % SLOTS_AN_HOUR), (True, slot))
            hour, short = (key[1] if key in groups else -1 for key in keys[1:])
            yield (hour, short), [groups[key] for key in keys if key in groups]


def row_problem(row: Any, cause: str, remedy: str, kind: str) -> Problem:
    """A problem of a row that came from one of the input's DataFrames."""
    return Problem(cause, remedy, row.source_file, int(row.source_row), kind)
