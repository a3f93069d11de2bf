"""DC power flow from one sparse factorisation. No matrix of all distribution factors is formed."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from prd_settle.errors import InputError, Problem
from prd_settle.sced.arrays import Floats, Ints
from prd_settle.sced.case.network import Network


class PowerFlow:
    """flow = b × (θ_from − θ_to − shift). Each island's first bus takes up any imbalance."""

    def __init__(self, network: Network) -> None:
        count, self._bus_count = len(network.from_bus), len(network.bus_number)
        ends = (np.tile(np.arange(count), 2), np.concatenate([network.from_bus, network.to_bus]))
        incidence = sparse.csr_array(
            (np.repeat([1.0, -1.0], count), ends), (count, self._bus_count)
        )
        references = np.unique(network.island, return_index=True)[1]
        self.free_buses = np.delete(np.arange(self._bus_count), references)
        self._incidence = sparse.csr_array(incidence[:, self.free_buses])
        self._of_angles = sparse.csr_array(
            sparse.diags_array(network.susceptance) @ self._incidence
        )
        self._to_buses = self._of_angles.T
        matrix = sparse.csc_array(self._incidence.T @ self._of_angles)
        try:  # LU, because negative reactances make the matrix indefinite
            self._lu = _factorised(matrix) if len(self.free_buses) else None
        except RuntimeError:
            cause = "its reactances cancel, so that the flows have no one solution."
            remedy = "Look for branches in parallel or in a loop whose x add up to zero."
            raise InputError(Problem(cause, remedy, network.file.name)) from None
        # For a program that has the angles: scaled so that a usual branch's entries are near 1.
        scale = np.median(np.abs(network.susceptance[network.susceptance != 0]).tolist() or [1])
        self.angle_flows, self.angle_outflows = self._of_angles / scale, matrix / scale
        shifted = network.susceptance * network.shift
        self._of_shifts = self._of_angles @ self._solve(self._incidence.T @ shifted) - shifted

    def _solve(self, right: Floats) -> Floats:
        return self._lu.solve(right) if self._lu else right

    def flows(self, injection: Floats) -> Floats:
        """The MW on each branch, given the MW into each bus."""
        flows: Floats = self._of_angles @ self._solve(injection[self.free_buses]) + self._of_shifts
        return flows

    def factors(self, weights: sparse.csr_array) -> Floats:
        """Bus by row: what a MW into the bus adds to each weighted sum of branch flows."""
        factors = np.zeros((self._bus_count, weights.shape[0]))
        factors[self.free_buses] = self._solve((weights @ self._of_angles).T.toarray())
        return factors

    def summed_factors(self, weights: Floats) -> Floats:
        """What a MW into each bus adds to one weighted sum of branch flows."""
        factors = np.zeros(self._bus_count)
        factors[self.free_buses] = self._solve(np.asarray(self._to_buses @ weights))
        return factors

    def transfers(self, branches: Ints) -> Floats:
        """Branch by column: the flows of a MW sent between the ends of each of these branches."""
        sent: Floats = sparse.csr_array(self._incidence[branches]).toarray().T
        return np.asarray(self._of_angles @ self._solve(sent))


def _factorised(matrix: sparse.csc_array) -> "SuperLU[np.float64]":
    """Pivoting on the diagonal where it is safe keeps the factors as sparse as the network."""
    return splu(matrix, "MMD_AT_PLUS_A", 0.01, relax=1, options={"SymmetricMode": True})
