"""What each input file was taken for, which days can be settled, and everything that is wrong."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from prd_settle.config import Config
from prd_settle.digest import Dated, digest
from prd_settle.errors import Problem, day_spans
from prd_settle.inputs import (
    Fault,
    Location,
    Source,
    Tables,
    TypedRows,
    average_prices,
    price_gaps,
    problems_of,
    read_rows,
    rows_by_day,
    tables_of,
    unused_files,
    warnings_of,
)
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.market import calendar
from prd_settle.settlement.absences import absences, presence
from prd_settle.settlement.chunks import chunks
from prd_settle.settlement.engine import check_days
from prd_settle.settlement.results import INPUT_TABLES, Options

_Checked = tuple[date, tuple[Problem, ...], tuple[Problem, ...]]
_PRICES = ("da_lmp", "rt_lmp")
_POSITIONS = ("da_demand", "rt_load")


@dataclass(frozen=True)
class Contents:
    """A source, and in a few words what its rows cover."""

    source: Source
    covers: str


@dataclass(frozen=True)
class Survey:
    """The outcome of looking over the input. `days` gives each day's state in words."""

    files: list[Contents]
    days: dict[date, str]
    problems: list[Problem]
    warnings: list[Problem]


def survey(
    locations: Sequence[Location],
    first: date | None,
    last: date | None,
    config: Config,
    no_da_position: bool,
    progress: Callable[[int, int], None],
) -> Survey:
    """Check one day, or each day of a range that has rows, just as settling it would."""
    day = first if first == last else None
    with read_rows(locations, list(ALL_TABLES.values()), config, first, last) as typed:
        files = [Contents(source, _covers(typed, source)) for source in typed.sources]
        own = tuple(table.name for table in INPUT_TABLES)
        faults = [fault for fault in typed.faults if _overlaps(fault, first, last)]
        with_positions = [day] if day else _days_with_accounts(typed, first, last)
        days = sorted({*with_positions, *_days(typed, _PRICES)})
        # Each day reports the faults that bear on it. These are the ones that no day will.
        rest = [f for f in faults if f.table not in own or not any(map(f.bears_on, days))]
        problems: list[Dated] = [(None, fault.problem) for fault in rest if not fault.is_warning]
        warnings: list[Dated] = [(None, fault.problem) for fault in rest if fault.is_warning]
        present = presence(typed.con, "typed_da_demand", "typed_rt_load")
        warnings += absences(present, date.min, date.max)
        # What is of a whole file, or of the one day that was asked for, needs no span of days.
        undated = {*unused_files(typed.sources), *(f.problem for f in faults if not f.first)}
        kept = tuple(fault for fault in faults if fault.table in own)
        typed.tables, typed.faults = own, kept
        states: dict[date, str] = {}
        for each, stops, remarks in _checked(typed, days, with_positions, config, no_da_position):
            progress(len(states), len(days))
            states[each] = _state(stops, remarks, has_positions=each in with_positions)
            problems += [(None if day or p in undated else each, p) for p in stops]
            warnings += [(None if day or w in undated else each, w) for w in remarks]
        for file, skipped in _skipped_days(typed):
            cause = f"has a gap: it skips {day_spans(skipped)}."
            warning = Problem(cause, "Download those days.", file, kind="skipped days")
            warnings.append((None, warning))
            states |= {each: "not ready: a gap in the data" for each in skipped if each not in days}
    if (first or last) and not states:
        cause, remedy = "No day of that range has demand, load or prices.", "Check the dates."
        problems.append((None, Problem(cause, remedy, kind="no rows", missing=True)))
    if not any(contents.source.table for contents in files):
        remedy = "Start each file's name with its table's, such as rt_load.csv."
        problems.append((None, Problem("No file was taken for a table.", remedy)))
    stopping = {problem for _, problem in problems}
    remaining = [dated for dated in warnings if dated[1] not in stopping]
    return Survey(files, dict(sorted(states.items())), digest(problems), digest(remaining))


def _overlaps(fault: Fault, first: date | None, last: date | None) -> bool:
    start = max(fault.first or date.min, first or date.min)
    return start <= min(fault.last or date.max, last or date.max)


def _checked(
    typed: TypedRows, days: list[date], positioned: list[date], config: Config, no_da_position: bool
) -> Iterator[_Checked]:
    """Each day with its problems and its warnings."""
    sizes = rows_by_day(typed, days)
    for chunk in chunks(positioned, sizes):
        options = {day: Options.of(config, day, no_da_position=no_da_position) for day in chunk}
        with tables_of(typed, chunk, config) as data:
            checked = check_days(data, options)
        yield from ((day.record.day, day.problems, day.record.warnings) for day in checked)
    for chunk in chunks([day for day in days if day not in positioned], sizes):
        with tables_of(typed, chunk, config) as data:
            yield from _of_prices_alone(data)


def _of_prices_alone(data: Tables) -> Iterator[_Checked]:
    """With no demand or load to say what is needed, every pnode that is there should be whole."""
    gaps = {}
    for table in _PRICES:
        average_prices(data.con, table)
        pnodes = f"select distinct operating_day, pnode_id from {table}"
        gaps[table] = price_gaps(data, table, f"from ({pnodes}) join hours using (operating_day)")
    for day in data.days:
        faults = [fault for fault in data.faults if fault.bears_on(day)]
        spoilt = {fault.table for fault in faults if fault.spoils}
        lacking = [gap for t in _PRICES if t not in spoilt for gap in gaps[t].get(day, [])]
        yield day, (*problems_of(faults), *lacking), tuple(warnings_of(faults))


def _days_with_accounts(typed: TypedRows, first: date | None, last: date | None) -> list[date]:
    """Those with demand or load. An account that needs neither, such as a CSP, has every day."""
    tables = {source.table for source in typed.sources}
    if tables.intersection(_POSITIONS) or not tables & {"prd_commitments", "peak_loads"}:
        return _days(typed, _POSITIONS)
    return calendar.days_between(first, last) if first and last else _days(typed, _PRICES)


def _days(typed: TypedRows, tables: Sequence[str]) -> list[date]:
    """The days with rows, but for one that has only the 00:00 row with which an export ends."""
    rows = " union all ".join(
        f"select operating_day, interval_start_utc from typed_{table}" for table in tables
    )
    latest = dict(
        typed.con.execute(
            f"select operating_day, max(interval_start_utc) from ({rows}) "
            "where operating_day is not null group by operating_day"
        ).fetchall()
    )
    return sorted(
        day
        for day, last in latest.items()
        if last != calendar.day_start(day).replace(tzinfo=None) or day - calendar.DAY not in latest
    )


def _skipped_days(typed: TypedRows) -> Iterator[tuple[str, list[date]]]:
    """Each file with days on both sides of some for which no file of its table has rows."""
    for table in (*_PRICES, "rt_load"):
        present = set(_days(typed, [table]))
        for file, first, last in typed.con.execute(
            f"select source_file, min(operating_day), max(operating_day) from typed_{table} "
            "where operating_day is not null group by source_file order by source_file"
        ).fetchall():
            inside = calendar.days_between(first, last)[1:-1]
            if skipped := [day for day in inside if day not in present]:
                yield file, skipped


def _state(problems: Sequence[Problem], warnings: Sequence[Problem], *, has_positions: bool) -> str:
    if any(not problem.missing for problem in problems):
        return "not ready: data is wrong"
    if problems:
        return "not ready: data is missing" if has_positions else "not ready: prices have gaps"
    if not has_positions:
        return "not ready: prices are whole, but there is no demand or load"
    kinds = {warning.kind for warning in warnings}
    marks = [kind for kind in ("modeled prices", "preliminary prices") if kind in kinds]
    return f"ready, at {marks[0]}" if marks else "ready"


def _covers(typed: TypedRows, source: Source) -> str:
    if not source.rows:
        return ""
    table = ALL_TABLES[source.table]
    nodes = "0, false"
    if table.is_prices:
        nodes = "count(distinct pnode_id), bool_and(congestion is null and loss is null)"
    first, last, pnodes, is_bare = typed.con.execute(
        f"select min(operating_day), max(operating_day), {nodes} "
        f"from typed_{table.name} where source_file = ?",
        [source.name],
    ).fetchall()[0]
    parts = [
        " to ".join(str(day) for day in dict.fromkeys((first, last)) if day),
        f"{pnodes:,} pnode{'s' * (pnodes != 1)}" * bool(pnodes),
        "no components" * is_bare,
    ]
    return ", ".join(filter(None, parts))
