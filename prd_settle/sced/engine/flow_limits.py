"""The rows of the flow limits that have been broken lately (equation 10).

A few limits are quickest as dense rows of distribution factors. When hundreds bind, the program
takes on the buses' angles instead, and each limit is a row of a few entries. That solves PGLib's
case8387_pegase ten times as fast.
"""

from itertools import compress

import numpy as np
from scipy import sparse

from prd_settle.sced.arrays import MW_TOLERANCE, Floats, Ints
from prd_settle.sced.engine.angles import angle_equations
from prd_settle.sced.engine.highs import LinearProgram
from prd_settle.sced.engine.power_flow import PowerFlow
from prd_settle.sced.engine.program import Program
from prd_settle.sced.engine.security import Limit, Security

_SMALLEST_FACTOR = 1e-9  # cutting at 1e-5 moves LMPs by dollars on a large network
_ROWS_A_ROUND = 40  # most of what a first solution breaks is cured along with the worst
_SPARSE_ROWS_A_ROUND = 400
_MOST_DENSE_ROWS = 300
_IDLE_SOLVES = 16  # a limit that has had room to spare for this long is let go


class FlowLimits:
    """The program's last rows: flow − overload ≤ limit − the flow of all that is fixed.

    A path has one overload, priced at `penalty`, for its intact and contingency limits.
    """

    def __init__(
        self,
        lp: LinearProgram,
        program: Program,
        power_flow: PowerFlow,
        security: Security,
        penalty: float,
    ) -> None:
        self._lp, self._program, self._penalty = lp, program, penalty
        self._power_flow, self._security = power_flow, security
        self._flows: sparse.csr_array | None = None  # branch by column, once there are angles
        self._overloads: dict[int, int] = {}  # each path's column
        self.overloads = np.zeros((2, 0), dtype=np.int64)  # the same: the paths, and their columns
        self._hold([], np.zeros(0, dtype=np.int64))

    def _hold(self, limits: list[Limit], idle: Ints) -> None:
        self.held, self._idle = limits, idle
        self._weights = self._security.weights(limits)
        self.branch_weights = self._weights.T
        self.rows = np.arange(self._lp.row_count - len(limits), self._lp.row_count)
        paths, _, directions = np.array(limits, dtype=np.int64).reshape(-1, 3).T
        self._cells = directions, paths

    def set_bounds(
        self, limit_mw: Floats, fixed_flows: Floats, most_overload: Floats | None
    ) -> None:
        """Set the rows' bounds and, if it is given by path, the most that each may be broken by."""
        room = limit_mw[self._cells] - self._weights @ fixed_flows
        self._lp.set_rows(self.rows, np.full(len(room), -np.inf), room)
        paths, columns = self.overloads
        most = np.full(len(paths), np.inf) if most_overload is None else most_overload[paths]
        self._lp.set_columns(
            columns, np.zeros(len(paths)), most, np.full(len(paths), self._penalty)
        )

    def add_broken(self, flows: Floats, limit_mw: Floats, overload: Floats) -> bool:
        """Hold the worst of the limits that these flows break. Returns whether any is new."""
        # A limit that is only just reached is held too: it bears on the next MW's cost.
        spare, held = overload - MW_TOLERANCE / 10, set(self.held)
        new = [
            limit for limit in self._security.broken(flows, limit_mw, spare) if limit not in held
        ]
        if not new:
            return False
        if self._flows is None and self._is_too_dense(len(new)):
            self._take_on_angles()
        new = new[: _ROWS_A_ROUND if self._flows is None else _SPARSE_ROWS_A_ROUND]
        self._add_rows(new)
        self._hold(self.held + new, np.append(self._idle, np.zeros(len(new), dtype=np.int64)))
        return True

    def _is_too_dense(self, broken: int) -> bool:
        return len(self.held) >= 2 * _ROWS_A_ROUND and len(self.held) + broken > _MOST_DENSE_ROWS

    def _add_rows(self, limits: list[Limit]) -> None:
        lp, weights = self._lp, self._security.weights(limits)
        if self._flows is None:
            factors = (self._program.spread.T @ self._power_flow.factors(weights)).T
            rows, at = np.nonzero(np.abs(factors) > _SMALLEST_FACTOR)
            columns, values = self._program.injection[at], factors[rows, at]
        else:
            entries = (weights @ self._flows).tocoo()
            rows, columns, values = entries.row, entries.col, entries.data
        if np.isfinite(self._penalty):
            paths = [limit.path for limit in limits if limit.path not in self._overloads]
            added = lp.add_columns(len(paths), self._penalty)
            self._overloads.update(zip(paths, added.tolist(), strict=True))
            self.overloads = np.array([list(self._overloads), list(self._overloads.values())])
            rows = np.append(rows, np.arange(len(limits)))
            columns = np.append(columns, [self._overloads[limit.path] for limit in limits])
            values = np.append(values, np.full(len(limits), -1.0))
        lp.add_rows(sparse.csr_array((values, (rows, columns)), (len(limits), lp.column_count)))

    def _take_on_angles(self) -> None:
        """Put the angles and sparse rows in place of the dense rows. The solver keeps its place."""
        lp = self._lp
        is_basic, is_slack = lp.basis()
        lp.delete_rows(self.rows)
        balance, flows = angle_equations(self._power_flow, self._program.spread)
        angles = lp.add_columns(balance.shape[0], 0, lower=-np.inf)
        columns = np.append(angles, self._program.injection)
        placed = sparse.eye_array(lp.column_count, format="csr")[columns]
        lp.add_rows(sparse.csr_array(balance @ placed), 0.0, 0.0)
        self._flows = sparse.csr_array(flows @ placed)
        self._add_rows(self.held)
        added = np.ones(len(angles), dtype=bool)
        before = len(is_slack) - len(self.held)
        lp.set_basis(np.append(is_basic, added), np.insert(is_slack, before, ~added))

    def note_room(self, flows: Floats, limit_mw: Floats) -> None:
        """Count a solve, for each limit that had room to spare in it."""
        has_room = self._weights @ flows < limit_mw[self._cells] - 1e-3
        self._idle = (self._idle + 1) * has_room

    def drop_idle(self) -> None:
        """Let go of the limits that have long had room."""
        if self._idle.max(initial=0) < _IDLE_SOLVES:
            return
        kept = self._idle < _IDLE_SOLVES // 2
        self._lp.delete_rows(self.rows[~kept])
        self._hold(list(compress(self.held, kept)), self._idle[kept])
