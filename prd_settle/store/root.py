"""The store's own folder: making it, renaming a finished folder into it, and failing to."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from prd_settle.errors import InputError, Problem, RunError, listing
from prd_settle.inputs import STORE_MARKER, is_hidden
from prd_settle.output import disk
from prd_settle.store import scratch
from prd_settle.store.manifest import LAYOUT_FORMAT
from prd_settle.store.reading import DAYS, Store

LOGS = "logs"


def create(store: Store) -> None:
    """Make the folder a store, if it is not one yet."""
    refuse_other_folders(store.path)
    _mark(store)


def _mark(store: Store) -> None:
    marker = store.path / STORE_MARKER
    if marker.exists():
        return
    with write_failures(store.path), scratch.scratch_folder(store.path) as folder:
        if not marker.exists():
            draft = folder / STORE_MARKER
            text = json.dumps({"format_version": LAYOUT_FORMAT}) + "\n"
            draft.write_text(text, encoding="utf-8", newline="\n")
            flush(draft)
            disk.rename(draft, marker)


@contextmanager
def write_failures(store: Path) -> Iterator[None]:
    """Say what a full disk or a folder that is out of reach means for the user."""
    try:
        yield
    except (OSError, duckdb.IOException) as error:
        if disk.is_full(error):
            harm = "The store's versions are unharmed."
            raise RunError(disk.full_disk(store.absolute(), harm)) from None
        reason = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise RunError(
            f"{store}: the store cannot be written to ({reason}). Its versions are unharmed.\n"
            "  Check that the disk has room and that you may write there, and run again."
        ) from None


def refuse_other_folders(path: Path) -> None:
    """The reader never enters a store, so a folder of input must not be made one."""
    names = [entry.name for entry in path.iterdir()] if path.is_dir() else []
    others = sorted(name for name in names if not is_hidden(name) and name not in (DAYS, LOGS))
    if others and STORE_MARKER not in names:
        cause = f"is not a store, and holds other things: {listing(others, 3)}."
        raise InputError(Problem(cause, "Name a new or an empty folder as --store.", str(path)))


@contextmanager
def unless_it_fails(path: Path) -> Iterator[None]:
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


def publish(folder: Path, target: Path, store: Store) -> None:
    """No system renames a folder onto one that has files, so nothing stored is ever replaced."""
    _mark(store)  # by now the folder may hold this run's exports
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        disk.rename(folder, target)
    except OSError:
        if target.exists():
            raise RunError(f"{target}: another run stored this first. Run again.") from None
        raise
    flush_folder(target.parent)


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
