"""Downloads on disk: one CSV file for each feed and month, brought up to date in place."""

import csv
import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from prd_settle.data_miner.client import Row
from prd_settle.data_miner.queries import FINAL, FINAL_FIVE_MINUTE, RATES, Feed
from prd_settle.errors import InputError, Problem, RunError
from prd_settle.market import calendar, posting
from prd_settle.output.csv_files import FORMULA_STARTS
from prd_settle.output.folder import staged_folder

LOCK_SECONDS = 600
_NAME = re.compile(r"[a-z0-9_]+_fetched_\d{4}-\d\d\.csv")
_NUMBER = re.compile(r"-?[\d.]+(?:[eE][-+]?\d+)?")

Keyed = dict[tuple[datetime, int], list[Row]]  # a key has several rows where PJM has revised it


def file_name(feed: Feed, day: date) -> str:
    """The file that holds a day. It starts with the feed's name, which is how it is read."""
    return f"{feed.name}_fetched_{day:%Y-%m}.csv"


def is_fetched(path: Path) -> bool:
    """Whether a file is one of these, and not the user's own."""
    return bool(_NAME.fullmatch(path.name))


def days_held(folder: Path, feed: Feed, days: Collection[date]) -> set[date]:
    """Those of the days that earlier downloads of a feed have rows for."""
    names = {file_name(feed, day) for day in days}
    held = {calendar.operating_day(at) for name in names for at, _ in _read(folder / name, feed)}
    return held.intersection(days)


class Downloads:
    """Rows that wait in a scratch folder until every query has been answered."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._feeds: dict[str, Feed] = {}
        self._unwanted: set[tuple[datetime, int]] = set()

    def add(self, feed: Feed, rows: Iterable[Row]) -> None:
        """Take one query's rows."""
        by_day = defaultdict(list)
        for row in rows:
            safe = {_as_text(name): _as_text(cell) for name, cell in row.items()}
            by_day[calendar.operating_day(feed.key(row)[0])].append(safe)
        for day, some in by_day.items():
            self._spool(feed, day, some)

    def withdraw_rates(self, days: Iterable[date]) -> None:
        """Have these days taken out of the rates that were downloaded earlier."""
        for day in days:
            self._unwanted.add((calendar.day_start(day), 0))
            self._spool(RATES, day, [])

    def _spool(self, feed: Feed, day: date, rows: list[Row]) -> None:
        self._feeds[file_name(feed, day)] = feed
        with (self._scratch / file_name(feed, day)).open("a", encoding="utf-8") as file:
            file.write(json.dumps(rows) + "\n")

    def publish(self, folder: Path) -> list[Path]:
        """Lay the rows over those in `folder`, in all files or none. Returns those that changed."""
        if not self._feeds:
            return []
        try:
            with (
                FileLock(folder / ".prd-settle-fetch.lock", timeout=LOCK_SECONDS),
                staged_folder(folder) as staging,
            ):
                names = sorted(self._feeds)
                return [folder / name for name in names if self._merge(name, folder, staging)]
        except Timeout:
            raise RunError(f"{folder}: another fetch is still writing there.") from None

    def _merge(self, name: str, folder: Path, staging: Path) -> bool:
        feed = self._feeds[name]
        old = _read(folder / name, feed)
        with (self._scratch / name).open(encoding="utf-8") as file:
            new = _keyed(feed, (row for line in file for row in json.loads(line)))
        merged = {key: rows for key, rows in (old | new).items() if key not in self._unwanted}
        every_row = (row for keyed in (old, new) for rows in keyed.values() for row in rows)
        header = list(dict.fromkeys(column for row in every_row for column in row))
        with (staging / name).open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.DictWriter(file, header, lineterminator="\n")
            writer.writeheader()
            for key in sorted(merged):
                writer.writerows(sorted(merged[key], key=lambda row: sorted(row.items())))
        is_same = old and (staging / name).read_bytes() == (folder / name).read_bytes()
        if is_same and not _is_early(folder / name, feed, min(old)[0]):
            (staging / name).unlink()
            return False
        return True


def _is_early(path: Path, feed: Feed, start: datetime) -> bool:
    """Whether its date marks final prices as estimates, so that even the same rows are news."""
    saved = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    is_final = feed in (FINAL, FINAL_FIVE_MINUTE)
    return is_final and not posting.is_verified(calendar.operating_day(start), saved)


def _keyed(feed: Feed, rows: Iterable[Row]) -> Keyed:
    keyed: Keyed = defaultdict(list)
    for row in rows:
        keyed[feed.key(row)].append(row)
    return dict(keyed)


def _read(path: Path, feed: Feed) -> Keyed:
    if not path.exists():
        return {}
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *lines = filter(None, csv.reader(file))
        keyed = _keyed(feed, (dict(zip(header, line, strict=True)) for line in lines))
        if all(file_name(feed, calendar.operating_day(at)) == path.name for at, _ in keyed):
            return keyed
    except (ValueError, csv.Error):
        pass
    cause = "has been changed since it was downloaded, and cannot be brought up to date."
    raise InputError(Problem(cause, "Delete it, and fetch its month again.", str(path)))


def _as_text(cell: str) -> str:
    """Text that a spreadsheet would run gets a leading apostrophe. A negative price does not."""
    is_formula = cell and cell[0] in FORMULA_STARTS and not _NUMBER.fullmatch(cell)
    return f"'{cell}" if is_formula else cell
