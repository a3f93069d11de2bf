"""Autumn's two 1:00 hours, where nothing but the order of the rows tells them apart."""

from collections import defaultdict
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from prd_settle.database import Connection, create, literal
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.cells import zone_named
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.moments import Moment
from prd_settle.inputs.tables.schema import TIME

_MOST_IN_ONE_HOUR = 13  # five-minute stamps, counting both its ends


def split_repeated_hour(
    con: Connection, intake: Intake, day: date | None, moments: list[Moment]
) -> None:
    """Tell autumn's two 1:00 hours apart by the order of each series' rows."""
    keys = [name for name in (*intake.table.key, "version_nbr") if intake.cell(name)]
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
    are_labels = all(m.is_label for m in moments if m.day == day and len(m.instants) == 2)
    if are_labels:
        by_series = {series: rows for series, rows in by_series.items() if _has_twice(rows)}
    if by_series and not in_file:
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


def _has_twice(rows: list[tuple[int, list[datetime]]]) -> bool:
    """Whether a series gives hour 2 twice and no 2*. Given once, it is just hour 2."""
    unsure = [tuple(instants) for _, instants in rows if len(instants) == 2]
    starred = {instants[0] for _, instants in rows if len(instants) == 1}
    return len(set(unsure)) < len(unsure) and not any(later in starred for _, later in unsure)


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
        for cut in range(
            max(0, len(unsure) - _MOST_IN_ONE_HOUR), min(len(unsure), _MOST_IN_ONE_HOUR) + 1
        ):
            later = unsure[cut:]
            placed = [instants[-1] if row in later else instants[0] for row, instants in ordered]
            if all(a < b for a, b in pairwise(placed)):
                answers.append(later)
    return answers[0] if len(answers) == 1 else None
