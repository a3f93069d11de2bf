"""A case as the engine takes it: checked, in arrays, with nothing left to look up."""

from dataclasses import dataclass, replace

import numpy as np

from prd_settle.errors import Problem
from prd_settle.market.choices import Market
from prd_settle.sced.arrays import Floats, Ints
from prd_settle.sced.case.demand import Bids, Prd
from prd_settle.sced.case.interfaces import Interfaces
from prd_settle.sced.case.load import Load
from prd_settle.sced.case.network import Network
from prd_settle.sced.case.outages import Topology
from prd_settle.sced.case.places import Places
from prd_settle.sced.case.reserves import Requirements
from prd_settle.sced.case.supply import Supply
from prd_settle.sced.case.timeline import Timeline
from prd_settle.sced.case.transactions import Transactions


@dataclass(frozen=True)
class Case:
    """One market's intervals on one network."""

    market: Market
    timeline: Timeline
    places: Places
    load: Load
    transactions: Transactions
    supply: list[Supply]  # by interval
    requirements: Requirements
    topology: list[Topology]  # by interval
    interfaces: Interfaces
    prd: Prd
    bids: Bids
    warnings: list[Problem]

    @property
    def network(self) -> Network:
        """The buses and branches."""
        return self.places.network

    @property
    def distinct_supply(self) -> list[Supply]:
        """Each different state that the units are in during the day."""
        return list({id(supply): supply for supply in self.supply}.values())

    def on(self, topology: Topology) -> "Case":
        """The case with that topology's network and islands."""
        return replace(self, places=replace(self.places, network=topology.network))

    def limit_mw(self, interval: int) -> Floats:
        """Direction by path. The paths are the branches, and then the interfaces."""
        of_branches = self.topology[interval].network.limit_mw
        of_interfaces = self.interfaces.limit_mw[interval]
        return np.hstack([of_branches, of_interfaces]) if of_interfaces.size else of_branches

    def at_buses(self, place: Ints, mw: Floats) -> Floats:
        """The total at each bus of MW that are at places."""
        return self.places.at_buses(place, mw)
