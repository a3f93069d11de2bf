"""`[[files]]` in `prd-settle.toml`: what some files do not say about themselves."""

import difflib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any

from prd_settle.errors import Problem
from prd_settle.market.clocks import zone_named

UNITS = ("kW", "kWh", "MW", "MWh", "W", "Wh", "$/MWh", "$/kWh", "cents/kWh", "cents/MWh")
INTERVALS = (5, 15, 30, 60)
IN_ENTRY = "in its [[files]] entry in prd-settle.toml"  # for remedies


@dataclass(frozen=True)
class FileEntry:
    """One entry. The default says nothing, and is that of a file which no entry matches."""

    match: str = ""
    table: str = ""
    ignore: bool = False
    unit: str = ""
    time_zone: str = ""
    stamps: str = ""
    minutes: int = 0
    hour_25: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    priority: int = 0

    @property
    def pattern(self) -> str:
        """`match`, in the form in which paths are compared."""
        return self.match.replace("\\", "/").removeprefix("./").lstrip("/").casefold()

    def matches(self, name: str, above: Sequence[str] = ()) -> bool:
        """Whether it is for a path below an input folder, or for a folder or zip that holds it.

        `above` is the folders over that path, of which `match` may name some: a file is the same
        whether the input is the file itself or a folder further up.
        """
        patterns = {self.pattern.rstrip("/"), self.pattern.replace("**/", "")}
        patterns |= {pattern.replace("[", "[[]") for pattern in patterns}  # as in `[Sheet1]`
        parts = name.split("/")
        paths = ["/".join(parts[:n]) for n in range(1, len(parts) + 1)]
        if (more := self.pattern.count("/") - name.count("/")) > 0 and self.pattern[0] != "*":
            paths.append("/".join([*above[-more:], name]))
        return any(fnmatchcase(path.casefold(), each) for path in paths for each in patterns)

    def is_for_part_of(self, name: str) -> bool:
        """Whether it may be for a sheet of that workbook, or for a file in that zip."""
        whole = re.match(r".*?\.(?:zip(?=/)|\w+(?= \[))", self.pattern)
        return bool(whole and FileEntry(whole[0]).matches(name))


def read_entries(value: Any, file: str) -> tuple[tuple[FileEntry, ...], list[Problem]]:
    """The entries, and all that is wrong with their form."""
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        remedy = "Begin each entry with the line [[files]], in double brackets."
        return (), [Problem("files is not a list of entries.", remedy, file)]
    problems = [
        Problem(f"[[files]] entry {number}: {cause}", remedy, file)
        for number, entry in enumerate(value, 1)
        for cause, remedy in _faults(entry)
    ]
    if problems:
        return (), problems
    entries = ({key: _READERS[key](given) for key, given in entry.items()} for entry in value)
    return tuple(FileEntry(**entry) for entry in entries), []


def _faults(entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "match" not in entry:
        yield "match is missing.", 'Say which files it is for: match = "comed/usage_*.csv".'
    if entry.get("ignore") is True and "table" in entry:
        yield "it has both a table and ignore = true.", "Keep one of them."
    for key, given in entry.items():
        if key not in _READERS:
            close = difflib.get_close_matches(key, _READERS, n=1)
            keys = f"Use: {', '.join(_READERS)}. Other settings go above the first [[files]]."
            yield f"{key} is not one of its keys.", f"Did you mean {close[0]}?" if close else keys
            continue
        try:
            _READERS[key](given)
        except ValueError as wanted:
            yield f"{key} cannot be {given!r}.", f"Give {wanted}."


def _text(wanted: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if not isinstance(value, str) or not value.strip():
            raise ValueError(wanted)
        return value.strip()

    return read


def _word(*words: str) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        given = re.sub(r"\s", "", str(value)).casefold().replace("¢", "cents")
        for word in words:
            if given == word.casefold():
                return word
        raise ValueError("one of " + ", ".join(f'"{word}"' for word in words))

    return read


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false, without quotes")
    return value


def _time_zone(value: Any) -> str:
    if not isinstance(value, str) or zone_named(value) is None:
        raise ValueError('a time zone such as "America/Chicago", "America/New_York" or "UTC"')
    return value


def _minutes(value: Any) -> int:
    if type(value) is not int or value not in INTERVALS:
        raise ValueError("5, 15, 30 or 60")
    return value


def _columns(value: Any) -> dict[str, str]:
    if not isinstance(value, dict) or not all(isinstance(name, str) for name in value.values()):
        raise ValueError('each header with its column: { Usage = "load_mw" }')
    return value


def _constants(value: Any) -> dict[str, str]:
    plain = str | int | Decimal | date
    if not isinstance(value, dict) or not all(isinstance(cell, plain) for cell in value.values()):
        raise ValueError('each column with its value: { lse = "ACME", zone = "COMED" }')
    return {name: str(cell) for name, cell in value.items()}


def _priority(value: Any) -> int:
    if type(value) is not int or abs(value) > 10**9:
        raise ValueError("a whole number, such as 2")
    return value


_READERS: dict[str, Callable[[Any], Any]] = {
    "match": _text('a path below an input folder, such as "comed/usage_*.csv"'),
    "table": _text('the name of a table, such as "rt_load"'),
    "ignore": _flag,
    "unit": _word(*UNITS),
    "time_zone": _time_zone,
    "stamps": _word("beginning", "ending"),
    "minutes": _minutes,
    "hour_25": _word("repeated", "last"),
    "columns": _columns,
    "constants": _constants,
    "priority": _priority,
}
