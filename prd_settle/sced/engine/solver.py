"""Solving an interval within every flow limit, while holding only the few limits that matter."""

from typing import NamedTuple

import numpy as np

from prd_settle.sced.arrays import PRICE_TOLERANCE, Floats
from prd_settle.sced.case.model import Case
from prd_settle.sced.engine.curved_costs import CurvedCosts
from prd_settle.sced.engine.flow_limits import FlowLimits
from prd_settle.sced.engine.highs import LinearProgram
from prd_settle.sced.engine.integer import Choice, choose_bands
from prd_settle.sced.engine.interval import Dispatch, Interval, Prices, Slacks
from prd_settle.sced.engine.power_flow import PowerFlow
from prd_settle.sced.engine.program import Program
from prd_settle.sced.engine.security import Security


class Solved(NamedTuple):
    """An optimum. Its prices may be one set of several."""

    dispatch: Dispatch
    prices: Prices
    has_other_duals: bool


class Solver:
    """A program, with its curved costs and its flow limits, in one model."""

    def __init__(
        self,
        case: Case,
        program: Program,
        power_flow: PowerFlow,
        security: Security,
        flow_penalty: float,
    ) -> None:
        self._case, self._program = case, program
        self._power_flow, self._security = power_flow, security
        self._lp = LinearProgram(program.matrix)
        self._curves = CurvedCosts(self._lp, *program.curved_outputs())
        self._limits = FlowLimits(self._lp, program, power_flow, security, flow_penalty)
        self._fixed_mw: Floats | None = None

    def solve(self, interval: Interval) -> Solved | None:
        """The optimum, or None if no dispatch meets the limits."""
        self._start(interval)
        while optimum := self._lp.solve():
            dispatch = self._dispatch(optimum.values, interval)
            if self._add_broken(dispatch, interval):
                self._curves.forget_costs()
            elif not self._curves.refine(optimum.values):
                self._limits.note_room(dispatch.flows, interval.limit_mw)
                return Solved(dispatch, self._prices(optimum.duals), optimum.has_other_duals)
        return None

    def solve_with_blocks(self, interval: Interval, choice: Choice) -> Dispatch | None:
        """A dispatch in which each block is on or off, or None if none meets the limits."""
        self._start(interval)
        program = self._program
        while self._lp.solve():  # a program with no smooth solution has no whole one
            overloads = self._limits.overloads[1]
            slacks = Slacks(program.shortage, overloads, program.surplus, program.service_shortage)
            values = choose_bands(self._lp.copy(), choice, *program.prd_bands(), slacks)
            if values is None:
                return None
            dispatch = self._dispatch(values, interval)
            if not self._add_broken(dispatch, interval):
                return dispatch
        return None

    def _start(self, interval: Interval) -> None:
        program, lp = self._program, self._lp
        self._limits.drop_idle()
        lp.set_columns(np.arange(program.column_count), *program.columns(interval))
        lp.set_rows(np.arange(program.row_count), *program.rows(interval))
        self._curves.start(interval.supply, interval.tangent_at)
        if interval.fixed_mw is not self._fixed_mw:  # an interval's later solves share it
            self._fixed_mw = interval.fixed_mw
            self._fixed_flows = self._power_flow.flows(interval.fixed_mw)
        self._bound_limits(interval)

    def _bound_limits(self, interval: Interval) -> None:
        most = interval.most.overload if interval.most else None
        self._limits.set_bounds(interval.limit_mw, self._fixed_flows, most)

    def _add_broken(self, dispatch: Dispatch, interval: Interval) -> bool:
        overload = dispatch.slacks.overload
        if is_added := self._limits.add_broken(dispatch.flows, interval.limit_mw, overload):
            self._bound_limits(interval)
        return is_added

    def _dispatch(self, values: Floats, interval: Interval) -> Dispatch:
        program = self._program
        injection = self._case.at_buses(program.injection_place, values[program.injection])
        paths, columns = self._limits.overloads
        overload = np.zeros(interval.limit_mw.shape[1])
        overload[paths] = values[columns]
        shortage, surplus = (
            self._case.at_buses(program.slack_place, values[own])
            for own in (program.shortage, program.surplus)
        )
        return Dispatch(
            self._curves.true_cost(values),
            program.steps_of(values, interval),
            program.awards_of(values),
            self._power_flow.flows(interval.fixed_mw + injection),
            Slacks(shortage, overload, surplus, values[program.service_shortage]),
        )

    def _prices(self, duals: Floats) -> Prices:
        """LMP = the island's balance dual + Σ limit dual × factor."""
        program, case, limits = self._program, self._case, self._limits
        of_limits = duals[limits.rows]
        congestion = self._power_flow.summed_factors(limits.branch_weights @ of_limits)
        lmp = duals[program.balance][case.network.island] + congestion
        shadow = zip(limits.held, (-of_limits).tolist(), strict=True)
        return Prices(
            case.places.prices(lmp),
            duals[program.requirement],
            {limit: price for limit, price in shadow if price > PRICE_TOLERANCE},
        )
