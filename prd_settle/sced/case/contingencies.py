"""The sets of branches whose loss the dispatch must withstand."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prd_settle.errors import Problem, listing
from prd_settle.sced.arrays import Ints
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.timeline import row_problem
from prd_settle.sced.case.totals import without_totals


@dataclass(frozen=True)
class Contingency:
    """Branches that are lost together."""

    name: str
    branches: Ints


def read_contingencies(
    rows: pd.DataFrame, network: Network, problems: list[Problem], warnings: list[Problem]
) -> list[Contingency]:
    """Those that can be secured. One that splits the network has no flows to check."""
    rows = without_totals(rows, "contingency", warnings)
    rows, branches = network.branches_of(rows, problems, warnings)
    pairs = zip(rows.contingency, rows.branch, strict=True)
    names = np.array([f"branch {branch}" if pd.isna(name) else name for name, branch in pairs])
    listed = [Contingency(n, np.unique(branches[names == n])) for n in sorted(set(names.tolist()))]
    kept = securable(listed, network)
    if splitting := sorted({c.name for c in listed} - {c.name for c in kept}):
        cause = f"these would cut off an island, and are not secured: {listing(splitting)}."
        remedy = "No dispatch withstands that. Take them off the list."
        first = rows[names == splitting[0]].iloc[0]
        warnings.append(row_problem(first, cause, remedy, "islanding"))
    return kept


def securable(contingencies: list[Contingency], network: Network) -> list[Contingency]:
    """Those that leave the network in as many islands as it was."""
    count = network.island_count
    return [c for c in contingencies if network.islands_without(c.branches).max() < count]
