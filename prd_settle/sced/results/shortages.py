"""Warnings for the slacks that a cleared day used: each is priced, and none passes unsaid."""

import numpy as np

from prd_settle.errors import Problem, listing
from prd_settle.inputs import describe_hours
from prd_settle.sced.arrays import MW_TOLERANCE, PRICE_TOLERANCE, Floats
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.reserves import SERVICES
from prd_settle.sced.engine.outcome import OVERLOAD_MW, Outcome
from prd_settle.sced.engine.program import shortage_price

_SERVICE_NAMES = {"reserve": "spinning reserve", "regulation": "regulation"}


def shortage_warnings(case: Case, outcome: Outcome, flow_penalty: float) -> list[Problem]:
    """One warning for each kind of shortage, with its size, its times and its price."""
    warnings = []

    def warn(mw: Floats, what: str, price: float, remedy: str) -> None:
        intervals = np.flatnonzero(mw > MW_TOLERANCE)
        if not len(intervals):
            return
        starts = (case.timeline.starts[n] for n in intervals)
        hours = {start.replace(minute=0) for start in starts if start}
        when = f" in {_intervals(len(intervals))} ({describe_hours(list(hours))})" if hours else ""
        cause = f"{what} of up to {mw.max():,.6g} MW{when}, priced at ${price:,.2f}/MWh."
        warnings.append(Problem(cause, remedy, kind="shortage"))

    price = shortage_price(case)
    remedy = "Check the forecast, and the units' limits and ramp rates. See {} in summary."
    warn(outcome.shortage_mw, "Energy shortage", price, remedy.format("shortage_mw"))
    warn(outcome.surplus_mw, "Energy surplus", -price, remedy.format("surplus_mw"))
    is_balanced = outcome.shortage_mw + outcome.surplus_mw <= MW_TOLERANCE
    is_pinned = np.abs(np.abs(outcome.lmp) - price).min(axis=1) <= PRICE_TOLERANCE
    if count := int((is_pinned & is_balanced).sum()):
        cause = (
            f"An LMP is at the shortage price of ${price:,.2f}/MWh in {_intervals(count)} with no "
            "shortage, as no unit can move up or down."
        )
        warnings.append(Problem(cause, "Check the units' limits and ramp rates.", kind="shortage"))
    for n, service in enumerate(SERVICES):
        short = outcome.service_shortage_mw[:, n]
        price = case.requirements.shortage_price[short.argmax(), n]
        warn(short, f"Shortage of {_SERVICE_NAMES[service]}", price, "See reserve_prices.")
    overload, branches = np.zeros(len(case.timeline)), set()
    for row in outcome.binding:
        excess = abs(row.flow_mw) - case.network.limit_mw[row.limit.branch]
        if excess > OVERLOAD_MW and np.isfinite(flow_penalty):
            overload[row.interval] = max(overload[row.interval], excess)
            branches.add(int(case.network.branch_number[row.limit.branch]))
    what = (
        f"Flow limit violation on branch{'es' * (len(branches) > 1)} {listing(sorted(branches))},"
    )
    warn(overload, what, flow_penalty, "See violation_mw in binding_constraints.")
    return warnings


def _intervals(count: int) -> str:
    return f"{count:,} interval{'s' * (count > 1)}"
