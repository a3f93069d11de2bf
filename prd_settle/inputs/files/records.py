"""Forms whose rows come with named fields: Data Miner's JSON replies, Parquet and DataFrames."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from prd_settle.database import Connection, file_literal, quoted
from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Row, Rows, as_cells, check_width

if TYPE_CHECKING:
    import pandas as pd


class ReplyGrid(Grid):
    """A saved reply of Data Miner's API, or a plain list of objects. Row n is the nth item."""

    def __init__(self, path: Path, encoding: str) -> None:
        reply = _load(path, encoding)
        if isinstance(reply, list):
            reply = {"items": reply}
        self._items = reply.get("items")
        if reply.get("errors") or not isinstance(self._items, list):
            raise _refusal(reply)
        if not all(isinstance(item, dict) for item in self._items):
            raise UnreadableError("is JSON, but its rows are not objects.", "Save it as CSV.")
        if feed := re.search(r"/api/v1/(\w+)", str(reply.get("links"))):
            self.feed_name = feed[1]
        total = str(reply.get("totalRows"))
        if total.isdecimal() and len(total) < 20 and len(self._items) < int(total):
            self.cut_short = UnreadableError(
                f"is truncated: it has {len(self._items):,} items of the {int(total):,} "
                "that totalRows gives.",
                "Ask for more rows or fewer days, or let prd-settle fetch do the paging.",
                kind="truncated",
            )

    def rows(self) -> Rows:
        """The fields' names, then each item."""
        names = list(dict.fromkeys(name for item in self._items for name in item))
        check_width(len(names), 0)
        yield 0, names
        for number, item in enumerate(self._items, 1):
            yield number, as_cells(map(item.get, names))


def _load(path: Path, encoding: str) -> Any:
    if path.stat().st_size > limits.JSON_BYTES:
        cause = f"is larger than the limit of {limits.size(limits.JSON_BYTES)} for JSON."
        raise UnreadableError(cause, "Download it as CSV.")
    text = path.read_text(encoding=encoding, errors="replace")
    try:
        # Numbers keep their digits. Text that is not valid Unicode is made so.
        reply = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
        if re.search(r"\\u(?:[dD][89a-fA-F]|0000)", text):
            clean = json.dumps(reply, ensure_ascii=False).replace("\\u0000", "")
            reply = json.loads(clean.encode(errors="replace"))
    except RecursionError:
        raise UnreadableError("is JSON nested too deeply for a table.", "Save it as CSV.") from None
    except json.JSONDecodeError as error:
        if not text.rstrip().endswith(("}", "]")) or error.pos >= len(text.rstrip()):
            raise truncated("the JSON stops before its end") from None
        cause = f"is not valid JSON ({error.msg})."
        raise UnreadableError(cause, "Download it again.", error.lineno) from None
    return reply


def _refusal(reply: dict[str, Any]) -> UnreadableError:
    errors = reply.get("errors") or []
    errors = errors if isinstance(errors, list) else [errors]
    said = [reply["message"]] if reply.get("message") else []
    for error in errors:
        parts = error.values() if isinstance(error, dict) else [error]
        said.append(": ".join(str(part) for part in parts if part))
    if not said:
        return UnreadableError("is JSON with no items.", "Save Data Miner's reply as it comes.")
    return UnreadableError(
        f"is an error reply from PJM, not data: {'; '.join(map(str, said))[:1000]}",
        "Correct the request and download it again.",
    )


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
