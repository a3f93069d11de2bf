"""Placing the rows of `raw` in time, as the view `placed`.

Each different time text is read once, in Python. `placed` is the rows of `raw` that can matter to
the days asked for, with `interval_start_utc` and `operating_day`. Unless they are all of
`raw` and need no mending, they are copied into the table `picked`. The view `unplaced` has at least
those rows, and is quicker to read for a query that needs no times.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from prd_settle.database import Connection, create, literal, scalar
from prd_settle.errors import Problem
from prd_settle.inputs.faults import KEPT_OF_A_KIND, Fault
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.cells import zone_named
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.times import TimeError
from prd_settle.inputs.tables.headers import Clock
from prd_settle.inputs.tables.schema import TIME, Timing
from prd_settle.market import calendar

_APART = "\x1f"


@dataclass(frozen=True)
class _Moment:
    day: date | None
    instants: list[datetime]
    error: TimeError | None = None
    contradicted: bool = False

    @property
    def is_midnight(self) -> bool:
        return self.day is not None and self.instants == [calendar.day_start(self.day)]


def time_cells(intake: Intake) -> list[str]:
    """The columns of `raw` that give the time."""
    return [f"c{place}" for places in intake.layout.clocks.values() for place in places]


def _time_text(intake: Intake) -> str:
    return " || chr(31) || ".join(f"coalesce({cell}, '')" for cell in time_cells(intake))


def days_in(con: Connection, intake: Intake) -> set[date | None]:
    """The days that `raw` has rows for, with None if some row's cannot be told."""
    texts = con.execute(f"select distinct {_time_text(intake)} from raw_times").fetchall()
    return {_read(text, intake).day for (text,) in texts}


def place_rows(con: Connection, intake: Intake, wanted: str) -> set[date]:
    """Make `placed` from the rows where `wanted` holds. Returns the days that they are for."""
    if not intake.layout.clocks:
        con.execute(
            f"create or replace temp view placed as select *, null::timestamp as {TIME}, "
            f"null::date as operating_day from raw where {wanted}; "
            "create or replace temp view unplaced as from placed"
        )
        return set()
    rows = f"(select *, {_time_text(intake)} as time_text from raw where {wanted})"
    timed = "raw_times"
    if scalar(con, f"select 1 from raw where ({wanted}) is not true limit 1"):
        timed = f"(select distinct {', '.join(time_cells(intake))} from raw where {wanted})"
    texts = con.execute(f"select distinct {_time_text(intake)} from {timed}").fetchall()
    every = {text: _read(text, intake) for (text,) in texts}
    intake.has_five_minutes = any(at.minute for m in every.values() for at in m.instants)
    read = {text: m for text, m in every.items() if m.day is None or intake.covers(m.day)}
    create(
        con,
        "moments",
        {"time_text": "varchar", "moment": "integer", "operating_day": "date"}
        | {TIME: "timestamp", "is_midnight": "boolean"},
        (
            (text, n, m.day, next(iter(m.instants), None), m.is_midnight)
            for n, (text, m) in enumerate(read.items())
        ),
    )
    is_kept = intake.layout.wide_hours or intake.table.has_period  # whose day may be an hour's
    spent = ["time_text", *([] if is_kept else time_cells(intake))]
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
        _split_repeated_hour(con, intake, day, moments)
    for day in sorted({m.day for m in moments if m.contradicted and m.day}):
        cause = f"its time columns disagree on {day}. The UTC one, or the most exact, was used."
        intake.warn(cause, "Check that none of them has been shifted or mislabelled.", day=day)
    return {m.day for m in moments if m.day}


def _read(text: str, intake: Intake) -> _Moment:
    given = list(_filled_clocks(text, intake))
    if not given:
        blank = TimeError("the time is blank", "Fill it in, or delete the row.")
        return _Moment(None, [], None if intake.table.time_optional else blank)
    try:
        instants = times.read_instants(*given[0], intake.day_first)
    except TimeError as error:
        others = (i for other in given[1:] for i in _or_nothing(*other, intake))
        return _Moment(next(map(calendar.operating_day, others), error.day), [], error)
    day = calendar.operating_day(instants[0])
    step = 60 if intake.table.timing is Timing.HOURLY else 5
    if instants[0].minute % step or instants[0].second:
        interval = "an hour" if step == 60 else "a five-minute interval"
        cause = f"{given[0][1][0]!r} is not the start of {interval}"
        remedy = f"{intake.table.name} is {intake.table.timing.value}: give each interval's start."
        return _Moment(day, [], TimeError(cause, remedy, day))
    contradicted = False
    for clock, cells in given[1:] if intake.covers(day) else ():
        seen = [instant.replace(minute=0) for instant in _or_nothing(clock, cells, intake)]
        agreed = [instant for instant in instants if instant.replace(minute=0) in seen]
        contradicted |= bool(seen) and not agreed
        instants = agreed or instants  # an hour ending can tell which 1:00 is meant
    return _Moment(day, instants, None, contradicted)


def _filled_clocks(text: str, intake: Intake) -> Iterator[tuple[Clock, list[str]]]:
    cells = iter(text.split(_APART))
    for clock, places in intake.layout.clocks.items():
        own = [next(cells).strip() for _ in places]
        if own[-1] if intake.table.has_period else any(own):  # there, a date alone is a period
            yield clock, own


def _or_nothing(clock: Clock, cells: list[str], intake: Intake) -> list[datetime]:
    try:
        return times.read_instants(clock, cells, intake.day_first)
    except TimeError:
        return []


def _report_bad_times(con: Connection, intake: Intake, moments: list[_Moment]) -> None:
    is_bad = f"moment in (select unnest({[n for n, m in enumerate(moments) if m.error]}))"
    if intake.layout.wide_hours:  # a wide report has a column for 2* and for 3 on every day
        width = len(intake.layout.header)
        con.execute(
            f"delete from picked where {is_bad} and operating_day is not null "
            f"and c{width} in ('02*', '2*', '03', '3') "
            f"and regexp_full_match(coalesce(c{width + 1}, ''), '[0., ]*')"
        )
    for row, n, pnode in con.execute(
        f"select source_row, moment, {intake.pnode_sql} as pnode from placed where {is_bad} "
        "qualify row_number() over (partition by operating_day, pnode order by source_row) "
        f"<= {KEPT_OF_A_KIND} order by source_row"
    ).fetchall():
        if error := moments[n].error:
            problem = Problem(f"{error.cause}.", error.remedy, intake.name, row, "unreadable time")
            day = moments[n].day
            intake.faults.add(Fault(problem, intake.table.name, day, day, pnode))
    con.execute(f"delete from picked where {is_bad}")


def _split_repeated_hour(
    con: Connection, intake: Intake, day: date | None, moments: list[_Moment]
) -> None:
    """Tell autumn's two 1:00 hours apart by the order of each series' rows."""
    keys = [name for name in (*intake.table.key, "version_nbr") if name in intake.layout.columns]
    if "row_is_current" in intake.layout.columns and "version_nbr" in keys:
        keys.remove("version_nbr")  # superseded rows are gone, and the rest are one series
    texts = {name: f"trim({intake.cell(name)})" for name in keys}
    if zone := texts.get("zone"):
        texts["zone"] = f"coalesce({zone_named(zone)}, {zone})"
    cells = "".join(f", {text}" for text in texts.values())
    by_series: dict[tuple[Any, ...], list[tuple[int, list[datetime]]]] = defaultdict(list)
    in_file = []
    for row, n, pnode, *series in con.execute(
        f"select source_row, moment, {intake.pnode_sql} {cells} from placed "
        f"where operating_day = {literal(day)} order by source_row"
    ).fetchall():
        by_series[pnode, *series].append((row, moments[n].instants))
        if len(moments[n].instants) == 1:
            in_file.append(moments[n].instants[0])
    later: list[int] = []
    of_file = _directions(in_file)
    if not in_file:
        of_file = [True]
        cause = f"has only the repeated hour of {day}. Its rows were taken as oldest first."
        intake.warn(cause, "Give UTC, or hour_ending 2 and 2*, to leave no doubt.", day)
    for (pnode, *series), rows in by_series.items():
        repeated = [row for row, instants in rows if len(instants) == 2]
        found = _later_rows(rows, of_file) if repeated else []
        if found is None:
            problem = Problem(
                f"1:00 to 2:00 comes twice on {day}, and the order of the rows of "
                f"{' '.join(filter(None, series)) or 'the table'} does not show which is which.",
                "Give both hours, oldest or newest first; or give UTC, or hour_ending 2 and 2*.",
                intake.name,
                repeated[0],
                "repeated hour",
            )
            intake.faults.add(Fault(problem, intake.table.name, day, day, pnode, spoils=True))
            con.execute(f"delete from picked where source_row in ({', '.join(map(str, repeated))})")
        later += found or []
    create(con, "later_rows", {"source_row": "bigint"}, ([row] for row in later))
    con.execute(
        f"update picked set {TIME} = {TIME} + interval 1 hour "
        "where source_row in (select source_row from later_rows)"
    )


def _directions(instants: list[datetime]) -> list[bool]:
    """Which of oldest first (True) and newest first (False) a sequence could be."""
    steps = {a < b for a, b in pairwise(instants) if a != b}
    return [oldest_first for oldest_first in (True, False) if steps <= {oldest_first}]


def _later_rows(rows: list[tuple[int, list[datetime]]], of_file: list[bool]) -> list[int] | None:
    """The rows of a series that are in the second 1:00 hour, if only one answer is in order."""
    first_rows = {instants[0]: row for row, instants in reversed(rows) if len(instants) == 1}
    rows = [(row, at) for row, at in rows if first_rows.get(at[0], row) == row]  # less repeats
    repeated = [row for row, instants in rows if len(instants) == 2]
    is_alone = len(repeated) == len(rows) <= 2
    answers = []
    for oldest_first in of_file if is_alone else (True, False):
        ordered = rows if oldest_first else rows[::-1]
        unsure = [row for row, instants in ordered if len(instants) == 2]
        for cut in range(max(0, len(unsure) - 12), min(len(unsure), 12) + 1):
            later = unsure[cut:]
            placed = [instants[-1] if row in later else instants[0] for row, instants in ordered]
            if all(a < b for a, b in pairwise(placed)):
                answers.append(later)
    return answers[0] if len(answers) == 1 else None
