"""Stressed random days with block PRD, checked hour by hour against an exact integer program."""

from collections import Counter

import numpy as np

from tests.sced import reference
from tests.sced.cases import Results

TINY_MW = 1e-3


def stressed_case(seed):
    """Wide blocks, slow units, and load that comes close to all that can be supplied."""
    case, random = reference.random_case(seed), np.random.default_rng(seed)
    case.lost = case.lost[: seed % 3]
    case.lines = [(*line[:5], round(1.6 * line[5], 3)) for line in case.lines]
    case.prd = [(bus, [(p, round(mw * 5, 3)) for p, mw in bands]) for bus, bands in case.prd]
    for unit in case.units:
        unit["steps"] = [(round(price / 5, 3), mw) for price, mw in unit["steps"]]
        unit["ramp"] = round(unit["ramp"] / (4, 20)[seed % 2], 3)
    supply = sum(map(reference.most, case.units))
    case.loads = (
        supply * (0.9 + 0.15 * np.sin(np.arange(24) / 3)) + random.normal(0, 9, 24)
    ).round(3)
    return case


def check_day(seed, folder):
    """Counts of hours. An hour is `avoidable` if it has a shortage, surplus or overload that its
    prices do not call for, and some choice of bands has none."""
    case, found = stressed_case(seed), Counter()
    result = Results(reference.write(case, folder, "block"), "da")
    summary, limits = result.table("summary"), result.table("binding_constraints")
    outputs, lmp = np.reshape(result.output(), (24, -1)), np.reshape(result.lmp(), (24, -1))
    for hour, row in enumerate(summary.itertuples()):
        broken = limits[limits.interval_start_utc == row.interval_start_utc]
        broken = broken[broken.violation_mw > TINY_MW]
        found["rounded"] += row.rounding_gap_usd > 0
        for n, (_, bands) in enumerate(case.prd):
            sums = np.zeros(1)
            for _, mw in bands:
                sums = np.append(sums, sums + mw)
            found["not whole"] += np.abs(sums - result.prd(f"p{n}")[hour]).min() > 1e-5
        if row.shortage_mw + row.surplus_mw < TINY_MW and broken.empty:
            continue
        found["with a penalty"] += 1
        shadow = broken.groupby("branch").shadow_price.sum()
        found["unpriced"] += bool(
            (row.shortage_mw > TINY_MW and lmp[hour].max() < reference.SHORTAGE - 0.01)
            or (row.surplus_mw > TINY_MW and lmp[hour].min() > -reference.SHORTAGE + 0.01)
            or (shadow <= 0).any()
        )
        model = reference.Model(case, hour, outputs[hour - 1].tolist() if hour else None)
        if model.penalties_when_smooth() < TINY_MW:
            found["forced by blocks"] += 1
            found["avoidable"] += model.has_whole_solution_without_penalties()
    return Counter({key: int(count) for key, count in found.items()})
