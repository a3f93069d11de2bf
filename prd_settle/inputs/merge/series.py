"""Each file's series in brief, on the days for which a table has several files."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from prd_settle import database
from prd_settle.database import Connection, is_one_of, literal, quoted
from prd_settle.errors import listing
from prd_settle.inputs.tables.schema import TIME, Kind, Table, Timing
from prd_settle.market.zones import ZONES

T = TypeVar("T")
# Names that only tell series apart: no other table refers to them.
IDS = ("meter_id", "bid_id", "contract_id", "transaction_id")
# Columns of a key that tell apart the parts of one series, such as the bands of a curve.
_PARTS = {"segment", "submitted_at_ept", "price", "branch", "start_date", "end_date"}
_PARTS |= {"end_utc", "end_ept", "end", "operating_day"}
VARIED = 6  # so many different hourly values do not come alike by chance, nor as a block bid


@dataclass(frozen=True, eq=False)
class Series:
    """What one file gives of one series on one day."""

    id: int
    day: date | None
    file: str
    row: int
    priority: int
    key: Mapping[str, Any]
    point: int | None  # its pnode, named or not
    identity: int  # the same but for the leading zeros of an id, or leaving the usual pnode unnamed
    likeness: int  # the same but for the leading zeros of any name, or the pnode
    is_update: bool  # hours that override a row with no time
    is_lone: bool  # only the 00:00 row with which an export of earlier days ends
    minutes: int  # that it covers
    levels: int  # how many different hourly quantities it has
    quantity_hash: int | None  # None if it is all zero
    values_hash: int

    @property
    def name(self) -> str:
        """As messages give it."""
        return name_of(self.key)


def key_of(table: Table) -> list[str]:
    """The columns that tell one series from another."""
    if table.name == "pnodes":
        return ["pnode_id"]
    return [name for name in table.key if name not in _PARTS]


def values_of(table: Table) -> list[str]:
    """The columns that say something of a series."""
    skipped = {*key_of(table), "source_file", "source_row", "operating_day"}
    return [name for name in table.sql_types if name not in skipped]


def quantity_of(table: Table) -> str:
    """SQL for all the MW of a row; empty for a table that is not of quantities by interval."""
    names = [c.name for c in table.columns if c.name.rpartition("_")[2] in ("mw", "mwh")]
    return " + ".join(f"coalesce({name}, 0)" for name in names) if table.needs_time else ""


def hash_of(names: Iterable[str]) -> str:
    """SQL for a hash of some columns. Hashed twice, it can be summed over rows."""
    return f"hash(hash({', '.join(['0', *map(quoted, names)])}))"


def name_of(key: Mapping[str, Any]) -> str:
    """`ACME in PSEG (meter_id 7)`, or `prd_id ACME-1`."""
    given = {name: value for name, value in key.items() if value is not None}
    place = f"{given.pop('lse')} in {given.pop('zone')}" if {"lse", "zone"} <= set(given) else ""
    rest = ", ".join(f"{name} {value}" for name, value in given.items())
    return f"{place} ({rest})" if place and rest else place or rest or "the day's row"


def names_of(series: Iterable[Series]) -> str:
    """A list of them for a message."""
    return listing(dict.fromkeys(one.name for one in series))


def grouped(items: Iterable[T], by: Callable[[T], Hashable]) -> list[list[T]]:
    """The items that share each value of `by`, in their order."""
    groups: dict[Hashable, list[T]] = {}
    for item in items:
        groups.setdefault(by(item), []).append(item)
    return list(groups.values())


def summarise(con: Connection, table: Table, rows: str, has_points: bool) -> bool:
    """Make `series_<table>` from the query `rows`, unless no two files have anything in common."""
    if not (shared := _days_in_common(con, table, rows)):
        return False
    key = key_of(table)
    group = ", ".join(["operating_day", "source_file", "priority", *map(quoted, key)])
    start, minutes = (TIME, "minutes") if table.is_timed else ("null::timestamp", "0")
    values = hash_of(values_of(table))
    quantity = f"round(avg({quantity_of(table)}), 6)" if quantity_of(table) else f"sum({values})"
    is_whole_day = table.needs_time and (table.is_prices or table.timing is Timing.FIVE_MINUTE)
    # Sums of hashes do not depend on the order of rows.
    summary = f"""
        select {group}, is_update, min(first_row) as first_row, sum(covered) as minutes,
            {is_whole_day} and sum(found) = 1
                and min(first_start) in (select start_utc from days) as is_lone,
            count(distinct quantity) as levels,
            sum(hash(hash(hour_start, quantity))) filter (quantity != 0) as quantity_hash,
            sum(values_hash) as values_hash
        from (
            select {group}, {_is_update(table)} as is_update,
                date_trunc('hour', {start}) as hour_start, min({start}) as first_start,
                min(source_row) as first_row, count(*) as found,
                coalesce(sum({minutes}), 0) as covered, {quantity} as quantity,
                sum({values}) as values_hash
            from ({rows}) where {is_one_of(shared)} group by all
        ) group by all"""
    con.execute(
        f"""create or replace table series_{table.name} as
        with summary as materialized ({summary}),
        named as (
            select *, {hash_of(key)} as key_hash, {_likeness(table)} as likeness,
                hash({_loosely(table, IDS)}, point) as loose,
                count(*) over (partition by operating_day, source_file, is_update, loose) as alike
            from ({_with_points(table, has_points)})
        )
        -- A file that has both 417 and 00417 shows that they are two.
        select *,
            row_number() over (order by operating_day, source_file, first_row, key_hash) as id,
            if(max(alike) over (partition by operating_day, loose) > 1, key_hash, loose) as identity
        from named"""
    )
    return True


def fetch(con: Connection, table: Table, days: str) -> list[list[Series]]:
    """All the series of each day that the query `days` gives."""
    wanted = is_one_of({day for day, *_ in con.execute(days).fetchall()})
    key = key_of(table)
    rows = con.execute(
        "select id, operating_day, source_file, first_row, priority, "
        f"row({', '.join([*map(quoted, key), '0'])}), point, identity, likeness, is_update, "
        "is_lone, minutes, levels, quantity_hash, values_hash "
        f"from series_{table.name} where {wanted} order by id"
    ).fetchall()
    found = (
        Series(number, day, file, row, priority, dict(zip(key, cells, strict=False)), *rest)
        for number, day, file, row, priority, cells, *rest in rows
    )
    return grouped(found, lambda one: one.day)


def without(con: Connection, table: Table, rows: str, gone: Iterable[Series], why: str) -> str:
    """The query `rows` less these series, which also leave the summary."""
    if not (ids := [one.id for one in gone]):
        return rows
    summary, name = f"series_{table.name}", f"{why}_{table.name}"
    listed = f"id in (select unnest({literal(ids)}::bigint[]))"
    con.execute(f"create or replace table {name} as from {summary} where {listed}")
    con.execute(f"delete from {summary} where {listed}")
    columns = map(quoted, ["operating_day", "source_file", *key_of(table)])
    same = " and ".join(f"own.{c} is not distinct from gone.{c}" for c in columns)
    return (
        f"from ({rows}) as own anti join {name} as gone "
        f"on {same} and gone.is_update = ({_is_update(table)})"
    )


def what_remains(file: str, standing: Iterable[Series]) -> str:
    """A sentence on what is still taken from a file that has lost some of its series."""
    rest = names_of(one for one in standing if one.file == file)
    return f" The rest of {file} is still used: {rest}." if rest else ""


def _is_update(table: Table) -> str:
    return f"{TIME} is not null" if table.time_optional and not table.has_period else "false"


def _days_in_common(con: Connection, table: Table, rows: str) -> set[date | None]:
    """The days on which two files have a series of like name or of one size. This is cheap."""
    key = ", ".join(map(quoted, ["operating_day", "source_file", *key_of(table)]))
    size = f"sum({hash_of(values_of(table))})"
    if table.is_prices:
        size = "0"
    elif quantity := quantity_of(table):
        size = f"round(sum(({quantity}) * minutes) / 60, 3)"
    days = con.execute(
        f"""select distinct operating_day from (
            select *, unnest([{_likeness(table)}, if(size = 0, null, hash(size))]) as mark
            from (select {key}, {size} as size from ({rows}) group by {key})
        ) group by operating_day, mark
        having mark is not null and min(source_file) != max(source_file)"""
    )
    return {day for (day,) in days.fetchall()}


def _likeness(table: Table) -> str:
    names = [name for name in table.key if table.column(name).kind is Kind.NAME]
    return f"hash({_loosely(table, names)})"


def _loosely(table: Table, names: Sequence[str]) -> str:
    """SQL for a key less any optional pnode, with some names as a spreadsheet leaves them."""
    key = [name for name in key_of(table) if name != "pnode_id" or table.column(name).required]
    loose = r"regexp_replace({}, '^0+(\d+)$', '\1')".format
    return ", ".join(["0", *(loose(quoted(n)) if n in names else quoted(n) for n in key)])


def _with_points(table: Table, has_points: bool) -> str:
    """SQL for `summary`, with the pnode at which each series is priced."""
    if "pnode_id" not in table.key:
        return "select *, null::bigint as point from summary"
    if not (has_points and {"lse", "zone"} <= set(table.key)):
        return "select *, pnode_id as point from summary"
    zones = ", ".join(f"({literal(z.name)}, {z.pnode_id or 'null'}, '')" for z in ZONES.values())
    places = (
        "with da_demand as (from summary), rt_load as (from summary), "
        f"zones (zone, pnode_id, region) as (values {zones}) "
        f"from (\n{database.sql_text('staging/places')}\n)"
    )
    return (
        "select summary.*, coalesce(pnode_id, usual_pnode_id) as point "
        f"from summary left join ({places}) using (operating_day, lse, zone)"
    )
