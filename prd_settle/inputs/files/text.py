"""Delimited text in any of the encodings and separators that spreadsheets save."""

from __future__ import annotations

import codecs
import csv
import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TextIO

from prd_settle.database import Connection, file_literal, literal
from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Rows, check_width
from prd_settle.inputs.files.lines import Block, NotPlainError, Numbers, plain_blocks, zero_bytes
from prd_settle.inputs.files.sieve import sift
from prd_settle.inputs.tables.headers import familiarity

DELIMITERS = (",", ";", "\t", "|", " ")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8 = "utf-8-sig"
_MOST_LISTED = 200_000  # line numbers in SQL take 160 bytes each, but an array would load pandas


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
        with path.open("rb") as file:
            self._encoding = marked_encoding(file.read(1024))
            file.seek(max(0, path.stat().st_size - 1024))
            self._tail = file.read()
        if self._tail.endswith(bytes(4)):  # a copy's length is often set before it is filled
            raise zero_bytes(None)
        self.ends_in_mid_line = not self._tail.rstrip(b"\0 \t\x1a").endswith((b"\n", b"\r"))
        self.delimiter = self._find_delimiter()

    def _find_delimiter(self) -> str:
        """The separator under which some early line looks most like a header."""
        with self._path.open(encoding=self._encoding, errors="replace", newline="") as file:
            lines = list(islice(filter(str.strip, _lines(file)), limits.TITLE_ROWS + 1))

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
        """Plain UTF-8 files only, of any size: there DuckDB and `rows` give the same cells."""
        if not self._has_plain_bytes or (survey := self._survey(header_row)) is None:
            return None
        count, is_padded = survey
        columns = ", ".join(f"c{n}: 'varchar'" for n in range(width))
        rows = (
            f"read_csv({file_literal(self._path)}, auto_detect = false, header = false, "
            f"skip = {header_row}, columns = {{{columns}}}, delim = {literal(self.delimiter)}, "
            "quote = '\"', escape = '\"', compression = 'none', hive_partitioning = false, "
            f"max_line_size = {2 * limits.CELL_CHARACTERS}, buffer_size = {4 * limits.MB})"
        )
        cells = "nullif(ltrim(columns(*), ' '), '')" if is_padded else "*"
        last_breaks = self._tail[len(self._tail.rstrip(b"\r\n")) :].count(b"\n")
        lines = self._line_numbers(con, header_row, count - max(last_breaks - 1, 0))
        # DuckDB passes over empty lines. The rows then run out before the numbers do.
        return (
            "(select * exclude (is_row, line), if(is_row, line, null) as source_row "
            f"from (select {cells}, true as is_row from {rows}) positional join {lines})"
        )

    @property
    def _has_plain_bytes(self) -> bool:
        """Whether a digit, a separator and a line's end are one byte each."""
        return self._encoding == _UTF8 and self.delimiter != " "

    def _survey(self, header_row: int) -> tuple[int, bool] | None:
        """How many lines there are, and whether a cell starts with a space. None if not plain."""

        def look(block: Block) -> tuple[int, bool]:
            text = block.text.removeprefix(codecs.BOM_UTF8 * block.is_head)
            if b"\x1a" in text or not _is_utf8(text):
                raise NotPlainError
            return len(block.ends), block.is_padded(self.delimiter)

        try:
            seen = [own for _, own in plain_blocks(self._path, self.delimiter, header_row, look)]
        except NotPlainError:
            return None
        return sum(count for count, _ in seen), any(is_padded for _, is_padded in seen)

    def _line_numbers(self, con: Connection, header_row: int, last: int) -> str:
        """SQL for a column `line`, with the number of each line after the header."""
        return f"range({header_row + 1}, {last + 1}) as numbers (line)"

    def sifted(self, header_row: int, place: int, pnodes: frozenset[int], scratch: Path) -> Grid:
        """Plain files only, of any size."""
        path = scratch / "sifted.csv"
        if self._has_plain_bytes:
            with suppress(NotPlainError):
                numbers = sift(self._path, path, self.delimiter, header_row, place, pnodes)
                return _SiftedGrid(self, path, numbers)
        return self


class _SiftedGrid(TextGrid):
    """Some lines of a text file, under the numbers that they have there."""

    def __init__(self, whole: TextGrid, path: Path, numbers: Numbers) -> None:
        vars(self).update(vars(whole))
        self._path, self._numbers = path, numbers

    def _parse(self) -> Rows:
        try:
            for number, cells in super()._parse():
                yield int(self._numbers[number - 1]), cells
        except UnreadableError as error:
            error.row = error.row and int(self._numbers[error.row - 1])
            raise

    def _line_numbers(self, con: Connection, header_row: int, last: int) -> str:
        numbers = self._numbers[header_row:last]
        if len(numbers) > _MOST_LISTED:
            con.register("line_numbers", {"line": numbers})
            return "line_numbers"
        listed = json.dumps(numbers.tolist())
        return f"(select unnest(from_json('{listed}', '[\"bigint\"]')) as line)"


def _is_utf8(text: bytes) -> bool:
    """Whether it is UTF-8, with no byte-order mark left by joining files end to end."""
    try:
        return text.isascii() or "\ufeff" not in text.decode()
    except UnicodeError:
        return False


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
            raise zero_bytes(number)
        if len(line) >= limits.LINE_CHARACTERS:
            raise long_cell(number)
        # Files that were joined end to end keep their byte-order marks.
        yield line.lstrip("\ufeff\x1a")
