"""How a file writes its times, as far as the times themselves show it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from prd_settle.database import Connection
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.rows.instants import read_cells
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.times import TimeError, Written, as_range
from prd_settle.inputs.tables.time_headers import Clock, Edge
from prd_settle.market.calendar import DAY, HOUR

_MIDNIGHT = re.compile(r"(?i)(?:^|[ t])(?:0+(?::00)*|12(?::00)* ?am)(?![\d:])")
_SET_STAMPS = f'Set stamps = "beginning" or "ending" {IN_ENTRY}.'


def with_habits(con: Connection, intake: Intake) -> Intake:
    """The intake, once it is known what the stamps of `raw` mark, and how midnight is written."""
    clock, places = next(iter(intake.layout.clocks.items()))
    if intake.layout.wide_hours or (clock.edge is Edge.BEGINNING and len(places) == 1):
        return intake
    cells = ", ".join(f"trim(coalesce(c{place}, ''))" for place in places)
    last = {text[-1] for text in con.execute(f"select distinct {cells} from raw_times").fetchall()}
    ends = {both[1] for text in last if (both := as_range(text))}
    has_no_colons = any(re.fullmatch(r"\d{3,4}", text) for text in last)
    habits = replace(intake.habits, has_no_colons=has_no_colons, has_ranges=len(ends) > 2)
    if clock.edge and not (clock.is_ending and any(map(_MIDNIGHT.search, last))):
        return replace(intake, habits=habits)
    texts = con.execute(f"select {cells} from raw group by all order by min(source_row)").fetchall()
    in_order = []
    for text in texts:
        with suppress(TimeError):  # placing the row will say so
            in_order.append(read_cells(clock, text, habits))
    habits = replace(habits, has_late_midnight=_has_late_midnight(in_order))
    intake = replace(intake, habits=habits)
    if clock.edge:
        return intake
    edge = _edge(clock, in_order, intake)
    clocks = {replace(c, edge=c.edge or edge): own for c, own in intake.layout.clocks.items()}
    return replace(intake, layout=replace(intake.layout, clocks=clocks))


def _has_late_midnight(in_order: Sequence[Written]) -> bool:
    """Whether 00:00 stands beside the last hour of its own date, and not of the day before."""
    beside = {
        one.day == other.day
        for pair in pairwise(in_order)
        for one, other in (pair, pair[::-1])
        if not one.since_midnight and DAY - HOUR <= other.since_midnight < DAY
    }
    return beside == {True} and len(in_order) >= 23


def _edge(clock: Clock, in_order: Sequence[Written], intake: Intake) -> Edge:
    """What the stamps mark, where no word says it."""
    if any(written.since_midnight >= DAY for written in in_order):
        return Edge.ENDING
    if intake.habits.has_ranges or any(w.is_bare and not w.since_midnight for w in in_order):
        return Edge.BEGINNING
    shown = Edge.ENDING if intake.habits.has_late_midnight else _edge_of_whole_days(in_order)
    if not in_order or (clock.is_own and shown is not Edge.ENDING and not clock.counts_hours):
        return Edge.BEGINNING
    cause = f"does not say whether {clock.header} is the start or the end of each interval"
    if shown is None:
        raise UnreadableError(f"{cause}.", _SET_STAMPS, intake.layout.names_row or None, "stamps")
    word = "end" if shown is Edge.ENDING else "start"
    intake.warn(f"{cause}. By its first and last times, it was taken as the {word}.", _SET_STAMPS)
    return shown


def _edge_of_whole_days(in_order: Sequence[Written]) -> Edge | None:
    """Starts run from midnight to just before it, and ends from just after midnight to it."""
    if len(in_order) < 23:
        return None
    first, last = (pick(w[:2] for w in in_order)[1] for pick in (min, max))
    if not first and last >= DAY - HOUR:
        return Edge.BEGINNING
    return Edge.ENDING if not last and timedelta() < first <= HOUR else None
