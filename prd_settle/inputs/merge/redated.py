"""A registration to which a file of higher `priority` gives other dates.

Priorities decide day by day, so they alone would leave the lower row on the days that were cut.
"""

from prd_settle.database import Connection, literal, quoted, records
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.tables.schema import Table


def without_ended(con: Connection, table: Table, rows: str) -> tuple[str, list[Fault]]:
    """The query `rows` less the days that a higher file has cut from a registration.

    A higher row that starts no later than the lower one restates it, and so ends it. One that
    starts later may be a change for a while, so the lower stands on its other days.
    """
    key = series.key_of(table)
    same = " and ".join(f"high.{n} is not distinct from low.{n}" for n in map(quoted, key))
    outranks = f"high.priority > low.priority and {same}"
    uncovered = records(
        con,
        f"""with given as materialized ({rows})
        select low.*, high.source_file as winner, high.end_date as ends,
            coalesce(high.start_date, '-infinity') <= coalesce(low.start_date, '-infinity')
                as is_ended
        from (from given as low anti join given as high
            on {outranks} and high.operating_day = low.operating_day) as low
        join typed_{table.name} as high on {outranks}
            and (high.start_date > low.end_date or high.end_date < low.start_date) is not true
        where low.operating_day is not null and high.misfit is null and high.unreadable is null
        qualify row_number() over (
            partition by low.operating_day, low.source_file, low.source_row
            order by is_ended desc, high.priority desc, high.source_file, high.source_row
        ) = 1
        order by low.operating_day, low.source_file, low.source_row""",
    )
    faults = []
    for row in uncovered:
        name, lower = series.name_of({n: row[n] for n in key}), row["source_file"]
        if row["is_ended"]:
            cause = f"ends {name} on {row['ends']}, by its priority, though {lower} has it longer."
            remedy = "If it goes on, give the later days in this file too."
        else:
            cause = f"has {name} for fewer days than {lower}, whose row stands on the others."
            remedy = f"To end it, give it the same start_date. To start it later, edit {lower}."
        problem = Problem(cause, remedy, row["winner"], kind="priority")
        faults.append(Fault(problem, table.name, is_warning=True).on(row["operating_day"]))
    place = ("operating_day", "source_file", "source_row")
    if gone := [", ".join(literal(row[n]) for n in place) for row in uncovered if row["is_ended"]]:
        listed = f"(values ({'), ('.join(gone)})) as gone ({', '.join(place)})"
        rows = f"from ({rows}) anti join {listed} using ({', '.join(place)})"
    return rows, faults
