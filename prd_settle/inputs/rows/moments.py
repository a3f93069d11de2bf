"""The interval that a row is for, from all the cells that give its time, zone and length."""

import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal
from typing import NamedTuple

from prd_settle.file_entries import INTERVALS
from prd_settle.inputs.rows.instants import Doubt, Stamp, read_stamp
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.times import TimeError
from prd_settle.inputs.tables.schema import Timing
from prd_settle.inputs.tables.time_headers import Clock
from prd_settle.market import calendar
from prd_settle.market.clocks import zone_named

APART = "\x1f"
_Given = list[tuple[Clock, list[str]]]
_LENGTH = re.compile(
    r"(?:pt)?(?P<number>\d{0,4}\.?\d{1,6})[ -]*(?:(?P<unit>[hms])[a-z]*\.?)?"
    r"|(?:0 days )?(?P<hours>\d\d?):(?P<minutes>\d\d)(?::00)?",
    re.ASCII,
)


class Moment(NamedTuple):
    """What the time cells of some rows come to. `instants` has two in autumn's repeated hour."""

    day: date | None
    instants: list[datetime]
    error: TimeError | None = None
    is_ending: bool = False  # the instants end their interval
    minutes: int | None = None  # if the file says
    is_label: bool = False
    doubt: Doubt | None = None
    contradicted: bool = False


def time_cells(intake: Intake) -> list[str]:
    """The columns of `raw` that give the time, in the order in which `read_moment` takes them."""
    layout = intake.layout
    places = [place for places in layout.clocks.values() for place in places]
    places += [layout.selectors[n] for n in ("time_zone", "minutes") if n in layout.selectors]
    return [f"c{place}" for place in places]


def read_moment(text: str, intake: Intake) -> Moment:
    """Read the `time_cells` of a row, which are joined by APART."""
    cells = (cell.strip() for cell in text.split(APART))
    given = list(_filled_clocks(cells, intake))
    if not given:
        blank = TimeError("the time is blank", "Fill it in, or delete the row.")
        return Moment(None, [], None if intake.table.time_optional else blank)
    day = zone = None
    try:
        zone = _row_zone(next(cells)) if "time_zone" in intake.layout.selectors else None
        stamp, is_ending = read_stamp(*given[0], intake.habits, zone), given[0][0].is_ending
        day = _day_of(stamp.instants[0], is_ending)
        moment = Moment(day, stamp.instants, None, is_ending, None, stamp.is_label, stamp.doubt)
        if not intake.covers(day):
            return moment if _is_on_the_grid(moment, 5) else Moment(day, [])
        moment = _with_length(moment, given, next(cells, ""), intake, zone)
        _check_grid(moment, given[0][1][-1], intake)
    except TimeError as error:
        others = (
            _day_of(instant, clock.is_ending)
            for clock, own in given[1:]
            for instant in _or_nothing(clock, own, intake, zone).instants
        )
        return Moment(day or next(others, error.day), [], error)
    return _checked_by_others(moment, given[1:], intake, zone) if given[1:] else moment


def _filled_clocks(cells: Iterator[str], intake: Intake) -> Iterator[tuple[Clock, list[str]]]:
    for clock, places in intake.layout.clocks.items():
        own = [next(cells) for _ in places]
        if own[-1] if intake.table.has_period else any(own):  # there, a date alone is a period
            yield clock, own


def _day_of(instant: datetime, is_ending: bool) -> date:
    return calendar.operating_day(instant - calendar.FIVE_MINUTES if is_ending else instant)


def _row_zone(cell: str) -> tzinfo | None:
    zone = zone_named(cell)
    if cell and zone is None:
        raise TimeError(
            f"{cell[:40]!r} is not a time zone", "Write it like CDT or America/Chicago."
        )
    return zone


def _or_nothing(clock: Clock, cells: list[str], intake: Intake, zone: tzinfo | None) -> Stamp:
    try:
        return read_stamp(clock, cells, intake.habits, zone)
    except TimeError:
        return Stamp([])


def _with_length(
    moment: Moment, given: _Given, duration: str, intake: Intake, zone: tzinfo | None
) -> Moment:
    """The moment with the length that an end, a duration, the header or the user gives it."""
    said = {"the header": intake.layout.wide_minutes, "[[files]]": intake.entry.minutes}
    if duration:
        said["its duration"] = _duration(duration)
    if not moment.is_ending:
        for clock, cells in given[1:]:
            if clock.is_ending and not clock.counts_hours and cells[-1]:
                ends = read_stamp(clock, cells, intake.habits, zone).instants
                moment, said["its end"] = _up_to(moment, ends, given[0][1][-1], cells)
                break
    lengths = {where: minutes for where, minutes in said.items() if minutes}
    if len(set(lengths.values())) > 1:
        each = " and ".join(f"{minutes} minutes by {where}" for where, minutes in lengths.items())
        raise TimeError(f"the interval is {each}", "Correct whichever is wrong.")
    return moment._replace(minutes=next(iter(lengths.values()))) if lengths else moment


def _duration(cell: str) -> int:
    """With no unit, the size shows it: 0.25 and 1 are hours, 15 is minutes, 900 is seconds."""
    text = cell.lower().replace(",", ".")
    match = _LENGTH.fullmatch("1h" if text in ("hour", "hourly") else text)
    lengths: list[Decimal] = []
    if match and match["hours"]:
        lengths = [Decimal(60 * int(match["hours"]) + int(match["minutes"]))]
    elif match:
        number = Decimal(match["number"])
        by_unit = {"m": number, "s": number / 60, "h": round(number * 60, 1)}
        lengths = [by_unit[match["unit"]]] if match["unit"] else list(by_unit.values())
    for minutes in lengths:
        if minutes in INTERVALS:
            return int(minutes)
    raise TimeError(f"the duration is {cell[:40]!r}", "Give intervals of 5, 15, 30 or 60 minutes.")


def _up_to(moment: Moment, ends: list[datetime], start: str, end: list[str]) -> tuple[Moment, int]:
    """The starts that one of the ends fits. An end may be the interval's last minute or second."""
    if len(end) == 2:  # a time of day, which at midnight is the next day's
        ends = [*ends, *(at + calendar.DAY for at in ends)]
    if moment.day and len(calendar.intervals(moment.day)) == 25 and len(moment.instants) == 1:
        # Adding to the clock, and not to the instant, ends the first 1:00 hour at 2:00.
        late = (at for at in ends if at - moment.instants[0] > calendar.HOUR)
        ends = [*ends, *(at - calendar.HOUR for at in late)]
    fits = [
        (minutes, at)
        for minutes in INTERVALS
        for at in moment.instants
        if any(
            timedelta() <= at + timedelta(minutes=minutes) - other <= timedelta(minutes=1)
            for other in ends
        )
    ]
    if not fits:
        raise TimeError(
            f"the interval starts at {start!r} and ends at {end[-1]!r}, which is not 5, 15, 30 or "
            "60 minutes later",
            "Find out which of the two columns is right, and take the other out.",
        )
    shortest = fits[0][0]
    return moment._replace(instants=[at for minutes, at in fits if minutes == shortest]), shortest


def _is_on_the_grid(moment: Moment, step: int) -> bool:
    return not (moment.instants[0].minute % step or moment.instants[0].second)


def remedy_of_hourly(table: str) -> str:
    """For a row that is not a whole hour."""
    return f"{table} is hourly: give one row for each hour, with its mean MW or its price."


def _check_grid(moment: Moment, text: str, intake: Intake) -> None:
    name, edge = intake.table.name, "end" if moment.is_ending else "start"
    if intake.table.timing is Timing.HOURLY and not intake.is_in_parts:
        remedy = remedy_of_hourly(name)
        if not _is_on_the_grid(moment, 60):
            raise TimeError(f"{text!r} is not the {edge} of an hour", remedy)
        if moment.minutes not in (None, 60):
            raise TimeError(f"the interval at {text!r} is of {moment.minutes} minutes", remedy)
    elif not _is_on_the_grid(moment, moment.minutes or 5):
        interval = f"a {moment.minutes}-minute" if moment.minutes else "a five-minute"
        remedy = f"Give the {edge} of each interval, of 5, 15, 30 or 60 minutes."
        raise TimeError(f"{text!r} is not the {edge} of {interval} interval", remedy)


def _checked_by_others(
    moment: Moment, others: _Given, intake: Intake, zone: tzinfo | None
) -> Moment:
    """The other time columns must show the same hour. An hour ending can tell which 1:00 it is."""
    instants, contradicted = moment.instants, False
    for clock, cells in others:
        if clock.is_ending and not clock.counts_hours and not moment.is_ending:
            continue  # it gave the length
        stamp = _or_nothing(clock, cells, intake, zone)
        possible = stamp.instants[:1] if stamp.is_label and intake.has_stars else stamp.instants
        seen = [_hour_of(instant, clock.is_ending) for instant in possible]
        agreed = [at for at in instants if _hour_of(at, moment.is_ending) in seen]
        contradicted |= bool(seen) and not agreed
        instants = agreed or instants
    is_borne_out = moment.doubt is Doubt.ASSUMED and any(c.counts_hours for c, _ in others)
    doubt = None if is_borne_out else moment.doubt
    if instants == moment.instants and not (contradicted or is_borne_out):
        return moment
    return moment._replace(instants=instants, contradicted=contradicted, doubt=doubt)


def _hour_of(instant: datetime, is_ending: bool) -> datetime:
    return (instant - calendar.FIVE_MINUTES if is_ending else instant).replace(minute=0)
