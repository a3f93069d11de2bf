"""The load forecast and losses, and how they are spread over the buses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from prd_settle.errors import Problem, listing
from prd_settle.inputs import describe_hours, describe_intervals
from prd_settle.market import calendar
from prd_settle.sced.arrays import Flags, Floats, Ints
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.places import Places
from prd_settle.sced.case.timeline import SLOTS_AN_HOUR, Timeline, row_problem

_ROUNDING_MW = 0.01  # by which an area's forecast may differ from the sum of its buses'


@dataclass(frozen=True)
class Load:
    """The unrestricted forecast. A series is of an area (a zone, or the network), or of a bus."""

    load_shares: sparse.csc_array  # bus by series
    loss_shares: sparse.csc_array
    shunt_mw: Floats
    load_mw: Floats  # interval by series; an area's is without its buses that have their own
    loss_mw: Floats
    is_by_bus: bool = False
    steps_hourly: bool = False  # whether an hour's value is held for its twelve intervals

    def at_buses(self, interval: int) -> Floats:
        """The forecast and Gs at each bus."""
        load: Floats = self.load_shares @ self.load_mw[interval] + self.shunt_mw
        return load

    def losses(self, interval: int) -> Floats | float:
        """The losses that are drawn at each bus."""
        loss_mw = self.loss_mw[interval]
        return np.asarray(self.loss_shares @ loss_mw) if loss_mw.any() else 0.0

    @property
    def mean_mw(self) -> Floats:
        """The day's mean forecast at each bus."""
        mean: Floats = self.load_shares @ self.load_mw.mean(axis=0)
        return mean


def load_of_file(network: Network) -> Load:
    """One interval at the file's own loads."""
    shares = sparse.csc_array(network.demand_mw[:, None])
    return Load(shares, shares, network.shunt_mw, np.ones((1, 1)), np.zeros((1, 1)))


def read_load(
    forecast: pd.DataFrame,
    places: Places,
    timeline: Timeline,
    problems: list[Problem],
    warnings: list[Problem],
    *,
    interpolate: bool,
) -> Load:
    """The forecast by interval, and how it is spread. A gap in it is a problem."""
    network, of_areas = places.network, forecast[forecast.bus.isna()]
    is_zonal = bool(of_areas.zone.notna().any())
    if is_zonal and not places.zones and of_areas.zone.nunique(dropna=False) == 1:
        is_zonal = False
        cause = f"no bus has a zone, so {of_areas.zone.iloc[0]} is taken for the whole network."
        remedy = "To price the zone, put its buses in the buses table."
        warnings.append(row_problem(of_areas.iloc[0], cause, remedy, "zone with no bus"))
    faults = _bus_problems(forecast, places)
    if faults := faults + (_zone_problems(forecast, places) if is_zonal else []):
        problems += faults
        return load_of_file(network)
    series = _Series(forecast, places, timeline, is_zonal)
    load, loss = (series.by_slot(column) for column in ("load_mw", "loss_mw"))
    problems += series.problems(load, loss)
    load, loss = np.nan_to_num(load), np.nan_to_num(loss)
    is_hourly = (series.by_slot("minutes") == 60) & (timeline.minutes < 60)
    if interpolate:
        load, loss = _interpolated(load, is_hourly), _interpolated(loss, is_hourly)
    return Load(
        *series.shares(),
        network.shunt_mw,
        timeline.means(series.less_own_buses(load)),
        timeline.means(loss),
        is_by_bus=len(series.buses) > 0,
        steps_hourly=bool(is_hourly.any()) and not interpolate,
    )


def _interpolated(by_slot: Floats, is_hourly: Flags) -> Floats:
    """Each hourly value at the middle of its hour, with straight lines between."""
    slots, result = np.arange(len(by_slot)), by_slot.copy()
    middles = slots - slots % SLOTS_AN_HOUR + (SLOTS_AN_HOUR - 1) / 2
    for n in np.flatnonzero(is_hourly.any(axis=0)):
        times, first = np.unique(np.where(is_hourly[:, n], middles, slots), return_index=True)
        result[:, n] = np.interp(slots, times, by_slot[first, n])
    return result


class _Series:
    """The forecast's rows as series: one for each area, then one for each bus that has rows."""

    def __init__(
        self, rows: pd.DataFrame, places: Places, timeline: Timeline, is_zonal: bool
    ) -> None:
        self._rows, self._network, self._timeline = rows, places.network, timeline
        self._names = places.zones if is_zonal else ("the network",)
        self._area = places.bus_zone if is_zonal else np.zeros_like(places.bus_zone)
        is_of_bus = rows.bus.notna().to_numpy()
        at = pd.Index(self._network.bus_number).get_indexer(pd.Index(rows.bus[is_of_bus]))
        self.buses, nth = np.unique(at, return_inverse=True)
        self._of_row = pd.Index(self._names).get_indexer(pd.Index(rows.zone)) * is_zonal
        self._of_row[is_of_bus] = len(self._names) + nth
        self._count = len(self._names) + len(self.buses)
        self._shared_pd = self._network.demand_mw.copy()
        self._shared_pd[self.buses] = 0

    def by_slot(self, column: str) -> Floats:
        """Slot by series."""
        return self._timeline.series_by_slot(self._rows, column, self._of_row, self._count)

    def less_own_buses(self, load: Floats) -> Floats:
        """An area's forecast holds those of its buses, and the rest is left for its other buses."""
        rest, own = load.copy(), load[:, len(self._names) :]
        for area in np.unique(self._of_row[self._of_row < len(self._names)]):
            rest[:, area] -= own[:, self._area[self.buses] == area].sum(axis=1)
        return rest

    def shares(self) -> tuple[sparse.csc_array, sparse.csc_array]:
        """Bus by series, for load and for losses."""
        return self._shares(self._shared_pd), self._shares(self._network.demand_mw)

    def _shares(self, weights: Floats) -> sparse.csc_array:
        within = np.flatnonzero(self._area >= 0)
        area = self._area[within]
        totals = np.bincount(area, weights[within])[area]
        shares = np.divide(weights[within], totals, out=np.zeros(len(area)), where=totals > 0)
        series: Ints = np.append(area, np.arange(len(self._names), self._count))
        entries = np.append(shares, np.ones(len(self.buses)))
        cells = (np.append(within, self.buses), series)
        return sparse.csc_array((entries, cells), (len(weights), self._count))

    def problems(self, load: Floats, loss: Floats) -> list[Problem]:
        """Gaps, and MW that have no bus to go to."""
        names = [*self._names, *(f"bus {n}" for n in self._network.bus_number[self.buses])]
        rest, problems = self.less_own_buses(load), []
        for n, name in enumerate(names):
            if not (is_area := n < len(self._names)) and not np.isnan(load[:, n]).any():
                continue
            rows, shared = self._rows[self._of_row == n], self._shared_pd * (self._area == n)
            if rows.empty and (self._area[self.buses] == n).any():
                problems += self._without_rows(name, shared != 0)
            elif rows.empty and not shared.any() and len(self._rows):
                continue
            elif np.isnan(load[:, n]).any():
                problems.append(_gap(rows, name, load[:, n], self._timeline))
            elif is_area and (fault := self._unspread(n, rest[:, n], loss[:, n])):
                problems.append(row_problem(rows.iloc[0], *fault, "no Pd"))
        return problems

    def _without_rows(self, name: str, is_lacking: Flags) -> list[Problem]:
        if not is_lacking.any():
            return []
        buses = listing(self._network.bus_number[is_lacking])
        cause = f"is by bus, but has no rows for these buses, which have a Pd: {buses}."
        remedy = f"Add them, with 0 for no load; or add rows with no bus, for all of {name}."
        return [Problem(cause, remedy, self._rows.source_file.iloc[0], kind="gap", missing=True)]

    def _unspread(self, area: int, rest: Floats, loss: Floats) -> tuple[str, str] | None:
        name, within = self._names[area], self._area == area
        has_own = within[self.buses].any()
        whole, shared = self._network.demand_mw[within].sum(), self._shared_pd[within].sum()
        if whole <= 0 and (loss.any() or (rest.any() and not has_own)):
            cause = f"the forecast cannot be spread: Pd adds up to {whole:g} in {name}."
            return cause, f"Give its buses a Pd in {self._network.file.name}."
        remedy = "A row with no bus is the whole area's load, its buses' own rows included."
        if (rest < -_ROUNDING_MW).any():
            return f"{name} has up to {-np.nanmin(rest):,.6g} MW less load than its buses.", remedy
        if shared <= 0 and (rest > _ROUNDING_MW).any():
            cause = f"{name} has up to {np.nanmax(rest):,.6g} MW more load than its buses"
            return f"{cause}, and no other bus has a Pd to spread that by.", remedy
        return None


def _bus_problems(forecast: pd.DataFrame, places: Places) -> list[Problem]:
    network, problems = places.network, []
    row: Any
    for row in forecast[forecast.bus.notna()].drop_duplicates(["bus", "zone"]).itertuples():
        if (bus := network.bus_at.get(row.bus)) is None:
            cause = f"{network.why_no_bus(row.bus)}."
            problems.append(row_problem(row, cause, "Name a bus in service.", "unknown bus"))
        elif not pd.isna(row.zone) and places.zone_of(bus) not in (None, row.zone):
            cause = f"bus {row.bus} is in {places.zone_of(bus)}, not {row.zone}."
            remedy = "Correct this or the buses table, or leave zone blank in a bus's row."
            problems.append(row_problem(row, cause, remedy, "other zone"))
    of_buses = forecast[forecast.bus.notna()]
    for row in of_buses[of_buses.duplicated(["bus", "interval_start_utc"])].itertuples():
        cause = f"bus {row.bus} has two loads for one time."
        problems.append(row_problem(row, cause, "Give one row for each.", "two values"))
    return problems


def _zone_problems(forecast: pd.DataFrame, places: Places) -> list[Problem]:
    problems = []
    row: Any
    for row in forecast[forecast.bus.isna()].drop_duplicates("zone").itertuples():
        if pd.isna(row.zone):
            cause, remedy = "zone is blank, but other rows have one.", "Give it in all or in none."
            problems.append(row_problem(row, cause, remedy, "blank zone"))
        elif row.zone not in places.zones:
            cause = f"no bus is in zone {row.zone}."
            remedy = "Put its buses in the buses table, or give one forecast with no zone column."
            problems.append(row_problem(row, cause, remedy, "zone with no bus"))
    network = places.network
    unzoned = network.bus_number[(places.bus_zone < 0) & (network.demand_mw != 0)]
    unzoned = unzoned[~np.isin(unzoned, forecast.bus.dropna().unique())]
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
