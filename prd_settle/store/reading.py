"""Finding and opening versions. A reader takes no lock and writes nothing."""

import hashlib
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs import STORE_MARKER, Tables, create_calendar
from prd_settle.settlement import Results
from prd_settle.store import tables, views
from prd_settle.store.manifest import (
    FILE_NAME,
    LAYOUT_FORMAT,
    DamageError,
    Manifest,
    read_json,
    read_manifest,
)

DAYS = "days"
_DAY = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_VERSION = re.compile(r"v[1-9]\d*", re.ASCII)


@dataclass(frozen=True)
class Version:
    """The folder of one version of one day."""

    day: date
    number: int
    folder: Path

    @cached_property
    def manifest(self) -> Manifest:
        """Its manifest. Raises DamageError."""
        manifest = read_manifest(self.folder)
        record = manifest.record
        if (record.day, record.version) != (self.day, self.number):
            cause = f"is that of version {record.version} of {record.day}: its folder was moved."
            raise DamageError(self.folder / FILE_NAME, cause)
        return manifest

    @property
    def input_rows(self) -> int:
        """The size of its input, by which chunks are cut."""
        return sum(own.rows for name, own in self.manifest.tables.items() if name in tables.INPUTS)

    def file(self, table: str) -> Path:
        """Where a table is."""
        return self.folder / f"{table}.parquet"

    def check(self, *names: str) -> None:
        """Raise DamageError unless those tables, or all, are byte for byte as they were stored."""
        for name in names or self.manifest.tables:
            if name in tables.OPTIONAL and name not in self.manifest.tables:
                continue
            try:
                found = sha256(self.file(name))
            except OSError as error:
                raise DamageError(self.file(name), f"cannot be opened: {error.strerror}.") from None
            if found != self.manifest.tables[name].sha256:
                cause = "does not match its checksum: it was changed after it was stored."
                raise DamageError(self.file(name), cause)


class Store:
    """A folder of immutable versions of settled days. It need not exist yet."""

    def __init__(self, path: Path) -> None:
        self.path = Path(path)
        if self.path.is_file():
            raise InputError(Problem("is not a folder.", "Name a folder as --store.", str(path)))
        if (marker := self.path / STORE_MARKER).exists():
            try:
                read_json(marker, LAYOUT_FORMAT)
            except DamageError as error:
                remedy = "Delete this one file. The next run that stores a day writes it again."
                raise InputError(Problem(error.problem.cause, remedy, str(marker))) from None

    def days(self, first: date | None = None, last: date | None = None) -> list[date]:
        """The days from `first` to `last` that have a version."""
        found = (day_named(name) for name in _names(self.path / DAYS, _DAY))
        wanted = (day for day in found if day and (first or day) <= day <= (last or day))
        return sorted(day for day in wanted if self.history(day))

    def folder(self, day: date) -> Path:
        """Where a day's versions are."""
        return self.path / DAYS / day.isoformat()

    def history(self, day: date) -> list[Version]:
        """A day's versions, oldest first."""
        folder = self.folder(day)
        numbers = sorted(int(name[1:]) for name in _names(folder, _VERSION))
        return [Version(day, number, folder / f"v{number}") for number in numbers]

    def version(self, day: date, number: int | None = None) -> Version:
        """That version of a day, or its latest. Raises InputError if there is none."""
        history = self.history(day)
        if not history:
            raise self._nothing(day, day)
        if found := [version for version in history if number in (None, version.number)]:
            return found[-1]
        remedy = f"Its versions are {listing((v.number for v in history), 20)}."
        raise InputError(Problem(f"{day} has no version {number}.", remedy, str(self.path)))

    def last_sound(self, day: date, before: int | None = None) -> Version | None:
        """A day's latest version that is not damaged, of all or of those before a number."""
        for version in reversed(self.history(day)):
            if before is None or version.number < before:
                with suppress(DamageError):
                    version.check()
                    return version
        return None

    def latest(self, first: date | None = None, last: date | None = None) -> list[Version]:
        """The latest version of each stored day in a range. Raises InputError if there is none."""
        if days := self.days(first, last):
            return [self.history(day)[-1] for day in days]
        raise self._nothing(first, last)

    @contextmanager
    def results(self, first: date, last: date, version: int | None = None) -> Iterator[Results]:
        """The latest version of each stored day in a range, or that version of one day.

        The tables are those of a fresh `Results`, with `days` and `hours`.
        """
        if version is not None and first != last:
            cause = "A version number belongs to one day."
            raise InputError(Problem(cause, "Give --version with --day."))
        chosen = [self.version(first, version)] if first == last else self.latest(first, last)
        with self.results_of(chosen) as results:
            yield results

    @contextmanager
    def results_of(self, chosen: Sequence[Version]) -> Iterator[Results]:
        """As `results`, for any versions of different days, in order."""
        with database.connect() as con:
            for one in chosen:
                one.check()
            define_views(con, chosen)
            create_calendar(con, [one.day for one in chosen])
            records = tuple(one.manifest.record for one in chosen)
            yield Results(con, records, never_stored=views.columns_never_stored(con, chosen))

    def _nothing(self, first: date | None, last: date | None) -> InputError:
        when = f" from {first}" * bool(first) + f" up to {last}" * bool(last)
        when = f" of {first}" if first and first == last else when
        if days := self.days():
            held = f"It holds {len(days):,} of the days from {days[0]} to {days[-1]}."
        else:
            held = "It is empty." if self.path.exists() else "There is no such folder."
        remedy = "Settle the day with compute or batch, or check --store."
        cause = f"the store has no version{when}. {held}"
        return InputError(Problem(cause, remedy, str(self.path), kind="not stored"))


def define_views(con: Connection, versions: Sequence[Version]) -> None:
    """A view of each table across the versions."""
    for name in tables.NAMES:
        con.execute(f"create temp view {name} as {views.rows_of(versions, name)}")


def stored_input(con: Connection, versions: Sequence[Version]) -> Tables:
    """The input of versions of different days, as tables that can be settled again."""
    for name in (*tables.INPUTS, tables.OTHER_DAYS):
        con.execute(f"create table {name} as {views.rows_of(versions, name)}")
    days = tuple(sorted(version.day for version in versions))
    create_calendar(con, days)
    sources = {(s.name, s.table): s for v in versions for s in v.manifest.record.sources}
    # One day's files of demand and load must not call for them on a day that was settled without.
    kept = (source for source in sources.values() if source.table not in ("da_demand", "rt_load"))
    return Tables(con, days, sources=tuple(kept))


def sha256(path: Path) -> str:
    """A file's checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _names(folder: Path, pattern: re.Pattern[str]) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            return [entry.name for entry in entries if pattern.fullmatch(entry.name)]
    except (FileNotFoundError, NotADirectoryError):
        return []


def day_named(name: str) -> date | None:
    """The day that a folder is named after, if any."""
    try:
        return date.fromisoformat(name)
    except ValueError:
        return None
