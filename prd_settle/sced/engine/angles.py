"""The network's equations in a linear program, with as few angles as keeps them sparse."""

import numpy as np
from scipy import sparse

from prd_settle.sced.arrays import Flags
from prd_settle.sced.engine.power_flow import PowerFlow

_MOST_NEIGHBOURS = 4  # a bus with more would fill the others' equations as it went
_ROUNDS = 8
_LEAST_PIVOT = 0.2  # of the bus's largest susceptance: negative reactances can cancel


def angle_equations(
    power_flow: PowerFlow, spread: sparse.csr_array
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Σ flows out − injection = 0 at each bus that is kept; and each branch's flow.

    The columns of both are the kept buses' angles, then the injections that `spread` places.
    Buses with few neighbours are solved for and put in (Kron's reduction), which halves the time.
    """
    injected = spread[power_flow.free_buses]
    balance = sparse.csr_array(sparse.hstack([power_flow.angle_outflows, -injected]))
    none = sparse.csr_array((power_flow.angle_flows.shape[0], spread.shape[1]))
    flows = sparse.csr_array(sparse.hstack([power_flow.angle_flows, none]))
    for _ in range(_ROUNDS):
        goes = _apart_and_simple(sparse.csr_array(balance[:, : balance.shape[0]]))
        gone, left = np.flatnonzero(goes), np.flatnonzero(~goes)
        stays = np.delete(np.arange(balance.shape[1]), gone)
        solved = sparse.diags_array(-1 / balance.diagonal()[gone]) @ balance[gone][:, stays]
        balance, flows = (
            sparse.csr_array(rows[:, stays] + rows[:, gone] @ solved)
            for rows in (balance[left], flows)
        )
    return balance, flows


def _apart_and_simple(susceptance: sparse.csr_array) -> Flags:
    """Buses that have few neighbours, and of which no two are neighbours."""
    count, links = susceptance.shape[0], susceptance.tocoo()
    neighbours, largest = np.diff(susceptance.indptr) - 1, np.zeros(count)
    np.maximum.at(largest, links.row, np.abs(links.data))
    goes = (neighbours <= _MOST_NEIGHBOURS) & (
        np.abs(susceptance.diagonal()) > _LEAST_PIVOT * largest
    )
    rank = neighbours * count + np.arange(count)
    goes[links.row[goes[links.col] & (rank[links.col] < rank[links.row])]] = False
    return np.asarray(goes)
