"""Two files that repeat each other but for some rows, as an archive with a withdrawn row does."""

from typing import Any

from prd_settle.database import Connection, is_one_of, quoted, records
from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.tables.schema import TIME, Table, Timing
from prd_settle.market import calendar

_SHORTEST_DAY = 23


def unrepeated_rows(con: Connection, table: Table, rows: str) -> list[Fault]:
    """A warning for each file with rows that its near copy lacks. Needs `series.summarise`."""
    # Of files that say just the same of a day, one stands for all.
    versions = f"""
        select operating_day, min(source_file) as source_file from (
            select operating_day, source_file, sum(hash(key_hash, values_hash)) as content
            from series_{table.name} group by all
        ) group by operating_day, content"""
    days = con.execute(
        f"select distinct operating_day from series_{table.name} as own "
        f"semi join ({versions}) as other on {_same('source_file')} "
        "group by operating_day, key_hash, is_update having count(*) > 1"
    ).fetchall()
    if not days:
        return []
    of_days = (
        f"from ({rows}) as own semi join ({versions}) as other on {_same('source_file')} "
        f"where not is_pjm and {is_one_of(day for (day,) in days)}"
    )
    found = records(con, _extras(table, of_days))
    faults = []
    for of_file in series.grouped(found, lambda row: (row["operating_day"], row["source_file"])):
        for extras in series.grouped(of_file, lambda row: row["other_file"]):
            if _are_withdrawn(table, extras):
                fault = Fault(_warning(table, extras), table.name, is_warning=True)
                faults.append(fault.on(extras[0]["operating_day"]))
                break
    return faults


def _same(*columns: str) -> str:
    names = ("operating_day", *columns)
    return " and ".join(f"own.{name} is not distinct from other.{name}" for name in names)


def _extras(table: Table, rows: str) -> str:
    """SQL for each series' rows that a file has, and another that repeats half of it lacks."""
    key = "".join(f"{quoted(name)}, " for name in series.key_of(table))
    return f"""
        with marked as materialized (
            select operating_day, source_file, source_row, {key}
                {TIME if table.is_timed else "null::timestamp"} as row_start,
                {series.hash_of([*table.key, *[TIME] * table.is_timed])} as row_key,
                {series.hash_of(series.values_of(table))} as row_values
            from ({rows})
        ),
        files as (
            select operating_day, source_file, count(*) as size, min(row_start) as first_start,
                max(row_start) as last_start
            from marked group by all
        ),
        sized as (
            select own.*, other.size, other.first_start, other.last_start
            from marked as own join files as other on {_same("source_file")}
        ),
        pairs as (
            select own.operating_day, own.source_file, other.source_file as other_file,
                other.first_start, other.last_start, count(*) as shared
            from sized as own join sized as other on {_same("row_key", "row_values")}
            where own.source_file != other.source_file
            group by all having 2 * shared >= min(least(own.size, other.size))
        ),
        compared as (
            select own.*, other_file, first_start, last_start, shared
            from marked as own join pairs as other on {_same("source_file")}
        )
        select operating_day, source_file, other_file, shared, {key} count(*) as found,
            count(*) filter (row_start not between first_start and last_start) as outside,
            min(source_row) as first_row, min(row_start) as row_start
        from compared as own anti join marked as other
            on {_same("row_key")} and own.other_file = other.source_file
        group by all order by operating_day, source_file, other_file, first_row, {key} found"""


def _are_withdrawn(table: Table, extras: list[dict[str, Any]]) -> bool:
    """Rows before or after all of the other file's are more often those of a longer download."""
    outside = sum(row["outside"] for row in extras)
    if outside < sum(row["found"] for row in extras):
        return True
    needs_every_hour = table.timing is Timing.FIVE_MINUTE
    return not needs_every_hour and outside < extras[0]["shared"]


def _warning(table: Table, extras: list[dict[str, Any]]) -> Problem:
    def described(row: dict[str, Any]) -> str:
        name = series.name_of({column: row[column] for column in series.key_of(table)})
        if row["found"] >= _SHORTEST_DAY:
            return name
        when = f", {calendar.describe(row['row_start'])}" if row["row_start"] else ""
        more = f", and {row['found'] - 1} after it" * (row["found"] > 1)
        return f"{name} (row {row['first_row']}{when}{more})"

    first = extras[0]
    return Problem(
        f"repeats {first['other_file']}, but also has rows that it lacks, and they are used: "
        f"{listing(map(described, extras))}.",
        f"If it is an old copy, take it out of the input, or set ignore = true {IN_ENTRY}. "
        "If those rows hold, keep each row in one file only.",
        first["source_file"],
        first["first_row"],
        "unrepeated rows",
    )
