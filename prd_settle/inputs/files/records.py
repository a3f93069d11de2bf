"""Forms whose rows come with named fields: Parquet and DataFrames."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from prd_settle.database import Connection, file_literal, quoted
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Row, Rows, as_cells, check_width

if TYPE_CHECKING:
    import pandas as pd


class ParquetGrid(Grid):
    """A Parquet file. Row 1 is its first record."""

    def __init__(self, path: Path, con: Connection) -> None:
        self._con = con
        self._source = f"read_parquet({file_literal(path)}, hive_partitioning = false)"
        try:
            self._names = con.sql(f"from {self._source}").columns
            unpacked = con.execute(
                f"select sum(total_uncompressed_size) from parquet_metadata({file_literal(path)})"
            ).fetchall()[0][0]
        except (duckdb.Error, UnicodeError):
            raise _damaged_parquet() from None
        check_width(len(self._names), 0)
        if (unpacked or 0) > (most := limits.unpacked_bytes(path.stat().st_size)):
            raise too_large_unpacked(most)

    def head(self) -> list[Row]:
        """The columns' names."""
        return [(0, self._names)]

    def rows(self) -> Rows:
        """The columns' names, then each record."""
        yield 0, self._names
        with self._con.cursor() as cursor:
            try:
                cursor.execute(f"select {self._cells()} from {self._source}")
                for number, values in enumerate(iter(cursor.fetchone, None), 1):
                    yield number, as_cells(values)
            except (duckdb.Error, UnicodeError):
                raise _damaged_parquet() from None

    def scan(self, con: Connection, header_row: int, width: int) -> str | None:
        """The whole file, unless a column of its own hides DuckDB's row numbers."""
        if "file_row_number" in map(str.lower, self._names):
            return None
        return f"(select {self._cells()}, file_row_number + 1 as source_row from {self._source})"

    def _cells(self) -> str:
        """Every column as text; a float that is not a number is a blank."""
        return ", ".join(
            f"case when typeof({name}) in ('FLOAT', 'DOUBLE') then nullif({name}::varchar, 'nan') "
            f"else {name}::varchar end as c{n}"
            for n, name in enumerate(map(quoted, self._names))
        )


def _damaged_parquet() -> UnreadableError:
    return UnreadableError("is a truncated or damaged Parquet file.", "Export or copy it again.")


def too_large_unpacked(most: int) -> UnreadableError:
    """The fault of a file that unpacks past its limit."""
    return UnreadableError(
        f"unpacks to more than the limit of {limits.size(most)} for a file of its kind and size.",
        "If it is a real table, save it as plain CSV, or split it.",
    )


class FrameGrid(Grid):
    """A caller's DataFrame, which is left as it is. Row 1 is its first row."""

    def __init__(self, table: pd.DataFrame) -> None:
        named = [name for name in table.index.names if name is not None and name not in table]
        self._table = table.reset_index(named) if named else table

    def head(self) -> list[Row]:
        """The columns' names."""
        return [(0, as_cells(self._table.columns))]

    def rows(self) -> Rows:
        """The columns' names, then each row."""
        yield from self.head()
        columns = []
        for _, column in self._table.items():
            # Widening a 32-bit float would add digits that it never had.
            plain = column.astype(str) if str(column.dtype).lower() == "float32" else column
            columns.append(plain.astype(object).where(column.notna(), None).tolist())
        for number, values in enumerate(zip(*columns, strict=True), 1):
            yield number, as_cells(values)
