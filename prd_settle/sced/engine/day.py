"""Clearing a case's intervals in order. Each sees the one before it, and none sees ahead."""

from collections.abc import Callable, Iterator

import numpy as np

from prd_settle.errors import RunError
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.programs.dead_band import DeadBand
from prd_settle.sced.arrays import Floats
from prd_settle.sced.case.model import Case
from prd_settle.sced.engine.interval import ByKind, Dispatch, Interval, Prices, Steps
from prd_settle.sced.engine.outcome import Outcome
from prd_settle.sced.engine.prd import Terms, emergency_floor, held_by, observe, prd_terms
from prd_settle.sced.engine.pricing import Pricer
from prd_settle.sced.engine.rounding import Whole, whole_bands

Progress = Callable[[int, int], None]


def clear_intervals(
    case: Case, outcome: Outcome, flow_penalty: float, with_prd: bool, progress: Progress | None
) -> Iterator[int]:
    """Put each interval's dispatch and prices in the outcome, and yield its number."""
    day = _Day(case, flow_penalty, with_prd, outcome)
    for n, start in enumerate(case.timeline.starts):
        try:
            day.clear(n)
        except RunError as error:
            when = f"{calendar.eastern(start):%Y-%m-%d %H:%M} Eastern" if start else "The case"
            raise RunError(f"{when} cannot be cleared: {error}") from None
        if progress:
            progress(n + 1, len(case.timeline))
        yield n


class _Day:
    def __init__(self, case: Case, flow_penalty: float, with_prd: bool, outcome: Outcome) -> None:
        self._case, self._flow_penalty, self._with_prd = case, flow_penalty, with_prd
        self._pricer = Pricer(case, case.topology[0], flow_penalty)
        self._last: tuple[Interval, Floats, Whole] | None = None
        self._last_terms: tuple[Floats, Terms] | None = None
        activation = case.prd.activation_minutes * (case.market is Market.RT)  # none day-ahead
        self._dead_band = DeadBand(activation, case.prd.deactivation_minutes)
        self.outcome = outcome

    def clear(self, n: int) -> None:
        """The two solves of Xiao et al. §IV.A.3. If no PRD changes state, the first one stands."""
        case, outcome, dead_band = self._case, self.outcome, self._dead_band
        if case.topology[n] is not self._pricer.topology:
            self._pricer, self._last = Pricer(case, case.topology[n], self._flow_penalty), None
        terms = self._terms(n)
        interval = self._interval(n, terms)
        relaxed, prices = self._pricer.clear(interval)
        if observe(dead_band, terms, prices.lmp[case.prd.place], case.timeline.minutes):
            terms = self._terms(n)
            interval = interval.with_prd(terms.steps)
            relaxed, prices = self._pricer.clear(interval)
        floor = emergency_floor(terms, prices.lmp[case.prd.place], case.prd.is_block)
        dispatch, prices, outcome.is_forced[n] = self._whole(interval, relaxed, prices, floor)
        lmp = prices.lmp[case.prd.place]
        outcome.record(n, dispatch, prices, self._pricer.security)
        outcome.rounding_gap[n] = dispatch.objective - relaxed.objective
        outcome.prd_held_by[n] = held_by(
            terms, dead_band.is_active, lmp, outcome.prd_reduction_mw[n]
        )
        outcome.prd_is_active[n] = dead_band.is_active & terms.curve.any(axis=1)
        bands = terms.steps
        outcome.prd_sets_price[n] = (bands.at_price(lmp) & (bands.upper > bands.lower)).any(axis=1)

    def _whole(self, interval: Interval, relaxed: Dispatch, prices: Prices, floor: Floats) -> Whole:
        last = self._last
        if not (last and last[0].is_like(interval) and np.array_equal(last[1], floor)):
            whole = whole_bands(self._case, self._pricer, interval, relaxed, prices, floor)
            last = self._last = interval, floor, whole
        return last[2]

    def _terms(self, n: int) -> Terms:
        """They last out the hour, unless a PRD changes state or is moving at its response rate."""
        case, is_active = self._case, self._dead_band.is_active
        before = self.outcome.prd_reduction_mw[n - 1] if n else np.zeros(len(is_active))
        limited = before[np.isfinite(case.prd.rate_mw_per_min)]
        state = np.hstack([case.timeline.hour[n], is_active, case.prd.in_emergency[n], limited])
        if not (self._last_terms and np.array_equal(self._last_terms[0], state)):
            self._last_terms = state, prd_terms(case, n, is_active, before, self._with_prd)
        return self._last_terms[1]

    def _interval(self, n: int, terms: Terms) -> Interval:
        case, supply, hour = self._case, self._case.supply[n], self._case.timeline.hour[n]
        bid_mw = case.bids.width[hour]
        bids = Steps(np.zeros_like(bid_mw), bid_mw, case.bids.price[hour])
        return Interval(
            supply,
            self._fixed_mw(n),
            ByKind(self._ramped(n), terms.steps, bids),
            case.limit_mw(n),
            case.requirements.mw[n],
            case.requirements.shortage_price[n],
        )

    def _fixed_mw(self, n: int) -> Floats:
        case, supply = self._case, self._case.supply[n]
        buses = np.append(case.network.unit_bus[supply.is_on], case.transactions.bus)
        supplied = np.append(supply.min_mw[supply.is_on], case.transactions.mw[n])
        return case.at_buses(buses, supplied) - case.load.at_buses(n) - case.load.losses(n)

    def _ramped(self, n: int) -> Steps:
        """|output − the output before| ≤ ramp × minutes, as far as the unit's limits allow."""
        supply = self._case.supply[n]
        if n == 0 or np.isinf(supply.ramp_mw_per_min).all():
            return Steps(np.zeros_like(supply.width), supply.width, supply.price)
        above_min = self.outcome.unit_mw[n - 1] - supply.min_mw
        change = supply.ramp_mw_per_min * self._case.timeline.minutes
        return Steps.within(supply.width, supply.price, above_min - change, above_min + change)
