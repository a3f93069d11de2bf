"""How far each PRD can respond in an interval: Xiao et al. §III and §IV.A, Manual 11 §12.1.4.

All MW here are reductions from `max_mw`. An edge is the reduction at the end of a band.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from prd_settle.market.choices import Market
from prd_settle.programs.dead_band import DeadBand
from prd_settle.programs.emergency import must_curtail
from prd_settle.sced.arrays import MW_TOLERANCE, PRICE_TOLERANCE, Flags, Floats, Ints
from prd_settle.sced.case.model import Case
from prd_settle.sced.engine.interval import Steps

_ON_CURVE_MW = 1e-3  # prices come from a run with a trace more load


class HeldBy(IntEnum):
    """What keeps a PRD off its curve at the published price."""

    NOTHING = 0
    NO_PRD = 1
    REAL_TIME_ONLY = 2
    UNAVAILABLE = 3
    NO_CURVE = 4
    DEAD_BAND = 5
    RESPONSE_RATE = 6
    COMPLIANCE = 7
    WHOLE_BANDS = 8


@dataclass(frozen=True)
class Terms:
    """One interval's bands, by PRD and band."""

    steps: Steps
    curve: Floats  # the widths as submitted, or 0 where the PRD takes no part
    responsive: Floats  # the widths that compliance, the dead-band and an emergency leave
    emergency_edges: Floats
    absent: Ints  # by PRD: why it takes no part, if it does not


def observe(dead_band: DeadBand, terms: Terms, lmp: Floats, minutes: int) -> bool:
    """Count this interval's first-solve LMP. Returns whether any PRD has changed state."""
    lowest = np.where(terms.curve > 0, terms.steps.price, np.inf).min(axis=1)
    before = dead_band.is_active
    dead_band.observe(
        minutes,
        is_above=lmp > lowest + PRICE_TOLERANCE,
        is_below=lmp < lowest - PRICE_TOLERANCE,
        has_curve=np.isfinite(lowest),
    )
    return bool((before != dead_band.is_active).any())


def prd_terms(case: Case, interval: int, is_active: Flags, before: Floats, with_prd: bool) -> Terms:
    """The bands of an interval (equations 1, 2 and 4), given the reductions just `before` it."""
    prd, hour = case.prd, case.timeline.hour[interval]
    reasons = {
        HeldBy.NO_PRD: np.full(len(before), not with_prd),
        HeldBy.REAL_TIME_ONLY: prd.is_csp_prd & (case.market is Market.DA),  # §12.1.6
        HeldBy.UNAVAILABLE: ~prd.is_available[hour],
        HeldBy.NO_CURVE: ~prd.width[hour].any(axis=1),
    }
    absent = np.select(list(reasons.values()), list(reasons), HeldBy.NOTHING)
    curve = prd.width[hour] * (absent == HeldBy.NOTHING)[:, None]
    whole = np.minimum(np.cumsum(curve, axis=1), (prd.max_mw[hour] - prd.min_mw[hour])[:, None])
    complying = whole * prd.compliance[:, None]
    to_mesl = np.maximum(prd.max_mw[hour] - prd.mesl_mw, 0) * prd.in_emergency[interval]
    emergency = np.minimum(whole, to_mesl[:, None])
    edges = np.maximum(complying * is_active[:, None], emergency)

    change = prd.rate_mw_per_min * case.timeline.minutes
    least, most = np.clip(before - change, 0, whole[:, -1]), before + change
    if prd.is_block.any():  # equation 3: the rate cannot stop a block part way
        beyond = whole * (least > complying[:, -1])[:, None]
        up = _edge_at_least(np.hstack([edges, complying, beyond]), least)
        down = _edge_at_most(edges, most)
        is_between = (up > most) & (up <= edges[:, -1])  # a new curve has no edge within reach
        least = np.where(prd.is_block, np.where(is_between, down, up), least)
        most = np.where(prd.is_block, np.maximum(up, down), most)
    # Load that is still coming back keeps its reduction, though its PRD may be inactive by now.
    width = _widths(np.maximum(edges, np.minimum(whole, least[:, None])))
    steps = Steps.within(width, prd.price[hour], least, most)
    return Terms(steps, curve, _widths(edges), emergency, absent)


def emergency_floor(terms: Terms, lmp: Floats, is_block: Flags) -> Floats:
    """What §12.1.4 turns off: every band priced at or below the LMP, down to the MESL."""
    if not terms.emergency_edges.any():
        return np.zeros(len(lmp))
    is_due = must_curtail(terms.steps.price, lmp[:, None] + PRICE_TOLERANCE) & (terms.curve > 0)
    floor = (terms.emergency_edges * is_due).max(axis=1)
    return np.where(is_block, _edge_at_least(np.cumsum(terms.responsive, axis=1), floor), floor)


def held_by(terms: Terms, is_active: Flags, lmp: Floats, reduction: Floats) -> Ints:
    """For each PRD, what keeps this reduction off its curve at this LMP."""
    margin = lmp[:, None] - terms.steps.price
    must_be_off, may_be_off = margin > PRICE_TOLERANCE, margin >= -PRICE_TOLERANCE

    def fits(upper: Floats, lower: Floats | float = 0.0) -> Flags:
        least = np.where(must_be_off, upper, lower).sum(axis=1) - _ON_CURVE_MW
        most = np.where(may_be_off, upper, lower).sum(axis=1) + _ON_CURVE_MW
        is_within: Flags = (least <= reduction) & (reduction <= most)
        return is_within

    is_on_curve = fits(terms.curve)
    reasons = {
        HeldBy.WHOLE_BANDS: ~fits(terms.steps.upper, terms.steps.lower),
        HeldBy.RESPONSE_RATE: ~fits(terms.responsive),
        HeldBy.DEAD_BAND: ~is_active,
    }
    reason = np.select(list(reasons.values()), list(reasons), HeldBy.COMPLIANCE)
    return np.where(terms.absent != HeldBy.NOTHING, terms.absent, reason * ~is_on_curve)


def _widths(edges: Floats) -> Floats:
    return np.diff(edges, axis=1, prepend=0)


def _edge_at_least(edges: Floats, mw: Floats) -> Floats:
    found = np.where(edges >= mw[:, None] - MW_TOLERANCE, edges, np.inf).min(axis=1)
    return np.where(mw > MW_TOLERANCE, np.where(np.isfinite(found), found, mw), 0)


def _edge_at_most(edges: Floats, mw: Floats) -> Floats:
    found: Floats = (edges * (edges <= mw[:, None] + MW_TOLERANCE)).max(axis=1)
    return found
