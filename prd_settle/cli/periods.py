"""The days that a command's options ask for."""

from datetime import date, timedelta
from typing import Annotated

import typer

from prd_settle.cli.common import parse_day
from prd_settle.errors import InputError, Problem
from prd_settle.market import calendar


def _parse_month(text: str) -> date:
    try:
        return parse_day(f"{text}-01")
    except typer.BadParameter:
        raise typer.BadParameter(f"{text!r} is not a month such as 2025-06.") from None


_MONTH = typer.Option("--month", parser=_parse_month, metavar="YYYY-MM", help="A whole month.")
Month = Annotated[date | None, _MONTH]
RequiredMonth = Annotated[date, _MONTH]


def period(
    day: date | None, month: date | None, start: date | None, end: date | None
) -> tuple[date | None, date | None]:
    """The first and last day. An end that is left open is None."""
    if sum(map(bool, (day, month, start or end))) > 1:
        raise InputError(
            Problem("The days are given in two ways.", "Give --day, --month, or --start and --end.")
        )
    if month:
        return month, calendar.month_end(month)
    if start and end:
        _check_order(start, end)
    return day or start, day or end


def due_days(
    day: date | None, month: date | None, start: date | None, end: date | None, look_back: int
) -> list[date]:
    """The days of an unattended run: unless they are given, yesterday and the look-back.

    A month that is under way ends yesterday.
    """
    start, end = period(day, month, start, end)
    if month and end and month <= calendar.yesterday():
        end = min(end, calendar.yesterday())
    last = end or calendar.yesterday()
    first = start or last - timedelta(days=look_back)
    _check_order(first, last)
    return calendar.days_between(first, last)


def _check_order(first: date, last: date) -> None:
    if first > last:
        cause = f"The first day, {first}, is after the last, {last}."
        raise InputError(Problem(cause, "Check --start and --end."))
