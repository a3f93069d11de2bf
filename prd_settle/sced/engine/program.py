"""The columns of the linear program and all its rows but the flow limits, for a whole day.

From one interval to the next only bounds and costs change, so the solver keeps its basis.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from prd_settle.sced.arrays import Flags, Floats, Ints
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.reserves import REGULATION, SERVICES
from prd_settle.sced.case.supply import UNLIMITED_MW, Supply
from prd_settle.sced.engine.interval import ByKind, Interval

_LEAST_SHORTAGE_PRICE = 5_000.0
_SHORTAGE_MARGIN = 1_000.0


def shortage_price(case: Case) -> float:
    """$/MWh of load not served, or of output not taken: dearer than any other way to balance."""
    peak_mw = np.abs(case.load.load_mw @ case.load.load_shares.sum(axis=0)).max()
    offers = [_dearest(supply, peak_mw) for supply in case.distinct_supply]
    offers += [np.abs(demand.price).max(initial=0) for demand in (case.prd, case.bids)]
    services = case.requirements.shortage_price * (case.requirements.mw > 0)
    return float(max(_LEAST_SHORTAGE_PRICE, max(offers) + services.max() + _SHORTAGE_MARGIN))


def _dearest(supply: Supply, peak_mw: float) -> float:
    """The greatest marginal cost, of either sign. An unlimited unit's is taken at the peak."""
    ends = np.array([supply.min_mw, supply.min_mw + supply.width.sum(axis=1)])
    ends = np.where(np.abs(ends) > UNLIMITED_MW - 1, np.sign(ends) * peak_mw, ends)
    marginal = supply.price + supply.bends.at(ends, 1)[:, :, None]
    return float(np.abs(marginal[:, supply.width > 0]).max(initial=0))


class Program:
    """Column and row numbers by name, the matrix, and each interval's bounds and costs.

    Shortage and surplus are spread over an island like its load, unless `is_local`: then each bus
    has its own, which is slower, but can meet flow limits that may not be broken.
    """

    def __init__(self, case: Case, *, is_local: bool) -> None:
        self._case, self._is_local = case, is_local
        self._shortage_price = shortage_price(case)
        self.column_count = self.row_count = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._used = _steps_ever_used(case)
        self._steps = ByKind(*(self._columns(int(used.sum())) for used in self._used))
        self._owner = owner = ByKind(*(np.nonzero(used)[0] for used in self._used))
        slack_place = np.arange(len(case.network.bus_number)) if is_local else case.places.islands
        self.shortage, self.surplus = (self._columns(len(slack_place)) for _ in range(2))
        self.slack_place = slack_place
        # Every column so far puts MW into a place; the surplus alone takes them out.
        homes = (case.network.unit_bus, case.prd.place, case.bids.place)
        places = [home[own] for home, own in zip(homes, owner, strict=True)]
        self._place = np.concatenate([*places, slack_place, slack_place])
        self._sign = np.ones(len(self._place))
        self._sign[self.surplus] = -1
        self._add_injections()
        self._add_power_balance()
        self._add_services(owner.units)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        self.matrix = sparse.csr_array(
            (values, (rows, columns)), (self.row_count, self.column_count)
        )

    def _columns(self, count: int) -> Ints:
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def _rows(self, count: int) -> Ints:
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def _put(self, rows: Ints, columns: Ints, values: Floats | float = 1.0) -> None:
        self._entries.append((rows, columns, np.broadcast_to(values, len(rows))))

    def _add_injections(self) -> None:
        """injection = Σ steps, at each place that has several (equation 2).

        Flow limits are dense, and this leaves them one entry for a place, not one for each step.
        """
        place, first, within, count = np.unique(
            self._place, return_index=True, return_inverse=True, return_counts=True
        )
        is_sum = (count > 1) | (self._sign[first] < 0)
        self.injection, self.injection_place = first, place
        self.injection[is_sum] = self._sums = self._columns(int(is_sum.sum()))
        rows = self._rows(len(self._sums))
        parts = np.flatnonzero(is_sum[within])
        self._put(rows[(np.cumsum(is_sum) - 1)[within[parts]]], parts, self._sign[parts])
        self._put(rows, self._sums, -1.0)
        self.spread = sparse.csr_array(self._case.places.spread[:, place])  # bus by injection

    def _add_power_balance(self) -> None:
        """Σ output + transactions = load + PRD + losses, on each island (equation 8)."""
        island = self._case.network.island
        self.balance = self._rows(self._case.network.island_count)
        of_island = sparse.csr_array((np.ones(len(island)), (island, np.arange(len(island)))))
        shares = (of_island @ self.spread).tocoo()
        self._put(self.balance[shares.row], self.injection[shares.col], shares.data)

    def _add_services(self, unit_of_step: Ints) -> None:
        """Σ awards + shortfall = requirement, for each service; and for each unit,

        output + reserve + regulation ≤ maximum, and output − regulation ≥ minimum.
        """
        case = self._case
        self._offers: Flags = np.any([s.service_mw > 0 for s in case.distinct_supply], axis=0)
        self._offers &= case.requirements.mw.max(axis=0)[:, None] > 0
        service, unit = np.nonzero(self._offers)
        self._awards = self._columns(len(unit))
        self.service_shortage = self._columns(len(SERVICES))
        self.requirement = self._rows(len(SERVICES))
        self._put(self.requirement[service], self._awards)
        self._put(self.requirement, self.service_shortage)

        def room(units: Flags, awards: Flags, sign: float) -> Ints:
            rows, nth = self._rows(int(units.sum())), np.cumsum(units) - 1
            steps = units[unit_of_step]
            self._put(rows[nth[unit_of_step[steps]]], self._steps.units[steps])
            self._put(rows[nth[unit[awards]]], self._awards[awards], sign)
            return rows

        self._headroom = room(self._offers.any(axis=0), service >= 0, 1.0)
        self._footroom = room(self._offers[REGULATION], service == REGULATION, -1.0)

    def curved_outputs(self) -> tuple[Ints, Ints]:
        """The units whose cost is ever curved, and the column of each one's first step."""
        is_curved = np.any([s.bends.is_curved for s in self._case.distinct_supply], axis=0)
        units, first = np.unique(self._owner.units, return_index=True)
        return units[is_curved[units]], self._steps.units[first[is_curved[units]]]

    def prd_bands(self) -> tuple[Ints, Ints]:
        """Each band's PRD and column."""
        return self._owner.prd, self._steps.prd

    def columns(self, interval: Interval) -> tuple[Floats, Floats, Floats]:
        """Every column's lower bound, upper bound and cost."""
        lower, cost = np.zeros((2, self.column_count))
        upper = np.full(self.column_count, np.inf)
        for own, used, steps in zip(self._steps, self._used, interval.steps, strict=True):
            for values, given in ((lower, steps.lower), (upper, steps.upper), (cost, steps.price)):
                values[own] = _with_steps(given, used.shape[1])[used]
        cost[self.shortage] = cost[self.surplus] = self._shortage_price
        if self._is_local:  # a bus can shed only what it draws, and spill only what it must make
            steps_mw = lower[: len(self._place)]
            forced = interval.fixed_mw + self._case.at_buses(self._place, steps_mw)
            upper[self.shortage], upper[self.surplus] = np.maximum([-forced, forced], 0)
        lower[self._sums] = -np.inf
        is_required = interval.required_mw > 0
        upper[self._awards] = (interval.supply.service_mw * is_required[:, None])[self._offers]
        upper[self.service_shortage[~is_required]] = 0
        cost[self._awards] = interval.supply.service_price[self._offers]
        cost[self.service_shortage] = interval.service_shortage_price
        if most := interval.most:
            for own, mw in ((self.shortage, most.shortage), (self.surplus, most.surplus)):
                total = mw if self._is_local else np.bincount(self._case.network.island, mw)
                upper[own] = np.clip(total, 0, upper[own])
            upper[self.service_shortage] = np.clip(most.service, 0, upper[self.service_shortage])
        return lower, upper, cost

    def rows(self, interval: Interval) -> tuple[Floats, Floats]:
        """Every row's lower and upper bound."""
        lower, upper = np.zeros((2, self.row_count))
        net_load = -np.bincount(self._case.network.island, interval.fixed_mw)
        lower[self.balance] = upper[self.balance] = net_load
        lower[self.requirement] = upper[self.requirement] = interval.required_mw
        lower[self._headroom] = -np.inf
        upper[self._headroom] = interval.supply.width[self._offers.any(axis=0)].sum(axis=1)
        upper[self._footroom] = np.inf
        # With nothing required, the row is let go, so that it has no price. See `columns`.
        lower[self.requirement[interval.required_mw == 0]] = -np.inf
        upper[self.requirement[interval.required_mw == 0]] = np.inf
        return lower, upper

    def steps_of(self, values: Floats, interval: Interval) -> ByKind[Floats]:
        """A solution's MW in each step, in the shape of the interval's steps."""
        return ByKind(
            *(
                _with_steps(_scattered(values[own], used), steps.price.shape[1])
                for own, used, steps in zip(self._steps, self._used, interval.steps, strict=True)
            )
        )

    def awards_of(self, values: Floats) -> Floats:
        """A solution's MW of each service from each unit."""
        return _scattered(values[self._awards], self._offers)


def _steps_ever_used(case: Case) -> ByKind[Flags]:
    def ever(widths: Sequence[Floats]) -> Flags:
        used = np.zeros((len(widths[0]), max(width.shape[1] for width in widths)), dtype=bool)
        for width in widths:
            used[:, : width.shape[1]] |= width > 0
        return used

    units = [supply.width for supply in case.distinct_supply]
    return ByKind(ever(units), ever(list(case.prd.width)), ever(list(case.bids.width)))


def _with_steps(values: Floats, count: int) -> Floats:
    """Resource by step, cut or filled out with zeros to that many steps."""
    lacking = count - values.shape[1]
    return np.pad(values, ((0, 0), (0, lacking))) if lacking > 0 else values[:, :count]


def _scattered(values: Floats, places: Flags) -> Floats:
    whole = np.zeros(places.shape)
    whole[places] = values
    return whole
