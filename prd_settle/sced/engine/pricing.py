"""An interval's dispatch and its prices, with one answer where the duals would allow several.

At the very end of an offer step, any price from that step's to the next one's is optimal, and
which the solver gives depends on where it started. There, prices come from a run with a trace
more load: the LMP is the cost of the next MW. On an island where only a shortage or an overload
could serve that MW, it is the cost of the last. A reserve's price is always that of its last MW,
and a limit that is reached but holds nothing back has none.
"""

from dataclasses import replace

import numpy as np

from prd_settle.errors import RunError
from prd_settle.sced.arrays import MW_TOLERANCE, Floats
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.outages import Topology
from prd_settle.sced.engine.highs import Optimum
from prd_settle.sced.engine.integer import Choice
from prd_settle.sced.engine.interval import Dispatch, Interval, Prices, Slacks
from prd_settle.sced.engine.power_flow import PowerFlow
from prd_settle.sced.engine.program import Program, shortage_price
from prd_settle.sced.engine.security import Security
from prd_settle.sced.engine.solver import Solver

_TRACE_MW = 1e-4


class Pricer:
    """Solves the intervals that a case spends in one topology."""

    def __init__(self, case: Case, topology: Topology, flow_penalty: float) -> None:
        self.topology, network = topology, topology.network
        self._case, self._flow_penalty = case.on(topology), flow_penalty
        self._power_flow = PowerFlow(network)
        self.security = Security(self._power_flow, case.interfaces.weights, topology.contingencies)
        # Shedding in fixed shares cannot relieve one line, or follow each bus's own load.
        self._sheds_by_bus = flow_penalty >= shortage_price(case) or case.load.is_by_bus
        self._solvers: dict[bool, Solver] = {}
        self._last: tuple[Interval, tuple[Dispatch, Prices]] | None = None
        self._has_load = np.bincount(network.island, np.abs(case.places.weight)) > 0

    def clear(self, interval: Interval) -> tuple[Dispatch, Prices]:
        """The dispatch of least cost, and its prices. Under an hourly forecast most repeat."""
        if not (self._last and self._last[0].is_like(interval)):
            self._last = interval, self._clear(interval)
        return self._last[1]

    def _clear(self, interval: Interval) -> tuple[Dispatch, Prices]:
        solver, dispatch, optimum = self._solve(interval)
        if interval.supply.bends.is_curved.any():
            interval = replace(interval, tangent_at=dispatch.steps.units.sum(axis=1))
            solver, _, optimum = self._solve(interval)
        if optimum.has_other_duals:
            return dispatch, self._tie_prices(interval, dispatch)
        return dispatch, solver.prices(optimum.duals)

    def _tie_prices(self, interval: Interval, exact: Dispatch) -> Prices:
        def nudged(signs: Floats) -> tuple[bool, Prices]:
            trace = self._case.at_buses(self._case.places.islands, signs * _TRACE_MW)
            solver, dispatch, optimum = self._solve(_with_more_load(interval, trace))
            return self.brings_in_slack(dispatch, exact), solver.prices(optimum.duals)

        signs = np.ones(len(self._has_load))
        is_stuck, prices = nudged(signs)
        if not is_stuck:
            return prices
        for island in np.flatnonzero(self._has_load):
            alone = (np.arange(len(signs)) == island).astype(float)
            # Where load can move neither up nor down, the cost of the next MW stands.
            if (len(signs) == 1 or nudged(alone)[0]) and not nudged(-alone)[0]:
                signs[island] = -1
        return nudged(signs)[1]

    def brings_in_slack(self, dispatch: Dispatch, before: Dispatch) -> bool:
        """Whether it has a slack on an island, path or service that had none before."""
        new, old = (self._by_island(each.slacks) > MW_TOLERANCE for each in (dispatch, before))
        return bool((new & ~old).any())

    def _by_island(self, slacks: Slacks[Floats]) -> Floats:
        island = self._case.network.island
        imbalance = [np.bincount(island, mw) for mw in (slacks.shortage, slacks.surplus)]
        return np.concatenate([*imbalance, slacks.overload, slacks.service])

    def dispatch(self, interval: Interval, choice: Choice | None = None) -> Dispatch | None:
        """The dispatch of least cost within `interval.most`, in whole blocks if given a choice."""
        most = interval.most
        may_shed = most is None or most.shortage.sum() + most.surplus.sum() > MW_TOLERANCE
        solver = self._solver(self._sheds_by_bus and may_shed)
        if choice:
            return solver.solve_with_blocks(interval, choice)
        solved = solver.solve(interval)
        return solved[0] if solved else None

    def _solve(self, interval: Interval) -> tuple[Solver, Dispatch, Optimum]:
        for is_local in (False, True):
            solver = self._solver(is_local)
            if solved := solver.solve(interval):
                slacks = solved[0].slacks
                is_balanced = slacks.shortage.sum() + slacks.surplus.sum() < MW_TOLERANCE
                if is_balanced or is_local or not self._sheds_by_bus:
                    return solver, *solved
        raise RunError(
            "phase shifts or angle limits put a branch over its limit, whatever the dispatch.\n"
            "  Give a finite --flow-penalty, and binding_constraints will name the branch."
        )

    def _solver(self, is_local: bool) -> Solver:
        if is_local not in self._solvers:
            program = Program(self._case, is_local=is_local)
            self._solvers[is_local] = Solver(
                self._case, program, self._power_flow, self.security, self._flow_penalty
            )
        return self._solvers[is_local]


def _with_more_load(interval: Interval, trace: Floats) -> Interval:
    return replace(
        interval,
        fixed_mw=interval.fixed_mw - trace,
        required_mw=np.maximum(interval.required_mw - _TRACE_MW / 10, 0),
        limit_mw=interval.limit_mw + _TRACE_MW / 100,
    )
