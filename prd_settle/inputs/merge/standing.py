"""One day's input tables, taken from the typed rows: one row for each key, or a fault."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Self

from prd_settle import database
from prd_settle.config import Config
from prd_settle.database import Connection, literal, quoted
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.files import discovery
from prd_settle.inputs.merge import names
from prd_settle.inputs.merge.duplicates import keep_one_of_each
from prd_settle.inputs.merge.grains import one_grain
from prd_settle.inputs.merge.modeled import Replaced, with_modeled_first
from prd_settle.inputs.rows.reader import Source
from prd_settle.inputs.rows.typed_rows import TypedRows
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.schema import TIME, Kind, Table, Timing
from prd_settle.market import calendar
from prd_settle.market.zones import ZONES

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Tables:
    """A day's input (all days' if `day` is None), as tables of `con`, and its faults.

    `hours` is there too: the day's `interval_start_utc` and `hour_ending`.
    """

    con: Connection
    day: date | None
    find_faults: Callable[[], list[Fault]] = list
    sources: tuple[Source, ...] = ()
    held: ExitStack = field(default_factory=ExitStack)  # what is closed with these tables

    def __post_init__(self) -> None:
        hours = calendar.intervals(self.day) if self.day else []
        rows = ((start, calendar.hour_ending(start)) for start in hours)
        database.create(self.con, "hours", {TIME: "timestamp", "hour_ending": "varchar"}, rows)

    @cached_property
    def faults(self) -> list[Fault]:
        """All that is wrong. The first use waits for validation, so queries do well to go first."""
        return self.find_faults()

    @property
    def problems(self) -> list[Problem]:
        """What must be put right before the tables can be used."""
        return list(dict.fromkeys(f.problem for f in self.faults if not f.is_warning))

    @property
    def warnings(self) -> list[Problem]:
        """What the user should know, and is not a problem already."""
        stops = set(self.problems)
        found = (f.problem for f in self.faults if f.is_warning and f.problem not in stops)
        return list(dict.fromkeys(found))

    def warn(self, warnings: Iterable[Problem]) -> None:
        """Add warnings from elsewhere."""
        self.faults += [Fault(warning, "", is_warning=True) for warning in warnings]

    def is_spoilt(self, *tables: str) -> bool:
        """Whether a fault has left one of these tables with gaps that need no report too."""
        return any(fault.spoils and fault.table in tables for fault in self.faults)

    def has_file(self, table: str) -> bool:
        """Whether anything was taken for that table, even with no rows for the day."""
        return any(source.table == table for source in self.sources)

    def frame(self, table: str, *, exact: bool = True) -> pd.DataFrame:
        """A table as a DataFrame, in the order of its files and rows."""
        columns = ", ".join(map(quoted, ALL_TABLES[table].sql_types))
        query = f"select {columns} from {table} order by source_file, source_row"
        return database.frame(
            self.con, query + f", {TIME}" * ALL_TABLES[table].is_timed, exact=exact
        )

    def close(self) -> None:
        """Free the tables."""
        self.held.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def tables_of(typed: TypedRows, day: date | None, config: Config) -> Tables:
    """The day's tables. Nothing is raised: see their `problems`."""
    with ExitStack() as stack:
        con = stack.enter_context(database.workspace(typed.con))
        of_day, replaced = _fill(con, typed, day, config)
        counts = (f"(select count(*) from {name})" for name in typed.tables)
        typed.make_room(database.scalar(con, f"select {' + '.join(['0', *counts])}"))

        def faults() -> list[Fault]:
            every = (*(fault for fault in typed.faults if fault.bears_on(day)), *of_day)
            return [fault for fault in every if (fault.table, fault.problem.file) not in replaced]

        return Tables(con, day, faults, typed.sources, stack.pop_all())


def _fill(
    con: Connection, typed: TypedRows, day: date | None, config: Config
) -> tuple[list[Fault], Replaced]:
    tables = [ALL_TABLES[name] for name in typed.tables]
    filled = {source.table for source in typed.sources if source.rows}
    rows = {table: _rows_of_day(table, day) for table in tables if table.name in filled}
    hubs = _hubs(con) if "pricing_points" in filled else []
    if hubs:
        rows = {table: _with_hubs(table, query, hubs) for table, query in rows.items()}
    found = names.uses(con, rows)
    faults = [*names.spelling_faults(found), *names.zone_faults(found, hubs)]
    faults += _unregistered(con, found, typed.tables)
    rows, replaced = with_modeled_first(con, rows, typed.sources, faults)
    of_table: dict[Table, list[Fault]] = {table: [] for table in tables}

    def make(own: Connection, *, prices: bool) -> None:
        for table in (table for table in tables if table.is_prices == prices):
            if table not in rows:
                columns = ", ".join(map(quoted, table.sql_types)) + ", feed_rank" * prices
                empty = f"select {columns} from typed_{table.name} limit 0"
                own.execute(f"create table {table.name} as {empty}")
                continue
            query = rows[table]
            if any(use.table is table and use.value == "" for use in found):
                query = _with_zones_from_demand(own, query, of_table[table], typed.tables)
            if table.timing is Timing.FIVE_MINUTE and table.needs_time and not prices:
                query, undecided = one_grain(own, table, query, config.prefer)
                of_table[table] += undecided
            # One day's prices are many and seldom read, so they are not worth a copy.
            may_be_view = prices and typed.is_one_day
            of_table[table] += keep_one_of_each(
                own, table, query, config.prefer, may_be_view=may_be_view
            )

    database.together(con, partial(make, prices=False), partial(make, prices=True))
    return [*faults, *chain(*of_table.values()), *_unused_files(typed.sources)], replaced


def _rows_of_day(table: Table, day: date | None) -> str:
    """The typed rows that hold on the day, but for those too faulty to have a key."""
    needed = [c for c in map(table.column, table.key) if c.required and not c.blank_ok]
    conditions = [f"{quoted(column.name)} is not null" for column in needed]
    conditions.append("misfit is null")
    if day and table.in_force:
        first, last = table.in_force
        conditions.append(f"({first} > {literal(day)} or {last} < {literal(day)}) is not true")
    elif day and table.needs_time:
        conditions.append(f"operating_day = {literal(day)}")
    elif day:
        conditions.append(f"(operating_day = {literal(day)} or operating_day is null)")
    return f"from typed_{table.name} where {' and '.join(conditions)}"


def _hubs(con: Connection) -> list[str]:
    query = (
        "select min(zone) from typed_pricing_points where region is not null group by upper(zone)"
    )
    return sorted(zone for (zone,) in con.execute(query).fetchall() if zone and zone not in ZONES)


def _with_hubs(table: Table, rows: str, hubs: Sequence[str]) -> str:
    zones = [column.name for column in table.columns if column.kind is Kind.ZONE]
    replaced = ", ".join(f"{names.as_declared(zone, hubs)} as {zone}" for zone in zones)
    return f"select * replace ({replaced}) from ({rows})" if zones else rows


def _with_zones_from_demand(
    con: Connection, rows: str, faults: list[Fault], tables: Sequence[str]
) -> str:
    """MSRS's load report may name no zone. An account that bid in one zone only is in that one."""
    demand = "da_demand where fixed_mw + price_sensitive_mw > 0"
    if "da_demand" not in tables:
        demand = "(select null::varchar as lse, null::varchar as zone)"
    only = (
        f"(select lse, min(zone) as bid_zone from {demand} "
        "group by lse having count(distinct zone) = 1)"
    )
    joined = f"({rows}) left join {only} using (lse)"
    for file, row, lse, zone in con.execute(
        f"select source_file, min(source_row), lse, bid_zone from {joined} "
        "where zone = '' group by all order by all"
    ).fetchall():
        cause = f"names no zone for {lse}, " + (
            f"so its only zone in da_demand, {zone}, was taken."
            if zone
            else "and da_demand does not show just one."
        )
        problem = Problem(cause, "Add a Zone column to the report.", file, row, "no zone")
        faults.append(Fault(problem, "rt_load", is_warning=bool(zone), spoils=not zone))
    return (
        f"select * exclude (bid_zone) replace (coalesce(nullif(zone, ''), bid_zone) as zone) "
        f"from {joined} where zone != '' or bid_zone is not null"
    )


def _unregistered(
    con: Connection, found: Iterable[names.Use], tables: Sequence[str]
) -> Iterator[Fault]:
    """Rows for a PRD that is registered on no day at all: most likely a mistyped id."""
    others = [u for u in found if u.column == "prd_id" and u.table.name != "prd_registrations"]
    if not others or "prd_registrations" not in tables:
        return
    known = {row[0] for row in con.execute("select prd_id from typed_prd_registrations").fetchall()}
    for file in sorted({use.file for use in others if use.value not in known}):
        unknown = [use for use in others if use.file == file and use.value not in known]
        ids = listing(use.value for use in unknown)
        cause = f"rows for {ids} are not used: no such PRD is registered."
        problem = Problem(
            cause, "Check the id against prd_registrations.", file, kind="unregistered PRD"
        )
        yield Fault(problem, unknown[0].table.name, is_warning=True)


def _unused_files(sources: Iterable[Source]) -> Iterator[Fault]:
    for source in sources:
        if not source.table and source.note not in discovery.NO_SURPRISE:
            problem = Problem(f"unused: {source.note}.", "", source.name, kind="unused file")
            yield Fault(problem, "", is_warning=True)
