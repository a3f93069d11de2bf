"""When an emergency action is in force, and what it asks of PRD (Manual 11 §12.1.4)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Any

from prd_settle.database import literal, records
from prd_settle.errors import Problem
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs import Tables, times
from prd_settle.inputs.tables.programs import TEST
from prd_settle.market import calendar, clocks

_EDGES = ("start", "end")


@dataclass(frozen=True)
class Event:
    """An action in force from `start` up to but not including `end`; everywhere if no `zone`."""

    start: datetime
    end: datetime
    zone: str | None
    action: str
    is_assessed: bool = True  # under Manual 18 §8.4A

    def touches(self, day: date) -> bool:
        """Whether any of it is on that operating day."""
        first, last = calendar.day_start(day), calendar.day_start(day + calendar.DAY)
        return self.start < last and first < self.end


def in_force(
    events: Iterable[Event], zone: str | None, start: datetime, length: timedelta
) -> list[Event]:
    """The events that hold in a zone for any part of an interval. A naive `start` is UTC."""
    start = start if start.tzinfo else start.replace(tzinfo=UTC)
    return [
        event
        for event in events
        if event.zone in (None, zone) and event.start < start + length and start < event.end
    ]


def must_curtail(band_price: Any, lmp: Any) -> Any:
    """Whether an emergency turns a band off: the LMP meets or exceeds its price. Takes arrays."""
    return lmp >= band_price


def read_events(
    data: Tables, *, with_tests: bool = False
) -> tuple[list[Event], list[Problem], list[Problem]]:
    """The rows of `emergency_events` that touch the days, with problems and warnings."""
    first, last = calendar.day_start(data.days[0]), calendar.day_start(data.days[-1] + calendar.DAY)
    once = f"operating_day = {literal(data.days[0])}"  # every row is there for each of the days
    rows = records(data.con, f"from emergency_events where {once} order by source_file, source_row")
    reported = {(problem.file, problem.row) for problem in data.problems}
    events: list[Event] = []
    problems: list[Problem] = []
    warnings: dict[str, Problem] = {}
    day_first = {
        file: times.date_order(row[e] for row in group for e in _EDGES if row[e]).day_first
        for file, group in groupby(rows, key=lambda row: row["source_file"])
    }
    for row in rows:
        file, number = row["source_file"], row["source_row"]
        if (file, number) in reported:
            continue
        start, end = (_Edge.of(row, edge, day_first[file]) for edge in _EDGES)
        # Said whatever the event's day: on the other clock, it could be on this one.
        if start.is_assumed_utc or end.is_assumed_utc:
            cause = "the events' start and end name no time zone, and were taken as UTC."
            remedy = (
                "Rename the columns start_utc and end_utc, or start_ept and end_ept; or set "
                f"time_zone {IN_ENTRY}."
            )
            warnings.setdefault(file, Problem(cause, remedy, file, number, "event time"))
        known = start.instants + end.instants
        if (end.instants and max(known) <= first) or (start.instants and min(known) >= last):
            continue
        if faults := _faults(start, end):
            problems += [Problem(*fault, file, number, "event time") for fault in faults]
        elif with_tests or row["action"] != TEST:
            span = start.instants[0], end.instants[0]
            events.append(Event(*span, row["zone"], row["action"], row["assessed"]))
    return events, problems, list(warnings.values())


@dataclass(frozen=True)
class _Edge:
    """An event's start or end: the instants it could be, and the cause and remedy if not one."""

    instants: list[datetime]
    fault: tuple[str, str] | None = None
    is_assumed_utc: bool = False

    @staticmethod
    def of(row: dict[str, Any], edge: str, day_first: bool) -> "_Edge":
        if moment := row[f"{edge}_utc"]:
            return _Edge([moment.replace(tzinfo=UTC)])
        if moment := row[f"{edge}_ept"]:
            instants = clocks.instants_on(calendar.EASTERN, moment)
            if len(instants) == 1:
                return _Edge(instants)
            how = "comes twice" if instants else "does not exist"
            cause = f"{edge}_ept {moment:%Y-%m-%d %H:%M} {how} on the night the clocks change."
            near = instants or [moment.replace(tzinfo=calendar.EASTERN).astimezone(UTC)]
            return _Edge(near, (cause, f"Give it as {edge}_utc."))
        if not row[edge]:
            remedy = f"Give {edge}_utc or {edge}_ept."
            return _Edge([], (f"the event has no {edge}.", remedy))
        try:
            moment = times.read_moment(row[edge], day_first)
            utc = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except (times.TimeError, OverflowError):
            cause = f"{edge} is {row[edge][:80]!r}, which is not a date and time."
            return _Edge([], (cause, "Write it like 2025-06-24T18:00:00Z."))
        return _Edge([utc], is_assumed_utc=moment.tzinfo is None)


def _faults(start: _Edge, end: _Edge) -> list[tuple[str, str]]:
    faults = [edge.fault for edge in (start, end) if edge.fault]
    if not faults and end.instants[0] <= start.instants[0]:
        return [("the event does not end after it starts.", "Correct its start or its end.")]
    return faults
