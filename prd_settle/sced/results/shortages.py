"""Warnings for the slacks that a cleared day used. They quote only prices that were published."""

import numpy as np

from prd_settle.errors import Problem, listing
from prd_settle.inputs import describe_hours
from prd_settle.sced.arrays import MW_TOLERANCE, Flags, Floats
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.reserves import SERVICES
from prd_settle.sced.case.supply import UNLIMITED_MW
from prd_settle.sced.case.timeline import SLOTS_AN_HOUR
from prd_settle.sced.engine.outcome import Outcome
from prd_settle.sced.engine.program import shortage_price

_SERVICE_NAMES = {"reserve": "spinning reserve", "regulation": "regulation"}
_HALF_A_CENT = 0.005


def shortage_warnings(case: Case, outcome: Outcome) -> list[Problem]:
    """One warning for each kind of shortage, with its size, its times and its price."""
    warnings = []

    def warn(mw: Floats, what: str, prices: Floats, remedy: str) -> None:
        """`prices` has, for each interval, the published price that the slack bears on most."""
        if not (is_short := mw > MW_TOLERANCE).any():
            return
        cause = f"{what} of up to {mw.max():,.6g} MW{_when(case, is_short)}, "
        cause += f"{_priced(prices[is_short])}."
        if forced := int((is_short & outcome.is_forced).sum()):
            cause += f" In {_intervals(forced)}, PRD bands that must be whole leave no better way."
        if _follows_a_step(case, is_short):
            remedy = (
                "The hourly forecast steps at the hour, and ramp limits apply. "
                f"Give --interpolate, or a five-minute forecast. {remedy}"
            )
        warnings.append(Problem(cause, remedy, kind="shortage"))

    highest, lowest = outcome.lmp.max(axis=1), outcome.lmp.min(axis=1)
    remedy = "Check the forecast, and the units' limits and ramp rates. See {} in summary."
    warn(outcome.shortage_mw, "Energy shortage", highest, remedy.format("shortage_mw"))
    warn(outcome.surplus_mw, "Energy surplus", lowest, remedy.format("surplus_mw"))
    for n, service in enumerate(SERVICES):
        short, price = outcome.service_shortage_mw[:, n], outcome.service_price[:, n]
        warn(short, f"Shortage of {_SERVICE_NAMES[service]}", price, "See reserve_prices.")
    warn(*_overloads(case, outcome), "See violation_mw in binding_constraints.")
    return warnings + _pinned(case, outcome, highest, lowest) + _unbounded(outcome)


def _overloads(case: Case, outcome: Outcome) -> tuple[Floats, str, Floats]:
    """By interval, the greatest violation; words for the paths; and the greatest shadow price."""
    mw, shadow = np.zeros((2, len(case.timeline)))
    broken = {(row.interval, row.path) for row in outcome.binding if row.violation_mw}
    for row in outcome.binding:
        if (row.interval, row.path) in broken:
            mw[row.interval] = max(mw[row.interval], row.violation_mw)
            shadow[row.interval] = max(shadow[row.interval], row.shadow_price)
    paths, numbers = sorted({path for _, path in broken}), case.network.branch_number
    branches = [numbers[path] for path in paths if path < len(numbers)]
    interfaces = [case.interfaces.names[path - len(numbers)] for path in paths[len(branches) :]]
    named = [
        f"{one if len(names) == 1 else several} {listing(names)}"
        for one, several, names in (
            ("branch", "branches", branches),
            ("interface", "interfaces", interfaces),
        )
        if names
    ]
    return mw, f"Flow limit violation on {' and '.join(named)},", shadow


def _pinned(case: Case, outcome: Outcome, highest: Floats, lowest: Floats) -> list[Problem]:
    price, warnings = shortage_price(case), []
    is_balanced = outcome.shortage_mw + outcome.surplus_mw <= MW_TOLERANCE
    for sign, furthest in ((1, highest), (-1, lowest)):
        reaches = np.flatnonzero(is_balanced & (sign * furthest > price - 1))
        is_pinned = (np.abs(outcome.lmp[reaches] - sign * price) <= _HALF_A_CENT).any(axis=1)
        if count := int(is_pinned.sum()):
            cause = (
                f"An LMP is at the shortage price of ${sign * price:,.2f}/MWh in "
                f"{_intervals(count)} with no shortage, as no unit can move up or down."
            )
            remedy = "Check the units' limits and ramp rates."
            warnings.append(Problem(cause, remedy, kind="shortage"))
    return warnings


def _unbounded(outcome: Outcome) -> list[Problem]:
    units = np.flatnonzero((np.abs(np.abs(outcome.unit_mw) - UNLIMITED_MW) < 1e-3).any(axis=0)) + 1
    cause = f"These units run at {UNLIMITED_MW:,.0f} MW, which stands for Inf: {listing(units)}."
    return (
        [Problem(cause, "Give each a finite Pmin and Pmax.", kind="shortage")] if len(units) else []
    )


def _follows_a_step(case: Case, is_short: Flags) -> bool:
    """Whether a spell of slack begins as an hourly forecast steps, under ramp limits."""
    if not case.load.steps_hourly:
        return False
    return any(
        np.isfinite(case.supply[n].ramp_mw_per_min[case.supply[n].is_on]).any()
        and (case.load.load_mw[n] != case.load.load_mw[n - 1]).any()
        for n in range(SLOTS_AN_HOUR, len(is_short), SLOTS_AN_HOUR)
        if is_short[n] and not is_short[n - 1]
    )


def _priced(prices: Floats) -> str:
    least, most = f"${prices.min():,.2f}", f"${prices.max():,.2f}"
    return f"priced at {most}/MWh" if least == most else f"priced from {least} to {most}/MWh"


def _when(case: Case, marked: Flags) -> str:
    starts = (case.timeline.starts[n] for n in np.flatnonzero(marked))
    hours = {start.replace(minute=0) for start in starts if start}
    return f" in {_intervals(int(marked.sum()))} ({describe_hours(list(hours))})" if hours else ""


def _intervals(count: int) -> str:
    return f"{count:,} interval{'s' * (count > 1)}"
