"""Which of the typed rows stand on each of a set of days: one row for each key, or a fault."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from datetime import date
from functools import partial

from prd_settle import database
from prd_settle.config import Config
from prd_settle.database import Connection, literal, quoted
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import names, zones
from prd_settle.inputs.merge.duplicates import keep_one_of_each, standing_columns
from prd_settle.inputs.merge.grains import one_grain
from prd_settle.inputs.merge.modeled import Replaced, with_modeled_first
from prd_settle.inputs.merge.other_days import make_shown_terms
from prd_settle.inputs.merge.rivals import Outcome, among_files, without_void
from prd_settle.inputs.merge.tables import Tables, create_calendar
from prd_settle.inputs.merge.totals import take_out_totals
from prd_settle.inputs.rows.sources import Source
from prd_settle.inputs.rows.typed_rows import TypedRows
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.schema import Table, Timing

_POINTS = ALL_TABLES["pricing_points"]


def tables_of(typed: TypedRows, days: date | Sequence[date] | None, config: Config) -> Tables:
    """The tables of a day, of several in order, or of all. Nothing is raised: see `problems`."""
    days = (days,) if isinstance(days, date) else tuple(days or ())
    with ExitStack() as stack:
        con = stack.enter_context(database.workspace(typed.con))
        create_calendar(con, days)
        of_merging, replaced, outcomes = _fill(con, typed, days, config)
        counts = (f"(select count(*) from {name})" for name in typed.tables)
        typed.make_room(database.scalar(con, f"select {' + '.join(['0', *counts])}"))
        every = (
            *without_void(con, typed.faults, outcomes),
            *of_merging,
            *(Fault(w, "", is_warning=True) for w in unused_files(typed.sources)),
        )
        faults = [kept for fault in every for kept in _that_count(fault, days, replaced)]
        return Tables(con, days, faults, typed.sources, stack.pop_all())


def rows_by_day(typed: TypedRows, days: Sequence[date]) -> Counter[date]:
    """How much work each day is. A row with no time counts once for each hour."""
    sizes: Counter[date] = Counter()
    with database.workspace(typed.con) as con:
        create_calendar(con, days)
        for table, rows in _rows_of_days(typed, days).items():
            counts = con.execute(f"select operating_day, count(*) from ({rows}) group by all")
            for day, count in counts.fetchall():
                sizes[day] += count if table.is_timed else 24 * count
            if table.name == "line_rates":  # twenty more lines double what a day's rows give
                lines = (
                    f"select operating_day, count(distinct line_item) from ({rows}) group by all"
                )
                for day, count in con.execute(lines).fetchall():
                    sizes[day] += sizes[day] * count // 20
    return sizes


def _fill(
    con: Connection, typed: TypedRows, days: Sequence[date], config: Config
) -> tuple[list[Fault], Replaced, dict[str, Outcome]]:
    rows = _rows_of_days(typed, days)
    hubs = zones.declared_hubs(con) if _POINTS in rows else []
    hubs += zones.zones_of_case(con) if ALL_TABLES["buses"] in rows else []
    rows = {table: zones.with_hubs(table, query, hubs) for table, query in rows.items()}
    faults = names.name_faults(con, rows, hubs, "prd_registrations" in typed.tables, bool(days))
    rows, of_modeled, replaced = with_modeled_first(con, rows, typed.sources)
    faults += of_modeled
    # Pricing points go first: they say where the series of the other tables are.
    order = sorted(map(ALL_TABLES.__getitem__, typed.tables), key=lambda t: t is not _POINTS)

    def make(own: Connection, *, prices: bool) -> dict[str, tuple[Outcome, list[Fault]]]:
        tables = [table for table in order if table.is_prices == prices]
        for table in (table for table in tables if table not in rows):
            empty = f"select {standing_columns(table)} from typed_{table.name} limit 0"
            own.execute(f"create table {table.name} as {empty}")
        return {t.name: _make(own, t, rows[t], typed, config) for t in tables if t in rows}

    others, prices = database.together(con, partial(make, prices=False), partial(make, prices=True))
    outcomes = {name: outcome for name, (outcome, _) in (others | prices).items()}
    faults += [fault for _, found in (others | prices).values() for fault in found]
    make_shown_terms(con, typed.tables, [table.name for table in rows])
    return [*faults, *take_out_totals(con, list(rows))], replaced, outcomes


def _make(
    con: Connection, table: Table, rows: str, typed: TypedRows, config: Config
) -> tuple[Outcome, list[Fault]]:
    unplaced: list[Fault] = []
    undecided: list[Fault] = []
    if table.name == "rt_load":
        rows, unplaced = zones.with_zones_from_demand(con, rows, "da_demand" in typed.tables)
    outcome = among_files(con, table, rows, typed)
    rows = outcome.kept
    if table.name == "line_rates":  # the user's hours go before a downloaded month too
        line = "partition by operating_day, line_item, zone"
        rows = f"from ({rows}) qualify feed_rank = max(feed_rank) over ({line})"
    if table.timing is Timing.FIVE_MINUTE and table.needs_time and not table.is_prices:
        rows, undecided = one_grain(con, table, rows, config.prefer)
    conflicts = keep_one_of_each(con, table, rows, config.prefer)
    return outcome, [*unplaced, *outcome.faults, *undecided, *conflicts]


def _rows_of_days(typed: TypedRows, days: Sequence[date]) -> dict[Table, str]:
    """For each table that has any, the query of the rows that hold on the days."""
    filled = {source.table for source in typed.sources if source.rows}
    tables = (ALL_TABLES[name] for name in typed.tables if name in filled)
    return {table: _rows_of(table, days) for table in tables}


def _rows_of(table: Table, days: Sequence[date]) -> str:
    """A row with no day of its own is repeated for each day. One too faulty for a key is left."""
    needed = [c for c in map(table.column, table.key) if c.required and not c.blank_ok]
    conditions = [f"{quoted(column.name)} is not null" for column in needed]
    sound = f"typed_{table.name} where {' and '.join([*conditions, 'misfit is null'])}"
    if not days:
        return f"from {sound}"
    dated = f"from {sound} and operating_day between {literal(days[0])} and {literal(days[-1])}"
    if (days[-1] - days[0]).days >= len(days):
        dated += f" and {database.is_one_of(days)}"
    if table.needs_time:
        return dated
    in_force = "true"
    if table.in_force:
        first, last = table.in_force
        in_force = f"({first} > days.operating_day or {last} < days.operating_day) is not true"
    return (
        f"{dated} union all select undated.* replace (days.operating_day as operating_day) "
        f"from (from {sound} and operating_day is null) as undated join days on {in_force}"
    )


def _that_count(fault: Fault, days: Sequence[date], replaced: Replaced) -> list[Fault]:
    """The fault, if it bears on the days; a file's do not count on a day when it is replaced."""
    if not days:
        return [fault] * ((fault.table, fault.problem.file) not in replaced)
    if not any(map(fault.bears_on, days)):
        return []
    if void := replaced.get((fault.table, fault.problem.file or "")):
        return [fault.on(day) for day in days if fault.bears_on(day) and day not in void]
    return [fault]


def unused_files(sources: Iterable[Source]) -> Iterator[Problem]:
    """A warning for each file or sheet that was not read, and that the user may think was."""
    return filter(None, (source.warning for source in sources))
