"""The step of each series on each day, as the spacing of its stamps shows it."""

import math
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any, NamedTuple

from prd_settle.database import Connection, create, literal, records
from prd_settle.errors import Problem
from prd_settle.file_entries import IN_ENTRY, INTERVALS
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.cells import zone_named
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.moments import Moment
from prd_settle.inputs.rows.placing import time_text
from prd_settle.inputs.tables.schema import TIME, Kind

_MARKS = f"bit_or(1 << (minute({TIME}) // 5))"  # bit n: some stamp is 5n minutes past an hour
_NEARLY_A_DAY = 20 * 60  # minutes
_TELLING_HOURS = 3  # so many hours with one pattern of stamps are no accident


class _Spacing(NamedTuple):
    """The stamps of one series on one day."""

    marks: int
    stamps: int
    span_minutes: int
    said_minutes: int | None  # the longest that any row is said to be
    is_all_said: bool
    first_row: int

    @property
    def step(self) -> int:
        return _step(self.marks)

    @property
    def is_regular(self) -> bool:
        return self.span_minutes == (self.stamps - 1) * self.step


def _step(marks: int) -> int:
    return math.gcd(60, *(5 * n for n in range(12) if marks >> n & 1))


def series_cells(intake: Intake) -> dict[str, str]:
    """The columns of `raw` that tell series apart, each with SQL that evens out its spelling."""
    cells = {}
    for column in map(intake.table.column, intake.table.key):
        if (place := intake.layout.columns.get(column.name)) is not None:
            text = f"tidy(c{place})"
            cells[f"c{place}"] = {
                Kind.ZONE: f"coalesce({zone_named(text)}, {text})",
                Kind.INTEGER: f"read_integer({text}, '{intake.decimal_mark}')",
            }.get(column.kind, f"read_text({text})")
    others = (intake.selector(name) for name in ("market", "pnode_name"))
    cells |= {cell: cell for cell in others if cell}
    return cells


def by_spacing(con: Connection, intake: Intake, every: dict[str, Moment]) -> tuple[str, str]:
    """SQL for a row's minutes by the spacing of its series that day, and the rows to take it of."""
    cells = series_cells(intake)
    keys = ["operating_day", *cells]
    con.execute(
        f"""create or replace temp table spacings as
        select {", ".join(keys)}, dense_rank() over (order by {_evened(cells)}) as series,
            {_MARKS} as marks, count(distinct {TIME}) as stamps, min({TIME}) as first_at,
            max({TIME}) as last_at, max(said_minutes) as said, min(source_row) as first_row,
            count(said_minutes) = count(*) as is_all_said, min({intake.pnode_sql}) as pnode
        from placed where operating_day is not null group by {", ".join(keys)}"""
    )
    found = con.execute(
        "select series, operating_day, min(pnode), bit_or(marks), sum(stamps)::integer, "
        "date_diff('minute', min(first_at), max(last_at)), max(said), bool_and(is_all_said), "
        "min(first_row) as top from spacings group by series, operating_day order by top"
    ).fetchall()
    spacings = {(row[0], row[1]): _Spacing(*row[3:]) for row in found}
    for problem, day, pnode in _faults(con, intake, spacings, {r[0]: r[2] for r in found}):
        intake.faults.add(Fault(problem, intake.table.name, day, day, pnode, spoils=True))
    steps = {at: _shown_step(spacing, intake) for at, spacing in spacings.items()}
    if None in steps.values():
        usual, shown = _usual_steps(con, intake, every), set(filter(None, steps.values()))
        of_others = shown.pop() if shown in ({15}, {30}) and not intake.table.is_prices else 5
        for at in (at for at, step in steps.items() if step is None):
            step = math.gcd(usual.get(at[0], of_others), spacings[at].step)
            steps[at] = step if step in INTERVALS else 5
    _warn_of_coarse_prices(intake, spacings, steps)
    if set(steps.values()) in ({5}, {60}, set()):
        return str(next(iter(steps.values()), 60)), "placed"
    types = {"series": "bigint", "operating_day": "date", "step": "integer"}
    create(con, "steps", types, ((*at, step) for at, step in steps.items()))
    joined = f"placed left join (select {', '.join(keys)}, step from spacings join steps "
    joined += f"using (series, operating_day)) as own on {_same('own', keys)}"
    return "coalesce(step, 60)", f"(select placed.*, step from {joined})"


def _evened(cells: dict[str, str]) -> str:
    return ", ".join(cells.values()) or "null::integer"


def _same(other: str, keys: Collection[str], rows: str = "placed") -> str:
    return (
        " and ".join(f"{rows}.{key} is not distinct from {other}.{key}" for key in keys) or "true"
    )


def _shown_step(spacing: _Spacing, intake: Intake) -> int | None:
    """The step that a day's stamps show, or None if they are too few to."""
    step, table = spacing.step, intake.table
    if spacing.is_all_said:
        return spacing.said_minutes
    if step not in INTERVALS or step == 5 or (table.time_optional and step != 60):
        return 5
    if table.is_prices:  # PJM's are hourly or five-minute, and an export ends with a lone row
        is_hourly = step == 60 and spacing.stamps > 1
        is_whole = spacing.stamps * step >= _NEARLY_A_DAY
        return step if is_hourly or is_whole else None if step == 60 else 5
    if step == 60:
        return step if table.time_optional or spacing.stamps > 1 else None
    covered = spacing.stamps * step  # a few corrections here and there show no step
    return step if covered >= 60 and 2 * covered > spacing.span_minutes else None


def _usual_steps(con: Connection, intake: Intake, every: dict[str, Moment]) -> dict[int, int]:
    """Each series' step on the days around. A few stamps at quarter-hours show none."""
    cells = series_cells(intake)
    near = (
        (text, moment.instants[0])
        for text, moment in every.items()
        if moment.day and moment.instants and intake.is_near(moment.day)
    )
    create(con, "near_moments", {"time_text": "varchar", TIME: "timestamp"}, near)
    rows = (
        f"(select *, {time_text(intake)} as time_text from raw) join near_moments using (time_text)"
    )
    listed = "".join(f"{cell}, " for cell in cells)
    found = con.execute(
        f"""select series, bit_or(near.marks), sum(near.stamps)
        from (
            select {listed} {_MARKS} as marks, count(distinct {TIME}) as stamps
            from {rows} group by all
        ) as near
        join (select distinct {listed} series from spacings) as own on {_same("own", cells, "near")}
        group by series"""
    ).fetchall()
    return {
        series: step
        for series, marks, stamps in found
        if (step := _step(marks)) in (5, 60) or stamps * step >= 60 * _TELLING_HOURS
    }


def _warn_of_coarse_prices(
    intake: Intake,
    spacings: dict[tuple[int, date], _Spacing],
    steps: dict[tuple[int, date], int | None],
) -> None:
    coarse = {(at[1], step) for at, step in steps.items() if step in (15, 30) and at in spacings}
    for day, step in sorted(coarse) if intake.table.is_prices else ():
        cause = (
            f"has prices for {step} minutes. PJM settles on the mean of twelve five-minute ones."
        )
        intake.warn(cause, "Unless each is the mean for its interval, download PJM's own.", day)


def _faults(
    con: Connection,
    intake: Intake,
    spacings: dict[tuple[int, date], _Spacing],
    pnodes: dict[int, int | None],
) -> Iterator[tuple[Problem, date, int | None]]:
    """Spacings that would otherwise pass for gaps, which the user might fill with zeros."""
    if intake.table.time_optional:
        return
    changing = _changing(con, intake, spacings)
    first_of_kind: dict[tuple[str, str], Problem] = {}
    for (series, day), spacing in spacings.items():
        is_telling = spacing.is_regular and spacing.stamps * spacing.step >= 60 * _TELLING_HOURS
        if (series, day) in changing:
            words = (
                "has a series whose rows are closer together in some hours than in others.",
                "If rows are lost, get them. If its interval changes, give the whole day at one "
                "interval, or add a column, minutes, with the length of each row.",
            )
        elif is_telling and spacing.is_all_said and spacing.step > (spacing.said_minutes or 60):
            words = (
                f"has rows {spacing.step} minutes apart, that are said to be "
                f"{spacing.said_minutes} minutes long.",
                "If rows are lost, get them. If not, correct the end, the duration, or minutes "
                f"{IN_ENTRY}.",
            )
        elif is_telling and spacing.step not in INTERVALS:
            words = (
                f"has rows {spacing.step} minutes apart.",
                "Export it again at 5, 15, 30 or 60 minutes.",
            )
        else:
            continue
        problem = Problem(*words, intake.name, spacing.first_row, "interval")
        yield first_of_kind.setdefault(words, problem), day, pnodes[series]


def _changing(
    con: Connection, intake: Intake, spacings: dict[tuple[int, date], _Spacing]
) -> set[tuple[int, date]]:
    """The series and days that have several whole hours at a longer step than the others."""
    unsure = {at: s for at, s in spacings.items() if not (s.is_regular or s.is_all_said)}
    if not unsure or intake.table.is_prices:
        return set()
    keys = ["operating_day", *series_cells(intake)]
    days = ", ".join({literal(day) for _, day in unsure})
    hour = f"date_trunc('hour', {TIME} - to_minutes(5 * is_ending::integer))"
    whole = {sum(1 << n for n in range(0, 12, step // 5)): step for step in INTERVALS}
    hours: list[dict[str, Any]] = records(
        con,
        f"select series, day, marks, count(*) as hours from (select series, "
        f"placed.operating_day as day, {hour}, {_MARKS} as marks from placed "
        f"join spacings on {_same('spacings', keys)} where placed.operating_day in ({days}) "
        "group by all) group by all",
    )
    return {
        at
        for row in hours
        if (at := (row["series"], row["day"])) in unsure
        and row["hours"] >= _TELLING_HOURS
        and whole.get(row["marks"], 0) > unsure[at].step
    }
