"""The length of each row's interval: as the file says, or as its series' spacing shows.

The view `timed` is `placed` with `minutes`, and with each stamp moved to its interval's start.
"""

from prd_settle.database import Connection
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.moments import Moment
from prd_settle.inputs.rows.spacing import by_spacing, series_cells
from prd_settle.inputs.tables.schema import TIME, Timing


def measure_rows(con: Connection, intake: Intake, every: dict[str, Moment]) -> bool:
    """Make `timed`. Returns whether all of the file is hourly."""
    moments, table = every.values(), intake.table
    is_said = any(moment.minutes for moment in moments)
    is_off_hour = any(at.minute for moment in moments for at in moment.instants)
    minutes, rows = "60", "placed"
    if (table.timing is Timing.FIVE_MINUTE or intake.is_in_parts) and every:
        market = intake.selector("market")
        if intake.feed.is_five_minute:
            minutes = "5"
        elif is_off_hour or is_said:
            minutes, rows = by_spacing(con, intake, every)
        if market:
            minutes = f"if(coalesce(contains({market}, '5'), false), 5, {minutes})"
        if is_said:
            minutes = f"coalesce(said_minutes, {minutes})"
        if table.time_optional:
            minutes = f"if({TIME} is null, 60, {minutes})"
    query = f"select *, {minutes} as minutes, minutes as row_minutes from {rows}"
    if any(moment.is_ending for moment in moments):
        start = f"{TIME} - to_minutes(if(is_ending, minutes, 0))"
        query = f"select * replace ({start} as {TIME}) from ({query})"
    if (table.is_prices or table.time_optional) and (is_said or rows != "placed"):
        query = _split(query, "if(minutes = 60, 60, 5)")  # prices and offers have no other steps
    elif is_said and len({moment.minutes for moment in moments if moment.instants}) > 1:
        series = ", ".join(["operating_day", *series_cells(intake).values()])
        query = _split(query, f"min(minutes) over (partition by {series})")
    con.execute(f"create or replace temp view timed as {query}")
    return not (is_off_hour or any(moment.minutes not in (None, 60) for moment in moments))


def _split(query: str, step: str) -> str:
    """Each row as many of a shorter step, with its mean MW or price. `row_minutes` stays."""
    stepped = f"select * replace ({step} as minutes) from ({query})"
    each = f"select *, unnest(range(0, row_minutes, minutes)) as later from ({stepped})"
    return f"select * replace ({TIME} + to_minutes(later) as {TIME}) from ({each})"
