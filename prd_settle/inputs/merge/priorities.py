"""A file of higher `priority` replaces a lower one, series by series and day by day."""

from collections.abc import Iterator

from prd_settle.database import Connection, quoted
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.merge.series import Series, grouped, names_of
from prd_settle.inputs.tables.schema import Table

_Winners = dict[Series, Series]  # for each series that is replaced


def by_priority(con: Connection, table: Table, rows: str) -> tuple[str, list[Fault]]:
    """The query `rows` less what is replaced, and which file won. Needs `series.summarise`."""
    contested = (
        f"select operating_day from series_{table.name} group by operating_day, identity "
        "having min(priority) < max(priority)"
    )
    gone, faults = [], list[Fault]()
    for of_day in series.fetch(con, table, contested):
        winners = _winners(of_day)
        gone += list(winners)
        faults += _said(table, winners, [one for one in of_day if one not in winners])
    if table.fills_blanks and gone:
        return _cell_by_cell(table, rows), faults
    return series.without(con, table, rows, gone, "replaced"), faults


def _winners(of_day: list[Series]) -> _Winners:
    winners = {}
    for rivals in grouped(of_day, lambda one: one.identity):
        for one in rivals:
            # An update of some hours leaves the standing row, which the other hours need.
            able = (rival for rival in rivals if one.is_update or not rival.is_update)
            best = max(able, key=_claim)
            if _claim(best) > _claim(one) and best.priority != one.priority:
                winners[one] = best
    return winners


def _claim(one: Series) -> tuple[bool, int]:
    return not one.is_lone, one.priority


def _cell_by_cell(table: Table, rows: str) -> str:
    """Where rows fill each other's blanks, each column is a series of its own."""
    key = ", ".join(map(quoted, ["operating_day", *series.key_of(table)]))
    cells = (
        f"if(priority < max(priority) filter ({name} is not null) over (partition by {key}), "
        f"null, {name}) as {name}"
        for name in map(quoted, series.values_of(table))
    )
    return f"select * replace ({', '.join(cells)}) from ({rows})"


def _said(table: Table, winners: _Winners, standing: list[Series]) -> Iterator[Fault]:
    for lost in grouped(winners, lambda one: (one.file, winners[one].file, one.is_lone)):
        loser, winner = lost[0], winners[lost[0]]
        short = [one for one in lost if 0 < winners[one].minutes < one.minutes]
        if loser.priority > winner.priority:
            cause = (
                f"has only the first interval of {loser.day} for {names_of(lost)}, as at the end "
                f"of an export, so the day is taken from {winner.file}."
            )
            remedy = "If it is a correction, give the whole day in it."
            problem = Problem(cause, remedy, loser.file, kind="priority")
        elif short and table.name == "rt_load":
            cause = (
                f"has only part of {loser.day} for {names_of(short)}, but by its priority it "
                f"replaces the whole day in {loser.file}."
            )
            remedy = "Give the whole day in it, with the readings that did not change."
            problem = Problem(cause, remedy, winner.file, kind="partial correction")
            yield Fault(problem, table.name, spoils=True).on(loser.day)
            continue
        else:
            cause = (
                f"replaces {loser.file} for {names_of(lost)}, by its priority "
                f"({winner.priority} over {loser.priority})."
            )
            if table.fills_blanks:
                cause += f" What it leaves blank is still taken from {loser.file}."
            if short:
                cause += f" It has fewer hours for {names_of(short)}, and the others are not used."
            if not table.is_prices:
                cause += series.what_remains(loser.file, standing)
            remedy = "If those hours still hold, give them in it too." * bool(short)
            problem = Problem(cause, remedy, winner.file, kind="priority")
        yield Fault(problem, table.name, is_warning=True).on(loser.day)
