"""What does not answer to price: the load forecast, losses, and fixed transactions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from prd_settle.errors import Problem, listing
from prd_settle.inputs import describe_hours, describe_intervals
from prd_settle.market import calendar
from prd_settle.sced.arrays import Floats, Ints
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.places import Places
from prd_settle.sced.case.timeline import SLOTS_AN_HOUR, Timeline, row_problem


@dataclass(frozen=True)
class Load:
    """The unrestricted forecast of each area, which is a zone or the whole network."""

    area: Ints  # of each bus
    share: Floats  # of its area's MW that each bus has
    shunt_mw: Floats
    load_mw: Floats  # interval by area
    loss_mw: Floats

    def at_buses(self, interval: int) -> Floats:
        """The forecast and Gs at each bus."""
        load: Floats = self.share * self.load_mw[interval, self.area] + self.shunt_mw
        return load

    def losses(self, interval: int) -> Floats:
        """The losses that are drawn at each bus."""
        losses: Floats = self.share * self.loss_mw[interval, self.area]
        return losses


@dataclass(frozen=True)
class Transactions:
    """Fixed imports; an export is negative."""

    bus: Ints
    mw: Floats  # interval by transaction


def load_of_file(network: Network) -> Load:
    """One interval at the file's own loads."""
    area = np.zeros(len(network.bus_number), dtype=np.int64)
    return Load(area, network.demand_mw, network.shunt_mw, np.ones((1, 1)), np.zeros((1, 1)))


def read_load(
    forecast: pd.DataFrame,
    places: Places,
    timeline: Timeline,
    problems: list[Problem],
    warnings: list[Problem],
) -> Load:
    """The forecast by interval, and how it is spread. A gap in it is a problem."""
    network = places.network
    is_zonal = bool(forecast.zone.notna().any())
    if is_zonal and not places.zones and forecast.zone.nunique(dropna=False) == 1:
        is_zonal = False
        cause = f"no bus has a zone, so {forecast.zone.iloc[0]} is taken for the whole network."
        remedy = "To price the zone, put its buses in the buses table."
        warnings.append(row_problem(forecast.iloc[0], cause, remedy, "zone with no bus"))
    area = places.bus_zone if is_zonal else np.zeros_like(places.bus_zone)
    names = places.zones if is_zonal else ("the network",)
    # A bus in no zone has area -1, which is the spare column at the end.
    load, loss = np.zeros((2, len(timeline), len(names) + 1))
    totals = np.array([network.demand_mw[area == n].sum() for n in range(len(names))] + [0])
    share = np.divide(
        network.demand_mw, totals[area], out=np.zeros(len(area)), where=totals[area] > 0
    )
    if is_zonal and (faults := _zone_problems(forecast, places)):
        problems += faults
        return Load(area, share, network.shunt_mw, load, loss)
    for n, name in enumerate(names):
        rows = forecast[forecast.zone == name] if is_zonal else forecast
        if rows.empty and is_zonal and not network.demand_mw[area == n].any():
            continue
        by_slot = timeline.by_slot(rows, "load_mw")
        load[:, n] = timeline.means(by_slot)
        loss[:, n] = timeline.means(timeline.by_slot(rows, "loss_mw"))
        if np.isnan(by_slot).any():
            problems.append(_gap(rows, name, by_slot, timeline))
        elif totals[n] <= 0 and (load[:, n].any() or loss[:, n].any()):
            cause = f"the forecast cannot be spread: Pd adds up to {totals[n]:g} in {name}."
            remedy = f"Give its buses a Pd in {network.file.name}."
            problems.append(row_problem(rows.iloc[0], cause, remedy, "no Pd"))
    return Load(area, share, network.shunt_mw, load, loss)


def _zone_problems(forecast: pd.DataFrame, places: Places) -> list[Problem]:
    problems = []
    row: Any
    for row in forecast.drop_duplicates("zone").itertuples():
        if pd.isna(row.zone):
            cause, remedy = "zone is blank, but other rows have one.", "Give it in all or in none."
            problems.append(row_problem(row, cause, remedy, "blank zone"))
        elif row.zone not in places.zones:
            cause = f"no bus is in zone {row.zone}."
            remedy = "Put its buses in the buses table, or give one forecast with no zone column."
            problems.append(row_problem(row, cause, remedy, "zone with no bus"))
    network = places.network
    unzoned = network.bus_number[(places.bus_zone < 0) & (network.demand_mw != 0)]
    if places.zones and len(unzoned):
        cause = f"is by zone, but these buses have load and no zone: {listing(unzoned)}."
        remedy = "Give each a zone in the buses table."
        problems.append(Problem(cause, remedy, forecast.source_file.iloc[0]))
    return problems


def _gap(rows: pd.DataFrame, name: str, by_slot: Floats, timeline: Timeline) -> Problem:
    midnight = timeline.starts[0]
    assert midnight is not None
    lacking = np.isnan(by_slot)
    starts = [midnight + int(slot) * calendar.FIVE_MINUTES for slot in np.flatnonzero(lacking)]
    hours = lacking.reshape(-1, SLOTS_AN_HOUR)
    if (hours.any(axis=1) == hours.all(axis=1)).all():
        when = describe_hours(starts[::SLOTS_AN_HOUR])
    else:
        when = describe_intervals(starts)
    file = rows.source_file.iloc[0] if len(rows) else "load_forecast"
    remedy = "Add the forecast, or check --day. A missing load is not taken for zero."
    return Problem(f"{name} has no load for {when}.", remedy, file, kind="gap", missing=True)


def read_transactions(
    rows: pd.DataFrame, network: Network, timeline: Timeline, problems: list[Problem]
) -> Transactions:
    """Each transaction's MW by interval. With no row for an interval, none is scheduled."""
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
