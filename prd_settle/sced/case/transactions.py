"""Fixed interchange at a bus."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prd_settle.errors import Problem
from prd_settle.sced.arrays import Floats, Ints
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.timeline import Timeline, row_problem
from prd_settle.sced.case.totals import without_totals


@dataclass(frozen=True)
class Transactions:
    """Fixed imports; an export is negative."""

    bus: Ints
    mw: Floats  # interval by transaction


def read_transactions(
    rows: pd.DataFrame,
    network: Network,
    timeline: Timeline,
    problems: list[Problem],
    warnings: list[Problem],
) -> Transactions:
    """Each transaction's MW by interval. With no row for an interval, none is scheduled."""
    rows = without_totals(rows, "transaction_id", warnings)
    buses, series = [], []
    for _, own in rows.groupby(["bus", "transaction_id"], dropna=False):
        first = own.iloc[0]
        if first.bus in network.bus_at:
            buses.append(network.bus_at[first.bus])
            series.append(timeline.means(np.nan_to_num(timeline.by_slot(own, "mw"))))
        else:
            cause = f"{network.why_no_bus(first.bus)}."
            problems.append(row_problem(first, cause, "Name a bus in service.", "unknown bus"))
    mw = np.array(series).reshape(len(buses), len(timeline)).T
    return Transactions(np.array(buses, dtype=np.int64), mw)
