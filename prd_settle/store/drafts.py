"""Writing the folders of new versions, whole and flushed to disk, in a scratch folder."""

import shutil
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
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
from prd_settle.store.root import flush, flush_folder, write_failures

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


def draft_folder(scratch: Path, day: date) -> Path:
    """Named as DuckDB names a partition, so that it writes each table's files straight there."""
    return scratch / f"operating_day={day}"


def write_drafts(
    results: Results,
    records: Sequence[DayRecord],
    store: Path,
    scratch: Path,
    read_at: datetime,
    meanwhile: Callable[[], object],
) -> None:
    """Write a version of each of those days, in its `draft_folder`, beside some other work."""
    folders = {record.day: draft_folder(scratch, record.day) for record in records}
    with write_failures(store):
        for folder in folders.values():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
    names, nets = tables.with_rows(results.con, tables.NAMES), results.net_amounts()
    files: dict[tuple[date, str], Future[StoredTable | None]] = {}

    @write_failures(store)
    def write(name: str, con: Connection) -> None:
        counts = _write_table(results, name, folders, con)
        for day, folder in folders.items():  # these are flushed while the next table is written
            files[day, name] = pool.submit(_finish, folder / f"{name}.parquet", counts.get(day, 0))

    @write_failures(store)
    def seal(record: DayRecord) -> None:
        folder, net = folders[record.day], str(nets[record.day])
        written = {name: own for name in names if (own := files[record.day, name].result())}
        Manifest(record, __version__, read_at, datetime.now(UTC), net, written).write(folder)
        flush(folder / FILE_NAME)
        flush_folder(folder)

    with ThreadPoolExecutor(_FLUSHES_AT_ONCE) as pool:
        database.together(results.con, lambda _: meanwhile(), *(partial(write, n) for n in names))
        list(pool.map(seal, records))


def _finish(path: Path, rows: int) -> StoredTable | None:
    """Flush a table's file and take its checksum; or delete it, if the day does without."""
    if path.stem in tables.OPTIONAL and not rows:
        path.unlink()
        return None
    flush(path)
    return StoredTable(rows, sha256(path))


def _write_table(
    results: Results, name: str, folders: dict[date, Path], con: Connection
) -> dict[date, int]:
    """Put each day's rows, if only none, in its folder. Returns how many each has."""
    rows, order = tables.rows_to_keep(name), tables.order_of(name)
    paths = {day: folder.absolute() / f"{name}.parquet" for day, folder in folders.items()}
    if name in results.in_order or len(results.days) == 1:
        order_by = f"order by {order}" * (name not in results.in_order)
        return {
            day: database.scalar(
                con,
                f"copy (from ({rows}) where operating_day = {literal(day)} {order_by}) "
                f"to {literal(path)} ({_PARQUET})",
            )
            for day, path in paths.items()
        }
    scratch = next(iter(paths.values())).parents[1]
    written = database.records(
        con,
        f"copy (from ({rows}) where {is_one_of(paths)}) to {literal(scratch)} ({_PARQUET}, "
        f"partition_by (operating_day), write_partition_columns, order_by ({order}), "
        f"filename_pattern '{name}', overwrite_or_ignore, return_stats)",
    )
    counts = {}
    for file in written:
        day = date.fromisoformat(file["partition_keys"]["operating_day"])
        disk.rename(Path(file["filename"]), paths.pop(day))  # a second file for a day fails here
        counts[day] = file["count"]
    if empty := list(paths.values()):
        con.execute(f"copy (from ({rows}) limit 0) to {literal(empty[0])} ({_PARQUET})")
        for path in empty[1:]:
            shutil.copyfile(empty[0], path)
    return counts
