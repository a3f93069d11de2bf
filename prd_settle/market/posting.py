"""When PJM posts a day's prices, and so when the day is due."""

from datetime import date, datetime, time
from functools import cache

from prd_settle.market.calendar import DAY, EASTERN, month_end, operating_day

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
def verified_on(day: date) -> date:
    """The last day on which its zonal prices may change: the fifth business day after its month."""
    return due_at(month_end(day), grace=4).date()


def is_verified(day: date, at: datetime) -> bool:
    """Whether what PJM's settlements-verified feeds had of a day was final by then."""
    today = operating_day(at)
    return today - month_end(day) > 14 * DAY or today > verified_on(day)  # the first is quick


@cache
def _holidays(year: int) -> frozenset[date]:
    """PJM's own list was not found. This one is generous: a day too many only delays an alarm."""
    from pandas.tseries.holiday import USFederalHolidayCalendar

    found = USFederalHolidayCalendar().holidays(datetime(year, 1, 1), datetime(year, 12, 31))
    federal = {moment.date() for moment in found}
    thanksgiving = max(day for day in federal if day.month == 11)
    return frozenset({*federal, thanksgiving + DAY, date(year, 12, 24)})
