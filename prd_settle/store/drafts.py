"""Writing the folders of new versions, whole and flushed to disk, in a scratch folder."""

import os
import shutil
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial
from pathlib import Path

from prd_settle import __version__, database
from prd_settle.database import Connection, is_one_of, literal
from prd_settle.inputs import Source
from prd_settle.output import disk
from prd_settle.settlement import DayRecord, Results
from prd_settle.store import tables
from prd_settle.store.manifest import FILE_NAME, Manifest, StoredTable
from prd_settle.store.reading import sha256

# Amounts seldom repeat, and none is looked up: a dictionary and a filter of them just cost time.
_PARQUET = (
    "format parquet, compression snappy, dictionary_size_limit 1000, write_bloom_filter false"
)
_FLUSHES_AT_ONCE = 16  # each waits for the disk, which can take them together


def with_sources_used(con: Connection, records: Sequence[DayRecord]) -> list[DayRecord]:
    """The records, each with just the files that its day's rows came from, and their counts."""
    each = " union all ".join(
        f"select operating_day, '{name}', source_file, count(*) from {name} group by all"
        for name in tables.INPUTS
    )
    counts: dict[date, dict[tuple[str, str], int]] = defaultdict(dict)
    for day, table, file, rows in con.execute(each).fetchall():
        counts[day][table, file] = rows

    def used(record: DayRecord) -> tuple[Source, ...]:
        own = counts[record.day]
        return tuple(
            replace(s, rows=own[s.table, s.name])
            for s in record.sources
            if (s.table, s.name) in own
        )

    return [replace(record, sources=used(record)) for record in records]


def write_drafts(
    results: Results, records: Sequence[DayRecord], scratch: Path, read_at: datetime
) -> None:
    """Write a version of each of those days, in a folder of `scratch` named after the day."""
    folders = {record.day: scratch / str(record.day) for record in records}
    for folder in folders.values():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    names = tables.with_rows(results.con, tables.NAMES)
    jobs = (partial(_write_table, results, name, folders) for name in names)
    counts = dict(zip(names, database.together(results.con, *jobs), strict=True))
    nets = results.net_amounts()

    def seal(record: DayRecord) -> None:
        folder, written = folders[record.day], {}
        for name, rows in counts.items():
            path = folder / f"{name}.parquet"
            if name in tables.OPTIONAL and not rows.get(record.day):
                path.unlink()
                continue
            flush(path)
            written[name] = StoredTable(rows.get(record.day, 0), sha256(path))
        net = str(nets[record.day])
        Manifest(record, __version__, read_at, datetime.now(UTC), net, written).write(folder)
        flush(folder / FILE_NAME)
        flush_folder(folder)

    with ThreadPoolExecutor(_FLUSHES_AT_ONCE) as pool:
        list(pool.map(seal, records))


def _write_table(
    results: Results, name: str, folders: dict[date, Path], con: Connection
) -> dict[date, int]:
    """Put each day's rows, if only none, in its folder. Returns how many each has."""
    rows, order = tables.rows_to_keep(name), tables.order_of(name)
    paths = {day: folder.absolute() / f"{name}.parquet" for day, folder in folders.items()}
    if len(results.days) == 1:
        ((day, path),) = paths.items()
        query = rows if name in results.in_order else f"from ({rows}) order by {order}"
        return {day: database.scalar(con, f"copy ({query}) to {literal(path)} ({_PARQUET})")}
    parts = next(iter(paths.values())).parents[1] / name
    written = database.records(
        con,
        f"copy (from ({rows}) where {is_one_of(paths)}) to {literal(parts)} ({_PARQUET}, "
        f"partition_by (operating_day), write_partition_columns, order_by ({order}), return_stats)",
    )
    counts = {}
    for file in written:
        day = date.fromisoformat(file["partition_keys"]["operating_day"])
        disk.rename(Path(file["filename"]), paths.pop(day))  # a second file for a day fails here
        counts[day] = file["count"]
    shutil.rmtree(parts, ignore_errors=True)
    if empty := list(paths.values()):
        con.execute(f"copy (from ({rows}) limit 0) to {literal(empty[0])} ({_PARQUET})")
        for path in empty[1:]:
            shutil.copyfile(empty[0], path)
    return counts


def flush(path: Path) -> None:
    """Have the system put a file on disk."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def flush_folder(folder: Path) -> None:
    """Likewise the names in a folder."""
    with suppress(OSError):  # Windows cannot open a folder, and journals its names by itself
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
