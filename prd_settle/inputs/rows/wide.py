"""Day-by-hour sheets on the two days of the year that do not have 24 hours.

In `raw`, each of their cells is a row, with two more columns: its label and its value.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import date, timezone
from statistics import fmean

from prd_settle.database import Connection, literal
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.instants import HOUR_25
from prd_settle.inputs.rows.intake import Intake
from prd_settle.market import calendar

_PLAINLY_NEARER = 4  # times
_UNUSED = "(?i)[0., -]*|#?n/?a|nan|null|none"


def is_unused_cell(intake: Intake) -> str:
    """SQL for whether a cell is blank, N/A or 0, as one is whose hour the day does not have."""
    return f"regexp_full_match(coalesce(c{len(intake.layout.header) + 1}, ''), '{_UNUSED}')"


def with_clock_changes(con: Connection, intake: Intake) -> Intake:
    """The intake, once the filled cells have shown how the short and the long day are laid out."""
    (clock, (day_place, _)), *_ = intake.layout.clocks.items()
    if isinstance(clock.zone, timezone) or intake.habits.hour_25:
        return intake
    for (text,) in con.execute(f"select distinct c{day_place} from raw order by 1").fetchall():
        with suppress(times.TimeError, OverflowError):  # placing the row will say so
            day = times.read_date(text or "", intake.habits.day_first)
            of_day = f"c{day_place} = {literal(text)}"
            if intake.is_near(day) and (hours := len(calendar.intervals(day))) != 24:
                mend = _short_day if hours == 23 else _long_day
                intake = mend(con, intake, day, of_day)
    return intake


def _values_by_hour(con: Connection, intake: Intake, of_day: str) -> dict[int, list[float]]:
    label, value = _label_and_value(intake)
    digits = f"plain_number(tidy({value}), '{intake.decimal_mark}', false)"
    hours = defaultdict(list)
    for hour, number in con.execute(
        f"select {_hour_ending(label)}, try_cast({digits} as double) as number "
        f"from raw where {of_day} and number is not null and not suffix({label}, '*')"
    ).fetchall():
        hours[hour].append(number)
    return hours


def _label_and_value(intake: Intake) -> tuple[str, str]:
    width = len(intake.layout.header)
    return f"c{width}", f"c{width + 1}"


def _hour_ending(label: str) -> str:
    return (
        rf"regexp_extract({label}, '\d+')::integer + regexp_matches({label}, ':(0[^0]|[^0])')::int"
    )


def _short_day(con: Connection, intake: Intake, day: date, of_day: str) -> Intake:
    """PJM leaves out hour 3. Others leave out hour 2, or count 23 hours and leave out the 24th."""
    hours = _values_by_hour(con, intake, of_day)
    if not any(hours[3]):
        return intake
    label, _ = _label_and_value(intake)
    if not hours[24]:
        return _counted(intake, day)
    if not hours[2]:
        con.execute(f"delete from raw where {of_day} and {_hour_ending(label)} = 2")
        earlier = rf"(regexp_extract({label}, '\d+')::int - 1) || regexp_extract({label}, ':.*')"
        con.execute(
            f"update raw set {label} = {earlier} where {of_day} and {_hour_ending(label)} = 3"
        )
    return intake


def _long_day(con: Connection, intake: Intake, day: date, of_day: str) -> Intake:
    """A 25th column is the second hour 2 to some, and the day's last hour to others."""
    hours = _values_by_hour(con, intake, of_day)
    if not all(hours[n] for n in (2, 3, 24, 25)):
        return intake
    spare = fmean(hours[25])
    from_night, from_last = (abs(spare - fmean(near)) for near in (hours[2] + hours[3], hours[24]))
    if from_night * _PLAINLY_NEARER < from_last:
        taken, result = "second hour 2", replace(intake.habits, hour_25="repeated")
    elif from_last * _PLAINLY_NEARER < from_night:
        taken, result = "last hour", _counted(intake, day).habits
    else:
        return intake  # and the hour is refused
    cause = (
        f"does not say which hour of {day} is its 25th. By its size, it was taken as the {taken}."
    )
    intake.warn(cause, HOUR_25, day)
    return replace(intake, habits=result)


def _counted(intake: Intake, day: date) -> Intake:
    days = intake.habits.counted_days | {day}
    return replace(intake, habits=replace(intake.habits, counted_days=days))
