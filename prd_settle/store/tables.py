"""Which tables a version keeps, which of their rows, and when two sets of them are the same."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from prd_settle.database import Connection, file_literal, literal, quoted
from prd_settle.inputs.tables.schema import TIME, Table
from prd_settle.settlement import EVIDENCE_TABLES, INPUT_TABLES, RESULT_TABLES, Results

INPUTS = {table.name: table for table in INPUT_TABLES}
OUTPUTS = RESULT_TABLES | EVIDENCE_TABLES
NAMES = (*OUTPUTS, *INPUTS)
# Where a row came from is no part of what it says.
PROVENANCE = ("source_file", "source_row", "feed_rank")

_PLACES = (
    "(select lse, zone from da_demand union select lse, zone from rt_load "
    "union select lse, zone from prd_registrations)"
)
_REGISTERED = "where prd_id in (select prd_id from prd_registrations)"


def _prices_used(market: str) -> str:
    """The rows behind the hourly prices, and those shown beside PRD that is not modeled."""
    hour = f"date_trunc('hour', {TIME})"
    settled_at = f"from prices where market = '{market}'"
    return (
        f"where (pnode_id, {hour}, minutes) in (select pnode_id, {TIME}, minutes {settled_at}) "
        f"or (pnode_id, {hour}) in (select pnode_id, {TIME} from prd_attribution "
        f"where prd_attribution.{market}_lmp is not null "
        f"except select pnode_id, {TIME} {settled_at})"
    )


# Rows that the day did not use are left out, so that a change to them makes no new version.
_USED = {
    "da_lmp": _prices_used("da"),
    "rt_lmp": _prices_used("rt"),
    "pricing_points": f"where zone in (select zone from {_PLACES}) "
    f"and (lse is null or region is not null or lse in (select lse from {_PLACES}))",
    "prd_curves": _REGISTERED,
    "prd_dispatch": _REGISTERED,
}


def key_of(table: Table) -> list[str]:
    """The columns that tell one of the day's rows from another."""
    return [*table.key, *[TIME] * table.is_timed, *["minutes"] * table.is_prices]


def rows_to_keep(name: str, day: date) -> str:
    """The query, on a freshly settled day, of what is stored as that table."""
    if name in OUTPUTS:
        return f"from {name}"
    dated = "" if is_dated(name) else f"{literal(day)}::date as operating_day, "
    return f"select {dated}* from {name} {_USED.get(name, '')}"


def sorted_rows(name: str, results: Results) -> str:
    """The same rows, in the order that they are stored in."""
    if name in OUTPUTS:
        return results.query(name)
    order = ", ".join(map(quoted, key_of(INPUTS[name])))
    return f"{rows_to_keep(name, results.days[0].day)} order by {order}"


def is_dated(name: str) -> bool:
    """Whether the table has `operating_day` of its own. The store gives it to the others."""
    return name in OUTPUTS or "operating_day" in INPUTS[name].sql_types


def parquet(paths: Sequence[Path], *, alike: bool = True) -> str:
    """Files as one table. Those of different releases need not be `alike` in their columns."""
    files = ", ".join(map(file_literal, paths))
    return f"read_parquet([{files}], hive_partitioning = false, union_by_name = {not alike})"


def columns_of(con: Connection, query: str) -> list[str]:
    """The names of a query's columns."""
    return con.sql(query).columns


def first_difference(con: Connection, fresh: Mapping[str, str], folder: Path) -> str | None:
    """The first table, of those given as queries, whose rows are not those in a version's folder.

    Columns that only one side has, as after an upgrade, are not compared.
    """
    for name, query in fresh.items():
        stored = f"from {parquet([folder / f'{name}.parquet'])}"
        shared = set(columns_of(con, query)) & set(columns_of(con, stored))
        columns = ", ".join(map(quoted, sorted(shared.difference(PROVENANCE))))
        if con.execute(
            f"select 1 from (select {columns}, 1 as side from ({query}) "
            f"union all select {columns}, -1 from ({stored})) "
            f"group by {columns} having sum(side) != 0 limit 1"
        ).fetchall():
            return name
    return None
