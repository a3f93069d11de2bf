"""Data Miner's feeds, and the fewest queries that get some days and pnodes within its rules."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import groupby

from prd_settle.data_miner.client import DataMiner, RefusedError, Row
from prd_settle.inputs import times
from prd_settle.market import calendar
from prd_settle.market.zones import ZONES

LONGEST_QUERY_DAYS = 365
PNODES_A_QUERY = 100  # keeps the address under 2,000 characters
_ZONE_PNODES = {zone.pnode_id for zone in ZONES.values()}
_ZONE_ROWS = len(ZONES) + 2  # PJM-RTO and MID-ATL/APS are typed ZONE too
_NEW_YEAR_IN_UTC = time(19)  # on 31 December, by the Eastern clock


@dataclass(frozen=True)
class Feed:
    """A feed, with the columns that its rows must have to be of use."""

    name: str
    figures: tuple[str, ...]
    step: timedelta = calendar.HOUR
    archived_after_days: int | None = 731
    takes_type: bool = True
    day_column: str = ""  # of a feed of rates, which has no pnodes

    def key(self, row: Row) -> tuple[datetime, int]:
        """A row's UTC start and pnode (0 for rates). Raises ValueError if it has none."""
        columns = [self.day_column] if self.day_column else ["datetime_beginning_utc", "pnode_id"]
        if absent := [name for name in (*columns, *self.figures) if name not in row]:
            raise ValueError(f"there is no column {absent[0]}")
        if self.day_column:
            return calendar.day_start(_instant(row[self.day_column]).date()), 0
        return _instant(row[columns[0]]), int(row["pnode_id"])


_RT = ("total_lmp_rt",)
DAY_AHEAD = Feed("da_hrl_lmps", ("total_lmp_da",))
REAL_TIME = Feed("rt_hrl_lmps", _RT)
FIVE_MINUTE = Feed("rt_fivemin_hrl_lmps", _RT, calendar.FIVE_MINUTES, 186, takes_type=False)
FINAL_FIVE_MINUTE = Feed("rt_fivemin_mnt_lmps", _RT, calendar.FIVE_MINUTES, None)
# PJM's guide does not list this one as archived. Asking as if it were works either way.
FINAL = Feed("rt_da_monthly_lmps", _RT)
RATES = Feed("prelim_or_rates", ("rto_bal_op_res_dev_rate",), day_column="operating_reserve_date")
SCHEDULE_RATES = Feed(
    "sched_9_10_rates", ("schedule_name", "schedule_rate"), day_column="schedule_month"
)


@lru_cache(maxsize=10_000)
def _instant(text: str) -> datetime:
    try:
        moment = times.read_moment(text, day_first=False)
    except times.TimeError as error:
        raise ValueError(error.cause) from None
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def rates(client: DataMiner, feed: Feed, days: Collection[date]) -> Iterator[list[Row]]:
    """The days' rates, or their months'. These feeds are only known to work with no filter."""

    def period(day: date) -> date:
        return day.replace(day=1) if feed is SCHEDULE_RATES else day

    wanted = set(map(period, days))
    yield client.rows(feed.name, {}, lambda row: period(feed.key(row)[0].date()) in wanted)


def archived(feed: Feed, days: Collection[date]) -> list[date]:
    """Those of the days that PJM may have moved to its archive, in order."""
    return sorted(day for day in days if day < _boundary(feed) or _is_near(feed, day))


def _boundary(feed: Feed) -> date:
    if feed.archived_after_days is None:
        return date.min
    return calendar.yesterday() + calendar.DAY * (1 - feed.archived_after_days)


def _is_near(feed: Feed, day: date) -> bool:
    """The hour at which PJM archives is not known, and midnight may pass during a run."""
    return abs(day - _boundary(feed)) <= calendar.DAY


def prices(
    client: DataMiner, feed: Feed, days: Collection[date], pnodes: Collection[int]
) -> Iterator[list[Row]]:
    """The rows of those days and pnodes, one span's at a time."""
    wanted_days = set(days)

    def ask(span: Sequence[date], filters: Mapping[str, str], wanted: Collection[int]) -> list[Row]:
        def keep(row: Row) -> bool:
            start, pnode = feed.key(row)
            return pnode in wanted and calendar.operating_day(start) in wanted_days

        may_cross = _is_near(feed, span[0])
        return [
            row
            for first, last in _by_utc_year(span[0], span[-1])
            for row in _between(client, feed, first, last, filters, keep, may_cross)
        ]

    old = archived(feed, days)
    for _, group in groupby(old, lambda day: day.year):
        year = list(group)
        near = [day for day in year if _is_near(feed, day)]
        for kind, wanted, rows in _types(client, feed, year, pnodes):
            far = _spans([day for day in year if day not in near], feed, rows, client.page_rows)
            for span in (*far, *([day] for day in near)):
                yield ask(span, {"type": kind} if kind else {}, wanted)
    ordered, recent = sorted(pnodes), sorted(wanted_days.difference(old))
    for n in range(0, len(ordered), PNODES_A_QUERY):
        some = ordered[n : n + PNODES_A_QUERY]
        for span in _spans(recent, feed, len(some), client.page_rows):
            yield ask(span, {"pnode_id": ";".join(map(str, some))}, set(some))


def _spans(days: Sequence[date], feed: Feed, rows_an_interval: int, page: int) -> list[list[date]]:
    """Runs of days that should each fit one page, so that memory is flat and paging is rare."""
    fit = page // (max(rows_an_interval, 1) * (25 * calendar.HOUR // feed.step))
    spans: list[list[date]] = []
    for day in days:
        if spans and (day - spans[-1][0]).days < min(fit, LONGEST_QUERY_DAYS):
            spans[-1].append(day)
        else:
            spans.append([day])
    return spans


def _by_utc_year(first: date, last: date) -> list[tuple[datetime, datetime]]:
    """The first and last minute of a span, by the Eastern clock, cut where UTC's year turns."""
    start, end = datetime.combine(first, time()), datetime.combine(last, time(23, 59))
    turn = datetime.combine(date(first.year, 12, 31), _NEW_YEAR_IN_UTC)
    return [(start, end)] if end < turn else [(start, turn - timedelta(minutes=1)), (turn, end)]


def _types(
    client: DataMiner, feed: Feed, days: Sequence[date], pnodes: Collection[int]
) -> list[tuple[str, set[int], int]]:
    """The archive filters by type only. Each type wanted, its pnodes, and its rows an interval.

    The types are read off the first interval, and off the last for pnodes that came later.
    """
    first = datetime.combine(days[0], time())
    if not feed.takes_type:
        return [("", set(pnodes), len(client.rows(feed.name, _range(first, first))))]
    type_of = dict.fromkeys(_ZONE_PNODES, "ZONE")
    sizes = Counter({"ZONE": _ZONE_ROWS})
    is_answered = False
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
