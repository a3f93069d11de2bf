"""Interfaces: limits on weighted sums of branch flows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from prd_settle.errors import Problem, listing
from prd_settle.sced.arrays import Floats
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.timeline import Timeline, row_problem
from prd_settle.sced.case.totals import without_totals


@dataclass(frozen=True)
class Interfaces:
    """The interfaces, in order of name."""

    names: tuple[str, ...]
    weights: sparse.csr_array  # interface by branch
    limit_mw: Floats  # interval by direction by interface; infinite where there is none


def read_interfaces(
    members: pd.DataFrame,
    limits: pd.DataFrame,
    network: Network,
    timeline: Timeline,
    problems: list[Problem],
    warnings: list[Problem],
) -> Interfaces:
    """Each interface's branches, and its limits by interval."""
    members = without_totals(members, "interface", warnings)
    names = pd.Index(sorted(set(members.interface)))
    members, branch = network.branches_of(members, problems, warnings)
    weights = sparse.csr_array(
        (members.weight.to_numpy(float), (names.get_indexer(pd.Index(members.interface)), branch)),
        (len(names), len(network.branch_number)),
    )
    row: Any
    for row in limits[~limits.interface.isin(names)].drop_duplicates("interface").itertuples():
        cause = f"interface {row.interface} has no branches."
        remedy = "List them in the interfaces table, or correct the name."
        problems.append(row_problem(row, cause, remedy, "unknown interface"))
    limits = limits[limits.interface.isin(names)]
    limits = limits.assign(reverse_limit_mw=limits.reverse_limit_mw.fillna(limits.limit_mw))
    series = names.get_indexer(pd.Index(limits.interface))
    by_slot = [
        timeline.series_by_slot(limits, column, series, len(names))
        for column in ("limit_mw", "reverse_limit_mw")
    ]
    if (is_open := np.isnan(by_slot[0]).any(axis=0)).any():
        cause = (
            f"these interfaces have no limit for some or all of the day: {listing(names[is_open])}."
        )
        remedy = "Give it in interface_limits. A row with no time holds wherever no other does."
        warnings.append(Problem(cause, remedy, kind="open interface"))
    limit_mw = np.nan_to_num(np.stack(by_slot, axis=1), nan=np.inf)
    return Interfaces(tuple(names), weights, timeline.means(limit_mw))
