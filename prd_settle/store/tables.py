"""Which tables a version keeps, and which of their rows."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from prd_settle.database import Connection, file_literal, quoted, sql_text
from prd_settle.inputs import SHOWN_TERMS
from prd_settle.inputs.tables import invoice
from prd_settle.inputs.tables.schema import TIME, Table
from prd_settle.settlement import (
    EVIDENCE_TABLES,
    INPUT_TABLES,
    INVOICE_TABLES,
    RESULT_TABLES,
    invoice_tables,
)

INPUTS = {table.name: table for table in INPUT_TABLES}
OUTPUTS = RESULT_TABLES | EVIDENCE_TABLES | INVOICE_TABLES
# What other days showed of a day. It is kept to settle the day again, and makes no new version.
OTHER_DAYS = "shown_terms"
COMPARED = (*OUTPUTS, *INPUTS)
NAMES = (*COMPARED, OTHER_DAYS)
# The tables that are stored only where they have rows, with their columns. They make format 2.
OPTIONAL = {
    **invoice_tables.COLUMNS,
    **{table.name: {"operating_day": "date"} | table.sql_types for table in invoice.TABLES},
    OTHER_DAYS: SHOWN_TERMS,
}
# Where a row came from is no part of what it says of a day. Nor is which other days it holds on.
PROVENANCE = ("source_file", "source_row", "feed_rank", "start_date", "end_date")
# Load with losses shows in the charges where a line is on it, and otherwise makes no new version.
NOT_COMPARED = (*PROVENANCE, "with_losses_mw")

_REGISTERED = "from {} semi join prd_registrations using (operating_day, prd_id)"


def key_of(table: Table) -> list[str]:
    """The columns that tell one of the day's rows from another."""
    return [*table.key, *[TIME] * table.is_timed, *["minutes"] * table.is_prices]


def rows_to_keep(name: str) -> str:
    """The query, on freshly settled days, of what is stored as that table.

    Rows that a day did not use are left out, so that a change to them makes no new version.
    """
    if name in ("prd_curves", "prd_dispatch"):
        return _REGISTERED.format(name)
    if name in ("pricing_points", "capacity_rates"):
        return f"from (\n{sql_text(f'store/{name}_used')}\n)"
    if name == OTHER_DAYS:
        return f"from {name} semi join left_out using (operating_day)"
    if name in ("da_lmp", "rt_lmp"):
        return (
            f"from {name} semi join (\n{sql_text('store/prices_used')}\n) as used "
            f"on used.market = '{name[:2]}' and used.pnode_id = {name}.pnode_id "
            f"and hour_start = date_trunc('hour', {TIME}) "
            "and minutes = coalesce(only_minutes, minutes)"
        )
    return f"from {name}"


def with_rows(con: Connection, names: Iterable[str]) -> list[str]:
    """Those tables, less the optional ones that have no rows on any of the days at hand."""
    tests = ", ".join(f"exists (from {name})" for name in OPTIONAL)
    filled = dict(zip(OPTIONAL, con.execute(f"select {tests}").fetchall()[0], strict=True))
    return [name for name in names if filled.get(name, True)]


def order_of(name: str) -> str:
    """The columns by which a day's rows are sorted in their file."""
    if name == OTHER_DAYS:
        return "term, account, zone, line_item"
    return OUTPUTS.get(name) or ", ".join(map(quoted, key_of(INPUTS[name])))


def parquet(paths: Sequence[Path], *, alike: bool = True) -> str:
    """Files as one table. Those of different releases need not be `alike` in their columns."""
    files = ", ".join(map(file_literal, paths))
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = {not alike})"


def columns_of(con: Connection, query: str) -> list[str]:
    """The names of a query's columns."""
    return con.sql(query).columns
