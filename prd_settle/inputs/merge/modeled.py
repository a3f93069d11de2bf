"""A cleared case's results go before posted ones, whole: never some rows of each."""

from collections.abc import Sequence
from pathlib import Path

from prd_settle.database import Connection, literal
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.reader import Source
from prd_settle.inputs.tables.schema import Table
from prd_settle.inputs.tables.settlement import DA_DEMAND, DA_LMP, PRD_DISPATCH, RT_LMP

Replaced = set[tuple[str, str]]  # tables and files


def with_modeled_first(
    con: Connection, rows: dict[Table, str], sources: Sequence[Source], faults: list[Fault]
) -> tuple[dict[Table, str], Replaced]:
    """Each table's query less the files that are replaced; and those, whose faults do not count.

    Modeled prices replace the other prices of their market, and the `prd_dispatch` in their
    folder replaces any other.
    """
    kept = dict(rows)
    replaced: Replaced = set()
    for table in (table for table in rows if table.is_prices):
        modeled = _files(con, f"({rows[table]}) where price_status = 'modeled'")
        if not modeled:
            continue
        posted = f"({rows[table]}) where price_status != 'modeled'"
        replaced |= _replace(table, modeled, _files(con, posted), faults)
        kept[table] = f"from ({rows[table]}) where price_status = 'modeled'"
        folders = {Path(s.path).parent for s in sources if s.name in modeled and s.path}
        beside = {
            source.name
            for source in sources
            if source.table == PRD_DISPATCH.name and Path(source.path).parent in folders
        }
        if table is DA_LMP and DA_DEMAND in rows:
            faults += _added_demand(con, rows[DA_DEMAND], sources, folders)
        if table is RT_LMP and beside and PRD_DISPATCH in rows:
            own = f"source_file in ({', '.join(map(literal, sorted(beside)))})"
            others = _files(con, f"({rows[PRD_DISPATCH]}) where not {own}")
            replaced |= _replace(PRD_DISPATCH, beside, others, faults)
            kept[PRD_DISPATCH] = f"from ({rows[PRD_DISPATCH]}) where {own}"
    return kept, replaced


def _added_demand(
    con: Connection, rows: str, sources: Sequence[Source], folders: set[Path]
) -> list[Fault]:
    """A case's cleared bids add to other day-ahead demand, which may hold the same bids."""
    files = _files(con, f"({rows})")
    cleared = files & {s.name for s in sources if Path(s.path).parent in folders}
    if not cleared or cleared == files:
        return []
    cause = (
        f"The bids that the case cleared, in {listing(sorted(cleared))}, are added to the demand "
        f"in {listing(sorted(files - cleared))}."
    )
    remedy = "If that holds them already, name only the case's da_lmp.csv as --input."
    return [Fault(Problem(cause, remedy, kind="added demand"), DA_DEMAND.name, is_warning=True)]


def _files(con: Connection, rows: str) -> set[str]:
    return {file for (file,) in con.execute(f"select distinct source_file from {rows}").fetchall()}


def _replace(table: Table, modeled: set[str], others: set[str], faults: list[Fault]) -> Replaced:
    if others:
        cause = f"The modeled {table.name} replaces the one in {listing(sorted(others))}."
        faults.append(Fault(Problem(cause, kind="replaced"), table.name, is_warning=True))
    return {(table.name, file) for file in others - modeled}
