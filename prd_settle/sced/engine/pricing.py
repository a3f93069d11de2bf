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
from prd_settle.sced.engine.integer import Choice
from prd_settle.sced.engine.interval import Dispatch, Interval, Prices, Slacks
from prd_settle.sced.engine.power_flow import PowerFlow
from prd_settle.sced.engine.program import Program, shortage_price
from prd_settle.sced.engine.security import Security
from prd_settle.sced.engine.solver import Solved, Solver

SOFTEN_LIMITS = "Give a finite --flow-penalty, and binding_constraints will name the branch."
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
            if not (cleared := self.priced(interval)):
                raise RunError(
                    "phase shifts or angle limits put a branch over its limit, whatever the "
                    f"dispatch.\n  {SOFTEN_LIMITS}"
                )
            self._last = interval, cleared
        return self._last[1]

    def priced(self, interval: Interval) -> tuple[Dispatch, Prices] | None:
        """The same, or None if no dispatch is within the hard limits and `interval.most`."""
        if not (solved := self._solve(interval)):
            return None
        dispatch = solved.dispatch
        if interval.supply.bends.is_curved.any():
            interval = replace(interval, tangent_at=dispatch.steps.units.sum(axis=1))
            solved = self._solve(interval) or solved
        tie_prices = self._tie_prices(interval, dispatch) if solved.has_other_duals else None
        return dispatch, tie_prices or solved.prices

    def _tie_prices(self, interval: Interval, exact: Dispatch) -> Prices | None:
        def nudged(signs: Floats) -> Solved | None:
            trace = self._case.at_buses(self._case.places.islands, signs * _TRACE_MW)
            return self._solve(_with_more_load(interval, trace))

        def is_stuck(solved: Solved | None) -> bool:
            return not solved or self.brings_in_slack(solved.dispatch, exact)

        signs = np.ones(len(self._has_load))
        if is_stuck(solved := nudged(signs)):
            for island in np.flatnonzero(self._has_load):
                alone = (np.arange(len(signs)) == island).astype(float)
                # Where load can move neither up nor down, the cost of the next MW stands.
                if (len(signs) == 1 or is_stuck(nudged(alone))) and not is_stuck(nudged(-alone)):
                    signs[island] = -1
            solved = nudged(signs)
        return solved.prices if solved else None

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
        may_shed = interval.most is None or _is_unbalanced(interval.most)
        solver = self._solver(self._sheds_by_bus and may_shed)
        if choice:
            return solver.solve_with_blocks(interval, choice)
        solved = solver.solve(interval)
        return solved.dispatch if solved else None

    def _solve(self, interval: Interval) -> Solved | None:
        solved = self._solver(is_local=False).solve(interval)
        if solved and not (self._sheds_by_bus and _is_unbalanced(solved.dispatch.slacks)):
            return solved
        return self._solver(is_local=True).solve(interval)

    def _solver(self, is_local: bool) -> Solver:
        if is_local not in self._solvers:
            program = Program(self._case, is_local=is_local)
            self._solvers[is_local] = Solver(
                self._case, program, self._power_flow, self.security, self._flow_penalty
            )
        return self._solvers[is_local]


def _is_unbalanced(slacks: Slacks[Floats]) -> bool:
    return bool(slacks.shortage.sum() + slacks.surplus.sum() > MW_TOLERANCE)


def _with_more_load(interval: Interval, trace: Floats) -> Interval:
    return replace(
        interval,
        fixed_mw=interval.fixed_mw - trace,
        required_mw=np.maximum(interval.required_mw - _TRACE_MW / 10, 0),
        limit_mw=interval.limit_mw + _TRACE_MW / 100,
    )
