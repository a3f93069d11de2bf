"""Likely causes: for each difference, the first way of working that gives the billed figure.

Causes that must fit several figures at once come first, since they seldom fit by chance.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from prd_settle.reports.reconcile.causes import earlier, gaps, rates, readings, slips
from prd_settle.reports.reconcile.causes.load import worked_back
from prd_settle.reports.reconcile.causes.pjm_hours import PjmDifference, from_pjm_hours
from prd_settle.reports.reconcile.causes.repricing import by_month
from prd_settle.reports.reconcile.figures import (
    ROUNDED,
    Cause,
    Compared,
    Finding,
    Outcome,
    Status,
    statements,
)
from prd_settle.reports.reconcile.history import History
from prd_settle.reports.reconcile.ours import Ours


@dataclass(frozen=True)
class Explained:
    """Each compared figure with its status and cause."""

    outcomes: list[Outcome]
    fit: readings.Fit
    pjm_differences: list[PjmDifference]


def explain(
    compared: Sequence[Compared],
    unchecked: Sequence[Outcome],
    ours: Ours,
    history: History,
    *,
    has_pjm_hours: bool,
) -> Explained:
    """Find the causes. Each step names those that it can, and the first name stands."""
    differing = [one for one in compared if one.differs]
    disputed = [each for each in statements(compared) if any(one.differs for one in each)]
    found = gaps.not_billed(differing, unchecked)
    found = {one: ROUNDED for one in differing if one.is_rounded_once} | found
    shifted = slips.shifted_series(compared, ours)
    found = {one: finding for one, finding in shifted.items() if finding} | found
    found = earlier.earlier_versions(disputed, history) | found
    pjm_differences = []
    for repricing in by_month(disputed, ours):
        of_hours, differences = from_pjm_hours(repricing) if has_pjm_hours else ({}, [])
        found = of_hours | found
        found = worked_back(repricing, found, has_pjm_hours=has_pjm_hours) | found
        pjm_differences += differences
    fit = readings.fit_readings([one for one in compared if one not in shifted], found, ours)
    for statement in disputed:
        for one in (one for one in statement if one.differs and not _cause(found.get(one))):
            finding = (
                (readings.under_a_reading(one, fit) if one not in shifted else None)
                or slips.slip(one, statement, ours)
                or (ROUNDED if one.parts and abs(one.difference) <= one.rounding else None)
                or gaps.lacking_line(one, ours)
            )
            found.update({one: finding} if finding else {})
    found = rates.worked_back(disputed, compared, found, ours) | found
    outcomes = [_outcome(one, found.get(one), ours) for one in compared]
    return Explained(outcomes, fit, pjm_differences)


def _cause(finding: Finding | None) -> Cause | None:
    return finding.cause if finding else None


def _outcome(one: Compared, finding: Finding | None, ours: Ours) -> Outcome:
    if not one.differs:
        return Outcome(one.billed, one.computed, Status.AGREES)
    if not finding or not finding.cause:
        finding = gaps.unexplained(one, finding, ours)
    status = Status.ROUNDING if finding.cause is Cause.ROUNDING else Status.DIFFERS
    return Outcome(one.billed, one.computed, status, finding)
