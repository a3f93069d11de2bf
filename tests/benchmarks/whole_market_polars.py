"""The pandas yardstick's sums in Polars: floats, one reading and no checks.

python tests/benchmarks/whole_market_polars.py INPUT OUT
"""

import sys
from pathlib import Path

import polars as pl
from polars import col

folder, out = Path(sys.argv[1]), Path(sys.argv[2])
KEY = ["lse", "zone", "interval_start_utc"]
PRICED = ["pnode_id", "interval_start_utc"]
points = pl.read_csv(folder / "pricing_points.csv")
prd = pl.read_csv(folder / "prd_registrations.csv")
rates = pl.read_csv(folder / "bor_rates.csv").row(0, named=True)


def hourly_prices(file, market):
    start = col("datetime_beginning_utc").str.to_datetime("%m/%d/%Y %I:%M:%S %p")
    lmp, congestion, loss = (
        col(f"{name}_{market}").mean()
        for name in ("total_lmp", "congestion_price", "marginal_loss_price")
    )
    parts = {"lmp": lmp, "congestion": congestion, "loss": loss, "energy": lmp - congestion - loss}
    return (
        pl.scan_csv(folder / file)
        .filter(col("pnode_id").is_in([*points["pnode_id"], *prd["pnode_id"]]), "row_is_current")
        .group_by("pnode_id", interval_start_utc=start.dt.truncate("1h"))
        .agg(**{f"{market}_{name}": mean.round(6) for name, mean in parts.items()})
        .with_columns(col("interval_start_utc").dt.strftime("%Y-%m-%dT%H:%M:%SZ"))
        .collect(engine="streaming")
    )


prices = hourly_prices("da_hrl_lmps.csv", "da")
prices = prices.join(hourly_prices("rt_fivemin_hrl_lmps.csv", "rt"), on=PRICED)
prd = prd.join(prices.select(*PRICED, "da_lmp", "rt_lmp"), on="pnode_id")
prd = prd.with_columns(spread=col("max_mw") * (col("rt_lmp") - col("da_lmp")))
cleared, load = col("fixed_mw") + col("price_sensitive_mw"), col("load_mw")
hours = (
    pl.read_csv(folder / "da_demand.csv")
    .join(pl.read_csv(folder / "rt_load.csv"), on=KEY)
    .join(points, on="zone")
    .join(prices, on=PRICED)
    .join(prd.group_by(KEY).agg(col("spread").sum()), on=KEY, how="left")
    .sort(KEY)
    .with_row_index()
    .with_columns(
        gross=(load - cleared).abs(),
        exempt=pl.when(col("spread") > 0).then((cleared - load).clip(0)).otherwise(0),
    )
)

lines = [(1370, "demand", cleared, pl.lit(rates["da_rate"]))]
for line, part in ((1200, "energy"), (1210, "congestion"), (1220, "loss")):
    lines.append((line, part, cleared, col(f"da_{part}")))
    lines.append((line + 5, part, load - cleared, col(f"rt_{part}")))
for sort, mwh in (("deviation", col("gross") - col("exempt")), ("reliability", load)):
    east, west = rates[f"east_{sort}_adder"], rates[f"west_{sort}_adder"]
    adder = pl.when(col("region") == "East").then(east).otherwise(west)
    lines.append((1375, sort, mwh, adder + rates[f"rto_{sort}_rate"]))
charges = pl.concat(
    hours.select("index", *KEY, "pnode_id", line_item=line, name=pl.lit(name), mwh=mwh, rate=rate)
    for line, name, mwh, rate in lines
)
charges = charges.sort("index", maintain_order=True).drop("index")
charges = charges.with_columns(amount_usd=(col("mwh") * col("rate")).round(2))

out.mkdir(exist_ok=True)
totals = charges.group_by("lse", "line_item").agg(col("amount_usd").sum().round(2))
totals.sort("lse", "line_item").write_csv(out / "statement.csv")
charges.write_csv(out / "charges.csv", float_precision=6)
deviations = hours.select(*KEY, "fixed_mw", "price_sensitive_mw", "load_mw", "gross", "exempt")
deviations.write_csv(out / "deviations.csv", float_precision=6)
share = col("max_mw") / col("max_mw").sum().over(KEY)
prd = prd.join(hours.select(*KEY, "exempt"), on=KEY).with_columns(col("exempt") * share)
prd.write_csv(out / "prd_attribution.csv", float_precision=6)
