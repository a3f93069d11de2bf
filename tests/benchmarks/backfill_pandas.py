"""The back-fill's yardstick: deviations, charges and statement as CSV, in floats and unchecked.

python tests/benchmarks/backfill_pandas.py INPUT OUT
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

folder, out = map(Path, sys.argv[1:])
KEY = ["lse", "zone", "interval_start_utc"]
WEST = ["AEP", "APS", "ATSI", "COMED", "DAY", "DEOK", "DUQ", "EKPC", "OVEC"]
points, prd = (pd.read_csv(folder / f"{n}.csv") for n in ("pricing_points", "prd_registrations"))


def prices_of(market):
    rows = pd.read_csv(folder / f"{market}_hrl_lmps.csv")
    rows = rows[rows.row_is_current & rows.pnode_id.isin({*points.pnode_id, *prd.pnode_id})]
    lmp, congestion, loss = (rows[name] for name in rows if name.endswith(f"_{market}"))
    parts = {"lmp": lmp, "congestion": congestion, "loss": loss, "energy": lmp - congestion - loss}
    starts = pd.to_datetime(rows.datetime_beginning_utc, format="%m/%d/%Y %I:%M:%S %p")
    index = [rows.pnode_id, starts.rename("start")]
    return pd.DataFrame({f"{market}_{name}": part for name, part in parts.items()}).set_index(index)


prices = prices_of("da").join(prices_of("rt")).reset_index()
hours = pd.read_csv(folder / "da_demand.csv").merge(pd.read_csv(folder / "rt_load.csv"), on=KEY)
hours["start"] = pd.to_datetime(hours.interval_start_utc)
local = hours.start.dt.tz_localize("UTC").dt.tz_convert("America/New_York").dt.tz_localize(None)
hours["operating_day"] = local.dt.normalize()
hours = hours.merge(pd.read_csv(folder / "bor_rates.csv", parse_dates=["operating_day"]))
hours = hours.merge(points, on="zone").merge(prices, on=["pnode_id", "start"])

tests = prd.merge(prices, on="pnode_id").eval("spread = max_mw * (rt_lmp - da_lmp)")
spreads = tests.groupby(["lse", "zone", "start"], as_index=False).spread.sum()
hours = hours.merge(spreads, how="left").sort_values(KEY, ignore_index=True)
cleared = hours.fixed_mw + hours.price_sensitive_mw
balance = hours.load_mw - cleared
hours["gross"] = balance.abs()
hours["exempt"] = np.where(hours.spread > 0, (-balance).clip(lower=0), 0)


def reserve_rate(sort):
    adder = hours[f"west_{sort}_adder"].where(hours.zone.isin(WEST), hours[f"east_{sort}_adder"])
    return hours[f"rto_{sort}_rate"] + adder


lines = [
    (1200 + 10 * n + 5 * (market == "rt"), part, mwh, hours[f"{market}_{part}"])
    for n, part in enumerate(("energy", "congestion", "loss"))
    for market, mwh in (("da", cleared), ("rt", balance))
]
lines += [
    (1370, "demand", cleared, hours.da_rate),
    (1375, "deviation", hours.gross - hours.exempt, reserve_rate("deviation")),
    (1375, "reliability", hours.load_mw, reserve_rate("reliability")),
]
places = hours[["operating_day", *KEY, "pnode_id"]]
each = [places.assign(line_item=n, determinant=d, mwh=q, rate=r) for n, d, q, r in lines]
charges = pd.concat(each).sort_index(kind="stable").eval("amount_usd = mwh * rate")
charges = charges.round({"mwh": 6, "rate": 6, "amount_usd": 2})

out.mkdir(exist_ok=True)
charges.drop(columns="operating_day").to_csv(out / "charges.csv", index=False)
quantities = hours[[*KEY, "fixed_mw", "price_sensitive_mw", "load_mw", "gross", "exempt"]]
quantities.round(6).to_csv(out / "deviations.csv", index=False)
totals = charges.groupby(["operating_day", "lse", "line_item"]).amount_usd.sum()
totals.round(2).to_csv(out / "statement.csv")
