"""Downloading the prices and rates that the user's own tables call for."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from prd_settle import database
from prd_settle.config import Config
from prd_settle.data_miner import files, queries
from prd_settle.data_miner.client import DataMiner, RefusedError, Row
from prd_settle.data_miner.queries import DAY_AHEAD, FINAL, FIVE_MINUTE, RATES, REAL_TIME, Feed
from prd_settle.errors import InputError, Problem, RunError, listing
from prd_settle.inputs import TypedRows, discovery, read_rows
from prd_settle.inputs.tables import settlement as tables
from prd_settle.market import calendar
from prd_settle.market.zones import ZONES

SUBFOLDER = "pjm"
_OWN_TABLES = (
    tables.DA_DEMAND,
    tables.RT_LOAD,
    tables.PRICING_POINTS,
    tables.PRD_REGISTRATIONS,
    tables.BOR_RATES,
)

Counts = Counter[tuple[date, int]]  # intervals received, by day and pnode


@dataclass(frozen=True)
class Fetched:
    """What a download did. `rows` is by feed; `changed` leaves out files that were up to date."""

    folder: Path
    pnodes: tuple[int, ...]
    rows: dict[str, int]
    changed: tuple[Path, ...]
    warnings: tuple[Problem, ...]


def fetch_days(
    days: Collection[date],
    config: Config,
    *,
    out: Path | None = None,
    five_minute: bool = False,
    member: bool = False,
    tell: Callable[[str], None] = lambda line: None,
) -> Fetched:
    """Download the days' prices and rates, by default to a folder below `config.inputs`.

    Data that PJM has not posted is a warning. On any error no file has changed. `tell` is given
    lines of progress, and `member` allows the request rate of PJM's members.
    """
    with (
        DataMiner(member=member, tell=tell) as client,
        tempfile.TemporaryDirectory(prefix="prd-settle-") as scratch,
    ):
        folder, warnings = _folder(config, out)
        pnodes, own_rates = _needs(days, config)
        downloads = files.Downloads(Path(scratch))
        downloads.withdraw_rates(files.days_held(folder, RATES, own_rates))
        this_month = (calendar.yesterday() + calendar.DAY).replace(day=1)
        plan = {
            DAY_AHEAD: days,
            REAL_TIME: days,
            # Five-minute prices outrank hourly ones, so old ones would hide a correction.
            FIVE_MINUTE: days if five_minute else files.days_held(folder, FIVE_MINUTE, days),
            FINAL: [day for day in days if day < this_month],
            RATES: [day for day in days if day not in own_rates],
        }
        rows = {}
        for feed, wanted in ((feed, wanted) for feed, wanted in plan.items() if wanted):
            tell(f"Fetching {feed.name} for {_describe(wanted)}.")
            if feed is RATES:
                replies = queries.rates(client, wanted)
            else:
                replies = queries.prices(client, feed, wanted, pnodes)
            try:
                counts = _collect(feed, replies, downloads)
            except RefusedError as error:
                if feed not in (FINAL, RATES):  # a day can be settled without these two
                    raise
                warnings.append(Problem(str(error), "Download that feed by hand.", kind="refused"))
            else:
                rows[feed.name] = counts.total()
                warnings += _gaps(feed, wanted, pnodes, counts)
        changed = downloads.publish(folder)
    return Fetched(folder, tuple(sorted(pnodes)), rows, tuple(changed), tuple(warnings))


def _folder(config: Config, out: Path | None) -> tuple[Path, list[Problem]]:
    """Where the files go. There is one such folder in the input, so that no day is there twice."""
    found = discovery.find_files(config.inputs, never=[config.store])
    earlier = sorted({file.path.parent for file in found if files.is_fetched(file.path)})
    roots = [root for root in config.inputs if root.is_dir()]
    folder = out or next(iter([*earlier, *(root / SUBFOLDER for root in roots)]), None)
    if folder is None:
        cause = "The input has no folder to download to."
        raise InputError(Problem(cause, "Add --input DIR, or give --out DIR."))
    if not next(path for path in (folder, *folder.absolute().parents) if path.exists()).is_dir():
        raise InputError(Problem("is not a folder.", "Name a folder to download to.", str(folder)))
    if not any(folder.resolve().is_relative_to(root.resolve()) for root in (*roots, *earlier)):
        cause = "is not below an input folder, so a run will not see these downloads."
        return folder, [Problem(cause, "Give it as another --input.", str(folder))]
    if others := [path for path in earlier if path.resolve() != folder.resolve()]:
        cause = f"holds earlier downloads, which those in {folder} could come to contradict."
        remedy = "Keep all the files named *_fetched_* in one folder."
        raise InputError(*(Problem(cause, remedy, str(path)) for path in others))
    return folder, []


def _needs(days: Collection[date], config: Config) -> tuple[set[int], set[date]]:
    """The pnodes to ask for, and the days whose rates the user has in files of their own."""
    first, last = min(days), max(days)
    with read_rows(config.inputs, _OWN_TABLES, config, first, last) as typed:
        # A faulty row is for `compute` to report. An unread file could hide any number of pnodes.
        unread = [f for f in typed.faults if f.spoils and f.first is f.last is None]
        if unread:
            raise InputError(*dict.fromkeys(fault.problem for fault in unread))
        pnodes, own_rates = _pnodes(typed, first, last), _own_rates(typed)
        has_positions = bool(typed.days("da_demand", "rt_load"))
    if not has_positions:  # prices can be had before the day's own files arrive
        with read_rows(config.inputs, _OWN_TABLES, config) as typed:
            pnodes |= _pnodes(typed, first, last)
    if not pnodes:
        cause = "The input names no zone or pnode, so there are no prices to ask for."
        remedy = "Add da_demand, rt_load, pricing_points or prd_registrations."
        raise InputError(Problem(cause, remedy, kind="no table", missing=True))
    return pnodes, own_rates


def _pnodes(typed: TypedRows, first: date, last: date) -> set[int]:
    """Every pnode that is named, and each zone's own where a row could fall back to it."""
    in_force = f"(start_date > '{last}' or end_date < '{first}') is not true"
    rows = typed.con.execute(
        "with positions as (select distinct lse, zone, pnode_id from typed_da_demand "
        "union select distinct lse, zone, pnode_id from typed_rt_load) "
        "select pnode_id, null as zone from positions "
        "union select pnode_id, null from typed_pricing_points "
        f"union select pnode_id, null from typed_prd_registrations where {in_force} "
        "union select null, zone from positions anti join typed_pricing_points as points "
        "on points.zone = positions.zone and coalesce(points.lse, positions.lse) = positions.lse"
    ).fetchall()
    named = {pnode for pnode, _ in rows if pnode is not None}
    return named | {ZONES[zone].pnode_id for _, zone in rows if zone in ZONES}


def _own_rates(typed: TypedRows) -> set[date]:
    ours = {s.name for s in typed.sources if files.is_fetched(Path(s.path))}
    rows = database.records(typed.con, "select source_file, operating_day from typed_bor_rates")
    return {
        row["operating_day"]
        for row in rows
        if row["operating_day"] and row["source_file"] not in ours
    }


def _collect(feed: Feed, replies: Iterable[list[Row]], downloads: files.Downloads) -> Counts:
    counts: Counts = Counter()
    try:
        for rows in replies:
            downloads.add(feed, rows)
            keys = {feed.key(row) for row in rows}
            counts.update((calendar.operating_day(start), pnode) for start, pnode in keys)
    except InputError:
        raise
    except ValueError as error:
        raise RunError(
            f"{feed.name}: Data Miner's rows are not in the form expected: {error}.\n"
            "  PJM may have changed the feed. Download it by hand."
        ) from None
    return counts


def _gaps(
    feed: Feed, days: Collection[date], pnodes: Collection[int], counts: Counts
) -> Iterator[Problem]:
    """What PJM did not have. The monthly feed comes late and has no buses, so it may lack any."""
    if feed is FINAL:
        return
    answered = {day for day, _ in counts}
    if absent := set(days) - answered:
        remedy = "It may not be posted yet: fetch it again later."
        cause = f"{feed.name} has nothing for {_describe(absent)}."
        yield Problem(cause, remedy, kind="not posted", missing=True)
    short: dict[int, list[date]] = defaultdict(list)
    for day in sorted(answered) if feed is not RATES else ():
        whole = len(calendar.intervals(day, feed.step))
        for pnode in (pnode for pnode in sorted(pnodes) if counts[day, pnode] < whole):
            short[pnode].append(day)
    alike = defaultdict(list)
    for pnode, its_days in short.items():
        alike[_describe(its_days)].append(pnode)
    for when, some in alike.items():
        cause = f"{feed.name} lacks some or all prices at pnode {listing(some)} for {when}."
        remedy = "Check the pnode, or fetch it again later."
        yield Problem(cause, remedy, kind="missing price", missing=True)


def _describe(days: Iterable[date]) -> str:
    """`2025-07-01 to 2025-07-03, 2025-07-09`."""
    runs: list[Sequence[date]] = []
    for day in sorted(set(days)):
        joins = runs and day - runs[-1][-1] == calendar.DAY
        runs.append((runs.pop()[0], day) if joins else (day,))
    return listing(" to ".join(map(str, run)) for run in runs)
