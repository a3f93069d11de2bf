"""Operating days: midnight to midnight in Eastern prevailing time, keyed on UTC.

Instants are timezone-aware here. Where a naive one is given, as DuckDB returns them, it is UTC.
"""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
FIVE_MINUTES = timedelta(minutes=5)
FIRST_YEAR, LAST_YEAR = 1990, 2199


def day_start(day: date) -> datetime:
    """The UTC instant at which an operating day begins."""
    return datetime.combine(day, time(), EASTERN).astimezone(UTC)


def intervals(day: date, step: timedelta = HOUR) -> list[datetime]:
    """The UTC start of each interval of the day; by default its 23, 24 or 25 hours."""
    start = day_start(day)
    return [start + n * step for n in range((day_start(day + DAY) - start) // step)]


def days_between(first: date, last: date) -> list[date]:
    """Every day from `first` to `last`, both included."""
    return [first + n * DAY for n in range((last - first).days + 1)]


def delivery_year(day: date) -> tuple[date, date]:
    """The first and last day of the capacity market's year, June to May, that a day is in."""
    year = day.year - (day.month < 6)
    return date(year, 6, 1), date(year + 1, 5, 31)


def month_end(day: date) -> date:
    """The last day of the month that a day is in."""
    return (day.replace(day=28) + 4 * DAY).replace(day=1) - DAY


def eastern(instant: datetime) -> datetime:
    """An instant on the Eastern clock."""
    return (instant if instant.tzinfo else instant.replace(tzinfo=UTC)).astimezone(EASTERN)


def operating_day(instant: datetime) -> date:
    """The operating day that an instant falls in."""
    return eastern(instant).date()


def now() -> datetime:
    """The instant by which days are past or due."""
    return datetime.now(UTC)


def yesterday() -> date:
    """The latest operating day that has ended."""
    return operating_day(now()) - DAY


def hour_ending(instant: datetime) -> str:
    """PJM's label of the hour an instant is in: `1` to `24`, and `2*` for autumn's repeat."""
    local = eastern(instant)
    return f"{local.hour + 1}{'*' if local.fold else ''}"


def describe(instant: datetime) -> str:
    """`hour ending 19 of 2025-06-24`, for messages."""
    return f"hour ending {hour_ending(instant)} of {operating_day(instant)}"
