"""What every file form is turned into: numbered rows of text cells."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from contextlib import closing
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from pathlib import Path

from prd_settle.database import Connection
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits

Row = tuple[int, list[str]]
Rows = Generator[Row, None, None]


class Grid(ABC):
    """One table's worth of a file: a text file, a worksheet, a reply or a DataFrame."""

    sheet = ""  # the worksheet's name
    feed_name = ""  # the Data Miner feed that the content says it is from
    delimiter = ""  # of a text file; other forms have real numbers, with a decimal point
    ends_in_mid_line = False
    cut_short: UnreadableError | None = None  # known to lack rows, though those there can be read
    guessed_encoding = ""

    @abstractmethod
    def rows(self) -> Rows:
        """Each row, with the number that the user's editor shows for it."""

    def head(self) -> list[Row]:
        """The rows among which the header must be."""
        with closing(self.rows()) as rows:
            return list(islice((row for row in rows if any(row[1])), limits.TITLE_ROWS))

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
