"""Figures that an earlier version of their days had: PJM may not have resettled yet."""

from collections.abc import Sequence
from datetime import date

from prd_settle.reports.reconcile.figures import Cause, Compared, Finding
from prd_settle.reports.reconcile.history import History, State


def earlier_versions(
    statements: Sequence[Sequence[Compared]], history: History
) -> dict[Compared, Finding]:
    """The lines and hours that are those of an earlier version."""
    found: dict[Compared, Finding] = {}
    hours: dict[date, list[Compared]] = {}
    for statement in statements:
        if statement[0].billed.start:
            differing = (one for one in statement if one.differs)
            hours.setdefault(statement[0].billed.first, []).extend(differing)
        else:
            found |= _of_lines(statement, history)
    for day, figures in hours.items():
        for version in history.versions(day)[:-1]:
            then, finding = history.hours(version), _finding(State((version,)), 1)
            for one in figures:
                mwh = then.get((one.billed.account, one.billed.zone, one.billed.start))
                found |= {one: finding} if mwh is not None and one.fits(mwh) else {}
    return found


def _of_lines(statement: Sequence[Compared], history: History) -> dict[Compared, Finding]:
    """A month has been in many states, so one must give most of the lines that it would change."""
    billed = statement[0].billed
    best: dict[Compared, Finding] = {}
    for state in history.states(billed.first, billed.last):
        changes = {
            one: history.change_since(state, billed.account, one.billed.line_item)
            for one in statement
            if one.billed.value is not None
        }
        moved = [one for one, change in changes.items() if abs(change) > one.tolerance]
        fitting = [one for one in moved if one.differs and one.fits(one.computed - changes[one])]
        if 2 * len(fitting) > len(moved) and len(fitting) > len(best):
            best = dict.fromkeys(fitting, _finding(state, len(billed.days)))
    return best


def _finding(state: State, days: int) -> Finding:
    detail = f"an earlier version: PJM's figure is that of {state.named(days)}"
    return Finding(Cause.EARLIER_VERSION, detail)
