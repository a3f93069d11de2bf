"""The days that the lines at the head of a monthly bill, or a row's source period, stand for."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date

from prd_settle.inputs.bills.billed import Period
from prd_settle.inputs.rows import times
from prd_settle.market.calendar import month_end

_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d{4}/\d\d?/\d\d?|\d\d?([-/.])\d\d?\1(?:\d{4}|\d\d)\b"
    r"|[a-z]{3,9}\.? \d\d?,? \d{4}|\d\d?[- ][a-z]{3,9}[- ](?:\d{4}|\d\d)\b",
    re.IGNORECASE,
)
_OF_THE_PERIOD = re.compile(r"period|month|start|begin|end|from|\bto\b|through|range|operating")
_MONTHS = (
    (r"([a-z]{3,9})\.?[-, ]+(\d{4}|\d\d)", r"1 \1 \2"),
    (r"(\d{4})[-/](\d\d?)", r"\1-\2-1"),
    (r"(\d\d?)[-/](\d{4})", r"\2-\1-1"),
)


def billing_period(facts: Sequence[tuple[str, str]]) -> Period | None:
    """From a fact that is a range of days; or from those labelled as a period or its ends."""
    labelled = [value for label, value in facts if _OF_THE_PERIOD.search(label)]
    ranges = (d for v in (*labelled, *(v for _, v in facts)) if len(d := list(dates(v))) == 2)
    days = next(ranges, []) or [day for value in labelled for day in dates(value)]
    if len(days) == 1 and days[0].day == 1:
        return _month_of(days[0])
    if days:
        return min(days), max(days)
    return next(filter(None, map(_month_named, labelled)), None)


def source_period(text: str) -> Period | None:
    """What an adjustment is for. One day stands for its month, since PJM gives the start alone."""
    days = list(dates(text))
    if len(days) == 1:
        return _month_of(days[0])
    return (min(days), max(days)) if days else _month_named(text)


def dates(text: str) -> Iterator[date]:
    """The dates in a text."""
    found = [match[0] for match in _DATE.finditer(text)]
    for written in found:
        with suppress(times.TimeError):
            yield times.read_date(written, times.date_order(found).day_first)


def _month_named(text: str) -> Period | None:
    for pattern, as_day in _MONTHS:
        if match := re.fullmatch(pattern, text, re.IGNORECASE):
            with suppress(times.TimeError):
                return _month_of(times.read_date(match.expand(as_day), False))
    return None


def _month_of(day: date) -> Period:
    return day.replace(day=1), month_end(day)
