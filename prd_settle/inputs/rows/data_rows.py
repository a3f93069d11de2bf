"""Telling a grid's data from its empty rows, repeated headers and footers, row by row."""

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.rows.layout import Layout
from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.schema import Kind

_FOOTER = re.compile(
    r"#|[-=_*]{3}|\(?\d[\d,]* (rows?|records?)\b|(.* )?(sub)?totals?:?$|(end of|totals?|sum|average"
    r"|count|sources?|notes?|generated|created|exported|printed|downloaded|page|rows|records)\b"
    r"|(max(imum)?|min(imum)?|peak|avg|mean):?$",
    re.IGNORECASE,
)
_DATE_START = re.compile(
    r"(?i:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
    r"(?:\d{1,4}[-/.]\d|\d{1,2}[- ]?[A-Za-z]{3,9}\.?[- ,]*\d|\d{5}|[A-Za-z]{3,9}\.? \d\d?,? \d)"
)


@dataclass
class Remarks:
    """What reading the rows showed of the file as a whole."""

    cut_short: UnreadableError | None = None
    warnings: list[UnreadableError] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # the lines among the rows that are no data


def ends_in_number(layout: Layout) -> bool:
    """Whether a file that is cut off could end in a number that has lost digits."""
    numbers = (c.name for c in layout.table.columns if c.kind in (Kind.NUMBER, Kind.INTEGER))
    return any(layout.columns.get(name) == len(layout.header) - 1 for name in numbers)


class RowReader:
    """One pass over a grid. `remarks` is whole once `data_rows` has ended."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.remarks = Remarks()
        self._grid, self._layout = grid, layout
        self._width = len(layout.header)
        self._last_named = max(n for n, name in enumerate(layout.header) if name)
        self._header = [key(name) for name in layout.header[: self._last_named + 1]]
        self._names = sorted(filter(None, self._header))
        self._titles: set[str] = set()
        required = (column.name for column in layout.table.columns if column.required)
        self._required = [
            n for name in required if (n := layout.columns.get(name, self._width)) < self._width
        ]
        clocks = layout.clocks.values() if layout.table.needs_time else ()
        self._times = [places[0] for places in clocks]
        self._short_rows: list[int] = []
        self._last_cell_shapes: set[int | None] = set()
        self._longest_last_cell = 0
        self._count = 0

    def data_rows(self) -> Iterator[tuple[int, list[str], str]]:
        """Each row's number, its cells padded to the header's width, and any misfit."""
        held: Row | None = None
        is_last = False
        try:
            with closing(self._grid.rows()) as rows:
                for row in rows:
                    if row[0] <= self._layout.header_row:
                        self._titles.add(_first(row[1]))
                    elif is_last := not self._is_filler(*row):
                        if held:
                            yield from self._fit(*held)
                        held = row
                    elif len(self.remarks.notes) < limits.TITLE_ROWS and self._is_note(row[1]):
                        self.remarks.notes.append(" ".join(filter(None, row[1])))
        except UnreadableError as error:
            if error.kind != "truncated":
                raise
            self.remarks.cut_short, is_last = error, False
        if held and not (is_last and self._is_cut(*held)):
            yield from self._fit(*held)
        if self._short_rows:
            self._warn(
                f"{len(self._short_rows):,} rows have fewer cells than the header. "
                "The cells at their ends were taken as blank.",
                "Check that no cell is missing from the middle of a row.",
                self._short_rows[0],
            )

    def _is_filler(self, number: int, cells: list[str]) -> bool:
        if any(n < len(cells) and _DATE_START.match(cells[n].lstrip()) for n in self._times):
            is_subtotal = "".join(cells[self._times[0] :][:1]).rstrip().lower().endswith(" total")
            return is_subtotal or (cells[0].startswith("#") and self._times[0] == 0)
        first = _first(cells)
        if not first or cells == self._layout.units_row:
            return True
        may_be_header = key(first) in self._header or not key(first)
        if may_be_header and [key(cell) for cell in cells[: len(self._header)]] == self._header:
            return True
        if may_be_header and sorted(filter(None, map(key, cells))) == self._names:
            remedy = "Save the two parts as two files."
            raise UnreadableError(
                "has a second header with the columns in another order.", remedy, number
            )
        whole = all(n < len(cells) and cells[n].strip() for n in self._required)
        if whole and not (self._times and "total" in first.lower() and _FOOTER.match(first)):
            return False
        filled = sum(bool(cell.strip()) for cell in cells)
        if _FOOTER.match(first) and (self._times or filled <= 2 or first.lower() == "total"):
            return True
        if (first in self._titles and self._times) or _names_a_unit(cells):
            return True
        if filled == 1 and " " in first and not first[0].isdigit():
            self._warn(f"passed over as a note: {first[:60]!r}.", "", number)
            return True
        return False

    def _is_note(self, cells: list[str]) -> bool:
        """Whether a filler row is a line of text, and not a header or a total."""
        is_total = re.match(r"(?i)\W*(grand |sub)?total", _first(cells))
        return _names_a_unit(cells) or (sum(map(bool, cells)) == 1 and not is_total)

    def _fit(self, number: int, cells: list[str]) -> Iterator[tuple[int, list[str], str]]:
        misfit = ""
        if self._grid.delimiter:
            self._count += 1
            if self._grid.ends_in_mid_line:
                self._last_cell_shapes.add(_places(cells[-1]) if len(cells) == self._width else -2)
                self._longest_last_cell = max(self._longest_last_cell, len(cells[-1]))
            if len(cells) <= self._last_named:
                self._short_rows.append(number)
            elif len(cells) > self._last_named + 1 and _first(cells[self._last_named + 1 :]):
                misfit = f"has more cells than the header's {self._last_named + 1}"
        if len(cells) != self._width:
            cells = (cells + [""] * self._width)[: self._width]
        if not self._layout.wide_hours:
            yield number, cells, misfit
        for place, hour in self._layout.wide_hours.items():
            yield number, [*cells, hour, cells[place]], misfit

    def _is_cut(self, number: int, cells: list[str]) -> bool:
        """Whether the file's last row shows that it was cut off. If it only might be, warn."""
        if not self._grid.delimiter:
            return False
        is_short = len(cells) <= self._last_named
        lacks_required = any(n >= len(cells) for n in self._required)
        if is_short and (lacks_required or (self._grid.ends_in_mid_line and not self._short_rows)):
            how = f"its last row stops after {len(cells)} of {self._last_named + 1} cells"
            self.remarks.cut_short = truncated(how, number)
            return True
        if self._grid.ends_in_mid_line and not is_short and ends_in_number(self._layout):
            return self._has_lost_digits(number, cells[-1])
        return False

    def _has_lost_digits(self, number: int, cell: str) -> bool:
        """Judge a number with no line break after it by the numbers above it."""
        usual, *others = self._last_cell_shapes or {None}
        usual, places = 0 if others else usual or 0, _places(cell) or 0
        if usual >= 2 and places < usual and self._count >= 10:
            how = f"its last cell, {cell!r}, is shorter than all those above it"
            self.remarks.cut_short = truncated(how, number)
            return True
        if len(cell) < self._longest_last_cell and not 0 < usual <= places:
            self._warn(
                f"ends with {cell!r} and no line break, as a truncated file would.",
                "If that figure is whole, nothing is wrong.",
                number,
            )
        return False

    def _warn(self, cause: str, remedy: str, row: int) -> None:
        if len(self.remarks.warnings) < 5:
            self.remarks.warnings.append(UnreadableError(cause, remedy, row, "odd rows"))


def _names_a_unit(cells: Sequence[str]) -> bool:
    """Whether a row is no more than `(kWh)` or `Units, kWh`."""
    *labels, last = [cell for cell in cells if cell.strip()] or [""]
    return bool(units.alone(last)) and key("".join(labels)) in ("", "unit", "units", "uom")


def _first(cells: Sequence[str]) -> str:
    return next(filter(None, map(str.strip, cells)), "")


def _places(cell: str) -> int | None:
    """How many decimal places a number is written to; None for a blank."""
    match = re.search(r"[.,](\d*)$", cell.strip())
    return len(match[1]) if match else 0 if cell.strip() else None
