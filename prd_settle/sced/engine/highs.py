"""One HiGHS model that lives for a whole day, and is told only what has changed."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from prd_settle.errors import RunError
from prd_settle.sced.arrays import MW_TOLERANCE, Flags, Floats, Ints

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # entries are shares of a MW, so tolerances stay in MW
    "simplex_dual_edge_weight_strategy": 1,  # Devex: nothing to set up again when a row is added
}
_CAREFUL_OPTIONS = {"presolve": "on", "solver": "ipm", "simplex_scale_strategy": 2}
_INTEGER_OPTIONS = {
    "presolve": "on",
    "solver": "choose",
    "mip_abs_gap": 1e-6,
    "mip_feasibility_tolerance": 1e-8,  # a block of 100 MW is whole to within a watt
    "mip_heuristic_run_feasibility_jump": False,  # most of a small program's time
}
_MOST_NODES = 500  # the search for a cheaper solution ends here; the search for any does not
_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)


class Optimum(NamedTuple):
    """A solution that HiGHS has proved optimal."""

    values: Floats
    duals: Floats  # of the rows: the cost of raising the bound by one
    has_other_duals: bool  # or may have: a basic variable is at a bound


class LinearProgram:
    """Minimise cost × x, within bounds on x and on matrix × x."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._highs = highspy.Highs()
        self._set(_OPTIONS)
        self.columns = np.zeros((3, 0))  # lower bounds, upper bounds, costs
        self.rows = np.zeros((2, 0))
        self._matrix: sparse.csr_array | None = None
        self.add_columns(matrix.shape[1], 0)
        self.add_rows(matrix)

    def _set(self, options: dict[str, object]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    @property
    def column_count(self) -> int:
        """How many columns there are now."""
        return int(self.columns.shape[1])

    @property
    def row_count(self) -> int:
        """How many rows there are now."""
        return int(self.rows.shape[1])

    @property
    def matrix(self) -> sparse.csr_array:
        """Row by column."""
        shape = (self.row_count, self.column_count)
        if self._matrix is None or self._matrix.shape != shape:
            self._highs.ensureColwise()
            held = self._highs.getLp().a_matrix_
            self._matrix = sparse.csc_array((held.value_, held.index_, held.start_), shape).tocsr()
        return self._matrix

    def add_columns(self, count: int, cost: float, lower: float = 0.0) -> Ints:
        """Add columns that are in no row yet and have no upper bound. Returns their numbers."""
        new = np.repeat([[lower], [np.inf], [cost]], count, axis=1)
        starts, none = np.zeros(count, dtype=np.int32), np.empty(0, dtype=np.int32)
        self._highs.addCols(count, new[2], new[0], new[1], 0, starts, none, np.empty(0))
        self.columns = np.hstack([self.columns, new])
        return np.arange(self.column_count - count, self.column_count)

    def add_rows(
        self,
        matrix: sparse.csr_array,
        lower: Floats | float = -np.inf,
        upper: Floats | float = np.inf,
    ) -> Ints:
        """Add rows. Returns their numbers."""
        count = matrix.shape[0]
        new = np.array([np.broadcast_to(bound, count) for bound in (lower, upper)], dtype=float)
        starts, columns = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(count, *new, matrix.nnz, starts, columns, matrix.data)
        self.rows, self._matrix = np.hstack([self.rows, new]), None
        return np.arange(self.row_count - count, self.row_count)

    def delete_rows(self, rows: Ints) -> None:
        """Delete rows. Those after them move up."""
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self.rows = np.delete(self.rows, rows, axis=1)

    def set_columns(self, which: Ints, lower: Floats, upper: Floats, cost: Floats) -> None:
        """Set the bounds and costs of these columns, whose numbers rise."""
        old = self.columns.take(which, axis=1)
        is_moved, is_repriced = (lower != old[0]) | (upper != old[1]), cost != old[2]
        if len(moved := which[is_moved].astype(np.int32)):
            self.columns[:2, moved] = bounds = lower[is_moved], upper[is_moved]
            self._highs.changeColsBounds(len(moved), moved, *bounds)
        if len(repriced := which[is_repriced].astype(np.int32)):
            self.columns[2, repriced] = cost[is_repriced]
            self._highs.changeColsCost(len(repriced), repriced, cost[is_repriced])

    def set_rows(self, which: Ints, lower: Floats, upper: Floats) -> None:
        """Set the bounds of these rows."""
        old = self.rows.take(which, axis=1)
        for n in np.flatnonzero((lower != old[0]) | (upper != old[1])).tolist():
            self._highs.changeRowBounds(which[n], lower[n], upper[n])
        self.rows[:, which] = lower, upper

    def basis(self) -> tuple[Flags, Flags]:
        """The columns and the rows that were basic in the last optimum."""
        basic = self._highs.getBasicVariables()[1]
        columns, rows = np.zeros(self.column_count, bool), np.zeros(self.row_count, bool)
        columns[basic[basic >= 0]] = rows[-1 - basic[basic < 0]] = True
        return columns, rows

    def set_basis(self, columns: Flags, rows: Flags) -> None:
        """Start the next solve with these columns and rows basic."""
        basis, status = highspy.HighsBasis(), highspy.HighsBasisStatus
        basis.col_status = [status.kBasic if basic else status.kNonbasic for basic in columns]
        basis.row_status = [status.kBasic if basic else status.kNonbasic for basic in rows]
        basis.valid = True
        self._highs.setBasis(basis)

    def copy(self) -> "LinearProgram":
        """The same program, in a model of its own."""
        other = LinearProgram(sparse.csr_array((0, self.column_count)))
        other.set_columns(np.arange(self.column_count), *self.columns)
        other.add_rows(self.matrix, *self.rows)
        return other

    def solve(self) -> Optimum | None:
        """The optimum, or None if there is no solution. Any other outcome is an error."""
        status = self._run()
        if status != _Status.kOptimal:  # the basis that was kept may be to blame
            status = self._run_afresh({})
        if status not in (_Status.kOptimal, *_INFEASIBLE):
            status = self._run_afresh(_CAREFUL_OPTIONS)
        if status != _Status.kOptimal:
            self._check_infeasible(status)
            return None
        solution = self._highs.getSolution()
        values, duals = _floats(solution.col_value), _floats(solution.row_dual)
        inside = _count_inside(values, self.columns)
        inside += _count_inside(_floats(solution.row_value), self.rows)
        return Optimum(values, duals, has_other_duals=inside < len(duals))

    def solve_in_integers(self, which: Ints, gap: float) -> Floats | None:
        """The best values found with these columns whole, or None if there are none at all.

        The search ends once no others can save more than the share `gap` of their cost.
        """
        kinds = np.full(len(which), int(highspy.HighsVarType.kInteger), dtype=np.uint8)
        self._highs.changeColsIntegrality(len(which), which.astype(np.int32), kinds)
        self._set(_INTEGER_OPTIONS | {"mip_max_nodes": _MOST_NODES, "mip_rel_gap": gap})
        status = self._run()
        if status == _Status.kSolutionLimit and not self._highs.getSolution().value_valid:
            self._set({"mip_max_nodes": highspy.kHighsIInf, "mip_max_improving_sols": 1})
            status = self._run()
        if status in (_Status.kOptimal, _Status.kSolutionLimit):
            return np.array(self._highs.getSolution().col_value)
        self._check_infeasible(status)
        return None

    def _run(self) -> object:
        self._highs.run()
        return self._highs.getModelStatus()

    def _run_afresh(self, options: dict[str, object]) -> object:
        self._highs.clearSolver()
        self._set(options)
        status = self._run()
        self._set(_OPTIONS)
        return status

    def _check_infeasible(self, status: object) -> None:
        if status not in _INFEASIBLE:
            said = self._highs.modelStatusToString(status)
            raise RunError(f"the solver stopped short of an optimum ({said}).")


def _floats(values: list[float]) -> Floats:
    return np.fromiter(values, float, len(values))


def _count_inside(values: Floats, bounds: Floats) -> int:
    is_inside = (values > bounds[0] + MW_TOLERANCE) & (values < bounds[1] - MW_TOLERANCE)
    return int(np.count_nonzero(is_inside))
