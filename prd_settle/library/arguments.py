"""The paths and settings that the functions take alike."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prd_settle.config import Config, find_config

AnyPath = str | os.PathLike[str]


def paths(given: AnyPath | Sequence[AnyPath]) -> tuple[Path, ...]:
    """One path, or several."""
    return tuple(map(Path, [given] if isinstance(given, str | os.PathLike) else given))


def settings(file: AnyPath | None, store: AnyPath | None, inputs: tuple[Path, ...] = ()) -> Config:
    """The configuration, with the arguments that were given laid over it."""
    found = find_config(Path(file) if file else None, inputs)
    return replace(found, inputs=inputs or found.inputs, store=Path(store or found.store))
