"""Branch outages, and the shape that they give the network in each interval."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from prd_settle.errors import Problem, listing
from prd_settle.market import calendar, clocks
from prd_settle.sced.arrays import Flags, Ints
from prd_settle.sced.case.contingencies import Contingency, securable
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.timeline import Timeline, row_problem

_NO_BOUND = {"start": datetime.min.replace(tzinfo=UTC), "end": datetime.max.replace(tzinfo=UTC)}


@dataclass(frozen=True, eq=False)
class Topology:
    """The network with some branches out, and the contingencies that it can withstand."""

    network: Network
    contingencies: list[Contingency]


def read_outages(
    rows: pd.DataFrame,
    whole: Topology,
    timeline: Timeline,
    problems: list[Problem],
    warnings: list[Problem],
) -> list[Topology]:
    """Each interval's topology. Intervals with the same branches out share one object."""
    rows, branches = whole.network.branches_of(rows, problems, warnings)
    is_out = np.array([_in_force(row, timeline, problems) for row in rows.itertuples()], dtype=bool)
    made: dict[tuple[int, ...], Topology] = {(): whole}
    topologies = []
    for in_force in is_out.reshape(len(rows), len(timeline)).T:
        out = np.unique(branches[in_force])
        if (key := tuple(out.tolist())) not in made:
            made[key] = _without(whole, out)
        topologies.append(made[key])
    if len(made) > 1:
        warnings += _consequences(whole, list(made.values()), rows.source_file.iloc[0])
    return topologies


def _in_force(row: Any, timeline: Timeline, problems: list[Problem]) -> Flags:
    """The intervals of which the outage takes any part."""
    start, end = (_moment(row, edge, problems) for edge in ("start", "end"))
    if end <= start:
        cause = f"the outage of branch {row.branch} does not end after it starts."
        problems.append(row_problem(row, cause, "Correct its start or its end.", "outage time"))
    length = timedelta(minutes=timeline.minutes)
    return np.array([at is not None and start < at + length and at < end for at in timeline.starts])


def _moment(row: Any, edge: str, problems: list[Problem]) -> datetime:
    utc, eastern = getattr(row, f"{edge}_utc"), getattr(row, f"{edge}_ept")
    if not pd.isna(utc):
        moment: datetime = utc.to_pydatetime().replace(tzinfo=UTC)
        return moment
    if pd.isna(eastern):
        return _NO_BOUND[edge]
    instants = clocks.instants_on(calendar.EASTERN, eastern.to_pydatetime().replace(tzinfo=None))
    if len(instants) == 1:
        return instants[0]
    how = "comes twice" if instants else "does not exist"
    cause = f"{edge}_ept {eastern:%Y-%m-%d %H:%M} {how} on the night the clocks change."
    problems.append(row_problem(row, cause, f"Give it as {edge}_utc.", "outage time"))
    return _NO_BOUND[edge]


def _without(whole: Topology, out: Ints) -> Topology:
    network = whole.network.without(out)
    left = [Contingency(c.name, np.setdiff1d(c.branches, out)) for c in whole.contingencies]
    return Topology(network, securable([c for c in left if len(c.branches)], network))


def _consequences(whole: Topology, topologies: list[Topology], file: str) -> list[Problem]:
    """Warnings of the buses that outages cut off, and the contingencies left unsecured."""
    is_cut_off = np.zeros(len(whole.network.island), dtype=bool)
    unsecured: set[str] = set()
    for topology in topologies:
        size = np.bincount(topology.network.island)[topology.network.island]
        order = np.lexsort((-size, whole.network.island))
        mainlands = order[np.unique(whole.network.island[order], return_index=True)[1]]
        is_cut_off |= ~np.isin(topology.network.island, topology.network.island[mainlands])
        is_in = topology.network.susceptance != 0
        possible = {c.name for c in whole.contingencies if is_in[c.branches].any()}
        unsecured |= possible - {c.name for c in topology.contingencies}
    warnings = []
    if is_cut_off.any():
        cause = f"outages cut off these buses: {listing(whole.network.bus_number[is_cut_off])}."
        remedy = "Meanwhile they are priced as islands, at the shortage price if they lack supply."
        warnings.append(Problem(cause, remedy, file, kind="islanding"))
    if unsecured:
        cause = "during an outage these contingencies would cut off an island, and are not secured"
        warnings.append(Problem(f"{cause}: {listing(sorted(unsecured))}.", "", file))
    return warnings
