"""What every file form is turned into: numbered rows of text cells."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Iterable, Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from prd_settle.database import Connection
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits

Row = tuple[int, list[str]]
Rows = Generator[Row, None, None]


class Unknown(str):
    """In place of a cell whose value cannot be known, the reason. No column may take it as text."""


class Page(NamedTuple):
    """A reply with `size` of its request's `total` rows, from row `start` if it says."""

    request: str
    start: int | None
    size: int
    total: int
    content: int  # a hash, which tells a copy from another page


class Grid(ABC):
    """One table's worth of a file: a text file, a worksheet, a reply or a DataFrame."""

    sheet = ""  # the worksheet's name
    feed_name = ""  # the Data Miner feed that the content says it is from
    delimiter = ""  # of a text file; other forms have real numbers, with a decimal point
    ends_in_mid_line = False
    is_hidden = False
    pages: tuple[Page, ...] = ()  # of requests whose other pages must be among the input too
    guessed_encoding = ""

    @abstractmethod
    def rows(self) -> Rows:
        """Each row, with the number that the user's editor shows for it."""

    def stored_rows(self) -> Rows:
        """As `rows`, but with the value of merged cells in the first of them alone."""
        return self.rows()

    def head(self) -> list[Row]:
        """The rows among which the header must be."""
        with closing(self.rows()) as rows:
            return list(islice((row for row in rows if any(row[1])), limits.TITLE_ROWS + 1))

    def has_table(self) -> bool:
        """Whether it may have a header and a row, and not just a cover's labels and values."""
        try:
            filled = [list(filter(None, cells)) for _, cells in self.head()]
        except UnreadableError:
            return True
        pairs = [cells[1].lstrip("-$")[:1].isdigit() for cells in filled if len(cells) == 2]
        is_headed_figures = len(pairs) > 1 and not pairs[0] and all(pairs[1:])
        return is_headed_figures or sum(len(cells) > 2 for cells in filled) > 1

    def remarks(self, header_row: int, used: Collection[int]) -> Iterator[tuple[str, str]]:
        """Once the rows are read, a cause and a remedy for each doubt about the columns used."""
        yield from ()

    def number_formats(self, header_row: int) -> dict[int, list[str]]:
        """By column, the spreadsheet formats of the numbers below the header."""
        return {}

    def sifted(self, header_row: int, place: int, pnodes: frozenset[int], scratch: Path) -> Grid:
        """The grid, less any rows that can be told cheaply to be for other pnodes."""
        return self

    def scan(self, con: Connection, header_row: int, width: int) -> str | None:
        """SQL by which DuckDB reads the data rows itself, as text columns `c0`, `c1`, ...

        There is also `source_row`. If it is null in any row, the others' numbers may be wrong.
        """
        return None


def as_cells(values: Iterable[object]) -> list[str]:
    """Typed values as the text that a person would see or type."""
    return [value if type(value) is str else _as_text(value) for value in values]


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A float holds 15 digits for certain; any further ones are the noise of its arithmetic.
        return f"{value:.15g}"
    if isinstance(value, Decimal):
        return str(value)
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours}:{minutes:02}"
    return str(value)


def check_width(count: int, row: int) -> None:
    """Refuse a row past the limit on columns."""
    if count > limits.COLUMNS:
        cause = f"has {count:,} columns; the limit is {limits.COLUMNS:,}."
        raise UnreadableError(cause, "Keep the columns that the table needs.", row)
