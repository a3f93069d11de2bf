"""Data Miner's feeds, and the fewest queries that get some days and pnodes within its rules."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby

from prd_settle.data_miner import client as data_miner
from prd_settle.data_miner.client import DataMiner, RefusedError, Row
from prd_settle.inputs import times
from prd_settle.market import calendar
from prd_settle.market.zones import ZONES

LONGEST_QUERY_DAYS = 366
PNODES_A_QUERY = 100  # keeps the address under 2,000 characters
_ZONE_PNODES = {zone.pnode_id for zone in ZONES.values()}
_ZONE_ROWS = len(ZONES) + 2  # PJM-RTO and MID-ATL/APS are typed ZONE too


@dataclass(frozen=True)
class Feed:
    """A feed, with a column that its rows must have to be of use."""

    name: str
    figure: str
    step: timedelta = calendar.HOUR
    archived_after_days: int = 731

    def key(self, row: Row) -> tuple[datetime, int]:
        """A row's UTC start and pnode (0 for rates). Raises ValueError if it has none."""
        columns = ["datetime_beginning_utc", "pnode_id"]
        if self is RATES:
            columns = ["operating_reserve_date"]
        if absent := [name for name in (*columns, self.figure) if name not in row]:
            raise ValueError(f"there is no column {absent[0]}")
        if self is RATES:
            return calendar.day_start(_instant(row[columns[0]]).date()), 0
        return _instant(row[columns[0]]), int(row["pnode_id"])


DAY_AHEAD = Feed("da_hrl_lmps", "total_lmp_da")
REAL_TIME = Feed("rt_hrl_lmps", "total_lmp_rt")
FIVE_MINUTE = Feed("rt_fivemin_hrl_lmps", "total_lmp_rt", calendar.FIVE_MINUTES, 186)
FINAL = Feed("rt_da_monthly_lmps", "total_lmp_rt")
RATES = Feed("prelim_or_rates", "rto_bal_op_res_dev_rate", calendar.DAY)


@lru_cache(maxsize=10_000)
def _instant(text: str) -> datetime:
    try:
        moment = times.read_moment(text, day_first=False)
    except times.TimeError as error:
        raise ValueError(error.cause) from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def rates(client: DataMiner, days: Collection[date]) -> Iterator[list[Row]]:
    """The days' rates. The feed has one row a day, and is only known to work with no filter."""
    wanted = set(days)
    yield client.rows(RATES.name, {}, lambda row: RATES.key(row)[0].date() in wanted)


def prices(
    client: DataMiner, feed: Feed, days: Collection[date], pnodes: Collection[int]
) -> Iterator[list[Row]]:
    """The rows of those days and pnodes, one query's at a time."""
    boundary = calendar.yesterday() + calendar.DAY * (1 - feed.archived_after_days)
    wanted_days = set(days)

    def ask(span: Sequence[date], filters: Mapping[str, str], wanted: Collection[int]) -> list[Row]:
        def keep(row: Row) -> bool:
            start, pnode = feed.key(row)
            return pnode in wanted and calendar.operating_day(start) in wanted_days

        first, last = datetime.combine(span[0], time()), datetime.combine(span[-1], time(23, 59))
        return _between(client, feed, first, last, filters, keep, is_near(span[0]))

    def is_near(day: date) -> bool:
        """The hour at which PJM archives is not known, and midnight may pass during a run."""
        return abs(day - boundary) <= calendar.DAY

    old = sorted(day for day in days if day < boundary or is_near(day))
    for _, group in groupby(old, lambda day: day.year):
        year = list(group)
        for kind, wanted, rows in _types(client, feed, year, pnodes):
            far = _spans([day for day in year if not is_near(day)], feed, rows)
            for span in (*far, *([day] for day in year if is_near(day))):
                yield ask(span, {"type": kind} if kind else {}, wanted)
    ordered = sorted(pnodes)
    for n in range(0, len(ordered), PNODES_A_QUERY):
        some = ordered[n : n + PNODES_A_QUERY]
        for span in _spans(sorted(wanted_days.difference(old)), feed, len(some)):
            yield ask(span, {"pnode_id": ";".join(map(str, some))}, set(some))


def _spans(days: Sequence[date], feed: Feed, rows_an_interval: int) -> list[list[date]]:
    """Runs of days that should each fit one page, so that memory is flat and paging is rare."""
    fit = data_miner.PAGE_ROWS // (rows_an_interval * (25 * calendar.HOUR // feed.step))
    spans: list[list[date]] = []
    for day in days:
        if spans and (day - spans[-1][0]).days < min(fit, LONGEST_QUERY_DAYS):
            spans[-1].append(day)
        else:
            spans.append([day])
    return spans


def _types(
    client: DataMiner, feed: Feed, days: Sequence[date], pnodes: Collection[int]
) -> list[tuple[str, set[int], int]]:
    """The archive filters by type only. Each type wanted, its pnodes, and its rows an interval.

    The types are read off the first interval, and off the last for pnodes that came later.
    """
    type_of = dict.fromkeys(_ZONE_PNODES, "ZONE")
    sizes = Counter({"ZONE": _ZONE_ROWS})
    is_answered = False
    first = datetime.combine(days[0], time())
    for at in (first, datetime.combine(days[-1] + calendar.DAY, time()) - feed.step):
        if set(pnodes) - set(type_of):
            rows = client.rows(feed.name, _range(at, at))
            type_of = {feed.key(row)[1]: row.get("type", "") for row in rows} | type_of
            sizes |= Counter(row.get("type", "") for row in rows)
            is_answered |= bool(rows)
    groups: dict[str, set[int]] = defaultdict(set)
    for pnode in pnodes:
        if pnode in type_of or not is_answered:
            groups[type_of.get(pnode, "")].add(pnode)
    if "" in groups:  # nothing to filter by
        return [("", set(pnodes), sizes.total())]
    return [(kind, groups[kind], sizes[kind]) for kind in sorted(groups)]


def _between(
    client: DataMiner,
    feed: Feed,
    first: datetime,
    last: datetime,
    filters: Mapping[str, str],
    keep: Callable[[Row], bool],
    may_cross: bool,
) -> list[Row]:
    """One query. If it may have been refused for crossing the archive's boundary, it is halved."""
    try:
        return client.rows(feed.name, {**_range(first, last), **filters}, keep)
    except RefusedError:
        steps = (last - first) // feed.step
        if not may_cross or first == last:
            raise
    middle = first + feed.step * (steps // 2)
    halves = [(first, middle), (middle + feed.step, first + feed.step * steps)]
    return [
        row
        for start, end in halves
        if start <= end
        for row in _between(client, feed, start, end, filters, keep, may_cross)
    ]


def _range(first: datetime, last: datetime) -> dict[str, str]:
    return {"datetime_beginning_ept": f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"}
