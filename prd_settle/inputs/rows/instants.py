"""From a time as it is written to the instant that it stands for, on the file's own clock."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.times import TimeError, Written
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.time_headers import Clock
from prd_settle.market import calendar, clocks
from prd_settle.market.calendar import DAY, EASTERN, FIVE_MINUTES, HOUR
from prd_settle.market.clocks import name_of

HOUR_25 = (
    f'Set hour_25 = "repeated" {IN_ENTRY} if it is the second hour 2, or "last" if the hours are '
    "counted from midnight."
)
_LAST_MINUTE = timedelta(minutes=1)  # an end may be written as 00:14, or as 00:14:59


@dataclass(frozen=True)
class Habits:
    """How a file writes its times, beyond what its headers say."""

    day_first: bool = False
    has_entry: bool = False  # a [[files]] entry matches it
    is_zone_confirmed: bool = False  # by that entry
    has_typed_times: bool = False  # a DataFrame or Parquet, where +00:00 is no slip
    has_no_colons: bool = False  # 15 is 00:15, as 115 is 01:15
    has_ranges: bool = False  # 13:00-14:00, which could else be a time with its offset
    has_late_midnight: bool = False  # 00:00 follows 23:45 under the same date
    hour_25: str = ""
    counted_days: frozenset[date] = frozenset()  # whose hours are counted from midnight


class Doubt(Enum):
    """A clock that was taken on trust."""

    ASSUMED = "assumed"
    OUT_OF_SEASON = "out of season"


class Stamp(NamedTuple):
    """The UTC instants that a cell could be: two, in autumn's repeated hour."""

    instants: list[datetime]
    is_label: bool = False  # given once, it is the earlier of the two
    doubt: Doubt | None = None


def read_stamp(
    clock: Clock, cells: Sequence[str], habits: Habits, row_zone: tzinfo | None = None
) -> Stamp:
    """The instant in a clock's cells: the end of the interval if the clock gives ends."""
    return _stamp(clock, tuple(cells), habits, row_zone)


@lru_cache(maxsize=20_000)  # every file of a look-back has the same hours
def _stamp(clock: Clock, cells: Sequence[str], habits: Habits, row_zone: tzinfo | None) -> Stamp:
    written = read_cells(clock, cells, habits)
    if not calendar.FIRST_YEAR <= written.day.year <= calendar.LAST_YEAR:
        raise TimeError(f"{cells[0]!r} is in the year {written.day.year}", "Correct the date.")
    is_start = not (clock.is_ending or written.is_repeat) and written.since_midnight < DAY
    if is_start and clock.zone is UTC and not written.offset:  # as in nearly every large file
        return Stamp([datetime.combine(written.day, time(), UTC) + written.since_midnight])
    if clock.is_ending and (short := -written.since_midnight % FIVE_MINUTES) <= _LAST_MINUTE:
        written = written._replace(since_midnight=written.since_midnight + short)
    if habits.has_late_midnight and clock.is_ending and not written.since_midnight:
        written = written._replace(since_midnight=DAY)
    if written.offset is not None and not _has_false_z(clock, written, cells[-1], habits):
        return Stamp(_instants(clock, written, cells[-1], timezone(written.offset), habits))
    if clock.zone is UTC:
        return Stamp(_instants(clock, written, cells[-1], UTC, habits))
    if row_zone:
        instants, zone = _in_row_zone(clock, written, cells[-1], row_zone, habits)
    else:
        zone = clock.zone or _assumed_zone(clock, cells[-1], habits)
        instants = _instants(clock, written, cells[-1], zone, habits)
    doubt = None
    if not (clock.zone or row_zone) and not (clock.counts_hours or _is_named(clock)):
        doubt = Doubt.ASSUMED
    elif isinstance(zone, timezone) and not habits.is_zone_confirmed:
        doubt = Doubt.OUT_OF_SEASON if _is_out_of_season(zone, instants[0]) else None
    return Stamp(instants, _is_label(clock, written), doubt)


def read_cells(clock: Clock, cells: Sequence[str], habits: Habits) -> Written:
    """A time from one cell, or from a date and the cell beside it."""
    text = cells[-1]
    if len(cells) == 1 or times.has_date(text):
        return times.read_written(text, habits.day_first)
    day = times.read_date(cells[0], habits.day_first)
    if habits.has_ranges and (both := times.as_range(text)):
        text = both[clock.is_ending]
    try:
        return times.read_time_on(day, text.zfill(4) if habits.has_no_colons and text else text)
    except TimeError:
        if clock.counts_hours:
            raise _no_such_hour(clock, day, text) from None
        raise


def _is_label(clock: Clock, written: Written) -> bool:
    """A label names an hour by the clock of its start: spring has an hour ending 2, and no 3."""
    return written.is_bare or (clock.counts_hours and not written.has_own_date)


def _is_named(clock: Clock) -> bool:
    """Whether the user has named the column, and so has let Eastern time stand."""
    return clock.is_own and key(clock.header) != "intervalstart"


def _assumed_zone(clock: Clock, text: str, habits: Habits) -> tzinfo:
    """gridstatus's times have offsets. With those lost, they could as well be UTC."""
    if key(clock.header) == "intervalstart" and not habits.has_entry:
        remedy = (
            f'Set time_zone {IN_ENTRY}, such as "America/New_York"; or rename the column '
            "interval_start_utc or interval_start_ept, whichever it is."
        )
        raise TimeError(f"{text!r} does not say its time zone", remedy)
    return EASTERN


def _has_false_z(clock: Clock, written: Written, text: str, habits: Habits) -> bool:
    """R and others write a Z after any time at all. Under a local header, the user must decide."""
    is_local = clock.is_zone_in_header or "local" in clock.header.lower()
    if written.offset or not is_local or clock.zone is UTC:
        return False
    if habits.has_typed_times and not text.lower().endswith("z"):
        return False
    if habits.is_zone_confirmed:
        return True
    said = name_of(clock.zone) if clock.zone else "local time"
    raise TimeError(
        f"{text!r} says that it is UTC, but its header, {clock.header}, says {said}",
        "If the times are UTC, write utc in the header instead. If the header is right, set "
        f'time_zone = "{clock.zone or EASTERN}" {IN_ENTRY}.',
    )


def _in_row_zone(
    clock: Clock, written: Written, text: str, zone: tzinfo, habits: Habits
) -> tuple[list[datetime], tzinfo]:
    """A row's own zone tells EDT from EST, but cannot turn Eastern time into Central."""
    if written.is_repeat and isinstance(zone, timezone):
        _instants(clock, written, text, clocks.prevailing(zone), habits)
        written = written._replace(is_repeat=False)
    instants = _instants(clock, written, text, zone, habits)
    if clock.zone is None:
        return instants, zone
    stated = _instants(clock, written, text, clock.zone, habits)
    if agreed := [instant for instant in instants if instant in stated]:
        return agreed, clock.zone
    if clocks.prevailing(zone) == clocks.prevailing(clock.zone):
        return stated, clock.zone
    raise TimeError(
        f"the time zone of the row is {name_of(zone)}, but that of {clock.header or 'the hours'} "
        f"is said to be {name_of(clock.zone)}",
        f'Correct whichever is wrong. A column that is not about the times is set aside as "" '
        f"under columns {IN_ENTRY}.",
    )


def _instants(
    clock: Clock, written: Written, text: str, zone: tzinfo, habits: Habits
) -> list[datetime]:
    day, since, is_repeat = written.day, written.since_midnight, written.is_repeat
    midnight, is_label = datetime.combine(day, time()), _is_label(clock, written)
    lead = FIVE_MINUTES if clock.is_ending else timedelta()  # to a time within the interval
    if clock.is_ending and written.is_bare and not since and not written.has_own_date:
        raise _no_such_hour(clock, day, text)  # hours numbered from 0 are hours beginning
    if is_label and not is_repeat and (habits.hour_25 == "last" or day in habits.counted_days):
        start, end = (at.replace(tzinfo=zone).astimezone(UTC) for at in (midnight, midnight + DAY))
        if start + since - lead >= end:
            raise _no_such_hour(clock, day, text)
        return [start + since]
    if since - lead >= DAY:
        if habits.hour_25 != "repeated" or since - lead >= DAY + HOUR:
            raise _no_such_hour(clock, day, text)
        since, is_repeat = since - DAY + HOUR, True
    local = midnight + since
    if isinstance(zone, timezone) and not is_repeat:
        return [local.replace(tzinfo=zone).astimezone(UTC)]
    found = [at + lead for at in clocks.instants_on(zone, local - lead)]
    if clock.is_ending and not is_label:  # the end of an interval is also written as the clock is
        found = sorted({*found, *clocks.instants_on(zone, local)})
    if not (found := found[is_repeat:]):
        if is_label or is_repeat:
            raise _no_such_hour(clock, day, text)
        remedy = (
            "Clocks go from 2:00 to 3:00 that night. If the file keeps UTC or standard time, set "
            f'time_zone {IN_ENTRY}, such as "UTC" or "EST".'
        )
        if clock.is_zone_in_header:
            remedy = (
                "Clocks go from 2:00 to 3:00 that night. If the times are UTC, rename the column."
            )
        raise TimeError(f"{text!r} does not exist in {name_of(zone)}", remedy, day)
    return found


def _no_such_hour(clock: Clock, day: date, text: str) -> TimeError:
    if not clock.is_ending:
        remedy = f'Hours begin 0 to 23. If these are ends, set stamps = "ending" {IN_ENTRY}.'
        return TimeError(f"{day} has no hour beginning {text!r}", remedy, day)
    remedy = "Hours end 1 to 24. The long autumn day has 2 then 2*; the short spring day, no 3."
    if len(calendar.intervals(day)) == 25 and ("25" in text or "24:" in text):
        remedy = HOUR_25
    elif len(calendar.intervals(day)) == 23:
        remedy += f' If its hours are counted from 1 to 23, set hour_25 = "last" {IN_ENTRY}.'
    elif text.strip("0") == "":
        remedy += " If they run from 0 to 23, head the column hour_beginning."
    return TimeError(f"{day} has no hour ending {text!r}", remedy, day)


def _is_out_of_season(zone: timezone, instant: datetime) -> bool:
    """Whether a zone such as EST is not what clocks there show at the time, or an hour before."""
    wall = clocks.prevailing(zone)
    shown = {at.astimezone(wall).utcoffset() for at in (instant - HOUR, instant)}
    return zone.utcoffset(None) not in shown
