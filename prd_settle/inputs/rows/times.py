"""Reading dates and times as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from prd_settle.inputs.tables.headers import Clock
from prd_settle.market import calendar

_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
]
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?(?:"
    r"(?P<y1>\d{4})[-/.](?P<m1>\d\d?)[-/.](?P<d1>\d\d?)"
    r"|(?P<a>\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<y2>\d{4}|\d\d)"
    r"|(?P<d3>\d\d?)[- ]?(?P<m3>[a-z]{3,9})\.?[- ,]*(?P<y3>\d{4}|\d\d)"
    r"|(?P<m4>[a-z]{3,9})\.? (?P<d4>\d\d?),? (?P<y4>\d{4})"
    r"|(?P<y5>\d{4})(?P<m5>\d\d)(?P<d5>\d\d)"
    r")(?!\d)(?:t|[,:]?\s*)(?P<rest>.*)",
    re.ASCII | re.DOTALL,
)
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?::?(?P<m>\d\d)(?::?(?P<s>\d\d)(?P<f>[.,]\d{1,9})?)?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?P<zone>z|utc|gmt|edt|est)?(?:(?P<sign>[+-])(?P<oh>\d\d?):?(?P<om>[0-5]\d)?)?",
    re.ASCII,
)
_HOUR_ENDING = re.compile(r"(?:he)?\s*(\d\d?)(?:[.,]0+|:?00(?::00)?)?\s*(\*?)", re.ASCII)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d{1,20})?", re.ASCII)
_NAMED_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "edt": -4, "est": -5}
_EXCEL_EPOCH = datetime(1899, 12, 30)


class TimeError(ValueError):
    """Text that gives no time. `day` is the day that it is for, where that much can be read."""

    def __init__(self, cause: str, remedy: str, day: date | None = None) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.day = cause, remedy, day


@dataclass(frozen=True)
class DateOrder:
    """What a file's dates such as 6/7/2025 show of the order of day and month."""

    day_first: bool
    month_first: bool
    in_doubt: bool


def date_order(texts: Iterable[str]) -> DateOrder:
    """Look for a date that can be read only one way. Dates with dots are always day first."""
    pairs = set()
    for text in texts:
        if (match := _DATE.match(_tidy(text))) and match["a"] and match["mark"] != ".":
            pairs.add((int(match["a"]), int(match["b"])))
    day_first = any(b <= 12 < a <= 31 for a, b in pairs)
    month_first = any(a <= 12 < b <= 31 for a, b in pairs)
    in_doubt = any(a != b for a, b in pairs) and not day_first and not month_first
    return DateOrder(day_first, month_first, in_doubt)


def read_date(text: str, day_first: bool) -> date:
    """A date; a time of day after it must be midnight."""
    moment = read_moment(text, day_first)
    if moment.time() != time():
        raise TimeError(f"{text!r} has a time of day", "Give the date alone.", moment.date())
    return moment.date()


def read_moment(text: str, day_first: bool) -> datetime:
    """A date and time, timezone-aware if the text has an offset. A date alone is its midnight."""
    if _SERIAL.fullmatch(_tidy(text)):  # what Excel shows of a date that has lost its format
        seconds = round(float(_tidy(text).replace(",", ".")) * 86400)
        return _EXCEL_EPOCH + timedelta(seconds=seconds)
    day, rest = _split(text, day_first)
    midnight = datetime.combine(day, time())
    if not rest:
        return midnight
    clock = _read_clock(rest)
    if clock is None:
        raise TimeError(f"{text!r} is not a time", "Write it like 2025-06-24 18:00.", day)
    since_midnight, offset = clock
    moment = midnight + since_midnight
    return moment if offset is None else moment.replace(tzinfo=timezone(offset))


def read_instants(clock: Clock, cells: list[str], day_first: bool) -> list[datetime]:
    """The UTC start of the interval that the cells give: two, in autumn's repeated hour."""
    year = _year(cells[0], day_first)
    if not calendar.FIRST_YEAR <= year <= calendar.LAST_YEAR:
        raise TimeError(f"{cells[0]!r} is in the year {year}", "Correct the date.")
    if clock is Clock.HOUR_ENDING:
        return [_hour_start(read_date(cells[0], day_first), cells[1])]
    if clock is Clock.EPT_HOUR_ENDING:
        return [_hour_start(*_split(cells[0], day_first))]
    moment = read_moment(cells[0], day_first)
    if clock is Clock.GMT_HOUR_ENDING:
        moment -= calendar.HOUR
    if moment.tzinfo:
        return [moment.astimezone(UTC)]
    if clock in (Clock.UTC, Clock.GMT_HOUR_ENDING):
        return [moment.replace(tzinfo=UTC)]
    if clock is Clock.WITH_OFFSET:
        remedy = "Rename the column interval_start_utc or interval_start_ept, whichever it is."
        raise TimeError(f"{cells[0]!r} does not say its time zone", remedy)
    instants = calendar.instants_of(moment)
    if not instants:
        remedy = "Clocks go from 2:00 to 3:00 that night. If the times are UTC, rename the column."
        raise TimeError(f"{cells[0]!r} does not exist in Eastern time", remedy, moment.date())
    return instants


def _year(text: str, day_first: bool) -> int:
    if _SERIAL.fullmatch(_tidy(text)):
        return read_moment(text, day_first).year
    return _split(text, day_first)[0].year


def _hour_start(day: date, label: str) -> datetime:
    match = _HOUR_ENDING.fullmatch(_tidy(label))
    start = _hours_by_label(day).get(f"{int(match[1])}{match[2]}") if match else None
    if start is None:
        remedy = "Hours end 1 to 24. The long autumn day has 2 then 2*; the short spring day, no 3."
        raise TimeError(f"{day} has no hour ending {label!r}", remedy, day)
    return start


@lru_cache(maxsize=1024)
def _hours_by_label(day: date) -> dict[str, datetime]:
    return {calendar.hour_ending(start): start for start in calendar.intervals(day)}


def _tidy(text: str) -> str:
    return " ".join(text.lower().split())


@lru_cache(maxsize=16)
def _split(text: str, day_first: bool) -> tuple[date, str]:
    """The date that a text starts with, and the rest of the text."""
    match = _DATE.fullmatch(_tidy(text))
    try:
        if match is None:
            raise ValueError
        if match["a"]:
            swap = day_first or match["mark"] == "."
            year, month, day = match.group("y2", *("ba" if swap else "ab"))
        else:
            form = next(n for n in "1345" if match[f"y{n}"])
            year, month, day = match.group(f"y{form}", f"m{form}", f"d{form}")
        if month.isalpha():
            month = str([name.startswith(month) for name in _MONTHS].index(True) + 1)
        century = 0 if len(year) == 4 else 1900 if int(year) >= 90 else 2000
        read = date(century + int(year), int(month), int(day))
    except ValueError:
        raise TimeError(f"{text!r} is not a date", "Write dates like 2025-06-24.") from None
    return read, match["rest"]


@lru_cache(maxsize=4096)
def _read_clock(text: str) -> tuple[timedelta, timedelta | None] | None:
    """The time since midnight, to the nearest second, and the offset from UTC if one is given."""
    match = _CLOCK.fullmatch(text)
    if match is None:
        return None
    hour, minute, second = (int(match[part] or 0) for part in "hms")
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (match["half"] == "p")
    if hour > 23 or minute > 59 or second > 59 or int(match["oh"] or 0) > 14:
        return None
    second += bool(match["f"]) and match["f"][1] >= "5"
    offset = None
    if match["sign"]:
        size = timedelta(hours=int(match["oh"]), minutes=int(match["om"] or 0))
        offset = -size if match["sign"] == "-" else size
    elif match["zone"] in _NAMED_OFFSETS:
        offset = timedelta(hours=_NAMED_OFFSETS[match["zone"]])
    return timedelta(hours=hour, minutes=minute, seconds=second), offset
