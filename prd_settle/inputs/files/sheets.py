"""A worksheet of any kind of workbook, with what its cells alone do not show."""

import re
from abc import abstractmethod
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from prd_settle.errors import listing
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Rows, check_width

EXCEL_ROWS, EXCEL_COLUMNS = 2**20, 2**14
RECALCULATE = "Open it in Excel, press Ctrl+Alt+F9 (in LibreOffice, Ctrl+Shift+F9) and save it."
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?")


class Merged(NamedTuple):
    """A merged range. Rows count from 1, as Excel shows them, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


@dataclass
class Marks:
    """What is known of a sheet besides its values."""

    merged: list[Merged] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    stale_columns: set[int] = field(default_factory=set)  # with formulas that await recalculation
    formats: dict[tuple[int, str], int] = field(default_factory=dict)  # (column, format): last row


class SheetGrid(Grid):
    """One worksheet. A merged range gives its value to the rows that it spans."""

    def __init__(self, name: str, *, is_hidden: bool) -> None:
        self.sheet, self.is_hidden = name, is_hidden
        self._spread: dict[int, Merged] = {}  # by column, the last range that repeated a number
        self._covered: dict[int, Merged] = {}  # and the last that hides a value of a cell's own
        self._hidden_rows: set[int] = set()  # those with something in them

    @property
    @abstractmethod
    def marks(self) -> Marks:
        """Its merged ranges, and what is hidden."""

    @abstractmethod
    def stored_rows(self) -> Rows:
        """The rows that are not empty, as stored and in order."""

    def rows(self) -> Rows:
        """Each row that is not empty. Hidden rows are read, as Excel's own SUM reads them."""
        waiting = sorted(self.marks.merged, reverse=True)
        spanning: dict[Merged, str] = {}
        with closing(self.stored_rows()) as rows:
            for number, cells in rows:
                check_width(len(cells), number)
                if number in self.marks.hidden_rows:
                    self._hidden_rows.add(number)
                while waiting and waiting[-1].top <= number:
                    span = waiting.pop()
                    if span.top == number and span.left < len(cells) and cells[span.left]:
                        spanning[span] = cells[span.left]
                if spanning:
                    spanning = {s: value for s, value in spanning.items() if s.bottom >= number}
                    self._fill(cells, spanning)
                yield number, cells

    def _fill(self, cells: list[str], spanning: dict[Merged, str]) -> None:
        """Only a number goes across as well as down: a title or a header is one thing."""
        taken = -1
        for span in sorted(spanning, key=lambda span: span.left):
            if span.left <= taken:
                raise damaged("its merged ranges overlap")
            value, taken = spanning[span], span.right
            is_number = _NUMBER.fullmatch(value)
            end = min(span.right + 1, limits.COLUMNS) if is_number else span.left + 1
            cells += [""] * (end - len(cells))
            for n in range(span.left, end):
                if not cells[n]:
                    cells[n] = value
                    self._spread |= {n: span} if is_number else {}
                elif cells[n] != value:
                    self._covered[n] = span

    def number_formats(self, header_row: int) -> dict[int, list[str]]:
        """A figure in a title does not count."""
        by_column: dict[int, list[str]] = {}
        for (column, form), last_row in sorted(self.marks.formats.items()):
            if last_row > header_row:
                by_column.setdefault(column, []).append(form)
        return by_column

    def remarks(self, header_row: int, used: Collection[int]) -> Iterator[tuple[str, str]]:
        """What a person who looks at the sheet might not expect of the cells that were used."""

        def ranges(by_column: dict[int, Merged]) -> str:
            spans = {s for n, s in by_column.items() if n in used and s.top > header_row}
            return listing(map(str, sorted(spans)))

        if spans := ranges(self._spread):
            cause = f"a number in merged cells, as in {spans}, was read as the value of each cell."
            yield cause, "If it is their total, unmerge them and give each its own."
        if spans := ranges(self._covered):
            cause = f"merged cells, as in {spans}, cover other values, and those were read."
            yield cause, "Unmerge them, and check each."
        if rows := sorted(n for n in self._hidden_rows if n > header_row):
            cause = f"hidden or filtered rows were read with the rest: {listing(map(str, rows))}."
            yield cause, "Unhide them, and delete any that should not count."
        if columns := listing(map(letters, sorted(self.marks.hidden_columns & {*used}))):
            cause = f"hidden columns were read with the rest: {columns}."
            yield cause, "Unhide them, and delete any that should not count."
        if columns := listing(map(letters, sorted(self.marks.stale_columns & {*used}))):
            cause = f"formulas in column {columns} may need recalculating; they were read as saved."
            yield cause, RECALCULATE


def letters(column: int) -> str:
    """A column's name in Excel."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def damaged(how: object) -> UnreadableError:
    """The fault of a workbook that breaks its format's rules."""
    cause = f"is a damaged workbook ({str(how)[:200]})."
    return UnreadableError(cause, "Open it in Excel and save it again as xlsx.")
