"""When PJM posts a day's prices, and so when the day is due."""

from datetime import date, datetime, time
from functools import cache

from prd_settle.market.calendar import DAY, EASTERN

POSTED_BY = time(12)  # Data Miner's rt_hrl_lmps: on business days, from 11:00 to 12:00 Eastern


def is_business_day(day: date) -> bool:
    """Whether PJM can be counted on to post."""
    return day.weekday() < 5 and day not in _holidays(day.year)


def due_at(day: date, grace: int = 0) -> datetime:
    """Noon of the first business day after a day, when its prices are posted; or `grace` later."""
    for _ in range(1 + grace):
        day += DAY
        while not is_business_day(day):
            day += DAY
    return datetime.combine(day, POSTED_BY, EASTERN)


@cache
def _holidays(year: int) -> frozenset[date]:
    """PJM's own list was not found. This one is generous: a day too many only delays an alarm."""
    from pandas.tseries.holiday import USFederalHolidayCalendar

    found = USFederalHolidayCalendar().holidays(datetime(year, 1, 1), datetime(year, 12, 31))
    federal = {moment.date() for moment in found}
    thanksgiving = max(day for day in federal if day.month == 11)
    return frozenset({*federal, thanksgiving + DAY, date(year, 12, 24)})
