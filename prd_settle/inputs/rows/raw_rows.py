"""A grid's data rows as the DuckDB table `raw`: the columns that are used, still as text.

`raw` has `source_row`, `misfit` (why a row cannot be read, and on a second line any remedy of its
own) and `c<position>`.
`raw_times` has each different set of the cells that give the time.
"""

import csv
from pathlib import Path

import duckdb

from prd_settle.database import Connection, file_literal, scalar
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Unknown
from prd_settle.inputs.files.sheets import RECALCULATE
from prd_settle.inputs.files.text import long_cell
from prd_settle.inputs.rows.data_rows import Remarks, RowReader, ends_in_number
from prd_settle.inputs.rows.layout import Layout

_DATES_SQL = r"'^\s*(\d{1,4}[-/.]\d|$)'"


def load_raw(
    con: Connection, grid: Grid, layout: Layout, pnodes: frozenset[int] | None, scratch: Path
) -> Remarks:
    """Fill `raw`. With `pnodes`, rows that are plainly for other pnodes are left out."""
    clocks = (place for places in layout.clocks.values() for place in places)
    used = sorted({*layout.columns.values(), *layout.selectors.values(), *clocks})
    if _scan(con, grid, layout, used, pnodes):
        return Remarks()
    reader = RowReader(grid, layout)
    path = scratch / "raw.csv"
    place = layout.columns.get("pnode_id", 0)
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
        for number, cells, misfit in reader.data_rows():
            pnode = cells[place]
            if (
                pnodes is not None
                and pnode.isdecimal()
                and len(pnode) < 19
                and int(pnode) not in pnodes
            ):
                continue
            kept = [cells[n] for n in used]
            if max(map(len, kept)) > limits.CELL_CHARACTERS:
                raise long_cell(number)
            unknown = _unknown_cell(number, cells, used, layout) if grid.sheet else ""
            writer.writerow((number, misfit or unknown, *kept))
    columns = ", ".join(f"c{n}: 'varchar'" for n in used)
    con.execute(
        f"create or replace temp table raw as from read_csv({file_literal(path)}, "
        "auto_detect = false, header = false, delim = ',', quote = '\"', escape = '\"', "
        "new_line = '\\n', parallel = false, hive_partitioning = false, buffer_size = 4194304, "
        f"columns = {{source_row: 'bigint', misfit: 'varchar', {columns}}})"
    )
    list_times(con, layout)
    for cause, remedy in grid.remarks(layout.header_row, {*used, *layout.wide_hours}):
        reader.remarks.warnings.append(UnreadableError(cause, remedy, kind="file form"))
    return reader.remarks


def _unknown_cell(number: int, cells: list[str], used: list[int], layout: Layout) -> str:
    """A formula with no value spoils its row; in the time, it might be of any day."""
    for n in used:
        if isinstance(cells[n], Unknown):
            if any(n in places for places in layout.clocks.values()):
                raise UnreadableError(f"{cells[n]}.", RECALCULATE, number)
            return f"{cells[n]}\n{RECALCULATE}"
    return ""


def list_times(con: Connection, layout: Layout) -> None:
    """Make `raw_times`."""
    places = {place for places in layout.clocks.values() for place in places}
    if places:
        con.execute(
            "create or replace temp table raw_times as select distinct "
            f"source_row is null as is_lost, {', '.join(f'c{n}' for n in sorted(places))} from raw"
        )


def _scan(
    con: Connection, grid: Grid, layout: Layout, used: list[int], pnodes: frozenset[int] | None
) -> bool:
    """Let DuckDB read a regular file straight from disk. False if it is anything else."""
    is_plain = layout.table.is_timed and not layout.wide_hours and all(layout.header[1:])
    if not (is_plain and layout.clocks) or (grid.ends_in_mid_line and ends_in_number(layout)):
        return False
    if (source := grid.scan(con, layout.header_row, len(layout.header))) is None:
        return False
    keep = "true" if pnodes is None else _may_be_one_of(f"c{layout.columns['pnode_id']}", pnodes)
    try:
        con.execute(
            "create or replace temp table raw as select source_row, null::varchar as misfit, "
            f"{', '.join(f'c{n}' for n in used)} from {source} where source_row is null or {keep}"
        )
    except (duckdb.InvalidInputException, duckdb.ConversionException, duckdb.IOException):
        return False
    list_times(con, layout)
    time = f"c{next(iter(layout.clocks.values()))[0]}"
    if layout.table.time_optional:  # so a blank time does not show that a row is empty
        cells = ", ".join(f"c{n}" for n in used)
        if scalar(con, f"select 1 from raw where trim(concat({cells})) = '' limit 1"):
            return False
    blank = "false" if layout.table.time_optional else f"{time} is null"
    return not scalar(  # footers, repeated headers and empty rows
        con,
        "select count(*) from raw_times "
        f"where is_lost or {blank} or not regexp_matches({time}, {_DATES_SQL}) "
        f"or contains(lower({time}), 'total')",
    )


def _may_be_one_of(cell: str, pnodes: frozenset[int]) -> str:
    """Only plain digits are judged: `51.288` may be 51288 with a European thousands mark."""
    is_wanted = f"try_cast({cell} as bigint) in (select unnest({sorted(pnodes)}))"
    return rf"{is_wanted} or regexp_full_match({cell}, '\d{{1,18}}') is not true"
