"""An hourly table of quantities, given by parts of an hour: each hour is their mean."""

from collections.abc import Collection

from prd_settle.database import Connection, literal, quoted, records
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.cells import EXTRA_TYPES
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.moments import Moment, remedy_of_hourly
from prd_settle.inputs.tables.schema import TIME, Column, Kind
from prd_settle.market import calendar

_FAULTS = ("misfit", "unreadable")


def is_in_parts(intake: Intake, moments: Collection[Moment]) -> bool:
    """Whether so many of the times are not whole hours that they can be no slip."""
    if not intake.table.takes_parts:
        return False
    remedy = remedy_of_hourly(intake.table.name)
    parts = sum(1 for moment in moments if moment.error and moment.error.remedy == remedy)
    return parts > 1 and 3 * parts > sum(1 for moment in moments if moment.instants or moment.error)


def join_parts(con: Connection, intake: Intake) -> None:
    """In the typed table, put one row in place of each hour's parts. All of them must be there."""
    table = intake.table
    typed, parts = f"typed_{table.name}", f"source_file = {literal(intake.name)} and minutes < 60"
    alike = [c.name for c in table.columns if c.kind is not Kind.NUMBER]
    alike += [name for name in (*EXTRA_TYPES, "source_file") if name not in _FAULTS]
    values = [_mean(column) for column in table.columns if column.kind is Kind.NUMBER]
    values += [f"max({name}) as {name}" for name in _FAULTS]
    con.execute(
        f"""create or replace temp table whole_hours as
        select {", ".join(map(quoted, alike))}, date_trunc('hour', {TIME})::timestamp as hour,
            {", ".join(values)}, min(source_row) as source_row,
            sum(minutes) = 60 and count(distinct {TIME}) = count(*) as is_whole
        from {typed} where {parts} group by all;
        delete from {typed} where {parts};
        insert into {typed} by name
        select * exclude (hour, is_whole), hour as {TIME}, 60 as minutes
        from whole_hours where is_whole"""
    )
    for day in records(
        con,
        "select operating_day, min(source_row) as row, arg_min(hour, source_row) as hour "
        "from whole_hours where not is_whole and operating_day is not null group by 1 order by 1",
    ):
        problem = Problem(
            f"lacks a part of {calendar.describe(day['hour'])}, or has one twice.",
            f"{table.name} is hourly: give each part of the hour once, or one row with its mean.",
            intake.name,
            day["row"],
            "part of an hour",
        )
        intake.faults.add(Fault(problem, table.name, spoils=True).on(day["operating_day"]))


def _mean(column: Column) -> str:
    """A part that is blank, or below the minimum, makes the hour so, and is not hidden in it."""
    name = quoted(column.name)
    too_low = f"when min({name}) < {literal(column.minimum)} then min({name}) "
    mean = f"exact_mean(sum({name}), count(*))"
    return f"case when count({name}) < count(*) then null {too_low}else {mean} end as {name}"
