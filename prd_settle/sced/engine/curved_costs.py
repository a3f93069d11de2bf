"""Quadratic and higher costs in a linear program, solved to their true optimum.

A unit's bend is cut into pieces that are finest at a centre and widen away from it. The program's
optimum shows which limits bind. A Newton step on those gives the next centres, and when the optimum
stays at the centres, every unit's marginal cost is right to a millionth of a dollar.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from prd_settle.errors import RunError
from prd_settle.sced.arrays import MW_TOLERANCE, PRICE_TOLERANCE, Floats, Ints
from prd_settle.sced.case.supply import Supply
from prd_settle.sced.engine.highs import LinearProgram

_PIECES = 12  # on each side of the centre
_FINEST_MW = (1e-6, 1e-3)  # between these, the piece over which price moves by the tolerance
_TANGENT_MW = 0.01  # well over the trace of load that settles a tie
_LEAST_CURVATURE = 1e-9
_MOST_ROUNDS = 300


class CurvedCosts:
    """output − centre = Σ pieces, for each unit that has a bend at any time of the day."""

    def __init__(self, lp: LinearProgram, units: Ints, columns: Ints) -> None:
        self._lp, self._units, self._output = lp, units, columns
        each = 2 * _PIECES + 1  # the centre is a fixed column too
        self._pieces = lp.add_columns(len(units) * each, 0)
        nth = np.arange(len(units))
        cells = np.append(nth, np.repeat(nth, each)), np.append(columns, self._pieces)
        signs = np.append(np.ones(len(units)), np.full(len(self._pieces), -1.0))
        self._sums = lp.add_rows(sparse.csr_array((signs, cells), (len(units), lp.column_count)))
        self._centre = np.zeros(len(units))  # MW above the unit's minimum
        self._supply: Supply | None = None

    def start(self, supply: Supply, tangent_at: Floats | None) -> None:
        """Begin an interval, whose output bounds are set, from where the last one ended.

        Given an optimum's outputs, the costs are instead flat around those, at the marginal cost.
        The duals are then those of the true optimum, and there is nothing to refine.
        """
        self._is_final = tangent_at is not None or not len(self._units)
        if not len(self._units):
            return
        if supply is not self._supply:
            self._bends, self._min_mw = supply.bends.of(self._units), supply.min_mw[self._units]
            self._supply = supply
        self._lower, self._upper = self._lp.columns[:2, self._output]
        self._is_curved = self._bends.is_curved & (self._upper > self._lower)
        self._rounds, self._least_cost = 0, np.inf
        slack = np.where(self._is_curved, 0, np.inf)
        self._lp.set_rows(self._sums, -slack, slack)
        self._cut(self._centre if tangent_at is None else tangent_at[self._units])

    def forget_costs(self) -> None:
        """Note that limits have been added, so that costs found before may be out of reach."""
        self._least_cost = np.inf

    def refine(self, values: Floats) -> bool:
        """Move the centres, unless this optimum is the true one. Returns whether they moved."""
        if self._is_final:
            return False
        output = values[self._output]
        is_off = np.abs(self._at(output, 1) - self._at(self._centre, 1)) > PRICE_TOLERANCE
        if not (is_off & self._is_curved & (np.abs(output - self._centre) > MW_TOLERANCE)).any():
            return False
        self._rounds += 1
        if self._rounds > _MOST_ROUNDS:
            raise RunError("the solver stopped short of an optimum (curved costs did not settle).")
        cost = self.true_cost(values)
        # Newton's step can overshoot. The optimum itself is a centre that never costs more.
        is_better, self._least_cost = cost < self._least_cost, min(cost, self._least_cost)
        self._cut(output + self._newton_step(output) if is_better else output)
        return True

    def true_cost(self, values: Floats) -> float:
        """The objective of a solution, with each bend in place of its pieces."""
        cost = values * self._lp.columns[2]
        cost[self._pieces] = 0
        bends = self._at(values[self._output], 0).sum() if len(self._units) else 0
        return float(cost.sum() + bends)

    def _at(self, output: Floats, derivative: int) -> Floats:
        return self._bends.at(self._min_mw + output, derivative)

    def _curvature(self, output: Floats) -> Floats:
        return np.maximum(self._at(output, 2), _LEAST_CURVATURE)

    def _cut(self, centre: Floats) -> None:
        self._centre = centre = np.clip(centre, self._lower, self._upper)
        finest = np.clip(PRICE_TOLERANCE / self._curvature(centre), *_FINEST_MW)
        ends = np.geomspace(finest, np.maximum(self._upper - self._lower, finest), _PIECES)
        starts = np.vstack([np.zeros_like(centre), ends[:-1]])
        width, middle = (ends - starts) * self._is_curved, (starts + ends) / 2
        if self._is_final:
            middle[starts < _TANGENT_MW] = 0
        # A cubic may turn over outside the unit's range, where no piece can be used.
        up, down = (
            np.minimum(centre + middle, self._upper),
            np.maximum(centre - middle, self._lower),
        )
        none = np.zeros_like(width)
        parts = ([centre, none, -width], [centre, width, none])
        costs = [none[0], self._at(up, 1), self._at(down, 1)]
        self._lp.set_columns(self._pieces, *(np.vstack(part).T.ravel() for part in (*parts, costs)))

    def _newton_step(self, output: Floats) -> Floats:
        """The move to the least true cost, were the basic columns free and the tight rows tight."""
        lp, curved = self._lp, self._output[self._is_curved]
        is_free, is_slack = lp.basis()
        is_free[self._pieces], is_slack[self._sums] = False, True
        gradient, curvature = lp.columns[2].copy(), np.zeros(lp.column_count)
        gradient[curved] += self._at(output, 1)[self._is_curved]
        curvature[curved] = self._curvature(output)[self._is_curved]
        tight = lp.matrix[~is_slack][:, is_free].tocoo()
        conditions = _saddle(curvature[is_free], tight)
        step = np.zeros(lp.column_count)
        right = np.append(-gradient[is_free], np.zeros(tight.shape[0]))
        with suppress(RuntimeError):  # singular: the optimum will do for a centre
            step[is_free] = splu(conditions).solve(right)[: tight.shape[1]]
        return np.nan_to_num(step[self._output])


def _saddle(diagonal: Floats, rows: sparse.coo_array) -> sparse.csc_array:
    """[[diagonal, rowsᵀ], [rows, 0]]. SciPy's `block_array` takes longer than the solve."""
    own, below = np.flatnonzero(diagonal), rows.row + len(diagonal)
    cells = np.concatenate([own, rows.col, below]), np.concatenate([own, below, rows.col])
    entries = np.concatenate([diagonal[own], rows.data, rows.data])
    return sparse.csc_array((entries, cells), (sum(rows.shape), sum(rows.shape)))
