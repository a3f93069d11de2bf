"""The generating units in each interval: the network file, under `units` and `offers`."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from prd_settle.errors import Problem, listing
from prd_settle.sced.arrays import MW_TOLERANCE, Flags, Floats, Ints
from prd_settle.sced.case.costs import STEPS, Bends, CostCurves, FileCosts
from prd_settle.sced.case.matpower import CaseFile
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.reserves import SERVICES
from prd_settle.sced.case.timeline import Timeline, row_problem

UNLIMITED_MW = 1e6  # what stands for a Pmax of Inf, or a Pmin of -Inf: six times PJM's peak
_AS_GOOD_AS_INFINITE = 1e9
_WIDTHS = "mw is each step's own width, and the steps stack from 0 MW."


@dataclass(frozen=True)
class Supply:
    """Every row of `mpc.gen` in one interval. A unit that is off has no MW of any kind."""

    is_on: Flags
    min_mw: Floats
    min_cost: Floats  # $/h at min_mw, without the bend
    width: Floats  # unit by step, from min_mw up
    price: Floats
    bends: Bends  # a unit that has one has a single step
    ramp_mw_per_min: Floats
    service_mw: Floats  # service by unit
    service_price: Floats

    def cost(self, steps_mw: Floats) -> float:
        """$/h of all units, with these MW in their steps."""
        bends = self.bends.at(self.min_mw + steps_mw.sum(axis=1))
        return float(self.min_cost.sum() + (steps_mw * self.price).sum() + bends.sum())


def may_run(file: CaseFile, units: pd.DataFrame) -> Flags:
    """The units that the file or a row of `units` has on."""
    switched_on = units.unit[units.status.fillna(False).astype(bool)].to_numpy(dtype=np.int64)
    return (file.gen["status"] > 0) | np.isin(np.arange(len(file.gen)) + 1, switched_on)


def read_supply(
    network: Network,
    units: pd.DataFrame,
    offers: pd.DataFrame,
    timeline: Timeline,
    problems: list[Problem],
    warnings: list[Problem],
) -> list[Supply]:
    """The supply of each interval. Intervals with the same rows share one object."""
    units, offers = (_known_units(rows, network.file, problems) for rows in (units, offers))
    reader = _Reader(network, units, _Offers(offers, problems))
    made: dict[object, Supply] = {}
    supply = []
    for (unit_key, unit_rows), (offer_key, offer_rows) in zip(
        timeline.layers(units), timeline.layers(reader.offers.curves), strict=True
    ):
        if (unit_key, offer_key) not in made:
            made[unit_key, offer_key] = reader.supply(unit_rows, offer_rows)
        supply.append(made[unit_key, offer_key])
    problems += reader.faults.values()
    warnings += reader.warnings()
    return supply


def _known_units(rows: pd.DataFrame, file: CaseFile, problems: list[Problem]) -> pd.DataFrame:
    is_known = rows.unit <= len(file.gen)
    row: Any
    for row in rows[~is_known].drop_duplicates("unit").itertuples():
        cause = f"unit {row.unit} is unknown: mpc.gen of {file.name} has {len(file.gen)} rows."
        problems.append(row_problem(row, cause, "Give the unit's row, from 1.", "unknown unit"))
    return rows[is_known].reset_index(drop=True)


def _finite(mw: Floats) -> Floats:
    return np.where(np.abs(mw) >= _AS_GOOD_AS_INFINITE, np.sign(mw) * UNLIMITED_MW, mw)


class _Offers:
    """The `offers` table with one row in `curves` for each unit and time."""

    def __init__(self, rows: pd.DataFrame, problems: list[Problem]) -> None:
        keys = ["unit", "interval_start_utc"]
        rows = rows.sort_values([*keys, "segment"])
        # One curve's steps hold for the same time, whatever the reader made of each alone.
        rows["minutes"] = rows.groupby("unit").minutes.transform("min")
        step = rows.groupby(keys, dropna=False).cumcount().to_numpy()
        curve = np.cumsum(step == 0) - 1
        self.curves = rows[step == 0].reset_index(drop=True)
        self.unit = self.curves.unit.to_numpy(dtype=np.int64) - 1
        self.width, self.price = np.zeros((2, len(self.curves), STEPS))
        fits = step < STEPS
        self.width[curve[fits], step[fits]] = rows.mw[fits]
        self.price[curve[fits], step[fits]] = rows.price[fits]
        row: Any
        for row in rows[step == STEPS].itertuples():
            cause = f"unit {row.unit}'s offer has more than {STEPS} steps."
            problems.append(row_problem(row, cause, "Merge neighbouring steps.", "long offer"))
        for row in rows[(step > 0) & (rows.price.diff() < 0)].itertuples():
            cause = f"unit {row.unit}'s offer falls in price at segment {row.segment}."
            remedy = "Number the steps from the lowest price up."
            problems.append(row_problem(row, cause, remedy, "falling offer"))


class _Reader:
    """Lays an interval's rows over the file. A unit's fault is noted once, however often seen."""

    def __init__(self, network: Network, units: pd.DataFrame, offers: _Offers) -> None:
        self.network, self.units, self.offers = network, units, offers
        self.costs = FileCosts(network.file)
        self.faults: dict[int, Problem] = {}
        self._short: dict[int, int] = {}  # the offer of each unit that stops short of its maximum
        self._stacked: dict[int, int] = {}  # and of each whose widths look like running totals
        gen = network.file.gen
        self._unit = units.unit.to_numpy(dtype=np.int64) - 1
        self._defaults = {
            "status": (gen["status"] > 0).astype(float),
            "min_mw": _finite(gen["Pmin"]),
            "max_mw": _finite(gen["Pmax"]),
            "ramp_mw_per_min": np.full(len(gen), np.inf),
        } | {f"{s}_{part}": np.zeros(len(gen)) for s in SERVICES for part in ("mw", "price")}
        self._given = {n: units[n].to_numpy(float, na_value=np.nan) for n in self._defaults}

    def supply(self, unit_rows: list[Ints], offer_rows: list[Ints]) -> Supply:
        """The supply under these rows, the later layers over the earlier."""
        terms = {name: self._overridden(name, unit_rows) for name in self._defaults}
        is_on = (terms["status"] > 0) & (self.network.unit_bus >= 0)
        low, high = terms["min_mw"] * is_on, terms["max_mw"] * is_on
        for unit in np.flatnonzero(low > high).tolist():
            self.faults.setdefault(unit, self._inverted(unit, low, high, unit_rows))
        offer = np.full(len(low), -1)
        for rows in offer_rows:
            offer[self.offers.unit[rows]] = rows
        from_file = is_on & (offer < 0)
        curves, bends = self.costs.curves(low, np.maximum(low, high), from_file)
        self.faults |= {unit: p for unit, p in self.costs.faults.items() if from_file[unit]}
        offered = np.flatnonzero(is_on & (offer >= 0))
        high[offered] = self._put_offers(curves, offered, offer[offered], low, high)
        cost, width = curves.between(low, np.maximum(low, high))
        used = int(np.flatnonzero(width.any(axis=0)).max(initial=0)) + 1
        return Supply(
            is_on,
            low,
            cost * is_on,
            width[:, :used].copy(),
            curves.price[:, :used].copy(),
            bends,
            terms["ramp_mw_per_min"],
            np.array([terms[f"{service}_mw"] * is_on for service in SERVICES]),
            np.array([terms[f"{service}_price"] for service in SERVICES]),
        )

    def _overridden(self, name: str, layers: list[Ints]) -> Floats:
        values = self._defaults[name].copy()
        for rows in layers:
            filled = rows[~np.isnan(self._given[name][rows])]
            values[self._unit[filled]] = self._given[name][filled]
        return values

    def _inverted(self, unit: int, low: Floats, high: Floats, layers: list[Ints]) -> Problem:
        cause = f"unit {unit + 1} has a minimum of {low[unit]:g} MW, above its maximum of "
        words = (f"{cause}{high[unit]:g} MW.", "Correct one of them, or turn it off.", "limits")
        own = [row for rows in layers for row in rows[self._unit[rows] == unit]]
        if own:
            return row_problem(self.units.iloc[own[-1]], *words)
        return self.network.file.gen.problem(unit, *words)

    def _put_offers(
        self, curves: CostCurves, units: Ints, rows: Ints, low: Floats, high: Floats
    ) -> Floats:
        """Replace the units' curves. Returns their maximums: what is not offered cannot run."""
        width, zero = self.offers.width[rows], np.zeros(len(units))
        curves.put(units, zero, zero, width, self.offers.price[rows])
        total, most = width.sum(axis=1), high[units]
        for n in np.flatnonzero(total < low[units] - MW_TOLERANCE):
            unit = int(units[n])
            cause = (
                f"unit {unit + 1} offers {total[n]:g} MW, less than its minimum of {low[unit]:g}."
            )
            row = self.offers.curves.iloc[rows[n]]
            self.faults.setdefault(unit, row_problem(row, cause, _WIDTHS, "short offer"))
        is_short = (total < most - 10 * MW_TOLERANCE) & (most != UNLIMITED_MW)
        is_stacked = (
            (total > most + MW_TOLERANCE) & (width.max(axis=1) == most) & (width[:, 0] < most)
        )
        for noted, marked in ((self._short, is_short), (self._stacked, is_stacked)):
            noted.update(zip(units[marked].tolist(), rows[marked].tolist(), strict=True))
        return np.asarray(np.minimum(most, total))

    def warnings(self) -> list[Problem]:
        """Offers that can be used, but may not mean what was intended."""
        return [
            row_problem(
                self.offers.curves.iloc[noted[min(noted)]],
                f"{what}: {listing(unit + 1 for unit in sorted(noted))}.",
                _WIDTHS,
                "offer widths",
            )
            for noted, what in (
                (self._short, "these units offer less than their maximum, and run no higher"),
                (self._stacked, "the steps of these units look like running totals"),
            )
            if noted
        ]
