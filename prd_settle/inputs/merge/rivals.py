"""What is decided between whole series where a table has several files for one day."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from prd_settle.database import Connection, literal
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.merge.copies import without_copies
from prd_settle.inputs.merge.priorities import by_priority
from prd_settle.inputs.merge.redated import without_ended
from prd_settle.inputs.merge.repeats import unrepeated_rows
from prd_settle.inputs.rows.typed_rows import TypedRows
from prd_settle.inputs.tables.schema import Table

_Days = dict[int, list[date | None]]  # by row


@dataclass(frozen=True)
class Outcome:
    """The queries of a table's rows before and after, and what there is to say."""

    given: str
    kept: str
    faults: Sequence[Fault] = ()


def among_files(con: Connection, table: Table, rows: str, typed: TypedRows) -> Outcome:
    """Priorities, then copies, then files that nearly repeat each other."""
    files = sum(source.table == table.name and source.rows > 0 for source in typed.sources)
    if files < 2:
        return Outcome(rows, rows)
    query = f"select min(priority) < max(priority) from typed_{table.name}"
    [(is_ranked,)] = con.execute(query).fetchall()
    # Prices are not added up, so a second name or an extra row does no harm there.
    if table.is_prices and not is_ranked:
        return Outcome(rows, rows)
    is_registered = is_ranked and table.in_force and not table.has_period
    kept, of_dates = without_ended(con, table, rows) if is_registered else (rows, [])
    if not series.summarise(con, table, kept, "pricing_points" in typed.tables):
        return Outcome(rows, kept, of_dates)
    kept, of_priority = by_priority(con, table, kept) if is_ranked else (kept, [])
    if table.is_prices:
        return Outcome(rows, kept, of_priority)
    kept, of_copies = without_copies(con, table, kept)
    unrepeated = unrepeated_rows(con, table, kept)
    return Outcome(rows, kept, [*of_dates, *of_priority, *of_copies, *unrepeated])


def without_void(
    con: Connection, faults: Sequence[Fault], outcomes: Mapping[str, Outcome]
) -> Iterator[Fault]:
    """The faults of reading, less those of rows that are replaced: a correction mends them."""
    days: dict[tuple[str, str], _Days] = {}
    for fault in faults:
        outcome, file, row = outcomes.get(fault.table), fault.problem.file, fault.problem.row
        is_of_a_row = not (fault.is_warning or fault.spoils or fault.problem.kind == "truncated")
        if not (is_of_a_row and file and row and outcome and outcome.kept != outcome.given):
            yield fault
            continue
        if (fault.table, file) not in days:
            days[fault.table, file] = _days_of_replaced(con, outcome, file)
        if (still := days[fault.table, file].get(row)) is None:
            yield fault
        else:
            yield from (fault.on(day) for day in still if fault.bears_on(day))


def _days_of_replaced(con: Connection, outcome: Outcome, file: str) -> _Days:
    """For each row of the file that is replaced on some day, the days on which it stands."""
    rows = f"select source_row, operating_day from ({{}}) where source_file = {literal(file)}"
    given, kept = (
        set(con.execute(rows.replace("{}", query, 1)).fetchall())
        for query in (outcome.given, outcome.kept)
    )
    days: _Days = {row: [] for row, _ in given - kept}
    for row, day in kept:
        days.get(row, []).append(day)
    return days
