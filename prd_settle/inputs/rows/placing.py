"""Placing the rows of `raw` in time, as the view `placed`.

Each different time text is read once, in Python. `placed` is the rows of `raw` that can matter to
the days asked for, with their stamp in `interval_start_utc`, and `operating_day`. Unless they are
all of `raw` and need no mending, they are copied into the table `picked`. The view `unplaced` has
at least those rows, and is quicker to read for a query that needs no times.
"""

from collections import defaultdict
from dataclasses import replace
from datetime import date

from prd_settle.database import Connection, create, scalar
from prd_settle.errors import Problem
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.faults import KEPT_OF_A_KIND, Fault
from prd_settle.inputs.rows import wide
from prd_settle.inputs.rows.instants import Doubt
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.moments import Moment, read_moment, time_cells
from prd_settle.inputs.rows.repeated_hour import split_repeated_hour
from prd_settle.inputs.tables.schema import TIME

_DOUBTS = {
    Doubt.ASSUMED: (
        "its times name no time zone, and were taken as Eastern.",
        f'Set time_zone {IN_ENTRY}, such as "America/New_York" or "America/Chicago".',
    ),
    Doubt.OUT_OF_SEASON: (
        "its times were taken in the standard or daylight time that it names, though clocks "
        "showed the other.",
        f'Set time_zone {IN_ENTRY}: such as "EST" if that is right, or "America/New_York" if the '
        "times follow the clock.",
    ),
}
_SAID_ONCE_PAST = 3  # different times of a file with one sort of fault


def time_text(intake: Intake) -> str:
    """SQL for the text of a row of `raw` that `read_moment` takes."""
    return " || chr(31) || ".join(f"coalesce({cell}, '')" for cell in time_cells(intake))


def read_times(con: Connection, intake: Intake, wanted: str = "true") -> dict[str, Moment]:
    """What each different time text means, of the rows where `wanted` holds."""
    if not intake.layout.clocks:
        return {}
    rows, cells = "raw_times", dict.fromkeys(time_cells(intake))
    is_listed = not intake.layout.wide_hours and not {"time_zone", "minutes"} & {
        *intake.layout.selectors
    }
    if not is_listed or scalar(con, f"select 1 from raw where ({wanted}) is not true limit 1"):
        rows = f"(select distinct {', '.join(cells)} from raw where {wanted})"
    texts = [
        t for (t,) in con.execute(f"select distinct {time_text(intake)} from {rows}").fetchall()
    ]
    intake = replace(intake, has_stars=any("*" in text for text in texts))
    return {text: read_moment(text, intake) for text in texts}


def place_rows(con: Connection, intake: Intake, wanted: str, every: dict[str, Moment]) -> set[date]:
    """Make `placed` from the rows where `wanted` holds. Returns the days that they are for."""
    if not intake.layout.clocks:
        con.execute(
            f"create or replace temp view placed as select *, null::timestamp as {TIME}, "
            f"null::date as operating_day from raw where {wanted}; "
            "create or replace temp view unplaced as from placed"
        )
        return set()
    read = {text: m for text, m in every.items() if m.day is None or intake.covers(m.day)}
    create(
        con,
        "moments",
        {"time_text": "varchar", "moment": "integer", "operating_day": "date", TIME: "timestamp"}
        | {"is_ending": "boolean", "said_minutes": "integer"},
        (
            (text, n, m.day, next(iter(m.instants), None), m.is_ending, m.minutes)
            for n, (text, m) in enumerate(read.items())
        ),
    )
    is_kept = intake.layout.wide_hours or intake.table.has_period  # whose day may be an hour's
    spent = ["time_text", *([] if is_kept else dict.fromkeys(time_cells(intake)))]
    rows = f"(select *, {time_text(intake)} as time_text from raw where {wanted})"
    placed = f"select * exclude ({', '.join(spent)}) from {rows} join moments using (time_text)"
    moments, unplaced = list(read.values()), "from raw"
    if len(read) < len(every) or any(len(m.instants) != 1 for m in moments):
        con.execute(f"create or replace temp table picked as {placed}")
        placed = unplaced = "from picked"
    con.execute(
        f"create or replace temp view placed as {placed}; "
        f"create or replace temp view unplaced as {unplaced}"
    )
    if any(m.error for m in moments):
        _report_bad_times(con, intake, moments)
    for day in {m.day for m in moments if len(m.instants) == 2}:
        split_repeated_hour(con, intake, day, moments)
    _warn(intake, moments)
    return {m.day for m in moments if m.day}


def _warn(intake: Intake, moments: list[Moment]) -> None:
    for day in sorted({m.day for m in moments if m.contradicted and m.day}):
        cause = f"its time columns disagree on {day}. The UTC one, or the most exact, was used."
        intake.warn(cause, "Check that none of them has been shifted or mislabelled.", day=day)
    for doubt, words in _DOUBTS.items():
        for day in sorted({m.day for m in moments if m.doubt is doubt and m.day}):
            intake.warn(*words, day)


def _report_bad_times(con: Connection, intake: Intake, moments: list[Moment]) -> None:
    is_bad = f"moment in (select unnest({[n for n, m in enumerate(moments) if m.error]}))"
    if intake.layout.wide_hours:  # a wide report has a column for 2* and for 3 on every day
        con.execute(
            f"delete from picked where {is_bad} and operating_day is not null "
            f"and {wide.is_unused_cell(intake)} and moment in (select unnest("
            f"{[n for n, m in enumerate(moments) if m.error and m.error.day]}::integer[]))"
        )
    alike = defaultdict(list)
    for row, n, pnode in con.execute(
        f"select source_row, moment, {intake.pnode_sql} as pnode from placed where {is_bad} "
        "qualify row_number() over (partition by operating_day, pnode order by source_row) "
        f"<= {KEPT_OF_A_KIND} order by source_row, moment"
    ).fetchall():
        if error := moments[n].error:
            problem = Problem(f"{error.cause}.", error.remedy, intake.name, row, "unreadable time")
            alike[error.remedy].append((problem, moments[n].day, pnode))
    for found in alike.values():
        for problem, day, pnode in _as_one(found):
            intake.faults.add(Fault(problem, intake.table.name, day, day, pnode, spoils=True))
    con.execute(f"delete from picked where {is_bad}")


def _as_one(
    found: list[tuple[Problem, date | None, int | None]],
) -> list[tuple[Problem, date | None, int | None]]:
    """Many rows with one remedy have one cause. It is said once, for all their days."""
    if len(found) <= _SAID_ONCE_PAST:
        return found
    first = found[0][0]
    problem = replace(first, cause=f"{first.cause} Other rows have the same fault.")
    return list(dict.fromkeys((problem, day, pnode) for _, day, pnode in found))
