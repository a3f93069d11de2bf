"""Adding a version: written in a scratch folder, flushed to disk, then renamed into place."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from prd_settle import __version__, database
from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem, RunError, listing
from prd_settle.inputs import STORE_MARKER, Source, is_hidden
from prd_settle.market.choices import PriceStatus
from prd_settle.settlement import DayRecord, Results
from prd_settle.store import scratch, tables
from prd_settle.store.manifest import FORMAT_VERSION, DamageError, Manifest, StoredTable
from prd_settle.store.reading import DAYS, Store, Version, sha256

LOGS = "logs"
_RENAME_PAUSES = (0.1, 0.4, 1.5, 4.0)  # on Windows a virus scanner holds new files for a moment


@dataclass(frozen=True)
class Saved:
    """A day's results with their version number, which is the latest one's unless `is_new`."""

    results: Results
    is_new: bool

    @property
    def version(self) -> int | None:
        """The number."""
        return self.results.days[0].version


def why_what_if(record: DayRecord, configured: Config) -> str:
    """What keeps a result out of the store, if anything. `configured` is the file's settings."""
    options = record.options
    if record.price_status is PriceStatus.MODELED:
        return "its prices are modeled"
    if (options.price_test, options.exemption_cap) != (
        configured.price_test,
        configured.exemption_cap,
    ):
        return (
            f"the configured reading is price test {configured.price_test}, "
            f"exemption cap {configured.exemption_cap}"
        )
    return ""


@contextmanager
def adding(
    store: Store,
    results: Results,
    read_at: datetime,
    meanwhile: Callable[[Results], object] = lambda _: None,
) -> Iterator[Saved]:
    """Store a freshly settled day when the block ends, unless it fails or nothing has changed.

    The block is for the exports: once a version is there, they are too. `meanwhile` may draft
    them while the version is written.
    """
    (record,) = results.days
    _refuse_other_folders(store.path)
    with ExitStack() as stack:
        stack.enter_context(_unless_it_fails(store.path))
        with write_failures(store.path):
            folder = stack.enter_context(scratch.scratch_folder(store.path, str(record.day)))
            latest = next(reversed(store.history(record.day)), None)
            is_same, damage = _matches(results, latest)
            number = latest.number + (not is_same) if latest else 1
            record = replace(record, version=number, warnings=(*record.warnings, *damage))
            record = replace(record, sources=_sources_used(results))
            results = replace(results, days=(record,))

        def write(con: Connection) -> None:
            if not is_same:
                with write_failures(store.path):
                    _write(replace(results, con=con), folder, read_at)

        database.together(results.con, lambda _: meanwhile(results), write)
        yield Saved(results, not is_same)
        if not is_same:
            with write_failures(store.path):
                _publish(folder, store.folder(record.day) / f"v{number}", store)


def create(store: Store) -> None:
    """Make the folder a store, if it is not one yet."""
    _refuse_other_folders(store.path)
    _mark(store)


def _mark(store: Store) -> None:
    marker = store.path / STORE_MARKER
    if marker.exists():
        return
    with write_failures(store.path), scratch.scratch_folder(store.path) as folder:
        if not marker.exists():
            draft = folder / STORE_MARKER
            text = json.dumps({"format_version": FORMAT_VERSION}) + "\n"
            draft.write_text(text, encoding="utf-8", newline="\n")
            _flush(draft)
            draft.replace(marker)


@contextmanager
def write_failures(store: Path) -> Iterator[None]:
    """Say what a full disk or a folder that is out of reach means for the user."""
    try:
        yield
    except (OSError, duckdb.IOException) as error:
        reason = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise RunError(
            f"{store}: the store cannot be written to ({reason}). Its versions are unharmed.\n"
            "  Check that the disk has room and that you may write there, and run again."
        ) from None


def _refuse_other_folders(path: Path) -> None:
    """The reader never enters a store, so a folder of input must not be made one."""
    names = [entry.name for entry in path.iterdir()] if path.is_dir() else []
    others = sorted(name for name in names if not is_hidden(name) and name not in (DAYS, LOGS))
    if others and STORE_MARKER not in names:
        cause = f"is not a store, and holds other things: {listing(others, 3)}."
        raise InputError(Problem(cause, "Name a new or an empty folder as --store.", str(path)))


@contextmanager
def _unless_it_fails(path: Path) -> Iterator[None]:
    """A first run that fails leaves no folder behind."""
    work = path / scratch.WORK
    created = [folder for folder in (work, *work.parents) if not folder.exists()]
    try:
        yield
    except BaseException:
        for folder in created:
            with suppress(OSError):  # only an empty folder goes
                folder.rmdir()
        raise


def _matches(results: Results, latest: Version | None) -> tuple[bool, list[Problem]]:
    """Whether the latest version says the same. A damaged one does not, and gives a warning."""
    if latest is None:
        return False, []
    try:
        latest.check()
    except DamageError as error:
        remedy = f"It is followed by version {latest.number + 1}. Restore it from a backup."
        return False, [replace(error.problem, remedy=remedy)]
    (record,), stored = results.days, latest.manifest.record.options
    # That flag decides only whether a day with no demand is settled at all.
    if replace(stored, no_da_position=record.options.no_da_position) != record.options:
        return False, []
    fresh = {name: tables.rows_to_keep(name, record.day) for name in tables.NAMES}
    return tables.first_difference(results.con, fresh, latest.folder) is None, []


def _sources_used(results: Results) -> tuple[Source, ...]:
    """The files that this day's rows came from, each with its count of them."""
    (record,) = results.days
    each = " union all ".join(
        f"select '{name}', source_file, count(*) from {name} group by source_file"
        for name in tables.INPUTS
    )
    counts = {(table, file): rows for table, file, rows in results.con.execute(each).fetchall()}
    return tuple(
        replace(source, rows=counts[source.table, source.name])
        for source in record.sources
        if (source.table, source.name) in counts
    )


def _write(results: Results, folder: Path, read_at: datetime) -> None:
    (record,), con = results.days, results.con
    written = {}
    for name in tables.NAMES:
        path = folder / f"{name}.parquet"
        rows = database.scalar(
            con,
            f"copy ({tables.sorted_rows(name, results)}) "
            f"to {database.literal(path.absolute())} (format parquet, compression snappy)",
        )
        written[name] = StoredTable(rows, sha256(path))
    net = database.scalar(con, "select coalesce(sum(amount_usd), 0) from statement")
    Manifest(record, __version__, read_at, datetime.now(UTC), str(net), written).write(folder)
    for path in folder.iterdir():
        _flush(path)
    _flush_folder(folder)


def _publish(folder: Path, target: Path, store: Store) -> None:
    """No system renames a folder onto one that has files, so no version is ever replaced."""
    _mark(store)  # by now the folder may hold this run's exports
    target.parent.mkdir(parents=True, exist_ok=True)
    for pause in (*_RENAME_PAUSES, None):
        try:
            folder.rename(target)
            break
        except OSError as error:
            if target.exists():
                raise RunError(f"{target}: another run stored this first. Run again.") from None
            if pause is None or not isinstance(error, PermissionError):
                raise
            time.sleep(pause)
    _flush_folder(target.parent)


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and journals its names by itself
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
