"""What a cleared day came to, in arrays whose first axis is the interval."""

from bisect import bisect_left
from copy import copy
from typing import NamedTuple

import numpy as np

from prd_settle.sced.arrays import Flags, Floats, Ints
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.places import load_shares
from prd_settle.sced.case.reserves import SERVICES
from prd_settle.sced.engine.interval import Dispatch, Prices
from prd_settle.sced.engine.security import Security

_OVERLOAD_MW = 1e-4  # below this, a flow past its limit is the solver's rounding


class Binding(NamedTuple):
    """A flow limit that has a price, or is broken, in one interval."""

    interval: int
    path: int
    contingency: str | None
    flow_mw: float
    limit_mw: float
    shadow_price: float
    violation_mw: float


class Outcome:
    """Prices in $/MWh, costs in $/h, and MW. Branch flows are kept only `with_flows`."""

    def __init__(self, case: Case, *, with_flows: bool) -> None:
        self._case = case
        count, units = len(case.timeline), len(case.network.unit_bus)
        prd, bids, services = len(case.prd.place), len(case.bids.place), len(SERVICES)

        def zeros(*shape: int) -> Floats:
            return np.zeros((count, *shape))

        self.intervals = slice(0, count)  # of the case's
        self.lmp = zeros(len(case.places.pnode_id))
        self.system_price = zeros()
        self.unit_mw, self.service_mw = zeros(units), zeros(services, units)
        self.service_price, self.service_shortage_mw = zeros(services), zeros(services)
        self.prd_reduction_mw, self.bid_reduction_mw = zeros(prd), zeros(bids)
        self.prd_held_by: Ints = np.zeros((count, prd), dtype=np.int64)
        self.prd_is_active: Flags = np.zeros((count, prd), dtype=bool)
        self.prd_sets_price: Flags = np.zeros((count, prd), dtype=bool)
        self.forecast_mw, self.load_mw, self.load_payment = zeros(), zeros(), zeros()
        self.energy_cost, self.service_cost, self.rounding_gap = zeros(), zeros(), zeros()
        self.shortage_mw, self.surplus_mw = zeros(), zeros()
        self.is_forced: Flags = np.zeros(count, dtype=bool)  # into a slack, by whole bands
        self.flows = zeros(len(case.network.branch_number)) if with_flows else None
        self.binding: list[Binding] = []

    def during(self, start: int, stop: int) -> "Outcome":
        """The part of a whole day's outcome from one interval up to another."""
        part = copy(self)
        part.intervals = slice(start, stop)
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray):
                setattr(part, name, values[start:stop])
        first, last = (bisect_left(self.binding, (n,)) for n in (start, stop))
        part.binding = self.binding[first:last]
        return part

    def record(self, n: int, dispatch: Dispatch, prices: Prices, security: Security) -> None:
        """Keep interval `n`."""
        case, supply, slacks = self._case, self._case.supply[n], dispatch.slacks
        forecast = case.load.at_buses(n)
        bus_lmp = prices.lmp[: len(forecast)]
        self.lmp[n, : len(forecast)] = bus_lmp
        if case.places.zones:
            zone = case.places.bus_zone + 1  # so that the buses in no zone are a group too
            self.lmp[n, len(zone) :] = np.bincount(zone, load_shares(forecast, zone) * bus_lmp)[1:]
        self.system_price[n] = (load_shares(forecast) * bus_lmp).sum()
        self.unit_mw[n] = supply.min_mw + dispatch.steps.units.sum(axis=1)
        self.service_mw[n], self.service_price[n] = dispatch.service_mw, prices.service
        self.service_shortage_mw[n] = slacks.service
        self.prd_reduction_mw[n] = dispatch.steps.prd.sum(axis=1)
        self.bid_reduction_mw[n] = dispatch.steps.bids.sum(axis=1)
        reductions = np.append(self.prd_reduction_mw[n], self.bid_reduction_mw[n])
        load = forecast - case.at_buses(np.append(case.prd.place, case.bids.place), reductions)
        if slacks.shortage.any():
            load -= _unserved(load, slacks.shortage, case.topology[n].network.island)
        self.forecast_mw[n], self.load_mw[n] = forecast.sum(), load.sum()
        self.load_payment[n] = (load * bus_lmp).sum()  # `@` would wake BLAS's threads
        self.energy_cost[n] = supply.cost(dispatch.steps.units)
        self.service_cost[n] = (dispatch.service_mw * supply.service_price).sum()
        self.shortage_mw[n], self.surplus_mw[n] = slacks.shortage.sum(), slacks.surplus.sum()
        if self.flows is not None:
            self.flows[n] = dispatch.flows
        self._record_limits(n, dispatch, prices, security)

    def _record_limits(
        self, n: int, dispatch: Dispatch, prices: Prices, security: Security
    ) -> None:
        """The limits with a price, and each overloaded path's worst case and its intact case."""
        limit_mw, limits = self._case.limit_mw(n), set(prices.shadow)
        # Only what the solver paid for is a violation. Any other excess is noise in the flows.
        is_over = dispatch.slacks.overload > _OVERLOAD_MW
        if len(over := np.flatnonzero(is_over)):
            allowed = limit_mw[:, over] + _OVERLOAD_MW
            limits.update(security.worst(over, dispatch.flows, allowed, intact_only=True))
            if self._case.topology[n].contingencies:
                limits.update(security.worst(over, dispatch.flows, allowed))
        listed = sorted(limits)
        flows = security.flows_of(listed, dispatch.flows).tolist()
        for limit, flow in zip(listed, flows, strict=True):
            most = float(limit_mw[limit.direction, limit.path])
            excess = flow - most if is_over[limit.path] and flow - most > _OVERLOAD_MW else 0.0
            figures = limit.sign * flow, most, prices.shadow.get(limit, 0.0), excess
            self.binding.append(Binding(n, limit.path, security.name_of(limit), *figures))


def _unserved(load: Floats, shortage: Floats, island: Ints) -> Floats:
    """The part of a shortage that is load. Past all an island's load, it is losses and exports."""
    drawn, short = np.bincount(island, load), np.bincount(island, shortage)
    return np.where((short > np.maximum(drawn, 0))[island], load, shortage)
