"""One interval of a MATPOWER case in another program: `sced_peers.py PEER FILE OUT`.

It writes each bus's LMP to OUT and prints the cost. The benchmarks run it in the peers' own Python.
"""

import csv
import logging
import re
import sys
from pathlib import Path

import numpy as np
from sced_cases import matrix


def egret(path):
    """The lazy PTDF model, Egret's fastest. Its own loop refuses HiGHS, so this one stands in."""
    import pyomo.environ as pyomo
    from egret.common import lazy_ptdf_utils as lazy
    from egret.models.dcopf import create_ptdf_dcopf_model
    from egret.parsers.matpower_parser import create_ModelData

    options = {"abs_ptdf_tol": 1e-9, "rel_ptdf_tol": 1e-9, "max_violations_per_iteration": 40}
    model, data = create_ptdf_dcopf_model(create_ModelData(str(path)), ptdf_options=options)
    model.dual = pyomo.Suffix(direction=pyomo.Suffix.IMPORT)
    solver, ptdf, options = pyomo.SolverFactory("appsi_highs"), model._PTDF, model._ptdf_options
    while True:
        solver.solve(model)
        flows, broken, held, new = lazy.check_violations(
            model, data, ptdf, options["max_violations_per_iteration"]
        )
        if broken == held:
            break
        lazy.add_violations(new, flows, model, data, solver, options, ptdf)
    lmp = ptdf.calculate_LMP(model, model.dual, model.eq_p_balance) / data.data["system"]["baseMVA"]
    return pyomo.value(model.obj), zip(ptdf.buses_keys, lmp, strict=True)


def pypsa(path):
    """Every branch as a transformer, which is what can hold a tap and a phase shift."""
    import pypsa

    text = path.read_text(encoding="utf-8")
    bus, gen, cost, branch = (matrix(text, name) for name in ("bus", "gen", "gencost", "branch"))
    gen, cost, branch = gen[gen[:, 7] > 0], cost[gen[:, 7] > 0], branch[branch[:, 10] > 0]

    def names(numbers):
        return [f"{number:.0f}" for number in numbers]

    network = pypsa.Network()
    buses = names(bus[:, 0])
    network.add("Bus", buses)
    network.add("Load", buses, bus=buses, p_set=bus[:, 2] + bus[:, 4])
    network.add(
        "Generator",
        names(range(len(gen))),
        bus=names(gen[:, 0]),
        p_nom=1.0,
        p_min_pu=gen[:, 9],
        p_max_pu=gen[:, 8],
        marginal_cost=cost[:, 5],
    )
    network.add(
        "Transformer",
        names(range(len(branch))),
        bus0=names(branch[:, 0]),
        bus1=names(branch[:, 1]),
        s_nom=branch[:, 5],
        x=branch[:, 3] * branch[:, 5] / 100,
        tap_ratio=np.where(branch[:, 8] == 0, 1, branch[:, 8]),
        phase_shift=branch[:, 9],
    )
    # `optimize()` would go on to invert a dense matrix for the angles, which takes far longer.
    model = network.optimize.create_model()
    model.solve("highs", io_api="direct", solver="ipm", log_to_console=False)
    network.optimize.assign_solution()
    network.optimize.assign_duals()
    return model.objective.value, network.buses_t.marginal_price.iloc[0].items()


def clarabel(path, at_bus=0, more_mw=0):
    """A plain QP in outputs, angles and flows, with every limit, by an interior-point method.

    The cost is NaN if no dispatch meets the limits. One bus may be given more load.
    """
    import clarabel
    from scipy import sparse

    text = path.read_text(encoding="utf-8")
    base = float(re.search(r"mpc\.baseMVA = ([\d.]+)", text)[1])
    bus, gen, cost, branch = (matrix(text, name) for name in ("bus", "gen", "gencost", "branch"))
    bus = bus[bus[:, 1] != 4]
    bus[bus[:, 0] == int(at_bus), 2] += float(more_mw)
    is_on = (gen[:, 7] > 0) & np.isin(gen[:, 0], bus[:, 0])
    gen, cost = gen[is_on], cost[is_on]
    branch = branch[(branch[:, 10] > 0) & np.isin(branch[:, :2], bus[:, 0]).all(axis=1)]
    place = {number: n for n, number in enumerate(bus[:, 0])}

    def at(numbers):
        rows = [place[number] for number in numbers]
        return sparse.eye_array(len(bus), format="csc")[:, rows]

    ends = (at(branch[:, 0]) - at(branch[:, 1])).T
    reactance = branch[:, 3] * np.where(branch[:, 8] == 0, 1, branch[:, 8])
    units, lines = sparse.eye_array(len(gen)), sparse.eye_array(len(branch))
    rating = np.where(branch[:, 5] == 0, 1e5, branch[:, 5]) / base
    equal = [
        ([at(gen[:, 0]), None, -ends.T], (bus[:, 2] + bus[:, 4]) / base),
        ([None, ends, -sparse.diags_array(reactance)], np.radians(branch[:, 9])),
        ([None, at(bus[bus[:, 1] == 3, 0][:1]).T, None], [0]),
    ]
    at_most = [
        ([units, None, None], gen[:, 8] / base),
        ([-units, None, None], -gen[:, 9] / base),
        ([None, None, lines], rating),
        ([None, None, -lines], rating),
        ([None, ends, None], np.radians(branch[:, 12])),
        ([None, -ends, None], -np.radians(branch[:, 11])),
    ]
    rows = sparse.block_array([blocks for blocks, _ in equal + at_most], format="csc")
    bounds = np.concatenate([bound for _, bound in equal + at_most])
    equalities, free = sum(len(bound) for _, bound in equal), np.zeros(len(bus) + len(branch))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-12
    settings.tol_feas = 1e-10
    found = clarabel.DefaultSolver(
        sparse.diags_array(np.append(2 * cost[:, 4] * base, free), format="csc"),
        np.append(cost[:, 5], free),
        rows,
        bounds,
        [clarabel.ZeroConeT(equalities), clarabel.NonnegativeConeT(len(bounds) - equalities)],
        settings,
    ).solve()
    if "PrimalInfeasible" in str(found.status):
        return np.nan, []
    if "Solved" not in str(found.status):
        sys.exit(f"Clarabel stopped: {found.status}")
    prices = zip(bus[:, 0].astype(int), -np.array(found.z[: len(bus)]), strict=True)
    return found.obj_val * base + cost[:, 6].sum(), prices


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    peer, file, out, *options = sys.argv[1:]
    total, prices = {"egret": egret, "pypsa": pypsa, "clarabel": clarabel}[peer](
        Path(file), *options
    )
    with Path(out).open("w", encoding="utf-8", newline="") as written:
        csv.writer(written).writerows([("pnode_id", "lmp"), *prices])
    print(total)
