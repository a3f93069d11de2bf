"""Intervals that are given by number: of the day, as 1 to 96, or of the hour, as a Minute does.

In `raw`, the cell that gives the time becomes a label such as `18:15`, as a sheet's header has it.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from prd_settle.database import Connection
from prd_settle.file_entries import IN_ENTRY, INTERVALS
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.layout import OF_DAY, OF_HOUR
from prd_settle.inputs.rows.raw_rows import list_times
from prd_settle.inputs.tables.time_headers import Edge
from prd_settle.market import calendar

_GIVE_STARTS = "Give each row's start, such as 18:15, in a column headed Start Time."


def with_labels(con: Connection, intake: Intake) -> Intake:
    """The intake, once the numbers of `raw` are turned into times."""
    if OF_DAY in intake.layout.selectors:
        intake = _of_the_day(con, intake)
    elif OF_HOUR in intake.layout.selectors:
        intake = _of_the_hour(con, intake)
    else:
        return intake
    list_times(con, intake.layout)
    return intake


def _of_the_day(con: Connection, intake: Intake) -> Intake:
    """The highest number shows the length: 96 is of quarter-hours."""
    ((day_place, place),) = intake.layout.clocks.values()
    header, cell = intake.layout.header[place], f"c{place}"
    if not (numbers := _numbers(con, cell)):
        return intake
    from_0 = 0 in numbers
    count = max(numbers) + from_0
    fitting = (step for step in INTERVALS if count * step in (23 * 60, 24 * 60, 25 * 60))
    if not (step := intake.entry.minutes or next(fitting, 0)):
        cause = f"{header} counts {count} intervals, which make no whole day."
        raise UnreadableError(cause, f"Set minutes to their length {IN_ENTRY}.")
    if not intake.entry.minutes:
        cause = f"{header} counts {count} intervals a day, so each was taken as {step} minutes."
        intake.warn(cause, f"If that is right, set minutes = {step} {IN_ENTRY}.")
    counted = set()
    for text, most in con.execute(
        f"select c{day_place}, max({_number(cell)}) as most from raw group by 1 having most > 0"
    ).fetchall():
        with suppress(times.TimeError, OverflowError):  # placing the row will say so
            day = times.read_date(text or "", intake.habits.day_first)
            hours = len(calendar.intervals(day))
            if hours != 24 and (most + from_0) * step == hours * 60 and not intake.habits.hour_25:
                counted.add(day)
    _relabel(con, cell, f"({_number(cell)} + {int(from_0)}) * {step}")
    return replace(intake, habits=replace(intake.habits, counted_days=frozenset(counted)))


def _of_the_hour(con: Connection, intake: Intake) -> Intake:
    ((clock, places),) = intake.layout.clocks.items()
    place = intake.layout.selectors[OF_HOUR]
    hour, part = f"c{places[-1]}", f"c{place}"
    hours, parts = _numbers(con, hour), _numbers(con, part)
    cause = f"does not show which part of an hour each {intake.layout.header[place]} is."
    if (start := _start_in_hour(parts, _number(part))) is None:
        raise UnreadableError(cause, _GIVE_STARTS)
    edge = clock.edge
    if edge is None and 0 in hours and 0 in parts:  # what a clock shows, be it start or end
        _relabel(con, hour, f"60 * {_number(hour)} + {_number(part)}")
        return intake
    if edge is None:
        if (0 in hours) == (24 in hours):
            raise UnreadableError(cause, _GIVE_STARTS)
        edge = Edge.BEGINNING if 0 in hours else Edge.ENDING
    minutes = f"60 * {_number(hour)} + {start}"
    _relabel(con, hour, minutes + f" - {60 - 60 // len(parts)}" * (edge is Edge.ENDING))
    return replace(
        intake, layout=replace(intake.layout, clocks={replace(clock, edge=edge): places})
    )


def _start_in_hour(parts: Collection[int], number: str) -> str | None:
    """SQL for the minute at which a part starts, if they run like 0 to 45, 15 to 60 or 1 to 4."""
    if len(parts) not in (2, 4, 12):
        return None
    step = 60 // len(parts)
    for first, apart in ((0, step), (step, step), (1, 1), (0, 1)):
        if set(parts) == {first + n * apart for n in range(len(parts))}:
            return f"({number} - {first}) * {step // apart}"
    return None


def _number(cell: str) -> str:
    return rf"try_cast(regexp_extract(trim({cell}), '^(\d{{1,3}})(\.0)?\*?$', 1) as integer)"


def _numbers(con: Connection, cell: str) -> set[int]:
    found = con.execute(f"select distinct {_number(cell)} from raw").fetchall()
    return {number for (number,) in found if number is not None}


def _relabel(con: Connection, cell: str, minutes: str) -> None:
    """Write minutes since midnight as a time. A star stays; a row with no number will fail."""
    label = f"printf('%d:%02d', ({minutes}) // 60, ({minutes}) % 60)"
    label += f" || if(contains({cell}, '*'), '*', '')"
    con.execute(
        f"update raw set {cell} = if(({minutes}) >= 0, {label}, {cell} || ' ?') "
        f"where {_number(cell)} is not null"
    )
