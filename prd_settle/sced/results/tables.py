"""The result tables. Each is its columns, with the interval as the first axis of every array."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from prd_settle.market import calendar
from prd_settle.market.choices import Market, PriceStatus
from prd_settle.output.csv_files import TIME_FORMAT
from prd_settle.sced.arrays import MW_TOLERANCE, Flags, Floats, Ints
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.reserves import SERVICES
from prd_settle.sced.engine.outcome import Binding, Outcome
from prd_settle.sced.engine.prd import HeldBy
from prd_settle.sced.results.columns import Coded, Exact, coded, exact

_MODELED = {"price_status": PriceStatus.MODELED.value}


class Result(NamedTuple):
    """A table's columns, and which of its rows there are, if not all."""

    columns: dict[str, Any]
    rows: Flags | None = None


def result_tables(case: Case, outcome: Outcome) -> dict[str, Callable[[Case, Outcome], Result]]:
    """What makes each table that a cleared case has, by the table's name."""
    tables: dict[str, Callable[[Case, Outcome], Result]] = {
        f"{case.market}_lmp": _lmp,
        "prd_dispatch": _prd_dispatch,
        "prd_response": _prd_response,
        "bid_dispatch": _bid_dispatch,
        "unit_dispatch": _unit_dispatch,
        "binding_constraints": _binding_constraints,
        "reserve_prices": _reserve_prices,
        "summary": _summary,
    }
    if case.market is Market.DA:
        tables["da_demand"] = _da_demand
    if outcome.flows is not None:
        tables["branch_flows"] = _branch_flows
    if outcome.flows is not None and case.interfaces.names:
        tables["interface_flows"] = _interface_flows
    return tables


def _hours(case: Case, outcome: Outcome) -> Ints:
    return case.timeline.hour[outcome.intervals]


def _time(
    case: Case, outcome: Outcome, intervals: Ints | None = None, *, hour: bool = True
) -> dict[str, Coded]:
    starts = case.timeline.starts[outcome.intervals]
    codes = np.arange(len(starts))[:, None] if intervals is None else intervals
    utc = [start.strftime(TIME_FORMAT) if start else None for start in starts]
    endings = [calendar.hour_ending(start) if start else None for start in starts]
    columns = {"interval_start_utc": Coded(codes, utc), "hour_ending": Coded(codes, endings)}
    return columns if hour else {"interval_start_utc": columns["interval_start_utc"]}


def _lmp(case: Case, outcome: Outcome) -> Result:
    order = np.argsort(case.places.pnode_id)
    lmp, energy = exact(outcome.lmp.take(order, axis=1)), exact(outcome.system_price[:, None])
    columns = {
        "pnode_id": case.places.pnode_id[order],
        "lmp": lmp,
        "energy": energy,
        "congestion": lmp - energy,
        "loss": exact(np.zeros(1)),
    }
    return Result(_time(case, outcome, hour=False) | columns | _MODELED)


def _prd_load(case: Case, outcome: Outcome) -> Exact:
    return exact(case.prd.max_mw[_hours(case, outcome)]) - exact(outcome.prd_reduction_mw)


def _prd_dispatch(case: Case, outcome: Outcome) -> Result:
    columns = {
        "prd_id": coded(case.prd.registrations.prd_id),
        "prd_load_mw": _prd_load(case, outcome),
    }
    # Marked, so that settlement does not take a day-ahead schedule for what was consumed.
    market = {"market": case.market.value} if case.market is Market.DA else {}
    return Result(_time(case, outcome, hour=False) | columns | market)


def _prd_response(case: Case, outcome: Outcome) -> Result:
    prd = case.prd
    columns = {
        "prd_id": coded(prd.registrations.prd_id),
        "pnode_id": case.places.pnode_id[prd.place],
        "lmp": exact(outcome.lmp[:, prd.place]),
        "max_mw": exact(prd.max_mw[_hours(case, outcome)]),
        "prd_load_mw": _prd_load(case, outcome),
        "reduction_mw": exact(outcome.prd_reduction_mw),
        "is_active": outcome.prd_is_active,
        "in_emergency": prd.in_emergency[outcome.intervals],
        "sets_price": outcome.prd_sets_price,
        "held_by": Coded(outcome.prd_held_by, [h.name.lower() if h else None for h in HeldBy]),
    }
    return Result(_time(case, outcome) | columns | _MODELED)


def _bid_dispatch(case: Case, outcome: Outcome) -> Result:
    keys, total = case.bids.keys, case.bids.total_mw[_hours(case, outcome)]
    bid_mw = exact(np.nan_to_num(total))
    columns = _whose(keys) | {
        "lmp": exact(outcome.lmp[:, case.bids.place]),
        "bid_mw": bid_mw,
        "cleared_mw": bid_mw - exact(outcome.bid_reduction_mw),
    }
    return Result(_time(case, outcome) | columns | _MODELED, ~np.isnan(total))


def _whose(keys: pd.DataFrame) -> dict[str, Any]:
    return {
        "lse": coded(keys.lse),
        "zone": coded(keys.zone),
        "pnode_id": keys.pnode_id.to_numpy(dtype=np.int64),
        "bid_id": coded(keys.bid_id),
    }


def _da_demand(case: Case, outcome: Outcome) -> Result:
    """The bids that cleared. A PRD curve is one too (§12.1.2), and its `min_mw` is fixed demand."""
    prd, bids, hours = case.prd, case.bids, _hours(case, outcome)
    bid_mw, min_mw = bids.total_mw[hours], prd.min_mw[hours]
    of_prd = prd.registrations.rename(columns={"prd_id": "bid_id"})[list(bids.keys.columns)]
    cleared = np.hstack(
        [
            np.nan_to_num(bid_mw) - outcome.bid_reduction_mw,
            prd.max_mw[hours] - min_mw - outcome.prd_reduction_mw,
        ]
    )
    columns = _whose(pd.concat([bids.keys, of_prd])) | {
        "fixed_mw": exact(np.hstack([np.zeros_like(bid_mw), min_mw])),
        "price_sensitive_mw": exact(np.maximum(cleared, 0)),
    }
    is_bid = np.hstack([~np.isnan(bid_mw), outcome.prd_is_active])
    return Result(_time(case, outcome, hour=False) | columns, is_bid)


def _unit_dispatch(case: Case, outcome: Outcome) -> Result:
    bus = case.network.unit_bus
    columns = {
        "unit": np.arange(len(bus)) + 1,
        "bus": case.network.bus_number[bus],
        "mw": exact(outcome.unit_mw),
        **{f"{name}_mw": exact(outcome.service_mw[:, n]) for n, name in enumerate(SERVICES)},
    }
    ever_on = np.any([supply.is_on for supply in case.distinct_supply], axis=0)
    return Result(_time(case, outcome) | columns, None if ever_on.all() else ever_on)


def _binding_constraints(case: Case, outcome: Outcome) -> Result:
    rows = pd.DataFrame(outcome.binding, columns=list(Binding._fields))
    interval, path = (rows[key].to_numpy(dtype=np.int64) for key in ("interval", "path"))
    names, ratings = case.interfaces.names, case.network.rating_mw
    interface = np.maximum(path - len(ratings) + 1, 0)  # from 1, or 0 for a branch
    is_branch, branch = interface == 0, np.where(interface == 0, path, 0)
    ends = {
        n: coded(pd.Series(of[branch], dtype="Int64").where(is_branch))
        for n, of in _ends(case).items()
    }
    figures = {name: exact(rows[name].to_numpy(dtype=float)) for name in Binding._fields[3:]}
    is_angle = rows.limit_mw.to_numpy(dtype=float) < ratings[branch]
    kinds = {
        "limit_kind": Coded(np.where(is_branch, is_angle, 2), ["rating", "angle", "interface"]),
        "interface": Coded(interface, [None, *names]),
    }
    columns = ends | {"contingency": coded(rows.contingency)} | figures
    return Result(
        _time(case, outcome, interval - outcome.intervals.start) | columns | _MODELED | kinds
    )


def _ends(case: Case) -> dict[str, Ints]:
    network = case.network
    return {
        "branch": network.branch_number,
        "from_bus": network.bus_number[network.from_bus],
        "to_bus": network.bus_number[network.to_bus],
    }


def _branch_flows(case: Case, outcome: Outcome) -> Result:
    assert outcome.flows is not None
    networks = [topology.network for topology in case.topology[outcome.intervals]]
    limit_mw = np.array(
        [_towards(own.limit_mw, outcome.flows[n]) for n, own in enumerate(networks)]
    )
    columns = _ends(case) | {
        "flow_mw": exact(outcome.flows),
        "limit_mw": exact(limit_mw),
        "in_service": np.array([network.susceptance != 0 for network in networks]),
    }
    return Result(_time(case, outcome) | columns)


def _interface_flows(case: Case, outcome: Outcome) -> Result:
    assert outcome.flows is not None
    interfaces = case.interfaces
    flows = outcome.flows @ interfaces.weights.T
    columns = {
        "interface": Coded(np.arange(len(interfaces.names)), interfaces.names),
        "flow_mw": exact(flows),
        "limit_mw": exact(_towards(interfaces.limit_mw[outcome.intervals].swapaxes(0, 1), flows)),
    }
    return Result(_time(case, outcome) | columns)


def _towards(limit_mw: Floats, flows: Floats) -> Floats:
    """The limit in the direction of each flow."""
    towards: Floats = np.where(flows < -MW_TOLERANCE, limit_mw[1], limit_mw[0])
    return towards


def _reserve_prices(case: Case, outcome: Outcome) -> Result:
    columns: dict[str, Any] = {}
    for n, name in enumerate(SERVICES):
        columns |= {
            f"{name}_price": exact(outcome.service_price[:, n]),
            f"{name}_required_mw": exact(case.requirements.mw[outcome.intervals, n]),
            f"{name}_cleared_mw": exact(outcome.service_mw[:, n].sum(axis=1)),
            f"{name}_shortage_mw": exact(outcome.service_shortage_mw[:, n]),
        }
    return Result(_time(case, outcome, np.arange(len(outcome.lmp))) | columns | _MODELED)


def _summary(case: Case, outcome: Outcome) -> Result:
    hours, cost = case.timeline.minutes / 60, outcome.energy_cost + outcome.service_cost
    columns = {
        "cost_usd_per_hour": exact(cost),
        "cost_usd": exact(cost * hours, 2),
        "reserve_cost_usd": exact(outcome.service_cost * hours, 2),
        "load_mw": exact(outcome.load_mw),
        "system_price": exact(outcome.system_price),
        "load_payment_usd": exact(outcome.load_payment * hours, 2),
        "forecast_mw": exact(outcome.forecast_mw),
        "prd_reduction_mw": exact(outcome.prd_reduction_mw.sum(axis=1)),
        "bid_reduction_mw": exact(outcome.bid_reduction_mw.sum(axis=1)),
        "loss_mw": exact(case.load.loss_mw[outcome.intervals].sum(axis=1)),
        "import_mw": exact(case.transactions.mw[outcome.intervals].sum(axis=1)),
        "generation_mw": exact(outcome.unit_mw.sum(axis=1)),
        "shortage_mw": exact(outcome.shortage_mw),
        "surplus_mw": exact(outcome.surplus_mw),
        "rounding_gap_usd": exact(outcome.rounding_gap * hours, 2),
    }
    return Result(_time(case, outcome, np.arange(len(outcome.lmp))) | columns | _MODELED)
