"""Noticing a file that is written to while it is read: its rows might be of two versions."""

from collections.abc import Iterable
from pathlib import Path


class Watch:
    """How some files were before any was opened."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._before = {path.absolute(): _state(path) for path in paths}

    def has_changed(self, path: Path) -> bool:
        """Whether one of them is now of another size or time, or is gone."""
        return _state(path) != self._before[path.absolute()]


def _state(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
