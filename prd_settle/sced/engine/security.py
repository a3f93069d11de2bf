"""Flow limits, with all branches in service and after each contingency (equation 10).

A path is a branch or an interface. An interface's limit is on the flows before any contingency.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from prd_settle.sced.arrays import Floats, Ints
from prd_settle.sced.case.contingencies import Contingency
from prd_settle.sced.engine.power_flow import PowerFlow

INTACT = -1  # in place of a contingency
_BATCH = 64  # contingencies whose factors are worked out together
_LEEWAY = 1.25  # how far a lost branch's flow may grow before the screen is made again


class Limit(NamedTuple):
    """sign × the path's flow after the contingency ≤ its limit in that direction."""

    path: int
    contingency: int
    direction: int  # 0 forwards, 1 back

    @property
    def sign(self) -> int:
        """1 forwards, −1 back."""
        return 1 - 2 * self.direction


class Security:
    """Finds the limits that flows break, and says each limit as a sum of intact flows."""

    def __init__(
        self, power_flow: PowerFlow, interfaces: sparse.csr_array, lost: Sequence[Contingency]
    ) -> None:
        count, self._interfaces = interfaces.shape[1], interfaces
        self._names = [c.name for c in lost]
        self._paths = sparse.csr_array(sparse.vstack([sparse.eye_array(count), interfaces]))
        self._lost = np.concatenate([np.empty(0, np.int64), *(c.branches for c in lost)])
        self._first = np.cumsum([0, *(len(c.branches) for c in lost)])
        self._losing = np.repeat(np.arange(len(lost)), np.diff(self._first))
        # Path by lost branch: the share of the lost one's flow that moves to the path.
        self._moved = np.zeros((self._paths.shape[0], len(self._lost)))
        for start in range(0, len(self._lost), _BATCH):
            part = slice(start, start + _BATCH)
            self._moved[:count, part] = power_flow.transfers(self._lost[part])
        for n, contingency in enumerate(lost):
            own, same = self._moved[:, self._columns(n)], np.eye(len(contingency.branches))
            own[:] = own @ np.linalg.inv(same - own[contingency.branches])
            own[contingency.branches] = -same
        self._screened_mw = np.zeros(len(self._lost))
        self._most_moved = np.zeros(len(self._moved))

    def _columns(self, contingency: int) -> slice:
        return slice(self._first[contingency], self._first[contingency + 1])

    def _by_contingency(self, by_lost_branch: Floats) -> Floats:
        if len(self._lost) == len(self._first) - 1:
            return by_lost_branch
        return np.add.reduceat(by_lost_branch, self._first[:-1], axis=1)

    def name_of(self, limit: Limit) -> str | None:
        """The name of a limit's contingency, if it has one."""
        return None if limit.contingency == INTACT else self._names[limit.contingency]

    def broken(self, flows: Floats, limit_mw: Floats, spare: Floats) -> list[Limit]:
        """The worst case of each path that passes its limit by more than its `spare` MW."""
        intact = self.path_flows(flows)
        room = np.minimum(limit_mw[0] - intact, limit_mw[1] + intact) + spare
        paths = np.flatnonzero(room < self._reach(flows))
        return self.worst(paths, flows, limit_mw[:, paths] + spare[paths]) if len(paths) else []

    def path_flows(self, flows: Floats) -> Floats:
        """The flows of the branches, and then of the interfaces."""
        return np.append(flows, self._interfaces @ flows) if self._interfaces.shape[0] else flows

    def worst(
        self, paths: Ints, flows: Floats, allowed: Floats, *, intact_only: bool = False
    ) -> list[Limit]:
        """For each of these paths that passes what it is allowed, its worst case, worst first."""
        after = np.zeros((len(paths), 1 if intact_only else len(self._first)))
        if not intact_only:
            after[:, 1:] = self._by_contingency(self._moved[paths] * flows[self._lost])
        after += self.path_flows(flows)[paths, None]
        forwards, back = after - allowed[0, :, None], -after - allowed[1, :, None]
        excess = np.maximum(forwards, back)
        excess[:, 0] += 1e-9  # a contingency that moves nothing is not the cause
        if not intact_only:  # a branch that is lost has no limit, not even one that excludes 0 MW
            nth, lost = np.nonzero(paths[:, None] == self._lost)
            excess[nth, self._losing[lost] + 1] = -np.inf
        worst = np.arange(len(paths)), excess.argmax(axis=1)
        is_back = back[worst] > forwards[worst]
        share = excess[worst] / np.maximum(np.abs(after[worst]), 1)
        order = np.argsort(-share, kind="stable")[: np.count_nonzero(share > 0)]
        found = np.array([paths, worst[1] - 1, is_back])[:, order]
        return [Limit(*limit) for limit in found.T.tolist()]

    def _reach(self, flows: Floats) -> Floats:
        """For each path, more than any contingency can move to it. Most are then passed over."""
        lost_mw = np.abs(flows[self._lost])
        grown = np.flatnonzero(lost_mw > self._screened_mw)
        self._screened_mw[grown] = _LEEWAY * lost_mw[grown]
        for contingency in np.unique(self._losing[grown]):
            own = self._columns(contingency)
            moved = np.abs(self._moved[:, own]) @ self._screened_mw[own]
            np.maximum(self._most_moved, moved, out=self._most_moved)
        return self._most_moved

    def weights(self, limits: Sequence[Limit]) -> sparse.csr_array:
        """Limit by branch: the left side of each limit, in terms of the intact flows."""
        rows, paths, weights = self._terms(limits)
        of_paths = sparse.csr_array((weights, (rows, paths)), (len(limits), len(self._moved)))
        return sparse.csr_array(of_paths @ self._paths) if self._interfaces.shape[0] else of_paths

    def flows_of(self, limits: Sequence[Limit], flows: Floats) -> Floats:
        """The left side of each limit."""
        rows, paths, weights = self._terms(limits)
        return np.bincount(rows, weights * self.path_flows(flows)[paths]).astype(float)

    def _terms(self, limits: Sequence[Limit]) -> tuple[Ints, Ints, Floats]:
        """Each limit's own path and the branches that its contingency loses, with their weights."""
        cells = np.fromiter(chain.from_iterable(limits), dtype=np.int64)
        path, contingency, direction = cells.reshape(-1, 3).T
        sign, first = 1.0 - 2 * direction, self._first[contingency]
        count = np.where(contingency == INTACT, 0, self._first[contingency + 1] - first)
        rows = np.arange(len(limits))
        row = np.repeat(rows, count)
        column = first[row] + np.arange(len(row)) - (np.cumsum(count) - count)[row]
        weights = np.append(sign, sign[row] * self._moved[path[row], column])
        return np.append(rows, row), np.append(path, self._lost[column]), weights
