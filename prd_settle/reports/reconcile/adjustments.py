"""Rows flagged A, each beside the change between the stored versions of the days that it is for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import permutations

from prd_settle.errors import Problem
from prd_settle.inputs import Billed
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import (
    HALF_A_CENT,
    ROUNDED,
    Cause,
    Finding,
    Outcome,
    Status,
    not_checked,
)
from prd_settle.reports.reconcile.history import History, State

_LATEST = State((), is_step=True)


def check_adjustments(
    rows: Sequence[Billed], history: History, tolerance: Decimal
) -> tuple[list[Outcome], list[Problem]]:
    """One bill's rows for one account and period are taken to follow one change."""
    groups: dict[object, list[Billed]] = {}
    for row in rows:
        groups.setdefault((row.bill, row.account, row.adjusts, row.first, row.last), []).append(row)
    outcomes = [o for group in groups.values() for o in _checked(group, history, tolerance)]
    checked = (o.billed for o in outcomes if o.status is not Status.NOT_CHECKED)
    absent = {day for row in checked for day in row.days if not history.versions(day)}
    cause = f"An adjustment covers {words.spans(absent)}, with no stored results."
    warning = Problem(cause, "Our change is that of the other days, so it may be partial.")
    return outcomes, [warning] * bool(absent)


def _checked(rows: Sequence[Billed], history: History, tolerance: Decimal) -> Iterator[Outcome]:
    one = rows[0]
    stored = [versions for day in one.days if (versions := history.versions(day))]
    period = words.period(one.first, one.last)
    if not one.adjusts:
        why = "it adjusts an earlier bill, and does not say which"
    elif not stored:
        why = f"it adjusts {period}, which is not in the store"
    elif all(len(versions) == 1 for versions in stored):
        why = f"it adjusts {period}, which the store has one version of: settle the restated input"
    elif not history.states(one.first, one.last):
        why = f"it adjusts {period}, whose other versions are damaged"
    else:
        amounts = [history.amounts(version) or {} for versions in stored for version in versions]
        ours = [r for r in rows if any((r.account, r.line_item) in each for each in amounts)]
        yield from _compared(ours, history, tolerance, len(stored)) if ours else ()
        rows = [row for row in rows if row not in ours]
        why = f"it adjusts {period}, whose results lack this line"
    yield from (not_checked(row, why) for row in rows)


def _compared(
    rows: Sequence[Billed], history: History, tolerance: Decimal, days: int
) -> Iterator[Outcome]:
    """With the change that most rows are, or else with all that has changed since the first."""
    one = rows[0]
    oldest = history.oldest(one.first, one.last)
    states = [_LATEST, oldest, *history.states(one.first, one.last)]
    since = {s: [history.change_since(s, r.account, r.line_item) for r in rows] for s in states}
    counts = Counter[tuple[object, ...]]()
    for version in oldest.older:
        counts.update(history.charge_rows(history.versions(version.day)[-1]))
    # Both versions were rounded, by us and by PJM.
    rounding = [2 * HALF_A_CENT * counts[row.account, row.line_item] for row in rows]

    def changes(pair: tuple[State, State]) -> list[Decimal]:
        return [then - now for then, now in zip(since[pair[0]], since[pair[1]], strict=True)]

    def score(pair: tuple[State, State]) -> tuple[int, int]:
        """How many rows it gives. Among the many lesser states, one might come near by chance."""
        gaps = [abs((r.value or 0) - c) for r, c in zip(rows, changes(pair), strict=True)]
        exact = sum(gap <= tolerance for gap in gaps)
        near = sum(gap <= max(tolerance, most) for gap, most in zip(gaps, rounding, strict=True))
        fitting = near if pair[0].is_step and pair[1].is_step else exact
        return (fitting, exact) if 2 * fitting > len(rows) else (0, 0)

    pairs = [(oldest, _LATEST), *(p for p in permutations(since, 2) if _is_before(*p))]
    pair = max(pairs, key=score)
    between = f"the change from {pair[0].named(days)} to {pair[1].named(days)}"
    for row, change, most in zip(rows, changes(pair), rounding, strict=True):
        gap = abs((row.value or 0) - change)
        if gap <= tolerance:
            yield Outcome(row, change, Status.AGREES, Finding(detail=f"it is {between}"))
        elif gap <= most:
            yield Outcome(row, change, Status.ROUNDING, ROUNDED)
        elif abs((row.value or 0) + change) <= tolerance:
            finding = Finding(Cause.SIGN, f"the sign is reversed: ours is {between}")
            yield Outcome(row, change, Status.DIFFERS, finding)
        else:
            finding = Finding(detail=f"no change between stored versions fits: ours is {between}")
            yield Outcome(row, change, Status.DIFFERS, finding)


def _is_before(then: State, now: State) -> bool:
    """Whether no day is at a later version in the first than in the second."""
    numbers: dict[date, int] = {version.day: version.number for version in then.older}
    return all(v.day in numbers and numbers[v.day] <= v.number for v in now.older)
