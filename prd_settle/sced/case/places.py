"""Where things are priced: each bus under its pnode, and each zone under the zone's own."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from prd_settle.errors import Problem, listing
from prd_settle.market.zones import ZONES
from prd_settle.sced.arrays import Floats, Ints
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.timeline import row_problem

_FIRST_OWN_PNODE = 9_000_000_001  # above any of PJM's


@dataclass(frozen=True)
class Places:
    """The buses, then the zones, then the islands. A MW at a place is spread over its buses."""

    network: Network
    zones: tuple[str, ...]
    bus_zone: Ints  # place in `zones`, or -1
    pnode_id: Ints  # of the buses and the zones; islands have none
    weight: Floats  # of each bus: its Pd, or its mean load if the forecast is by bus

    @cached_property
    def at_pnode(self) -> dict[int, int]:
        """Each pnode's place."""
        return {pnode: place for place, pnode in enumerate(self.pnode_id.tolist())}

    @cached_property
    def spread(self) -> sparse.csr_array:
        """Bus by place: the share of a place's MW that is at the bus, by its weight."""
        network = self.network
        buses = np.arange(len(network.bus_number))
        parts = [sparse.eye_array(len(buses), format="csr")]
        for group in (self.bus_zone, network.island):
            within = group >= 0
            shares = load_shares(self.weight[within], group[within])
            shape = (len(buses), int(group.max()) + 1)
            parts.append(sparse.csr_array((shares, (buses[within], group[within])), shape))
        return sparse.csr_array(sparse.hstack(parts))

    @cached_property
    def _areas(self) -> sparse.csr_array:
        """Zone or island, by bus: the part of `spread` that is not one to one."""
        return sparse.csr_array(self.spread.T[len(self.weight) :])

    def at_buses(self, place: Ints, mw: Floats) -> Floats:
        """The total at each bus of MW that are at places."""
        buses = len(self.weight)
        totals = np.bincount(place, mw, self.spread.shape[1]).astype(float, copy=False)
        return np.asarray(self.spread @ totals) if totals[buses:].any() else totals[:buses]

    def prices(self, bus_lmp: Floats) -> Floats:
        """The price of a MW at each place."""
        return np.append(bus_lmp, self._areas @ bus_lmp)

    @property
    def islands(self) -> Ints:
        """The places that are whole islands."""
        return len(self.pnode_id) + np.arange(self.network.island_count)

    def locate(self, rows: pd.DataFrame, problems: list[Problem], warnings: list[Problem]) -> Ints:
        """The place of each row's `pnode_id`, which should be in the row's `zone`."""
        places, strays = [], []
        row: Any
        for row in rows.itertuples():
            place = self.at_pnode.get(row.pnode_id)
            if place is None:
                cause = f"pnode {row.pnode_id} is at an unknown bus: no bus in service has it."
                remedy = "Correct it, or give a bus that pnode_id in the buses table."
                problems.append(row_problem(row, cause, remedy, "unknown bus"))
            elif self.zone_of(place) not in (None, row.zone):
                strays.append(row)
            places.append(place or 0)
        if strays:
            pnodes = listing(dict.fromkeys(row.pnode_id for row in strays))
            cause = f"the buses table puts these pnodes in another zone than is given: {pnodes}."
            warnings.append(row_problem(strays[0], cause, "Check the zone.", "other zone"))
        return np.array(places, dtype=np.int64)

    def zone_of(self, place: int) -> str | None:
        """The zone that a bus is in, or that a place is."""
        buses = len(self.bus_zone)
        zone = self.bus_zone[place] if place < buses else place - buses
        return self.zones[zone] if zone >= 0 else None


def load_shares(load: Floats, group: Ints | None = None) -> Floats:
    """Each bus's share of its group's load, or of all load.

    Where negative loads cancel half of the rest or more, they count as none, for the shares would
    grow without bound. With no load at all, shares are equal.
    """

    def total(mw: Floats) -> Floats:
        return np.asarray(mw.sum() if group is None else np.bincount(group, mw)[group], dtype=float)

    drawn = np.maximum(load, 0)
    net, gross = total(load), total(drawn)
    weights = np.where(gross == 0, 1, np.where(net > gross / 2, load, drawn))
    shares: Floats = weights / total(weights)
    return shares


def read_places(
    network: Network, buses: pd.DataFrame, problems: list[Problem], warnings: list[Problem]
) -> Places:
    """The places of a network, with the zones and pnodes that the `buses` table gives."""
    pnodes = network.bus_number.copy()
    zone_of: dict[int, str] = {}
    rows: dict[int, Any] = {}
    row: Any
    for row in buses.itertuples():
        if (bus := network.bus_at.get(row.bus)) is not None:
            rows[bus] = row
            if not pd.isna(row.pnode_id):
                pnodes[bus] = row.pnode_id
            if not pd.isna(row.zone):
                zone_of[bus] = row.zone
        elif row.bus not in network.file.bus["bus_i"]:
            cause = f"{network.why_no_bus(row.bus)}."
            problems.append(row_problem(row, cause, "Correct the number.", "unknown bus"))
    zones = tuple(sorted(set(zone_of.values())))
    bus_zone = np.full(len(pnodes), -1)
    bus_zone[list(zone_of)] = [zones.index(zone) for zone in zone_of.values()]
    of_zones = _zone_pnodes(buses, zones, problems, warnings)
    owners: dict[int, str] = {}
    for zone, pnode in zip(zones, of_zones.tolist(), strict=True):
        if (owner := owners.setdefault(pnode, f"zone {zone}")) != f"zone {zone}":
            cause = f"zone {zone} and {owner} would both be priced as pnode {pnode}."
            where = buses[buses.zone == zone].iloc[0]
            problems.append(row_problem(where, cause, "Give each its own.", "shared pnode"))
    # Buses with no row go first, so that a clash is reported where there is a row to correct.
    for bus in sorted(range(len(pnodes)), key=rows.__contains__):
        name = f"bus {network.bus_number[bus]}"
        if (owner := owners.setdefault(int(pnodes[bus]), name)) != name:
            cause = f"{name} and {owner} would both be priced as pnode {pnodes[bus]}."
            remedy = "Give each bus a pnode_id of its own. A zone's price is made from its buses."
            where = rows.get(bus) or next(iter(rows.values()))
            problems.append(row_problem(where, cause, remedy, "shared pnode"))
    return Places(network, zones, bus_zone, np.append(pnodes, of_zones), network.demand_mw)


def _zone_pnodes(
    buses: pd.DataFrame, zones: tuple[str, ...], problems: list[Problem], warnings: list[Problem]
) -> Ints:
    """Each zone's pnode: the one given, or PJM's, or else the next of a series of our own."""
    given = buses.dropna(subset="zone_pnode_id").drop_duplicates(["zone", "zone_pnode_id"])
    row: Any
    for row in given[given.duplicated("zone") & given.zone.notna()].itertuples():
        cause = f"zone {row.zone} has a second zone_pnode_id, {row.zone_pnode_id}."
        problems.append(row_problem(row, cause, "Give each zone one.", "two zone pnodes"))
    pnodes = {name: zone.pnode_id for name, zone in ZONES.items()}
    pnodes |= dict(zip(given.zone, given.zone_pnode_id, strict=True))
    own = {z: n for n, z in enumerate((z for z in zones if z not in pnodes), _FIRST_OWN_PNODE)}
    if own:
        named = listing((f"{zone} as {pnode}" for zone, pnode in own.items()), most=30)
        cause = f"these zones are not PJM's, and are priced under made-up pnodes: {named}."
        remedy = "Check the spelling. If they are the case's own, give each a zone_pnode_id."
        first = buses[buses.zone.isin(own)].iloc[0]
        warnings.append(row_problem(first, cause, remedy, "own zone"))
    return np.array([(pnodes | own)[zone] for zone in zones], dtype=np.int64)
