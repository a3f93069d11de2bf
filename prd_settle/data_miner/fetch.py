"""Downloading the prices and rates that the user's own tables call for."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from prd_settle.config import Config
from prd_settle.data_miner import files, queries
from prd_settle.data_miner.client import DataMiner, RefusedError, Row
from prd_settle.data_miner.needs import needs
from prd_settle.data_miner.queries import (
    DAY_AHEAD,
    FINAL,
    FINAL_FIVE_MINUTE,
    FIVE_MINUTE,
    RATES,
    REAL_TIME,
    SCHEDULE_RATES,
    Feed,
)
from prd_settle.errors import InputError, Problem, RunError, day_spans, listing
from prd_settle.inputs import discovery
from prd_settle.market import calendar, posting

SUBFOLDER = "pjm"

_OPTIONAL = (FINAL_FIVE_MINUTE, FINAL, RATES, SCHEDULE_RATES)  # a day can be settled without them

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
    not_due: Collection[date] = (),
    tell: Callable[[str], None] = lambda line: None,
) -> Fetched:
    """Download the days' prices and rates, by default to a folder below `config.inputs`.

    Data that PJM has not posted is a warning, but for days that are `not_due`. On any error no
    file has changed. `tell` is given lines of progress, and `member` allows members' request rate.
    """
    with (
        DataMiner(member=member, tell=tell) as client,
        tempfile.TemporaryDirectory(prefix="prd-settle-") as scratch,
    ):
        folder, warnings = _folder(config, out)
        pnodes, own_rates = needs(days, config)
        downloads = files.Downloads(Path(scratch))
        downloads.withdraw_rates(files.days_held(folder, RATES, own_rates))
        received: dict[Feed, Counts] = {}
        for feed, wanted in _plan(days, folder, own_rates, five_minute).items():
            tell(f"Fetching {feed.name} for {day_spans(wanted)}.")
            final = received.get(FINAL_FIVE_MINUTE, Counter()) if feed is FIVE_MINUTE else Counter()
            try:
                replies = _replies(client, feed, wanted, pnodes, final, tell)
                received[feed] = _collect(feed, replies, downloads)
            except RefusedError as error:
                if feed not in _OPTIONAL:
                    raise
                warnings.append(Problem(str(error), "Download that feed by hand.", kind="refused"))
            else:
                due = set(wanted).difference(not_due)
                warnings += _gaps(feed, due, pnodes, received[feed] | final)
        rows = {feed.name: counts.total() for feed, counts in received.items()}
        changed = downloads.publish(folder)
    return Fetched(folder, tuple(sorted(pnodes)), rows, tuple(changed), tuple(warnings))


def _plan(
    days: Collection[date], folder: Path, own_rates: Collection[date], five_minute: bool
) -> dict[Feed, Collection[date]]:
    """The days to ask of each feed, in the order of asking."""
    # Until then the final feeds hold estimates, which a file could not tell from final prices.
    verified = [day for day in days if posting.is_verified(day, calendar.now())]
    # Five-minute prices outrank hourly ones, so old ones would hide a correction.
    held = (files.days_held(folder, feed, days) for feed in (FINAL_FIVE_MINUTE, FIVE_MINUTE))
    by_five_minutes = days if five_minute else {day for some in held for day in some}
    plan = {
        DAY_AHEAD: days,
        REAL_TIME: days,
        FINAL_FIVE_MINUTE: [day for day in verified if day in by_five_minutes],
        FIVE_MINUTE: by_five_minutes,
        FINAL: verified,
        RATES: [day for day in days if day not in own_rates],
        SCHEDULE_RATES: days,
    }
    return {feed: wanted for feed, wanted in plan.items() if wanted}


def _replies(
    client: DataMiner,
    feed: Feed,
    days: Collection[date],
    pnodes: Collection[int],
    final: Counts,
    tell: Callable[[str], None],
) -> Iterator[list[Row]]:
    """A feed's rows. An archive that takes no filter is read only for what `final` lacks."""
    if feed.day_column:
        yield from queries.rates(client, feed, days)
        return
    unfiltered = [] if feed.takes_type else queries.archived(feed, days)
    yield from queries.prices(client, feed, set(days).difference(unfiltered), pnodes)
    if short := _short(feed, unfiltered, pnodes, final):
        its_days = {day for some in short.values() for day in some}
        tell(
            f"Pnode {listing(short)} has no final five-minute prices for {day_spans(its_days)}. "
            "PJM's archive gives every pnode or none, so this is slow."
        )
        yield from queries.prices(client, feed, its_days, set(short))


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


def _collect(feed: Feed, replies: Iterable[list[Row]], downloads: files.Downloads) -> Counts:
    counts: Counts = Counter()
    try:
        for rows in replies:
            downloads.add(feed, rows)
            keys = [feed.key(row) for row in rows]
            if feed is not SCHEDULE_RATES:  # elsewhere, rows of one key are versions of one figure
                keys = list(set(keys))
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
    """What PJM did not have. The final feeds come late and have no buses, so they may lack any."""
    if feed in (FINAL, FINAL_FIVE_MINUTE, SCHEDULE_RATES):  # a month with no rate: settlement says
        return
    answered = {day for day, _ in counts}.intersection(days)
    if absent := set(days) - answered:
        remedy = "It may not be posted yet: fetch it again later."
        cause = f"{feed.name} has nothing for {day_spans(absent)}."
        yield Problem(cause, remedy, kind="not posted", missing=True)
    alike = defaultdict(list)
    for pnode, its_days in _short(feed, answered, () if feed is RATES else pnodes, counts).items():
        alike[day_spans(its_days)].append(pnode)
    for when, some in alike.items():
        cause = f"{feed.name} lacks some or all prices at pnode {listing(some)} for {when}."
        remedy = "Check the pnode, or fetch it again later."
        yield Problem(cause, remedy, kind="missing price", missing=True)


def _short(
    feed: Feed, days: Collection[date], pnodes: Collection[int], counts: Counts
) -> dict[int, list[date]]:
    """For each pnode that lacks an interval, the days on which it does."""
    whole = {day: len(calendar.intervals(day, feed.step)) for day in days}
    lacking = {p: [day for day in days if counts[day, p] < whole[day]] for p in sorted(pnodes)}
    return {pnode: its_days for pnode, its_days in lacking.items() if its_days}
