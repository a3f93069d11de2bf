"""Bands that may not be partly on: blocks (equation 3), and those an emergency turns off.

A band that is fixed cannot set a price, so prices come from the relaxed run, in which every band
is smooth, and only the MW from this one. It may take no more of any slack than the relaxed run did.
Rounding nearly always manages that. Where it does not, an integer program chooses the bands.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from prd_settle.errors import RunError
from prd_settle.sced.arrays import MW_TOLERANCE, Flags, Floats
from prd_settle.sced.case.model import Case
from prd_settle.sced.engine.integer import NEAR_ENOUGH, Choice
from prd_settle.sced.engine.interval import Dispatch, Interval, Prices, Slacks, Steps, filled
from prd_settle.sced.engine.pricing import SOFTEN_LIMITS, Pricer

_TRIED_EVERY_WAY = 3  # with more blocks than this partly on, only two ways are tried


class Whole(NamedTuple):
    """A dispatch in whole bands, and the prices to publish with it."""

    dispatch: Dispatch
    prices: Prices
    is_forced: bool = False  # it has a slack that the relaxed run had not, and so its own prices


def whole_bands(
    case: Case, pricer: Pricer, interval: Interval, relaxed: Dispatch, prices: Prices, floor: Floats
) -> Whole:
    """The cheapest dispatch found with whole blocks, and each PRD down by its `floor` or more."""
    if not case.prd.is_block.any() and not floor.any():
        return Whole(relaxed, prices)
    prd, mw = interval.steps.prd, relaxed.steps.prd
    prd = replace(prd, lower=np.maximum(prd.lower, filled(prd.upper, floor)))
    is_block = case.prd.is_block[:, None]
    is_part = is_block & (mw > prd.lower + MW_TOLERANCE) & (mw < prd.upper - MW_TOLERANCE)
    if not is_part.any() and (mw > prd.lower - MW_TOLERANCE).all():
        return Whole(relaxed, prices)
    most = Slacks(*(slack * (np.abs(slack) > MW_TOLERANCE / 10) for slack in relaxed.slacks))
    interval = replace(interval.with_prd(prd), most=most)
    tried = _rounded(case, pricer, interval, relaxed, prices, is_part)
    cheapest = min(filter(None, tried), key=lambda way: round(way.objective, 6), default=None)
    if cheapest:
        gap = cheapest.objective - relaxed.objective
        if all(tried) or gap <= NEAR_ENOUGH * abs(relaxed.objective):
            return Whole(cheapest, prices)
        # A penalty has ruled out a way, and other bands may fill its place for less.
        hopeful = _within(gap, prd, mw, prices.lmp[case.prd.place], is_block)
        better = _exact(pricer, interval.with_prd(hopeful), case.prd.is_block, in_order=True)
        return Whole(
            better if better and better.objective < cheapest.objective else cheapest, prices
        )
    dispatch = _in_any_order(pricer, interval, case.prd.is_block)
    dispatch = dispatch or _with_least_slack(pricer, interval, most, case.prd.is_block)
    if not pricer.brings_in_slack(dispatch, relaxed):
        return Whole(dispatch, prices)
    # With these bands, and only the slacks that they need, the interval is cleared like any other.
    chosen = interval.with_prd(_fixed(prd, dispatch.steps.prd, ~is_block))
    needed = (np.where(np.abs(mw) > MW_TOLERANCE / 1e3, np.inf, 0) for mw in dispatch.slacks)
    cleared = pricer.priced(replace(chosen, most=Slacks(*needed)))
    return Whole(*(cleared or pricer.clear(replace(chosen, most=None))), is_forced=True)


def _rounded(
    case: Case,
    pricer: Pricer,
    interval: Interval,
    relaxed: Dispatch,
    prices: Prices,
    is_part: Flags,
) -> list[Dispatch | None]:
    """Each way of rounding the blocks that are partly on, or None where it needs more slack.

    Only bands priced at their LMP may move, so that all demand stays on its curve.
    """
    _, prd, bids = interval.steps
    mw = np.maximum(relaxed.steps.prd, prd.lower)
    may_move = prd.at_price(prices.lmp[case.prd.place]) & ~case.prd.is_block[:, None]
    bids = _fixed(bids, relaxed.steps.bids, bids.at_price(prices.lmp[case.bids.place]))

    def dispatch(is_off: Iterable[bool]) -> Dispatch | None:
        rounded = mw.copy()
        rounded[is_part] = np.where(list(is_off), prd.upper[is_part], prd.lower[is_part])
        steps = interval.steps._replace(prd=_fixed(prd, rounded, may_move), bids=bids)
        return pricer.dispatch(replace(interval, steps=steps))

    count = int(is_part.sum())
    nearest = tuple((2 * mw > prd.lower + prd.upper)[is_part].tolist())
    ways = product((True, False), repeat=count) if count <= _TRIED_EVERY_WAY else [(True,) * count]
    return [dispatch(way) for way in dict.fromkeys([nearest, *ways])]


def _within(gap: float, prd: Steps, mw: Floats, lmp: Floats, is_block: Flags) -> Steps:
    """The bands, with each block fixed whose turning over would alone cost more than the gap."""
    loss = np.abs(prd.price - lmp[:, None]) * (prd.upper - prd.lower)
    return _fixed(prd, mw, ~is_block | (loss <= gap + 0.01))


def _exact(
    pricer: Pricer, interval: Interval, is_block: Flags, *, in_order: bool
) -> Dispatch | None:
    """The integer program's blocks, with everything else at its optimum for them."""
    if not (found := pricer.dispatch(interval, Choice(is_block, in_order))):
        return None
    chosen = _fixed(interval.steps.prd, found.steps.prd, ~is_block[:, None])
    return pricer.dispatch(interval.with_prd(chosen)) or found


def _in_any_order(pricer: Pricer, interval: Interval, is_block: Flags) -> Dispatch | None:
    """A PRD's blocks go off cheapest first, unless only another order stays within the slacks."""
    in_order = _exact(pricer, interval, is_block, in_order=True)
    return in_order or _exact(pricer, interval, is_block, in_order=False)


def _with_least_slack(
    pricer: Pricer, interval: Interval, relaxed: Slacks[Floats], is_block: Flags
) -> Dispatch:
    """Where every choice of bands needs more slack: the least of each kind, the gravest first."""
    most = Slacks(*(np.full(len(slack), np.inf) for slack in relaxed))
    for kind in Slacks._fields:
        choice = Choice(is_block, in_order=False, least=kind)
        if not (found := pricer.dispatch(replace(interval, most=most), choice)):
            raise RunError(f"no choice of whole bands meets every flow limit.\n  {SOFTEN_LIMITS}")
        least, before = getattr(found.slacks, kind), getattr(relaxed, kind)
        most = most._replace(**{kind: np.where(np.abs(least) > np.abs(before), least, before)})
    assert found is not None
    return _in_any_order(pricer, replace(interval, most=most), is_block) or found


def _fixed(steps: Steps, mw: Floats, may_move: Flags) -> Steps:
    mw = np.clip(mw, steps.lower, steps.upper)
    return Steps(
        np.where(may_move, steps.lower, mw), np.where(may_move, steps.upper, mw), steps.price
    )
