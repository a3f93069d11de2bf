"""What is wrong with a case, or worth a warning, only when its tables are seen together."""

import numpy as np
import pandas as pd

from prd_settle import database
from prd_settle.errors import Problem, listing
from prd_settle.inputs import Tables
from prd_settle.market.rules import Rules
from prd_settle.programs.curves import model_prd
from prd_settle.sced.arrays import MW_TOLERANCE, Flags
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.timeline import SLOTS_AN_HOUR


def unsupplied_islands(case: Case) -> list[Problem]:
    """Islands that have load, and at no time of the day a unit that is on or an import."""
    network = case.network
    sources = [case.transactions.bus[(case.transactions.mw > 0).any(axis=0)]]
    for supply in case.distinct_supply:
        sources.append(network.unit_bus[supply.min_mw + supply.width.sum(axis=1) > 0])
    supplied = set(network.island[np.concatenate(sources)].tolist())
    load = np.bincount(network.island, case.places.weight + network.shunt_mw)
    problems = []
    for island in sorted(set(np.flatnonzero(load > MW_TOLERANCE).tolist()) - supplied):
        buses = network.bus_number[network.island == island]
        cause = (
            f"the island of bus{'es' * (len(buses) > 1)} {listing(buses)} has "
            f"{load[island]:,.6g} MW of load and no supply."
        )
        remedy = "Put a branch or a unit in service, or mark the buses isolated (type 4)."
        row = network.file.bus.rows(network.file.bus["bus_i"] == buses[0])[0]
        problems.append(network.file.bus.problem(row, cause, remedy, "island"))
    return problems


def demand_warnings(case: Case) -> list[Problem]:
    """PRD that cannot respond as its registration suggests, and response with no load to cut."""
    prd = case.prd
    has_no_curve = (prd.width.max(axis=(0, 2)) == 0) & ((prd.max_mw - prd.min_mw).max(axis=0) > 0)
    widest = prd.width.max(axis=(0, 2)) * prd.compliance
    is_stuck = prd.is_block & (widest > prd.rate_mw_per_min * case.timeline.minutes + MW_TOLERANCE)
    return [
        *_about(case, has_no_curve, "have no curve, and stay at max_mw", "Add it to prd_curves."),
        *_about(
            case,
            is_stuck,
            "have a block wider than their response rate allows in one interval, and stop at it",
            "Raise response_rate_mw_per_min, or make the shape smooth.",
        ),
        *_more_than_the_load(case),
    ]


def settled_otherwise(case: Case, data: Tables, rules: Rules) -> list[Problem]:
    """Warnings for PRD that the input to a settlement has on other terms than the case."""
    if data.problems:
        return []
    model_prd(data, rules)
    hours_given = database.frame(data.con, "from prd_hours", exact=False)
    prd, registered = case.prd, case.prd.registrations
    absent = sorted(set(registered.prd_id) - set(hours_given.prd_id))
    hours = hours_given[hours_given.prd_id.isin(registered.prd_id)]
    own = pd.Index(registered.prd_id).get_indexer(pd.Index(hours.prd_id))
    cell = (case.timeline.slots(hours) // SLOTS_AN_HOUR, own)
    differs = {
        name: hours[name].to_numpy() != registered[name].to_numpy()[own]
        for name in ("lse", "zone", "pnode_id")
    }
    differs["max_mw"] = np.abs(hours.max_mw.to_numpy(dtype=float) - prd.max_mw[cell]) > MW_TOLERANCE
    differs["available"] = hours.is_modeled.to_numpy(dtype=bool) != prd.is_available[cell]
    causes = [
        f"The case and the input differ in {name} for {listing(sorted(set(hours.prd_id[rows])))}. "
        "Reductions and exemptions are settled on the input's."
        for name, rows in differs.items()
        if rows.any()
    ]
    if absent:
        causes.append(f"The case has PRD that the input does not register: {listing(absent)}.")
    if registered.empty and not hours_given.empty:  # with some, settlement names those it lacks
        causes.append("The case has no PRD, so the input's have no reduction.")
    remedy = "Give both the same prd_registrations and prd_curves."
    return [Problem(cause, remedy, kind="PRD of the case") for cause in causes]


def _about(case: Case, marked: Flags, what: str, remedy: str) -> list[Problem]:
    rows = case.prd.registrations[marked]
    if rows.empty:
        return []
    cause = f"these PRD {what}: {listing(rows.prd_id)}."
    return [Problem(cause, remedy, rows.source_file.iloc[0], int(rows.source_row.iloc[0]))]


def _more_than_the_load(case: Case) -> list[Problem]:
    is_over = np.zeros(len(case.network.bus_number), dtype=bool)
    for hour in np.unique(case.timeline.hour):
        most = case.at_buses(case.prd.place, case.prd.width[hour].sum(axis=1))
        most += case.at_buses(case.bids.place, case.bids.width[hour].sum(axis=1))
        buses = np.flatnonzero(most)
        loads = case.load.load_shares[buses] @ case.load.load_mw[case.timeline.hour == hour].T
        least = loads.min(axis=1) + case.load.shunt_mw[buses]
        is_over[buses] |= most[buses] > np.maximum(least, 0) + MW_TOLERANCE
    if not is_over.any():
        return []
    cause = (
        "PRD and bids can drop more load than the forecast puts at these buses, which would then "
        f"supply power: {listing(case.network.bus_number[is_over])}."
    )
    return [Problem(cause, "The forecast must hold every PRD at max_mw, and every bid in full.")]
