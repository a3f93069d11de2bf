"""What lies among the versions and is none of them, such as a sync conflict's copy."""

from collections.abc import Collection, Iterator
from datetime import date
from pathlib import Path

from prd_settle.errors import Problem
from prd_settle.inputs import is_hidden
from prd_settle.store.closes import CLOSES, closes_of
from prd_settle.store.manifest import FILE_NAME, DamageError
from prd_settle.store.reading import DAYS, Store, Version, day_named

_OF_THE_SYSTEM = ("desktop.ini", "thumbs.db")
_REMEDY = (
    "If a sync conflict made it, it may hold a result that was lost: settle that day again, "
    "and then move it out of the store."
)


def strays(store: Store, first: date | None, last: date | None) -> Iterator[Problem]:
    """Each file or folder that no command reads, among the days of a range."""
    found = [
        path for path in _others(store.path, [DAYS, CLOSES]) if path.name.startswith((DAYS, CLOSES))
    ]
    found += _others(store.path / CLOSES, [close.folder.name for close in closes_of(store)])
    for path in _others(store.path / DAYS, ()):
        day = day_named(path.name[:10])
        if day and not (first or day) <= day <= (last or day):
            continue
        if not day or path != store.folder(day) or not path.is_dir():
            found.append(path)
            continue
        history = store.history(day)
        found += _others(path, [version.folder.name for version in history])
        found += [stray for version in history for stray in _among_tables(version)]
    cause = "is no part of the store, and no command reads it."
    return (Problem(cause, _REMEDY, str(path), kind="stray") for path in found)


def _among_tables(version: Version) -> list[Path]:
    try:
        names = [version.file(table).name for table in version.manifest.tables]
    except DamageError:  # which is reported as that
        return []
    return _others(version.folder, [FILE_NAME, *names])


def _others(folder: Path, known: Collection[str]) -> list[Path]:
    return [
        path
        for path in (sorted(folder.iterdir()) if folder.is_dir() else ())
        if not (path.name in known or is_hidden(path.name) or path.name.lower() in _OF_THE_SYSTEM)
    ]
