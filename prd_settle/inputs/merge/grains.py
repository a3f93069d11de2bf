"""An hour that a series has both hourly and by five minutes is taken whole from one, or refused."""

from prd_settle.database import Connection, quoted, records, scalar
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.tables.schema import TIME, Kind, Table
from prd_settle.market import calendar
from prd_settle.market.choices import Prefer

_SAME_MW = 0.001  # an hourly figure that is the mean of the twelve, but for its rounding


def one_grain(con: Connection, table: Table, rows: str, prefer: Prefer) -> tuple[str, list[Fault]]:
    """The query `rows`, less the grain that loses in each such hour."""
    values = [quoted(c.name) for c in table.columns if c.required and c.kind is Kind.NUMBER]
    if not values or scalar(con, f"select count(distinct minutes) from ({rows})") < 2:
        return rows, []
    key, value = ", ".join(map(quoted, table.key)) or "null", values[0]
    ranks = ["version_nbr", "is_verified", *["modified"] * (prefer is Prefer.NEWEST)]
    decided = " ".join(
        f"when max({rank}) filter (minutes = {one}) > max({rank}) filter (minutes = {other}) "
        f"then {one}"
        for rank in ranks
        for one, other in ((5, 60), (60, 5))
    )
    series_hour = f"({key}, date_trunc('hour', {TIME}))"
    name = f"grains_{table.name}"
    con.execute(
        f"""create or replace table {name} as
        select {series_hour} as series_hour, min({TIME}) as hour_start,
            min(source_file) filter (minutes = 5) as five_minute_file,
            min((source_file, source_row)) filter (minutes = 60) as hourly_row,
            case
                when max(minute({TIME})) = 0 then 60 -- the lone row with which an export ends
                {decided}
                when abs(avg({value}) filter (minutes = 5) - avg({value}) filter (minutes = 60))
                    <= {_SAME_MW} then 5
            end as winner
        from ({rows}) group by 1 having min(minutes) != max(minutes)"""
    )
    faults = [
        Fault(
            Problem(
                f"gives {calendar.describe(hour['hour_start'])} as one value, which is not the "
                f"mean of the five-minute values in {hour['five_minute_file']}.",
                "Remove the outdated file, or use --prefer newest.",
                hour["hourly_row"][0],
                hour["hourly_row"][1],
                "two values",
            ),
            table.name,
        )
        for hour in records(con, f"from {name} where winner is null order by hourly_row")
    ]
    losers = f"from {name} where series_hour = {series_hour} and coalesce(winner, 5) != minutes"
    return f"from ({rows}) where not exists ({losers})", faults
