"""Reading dates and times as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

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
    r")(?:(?!\d)|(?<=\d{8})(?=\d{4}(?:\d\d)?$))(?:t|[,:]?\s*)(?P<rest>.*)",
    re.ASCII | re.DOTALL,
)
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?::?(?P<m>\d\d)(?::?(?P<s>\d\d)(?P<f>[.,]\d{1,9})?)?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?P<zone>z|utc|gmt|[ecmp][ds]t)?(?:(?P<sign>[+-])(?P<oh>\d\d?):?(?P<om>[0-5]\d)?)?",
    re.ASCII,
)
_LABEL = re.compile(r"(?:h[eb]?|hour)?\s*(?P<time>.*?)(?:(?<!:\d\d)[.,]0+)?\s*(?P<repeat>[*x]?)")
_RANGE = re.compile(
    r"(\d\d?:\d\d(?: ?[ap]m)?) ?(?:-|–|to) ?(\d\d?:\d\d(?: ?[ap]m)?)", re.IGNORECASE
)
_EXCEL_TIME = re.compile(r"(?:1899-12-3[01]|(?P<next>1900-01-01))[t ](?P<time>.*)")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d{1,20})?", re.ASCII)
_NAMED_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "edt": -4, "est": -5, "cdt": -5, "cst": -6}
_NAMED_OFFSETS |= {"mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_EXCEL_EPOCH = date(1899, 12, 30)
_DAY = timedelta(days=1)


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


class Written(NamedTuple):
    """A time as it is written, before it is known on what clock."""

    day: date
    since_midnight: timedelta  # 24:00 and hour 25 are kept as they are
    offset: timedelta | None = None
    is_repeat: bool = False  # marked with a star
    is_bare: bool = False  # an hour's number, with no minutes
    has_own_date: bool = True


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
    written = read_written(text, day_first)
    is_past_the_end = written.day == date.max and written.since_midnight == _DAY
    if written.is_repeat or written.since_midnight > _DAY or is_past_the_end:
        raise _not_a_time(text, written.day)
    moment = datetime.combine(written.day, time()) + written.since_midnight
    return moment if written.offset is None else moment.replace(tzinfo=timezone(written.offset))


def read_written(text: str, day_first: bool) -> Written:
    """A cell that has a date, and perhaps a time or an hour's label."""
    if _SERIAL.fullmatch(text.strip()):  # what Excel shows of a date that has lost its format
        days, seconds = divmod(round(float(text.replace(",", ".")) * 86400), 86400)
        return Written(_EXCEL_EPOCH + days * _DAY, timedelta(seconds=seconds))
    day, rest = _split(text, day_first)
    if not rest:
        return Written(day, timedelta())
    if (clock := _read_time(rest)) is None:
        raise _not_a_time(text, day)
    return Written(day, *clock)


def read_time_on(day: date, text: str) -> Written:
    """A cell that has a time or an hour's label, for a day that is given elsewhere."""
    if (clock := _read_time(_tidy(text))) is None:
        raise TimeError(f"{text!r} is not a time of day", "Write it like 18:00.", day)
    return Written(day, *clock, has_own_date=False)


@lru_cache(maxsize=4096)
def has_date(text: str) -> bool:
    """Whether a cell starts with a date. Excel gives a time alone a date in 1899 or 1900."""
    text = _tidy(text)
    return bool(_DATE.match(text) or _SERIAL.fullmatch(text)) and not _EXCEL_TIME.match(text)


def as_range(text: str) -> tuple[str, str] | None:
    """The start and the end in a cell such as `00:00-00:15`."""
    match = _RANGE.fullmatch(text)
    return (match[1], match[2]) if match else None


def is_time_alone(text: str) -> bool:
    """Whether a cell is a time of day or an hour's label, with no date."""
    return not has_date(text) and _read_time(_tidy(text)) is not None


def _not_a_time(text: str, day: date) -> TimeError:
    return TimeError(f"{text!r} is not a time", "Write it like 2025-06-24 18:00.", day)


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
def _read_time(text: str) -> tuple[timedelta, timedelta | None, bool, bool] | None:
    """The fields of `Written` that follow its day."""
    excel = _EXCEL_TIME.fullmatch(text)
    label = _LABEL.fullmatch(excel["time"] if excel else text)
    if label is None or (clock := _read_clock(label["time"])) is None:
        return None
    since_midnight = clock[0] + _DAY * bool(excel and excel["next"])
    is_bare = label["time"].isdigit() and len(label["time"]) <= 2
    return since_midnight, clock[1], bool(label["repeat"]), is_bare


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
    if hour > 25 or minute > 59 or second > 59 or int(match["oh"] or 0) > 14:
        return None
    second += bool(match["f"]) and match["f"][1] >= "5"
    offset = None
    if match["sign"]:
        size = timedelta(hours=int(match["oh"]), minutes=int(match["om"] or 0))
        offset = -size if match["sign"] == "-" else size
    elif match["zone"] in _NAMED_OFFSETS:
        offset = timedelta(hours=_NAMED_OFFSETS[match["zone"]])
    return timedelta(hours=hour, minutes=minute, seconds=second), offset
