"""Result tables as plain UTF-8 CSV: the same rows give the same bytes on every system."""

from __future__ import annotations

import csv
import re
import shutil
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, cast

from prd_settle.database import Connection, literal, quoted

if TYPE_CHECKING:
    import pandas as pd
    from duckdb.sqltypes import DuckDBPyType

FORMULA_STARTS = "=+-@\t\r"
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
_FORMULA = re.compile(f"[{re.escape(FORMULA_STARTS)}]")


def copy_slices(con: Connection, queries: Iterable[str], path: Path) -> None:
    """Write the rows of several queries, which have the same columns, as one file."""
    part = path.with_suffix(".tmp")
    for number, query in enumerate(queries):
        copy_csv(con, query, part if number else path, header=not number)
        if number:
            with part.open("rb") as rows, path.open("ab") as file:
                shutil.copyfileobj(rows, file)
            part.unlink()


def copy_csv(con: Connection, query: str, path: Path, *, header: bool = True) -> None:
    """Write a query's rows. Text that a spreadsheet would run gets a leading apostrophe."""
    relation = con.sql(query)
    cells = []
    for name, kind in zip(relation.columns, relation.types, strict=True):
        cell = quoted(name)
        if _may_hold_formula(kind):
            cell += "::varchar"
            # Not `in`: DuckDB makes a join of a long list, and a join loses the rows' order.
            is_formula = " or ".join(f"prefix({cell}, '{start}')" for start in FORMULA_STARTS)
            cell = f"if({is_formula}, '''' || {cell}, {cell})"
        elif kind.id == "timestamp" and name.endswith("_utc"):
            cell = f"strftime({cell}, '{TIME_FORMAT}')"
        cells.append(f"{cell} as {quoted(name)}")
    con.execute(
        f"copy (select {', '.join(cells)} from ({query})) to {literal(path.absolute())} "
        f"(format csv, header {header}, new_line e'\\n', compression none, preserve_order true)"
    )


def _may_hold_formula(kind: DuckDBPyType) -> bool:
    if kind.id == "enum":
        return any(map(_FORMULA.match, cast("list[str]", kind.children[0][1])))
    return kind.id == "varchar"


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a DataFrame as `copy_csv` would. Floats are written as they are: round them first."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, table.columns))
        values = table.astype(object).where(table.notna(), None)
        writer.writerows(map(_cell, row) for row in values.itertuples(index=False, name=None))


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        return f"{value if value else abs(value):f}"
    if isinstance(value, datetime) and value.tzinfo:
        return value.strftime(TIME_FORMAT)
    return value
