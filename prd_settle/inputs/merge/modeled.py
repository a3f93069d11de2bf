"""A cleared case's results go before posted ones, whole: never some rows of each."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from prd_settle.database import Connection, is_one_of, literal
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.sources import Source
from prd_settle.inputs.tables.prd import PRD_DISPATCH
from prd_settle.inputs.tables.schema import Table
from prd_settle.inputs.tables.settlement import DA_DEMAND, DA_LMP, RT_LMP

Replaced = dict[tuple[str, str], set[date]]  # the days on which a table's file is replaced
_Files = dict[date, set[str]]


def with_modeled_first(
    con: Connection, rows: dict[Table, str], sources: Sequence[Source]
) -> tuple[dict[Table, str], list[Fault], Replaced]:
    """Each table's query less the files that are replaced; warnings of that; and those files.

    On their day, modeled prices replace the other prices of their market, and the `prd_dispatch`
    in their folder replaces any other.
    """
    kept, warnings = dict(rows), []
    replaced: Replaced = defaultdict(set)
    for table in (table for table in rows if table.is_prices):
        if not (modeled := _files(con, rows[table], "price_status = 'modeled'")):
            continue
        cleared = {day: _beside(files, sources) for day, files in modeled.items()}
        losers = {table: f"{is_one_of(modeled)} and price_status != 'modeled'"}
        if table is DA_LMP and DA_DEMAND in rows:
            warnings += _added_demand(_files(con, rows[DA_DEMAND], is_one_of(modeled)), cleared)
        if table is RT_LMP and PRD_DISPATCH in rows:
            losers[PRD_DISPATCH] = _other_dispatch(cleared, sources)
        for loser, condition in losers.items():
            kept[loser] = f"from ({rows[loser]}) where not ({condition})"
            for day, files in _files(con, rows[loser], condition).items():
                cause = f"The modeled {loser.name} replaces the one in {listing(sorted(files))}."
                problem = Problem(cause, kind="replaced")
                warnings.append(Fault(problem, loser.name, day, day, is_warning=True))
                for file in files - modeled[day]:
                    replaced[loser.name, file].add(day)
    return kept, warnings, replaced


def _beside(files: set[str], sources: Sequence[Source]) -> set[str]:
    """All that is in the same folders as these files."""
    folders = {
        Path(source.path).parent for source in sources if source.name in files and source.path
    }
    return {source.name for source in sources if Path(source.path).parent in folders}


def _other_dispatch(cleared: _Files, sources: Sequence[Source]) -> str:
    """SQL that is true of dispatch from elsewhere, on a day whose case has its own."""
    dispatch = {source.name for source in sources if source.table == PRD_DISPATCH.name}
    days = (
        f"(operating_day = {literal(day)} and source_file not in ({', '.join(map(literal, own))}))"
        for day, files in cleared.items()
        if (own := sorted(files & dispatch))
    )
    return " or ".join(["false", *days])


def _added_demand(demand: _Files, cleared: _Files) -> list[Fault]:
    """A case's cleared bids add to other day-ahead demand, which may hold the same bids."""
    warnings = []
    for day, files in demand.items():
        if (bids := files & cleared[day]) and bids != files:
            cause = (
                f"The bids that the case cleared, in {listing(sorted(bids))}, are added to the "
                f"demand in {listing(sorted(files - bids))}."
            )
            remedy = "If that holds them already, name only the case's da_lmp.csv as --input."
            problem = Problem(cause, remedy, kind="added demand")
            warnings.append(Fault(problem, DA_DEMAND.name, day, day, is_warning=True))
    return warnings


def _files(con: Connection, rows: str, condition: str) -> _Files:
    query = f"select operating_day, list(distinct source_file) from ({rows}) where {condition}"
    found = con.execute(f"{query} group by all order by all").fetchall()
    return {day: set(files) for day, files in found}
