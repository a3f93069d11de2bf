"""The header of a day-by-hour sheet: a column for each interval of the day."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo
from functools import lru_cache

from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.time_headers import Edge, split_zone

_DAY = 24 * 60
_FEWEST = 23
_COLUMN = re.compile(
    r"(?P<words>(?:(?:he|hb|h\.e|h|x|hrs?|hour|end(?:ing)?|beg(?:in(?:ning)?)?|start(?:ing)?"
    r"|interval|int|i|period|p|load|usage|value)[\s_#.-]*){0,3})"
    r"(?:(?P<start>\d\d?(?::\d\d)? ?(?:[ap]m)?) ?(?:-|–|to) ?)?"
    r"(?P<excel>1899-12-3[01]t|1900-01-01t)?"
    r"(?P<number>\d{1,4})(?:\.0|:(?P<minute>[0-5]\d)(?::00)?)?\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"(?:[\s_]*(?P<after>he|hb|h|ending|beginning))?"
    r"[\s_(-]*(?P<repeat>\*|x|b|d|r|dst|dup|repeat(?:ed)?|\.1|(?<=[_(])2)?a?\)?",
    re.ASCII,
)
_SPARE = re.compile(r"(?:he |hour )?(?:dst|extra|repeated)(?: hour| hr)?")


@dataclass(frozen=True)
class _Column:
    number: int
    minute_of_day: int | None  # if it is written as a time
    is_repeat: bool
    edge: Edge | None
    zone: tzinfo | None


@dataclass(frozen=True)
class WideHeader:
    """By position, the minute of the day that each column is headed with."""

    marks: dict[int, int]
    repeats: frozenset[int]  # the columns for autumn's repeated hour
    minutes: int
    edge: Edge | None  # None if the columns start at 0, and nothing says why
    zone: tzinfo | None

    def labels(self, edge: Edge) -> dict[int, str]:
        """Each column's interval by its end: `19`, `2*` or `18:15`."""
        shift = self.minutes * (edge is Edge.BEGINNING)
        return {
            place: self._label(mark + shift) + "*" * (place in self.repeats)
            for place, mark in self.marks.items()
        }

    def _label(self, end: int) -> str:
        return str(end // 60) if self.minutes == 60 and end else f"{end // 60}:{end % 60:02}"


@lru_cache(maxsize=4096)
def _column(header: str) -> _Column | None:
    text, zone = split_zone(units.without_unit(header))
    match = _COLUMN.fullmatch(re.sub(r"\(\s*\)", "", text).strip(" _-"))
    if not match:
        return None
    hour, mark = int(match["number"]), None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    if match["minute"] or match["half"]:
        mark = 60 * hour + int(match["minute"] or 0) + _DAY * (match["excel"] == "1900-01-01t")
    words = (match["words"] + (match["after"] or "")).replace(".", "")
    if mark is not None and mark % 5 == 4:  # the interval's last minute
        mark, words = mark + 1, "ending"
    edge = Edge.ENDING if match["start"] or re.search("he|end", words) else None
    edge = Edge.BEGINNING if re.search("hb|beg|start", words) else edge
    return _Column(hour, mark, bool(match["repeat"]), edge, zone)


def wide_header(cells: Mapping[int, str]) -> WideHeader | None:
    """The columns among these that divide a day, if there are enough to."""
    if len(cells) < _FEWEST:
        return None
    columns = {n: column for n, cell in cells.items() if (column := _column(cell))}
    if len(columns) < _FEWEST or not (marks := _marks(columns)):
        return None
    edges = {column.edge for column in columns.values()} - {None}
    step = math.gcd(60, *marks.values())
    edge = next(iter(edges), None if min(marks.values()) == 0 else Edge.ENDING)
    is_whole = len(set(marks.values())) * step >= _FEWEST * 60 and max(marks.values()) <= _DAY + 60
    if len(edges) > 1 or step not in (5, 15, 30, 60) or not is_whole:
        return None
    first = {mark: n for n, mark in reversed(marks.items()) if not columns[n].is_repeat}
    repeats = {n for n, mark in marks.items() if first.get(mark) != n}
    hour_2 = 120 if edge is Edge.ENDING else 60
    for n in cells if step == 60 else ():
        if _SPARE.fullmatch(cells[n].casefold()) or (
            marks.get(n) == hour_2 + _DAY - 60 and marks.get(n - 1) == hour_2
        ):  # a column headed DST, or one headed 25 that stands just after 2
            marks[n] = hour_2
            repeats.add(n)
    zones = {column.zone for column in columns.values()} - {None}
    zone = zones.pop() if len(zones) == 1 else None
    return WideHeader(marks, frozenset(repeats), step, edge, zone)


def _marks(columns: Mapping[int, _Column]) -> dict[int, int]:
    """Columns may be headed with times, with times that have no colon, or be counted."""
    times = {n: c.minute_of_day for n, c in columns.items() if c.minute_of_day is not None}
    most = max(column.number for column in columns.values())
    if len(times) < _FEWEST and most >= 2300:
        times = {n: c.number // 100 * 60 + c.number % 100 for n, c in columns.items()}
    if len(times) >= _FEWEST:  # 00:00 after the last hour of the day is its end
        return {
            n: _DAY if mark == 0 and n > min(times) and times.get(n - 1, 0) >= _DAY - 60 else mark
            for n, mark in times.items()
        }
    step = next((s for s in (60, 30, 15, 5) if _FEWEST * 60 <= most * s <= _DAY + 60), 0)
    return {n: column.number * step for n, column in columns.items()} if step else {}
