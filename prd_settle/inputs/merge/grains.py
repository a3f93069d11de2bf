"""An hour that a series has in two grains, such as 60 and 5 minutes, is taken whole from one."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from prd_settle.database import Connection, literal, quoted, records, scalar
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.merge.duplicates import CHOOSE_A_FILE, newest_taken
from prd_settle.inputs.tables.schema import TIME, Kind, Table
from prd_settle.market import calendar
from prd_settle.market.choices import Prefer

_SAME_MW = 0.001  # an hourly figure that is the mean of the finer ones, but for its rounding


def one_grain(con: Connection, table: Table, rows: str, prefer: Prefer) -> tuple[str, list[Fault]]:
    """The query `rows`, less the grain that loses in each such hour."""
    values = [quoted(c.name) for c in table.columns if c.required and c.kind is Kind.NUMBER]
    if not values or not scalar(con, f"select min(minutes) < max(minutes) from ({rows})"):
        return rows, []
    key, value = ", ".join(map(quoted, table.key)) or "null", values[0]
    ranks = ["version_nbr", "is_verified", *["modified"] * (prefer is Prefer.NEWEST)]
    decided = " ".join(
        f"when min({rank}) < max({rank}) then arg_max(minutes, {rank})" for rank in ranks
    )
    by_date = " and ".join(f"(min({rank}) < max({rank})) is not true" for rank in ranks[:2])
    series_hour = f"({key}, date_trunc('hour', {TIME}))"
    cells = (f"{literal(name)}: {quoted(name)}" for name in table.key)
    named = f"{{{', '.join(cells)}}}" if table.key else "null"
    name = f"grains_{table.name}"
    con.execute(
        f"""create or replace table {name} as
        with by_grain as (
            select {series_hour} as series_hour, {named} as series_key, minutes,
                min({TIME}) as start,
                max(minute({TIME})) as last_minute, min((source_file, source_row)) as first_row,
                avg({value}) as mean, {", ".join(f"max({rank}) as {rank}" for rank in ranks)}
            from ({rows}) group by all
        )
        select series_hour, min(start) as hour_start, min(minutes) as finest,
            max(minutes) as coarsest, arg_min(first_row, minutes) as fine_row,
            arg_max(first_row, minutes) as coarse_row,
            case
                when max(last_minute) = 0 then coarsest -- the lone row with which an export ends
                {decided}
                when max(mean) - min(mean) <= {_SAME_MW} then finest
            end as winner,
            any_value(series_key) as series_key,
            max(last_minute) > 0 and max(mean) - min(mean) > {_SAME_MW}
                and {by_date} as is_by_date
        from by_grain group by series_hour having count(*) > 1"""
    )
    undecided = records(con, f"from {name} where winner is null order by coarse_row")
    losers = (
        f"from {name} where series_hour = {series_hour} and coalesce(winner, finest) != minutes"
    )
    faults = [_fault(table, hour) for hour in undecided]
    dated = records(con, f"from {name} where winner is not null and is_by_date order by fine_row")
    return f"from ({rows}) where not exists ({losers})", [*faults, *_of_newest(table, dated)]


def _of_newest(table: Table, hours: list[dict[str, Any]]) -> Iterator[Fault]:
    def contest(hour: dict[str, Any]) -> tuple[date, str, str]:
        fine, coarse = hour["fine_row"][0], hour["coarse_row"][0]
        files = (fine, coarse) if hour["winner"] == hour["finest"] else (coarse, fine)
        return calendar.operating_day(hour["hour_start"]), *files

    for alike in series.grouped(hours, contest):
        names = dict.fromkeys(series.name_of(hour["series_key"] or {}) for hour in alike)
        yield newest_taken(table, *contest(alike[0]), listing(names))


def _fault(table: Table, hour: dict[str, Any]) -> Fault:
    start, (file, row) = hour["hour_start"], hour["coarse_row"]
    fine = "five" if hour["finest"] == 5 else hour["finest"]
    coarse = "as one value, which is not the mean"
    if hour["coarsest"] != 60:
        coarse = f"by {hour['coarsest']} minutes, with another mean than that"
    cause = (
        f"gives {calendar.describe(start)} {coarse} of the {fine}-minute values in "
        f"{hour['fine_row'][0]}."
    )
    day = calendar.operating_day(start)
    return Fault(Problem(cause, CHOOSE_A_FILE, file, row, "two values"), table.name, day, day)
