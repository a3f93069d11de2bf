"""Delimited text in any of the encodings and separators that spreadsheets save."""

from __future__ import annotations

import codecs
import csv
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from prd_settle.database import Connection, file_literal, literal
from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Rows, check_width
from prd_settle.inputs.tables.headers import familiarity

if TYPE_CHECKING:
    from prd_settle.inputs.files.sieve import Numbers

DELIMITERS = (",", ";", "\t", "|", " ")
SCAN_FROM_BYTES = 256 * 1024  # below this, reading row by row costs nothing worth saving
SIFT_FROM_BYTES = 8 * limits.MB
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8 = "utf-8-sig"
_NUMBERS_AT_A_TIME = 20_000


def marked_encoding(start: bytes) -> str:
    """The encoding that a file's first bytes show; otherwise UTF-8, which may prove wrong."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    return _UTF8


class TextGrid(Grid):
    """A CSV, TSV or text file."""

    def __init__(self, path: Path, fallback: str | None) -> None:
        self._path, self._fallback = path, fallback
        self._size = path.stat().st_size
        with path.open("rb") as file:
            self._encoding = marked_encoding(file.read(1024))
            file.seek(max(0, self._size - 1024))
            self._tail = file.read()
        self.ends_in_mid_line = not self._tail.rstrip(b"\0 \t\x1a").endswith((b"\n", b"\r"))
        self.delimiter = self._find_delimiter()

    def _find_delimiter(self) -> str:
        """The separator under which some early line looks most like a header."""
        with self._path.open(encoding=self._encoding, errors="replace", newline="") as file:
            lines = list(islice(filter(str.strip, _lines(file)), limits.TITLE_ROWS))

        def score(delimiter: str) -> tuple[bool, int, int]:
            rows = [[cell.strip(' "') for cell in line.split(delimiter)] for line in lines]
            known = max((familiarity(row[: limits.COLUMNS]) for row in rows), default=0)
            if delimiter == " ":  # only if no other will do: headers have spaces of their own
                return False, known if known > 2 else -1, 0
            return known > 1, known, sum(map(len, rows))

        return max(DELIMITERS, key=score)

    def rows(self) -> Rows:
        """Parse the file. At the first byte that is not UTF-8, go on in the fallback encoding."""
        done = 0
        try:
            for done, cells in self._parse():
                yield done, cells
        except UnicodeError:
            if self._encoding != _UTF8:
                raise UnreadableError(
                    f"is truncated or is not {self._encoding} text.", "Save it again as CSV UTF-8."
                ) from None
            self._encoding = self._fallback or "cp1252"
            self.guessed_encoding = "" if self._fallback else "Windows-1252"
            yield from (row for row in self.rows() if row[0] > done)

    def _parse(self) -> Rows:
        with self._path.open(encoding=self._encoding, newline="") as file:
            ended = []

            def lines() -> Iterator[str]:
                yield from _lines(file)
                ended.append(True)

            reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=True)
            number = 1
            try:
                for cells in reader:
                    if ended:  # the reader ran out of lines inside a quoted cell
                        raise truncated("a quotation mark opened here is never closed", number)
                    check_width(len(cells), number)
                    yield number, cells
                    number = reader.line_num + 1
            except csv.Error:
                raise long_cell(number) from None

    def scan(self, con: Connection, header_row: int, width: int) -> str | None:
        """Large UTF-8 files only. DuckDB is strict: what it refuses is read row by row."""
        if self._size < SCAN_FROM_BYTES or self._encoding != _UTF8 or self.delimiter == " ":
            return None
        columns = ", ".join(f"c{n}: 'varchar'" for n in range(width))
        rows = (
            f"read_csv({file_literal(self._path)}, auto_detect = false, header = false, "
            f"skip = {header_row}, columns = {{{columns}}}, delim = {literal(self.delimiter)}, "
            "quote = '\"', escape = '\"', compression = 'none', hive_partitioning = false, "
            f"max_line_size = {limits.CELL_CHARACTERS}, buffer_size = {4 * limits.MB})"
        )
        last_breaks = self._tail[len(self._tail.rstrip(b"\r\n")) :].count(b"\n")
        lines = self._line_numbers(header_row, self._line_feeds() - last_breaks + 1)
        # DuckDB passes over empty lines. The rows then run out before the numbers do.
        return (
            "(select * exclude (is_row, line), if(is_row, line, null) as source_row "
            f"from (select *, true as is_row from {rows}) positional join {lines})"
        )

    def _line_feeds(self) -> int:
        import numpy as np

        with self._path.open("rb") as file:
            blocks = iter(partial(file.read, 4 * limits.MB), b"")
            return sum(int(np.count_nonzero(np.frombuffer(b, np.uint8) == 10)) for b in blocks)

    def _line_numbers(self, header_row: int, last: int) -> str:
        """SQL for a column `line`, with the number of each line after the header."""
        return f"range({header_row + 1}, {last + 1}) as numbers (line)"

    def sifted(self, header_row: int, place: int, pnodes: frozenset[int], scratch: Path) -> Grid:
        """Large files only, in an encoding whose digits and separators are single bytes."""
        if self._size < SIFT_FROM_BYTES or self._encoding != _UTF8 or self.delimiter == " ":
            return self
        from prd_settle.inputs.files.sieve import Sieve

        path = scratch / "sifted.csv"
        numbers = Sieve(self.delimiter, place, pnodes).copy(self._path, header_row, path)
        return self if numbers is None else _SiftedGrid(path, self._fallback, numbers)


class _SiftedGrid(TextGrid):
    """Some lines of a text file, under the numbers that they have there."""

    def __init__(self, path: Path, fallback: str | None, numbers: Numbers) -> None:
        super().__init__(path, fallback)
        self._numbers = numbers

    def _parse(self) -> Rows:
        try:
            for number, cells in super()._parse():
                yield int(self._numbers[number - 1]), cells
        except UnreadableError as error:
            error.row = error.row and int(self._numbers[error.row - 1])
            raise

    def _line_feeds(self) -> int:
        return len(self._numbers) - (not self._tail.endswith(b"\n"))

    def _line_numbers(self, header_row: int, last: int) -> str:
        """From a file, since DuckDB takes an array only by way of pandas, which is slow to load."""
        path, numbers = self._path.with_name("numbers.csv"), self._numbers[header_row:last]
        with path.open("w", encoding="ascii", newline="") as file:
            for start in range(0, len(numbers), _NUMBERS_AT_A_TIME):
                some = numbers[start : start + _NUMBERS_AT_A_TIME].tolist()
                file.write("%d\n" * len(some) % tuple(some))
        return (
            f"read_csv({file_literal(path)}, auto_detect = false, header = false, "
            "columns = {line: 'bigint'}, hive_partitioning = false, buffer_size = 2097152)"
        )


def long_cell(row: int) -> UnreadableError:
    """The fault of a cell past the limit."""
    return UnreadableError(
        f"has a cell longer than the limit of {limits.CELL_CHARACTERS:,} characters.",
        "Look for a quotation mark that is never closed, or shorten the cell.",
        row,
    )


def _lines(file: TextIO) -> Iterator[str]:
    number = 0
    while line := file.readline(limits.LINE_CHARACTERS):
        number += 1
        if "\0" in line:
            raise UnreadableError(
                "is not text: it holds zero bytes, as a damaged or half-copied file does.",
                "Export or copy it again, as CSV or xlsx.",
                number,
            )
        if len(line) >= limits.LINE_CHARACTERS:
            raise long_cell(number)
        # Files that were joined end to end keep their byte-order marks.
        yield line.lstrip("\ufeff\x1a")
