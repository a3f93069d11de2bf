"""compute on a day of the whole market, beside pandas and Polars.

python -m tests.benchmarks.whole_market
"""

import shutil
import sys
import tempfile
from pathlib import Path

import pandas as pd

from tests.benchmarks.timing import PRD_SETTLE, measure, median
from tests.benchmarks.whole_market_day import DAY, write_positions, write_prices

RUNS = 5
PANDAS = (sys.executable, Path(__file__).with_name("whole_market_pandas.py"))
POLARS = (sys.executable, Path(__file__).with_name("whole_market_polars.py"))
SCAN = "import duckdb, sys; duckdb.read_csv(sys.argv[1]).sum('total_lmp_rt').fetchall()"


def main(root):
    day, large, store = root / "day", root / "large", root / "store"
    day.mkdir()
    large.mkdir()
    write_prices(day)
    write_positions(day, 2_000)
    write_positions(large, 20_000)
    prices = [day / "da_hrl_lmps.csv", day / "rt_fivemin_hrl_lmps.csv"]
    compute = (*PRD_SETTLE, "compute", "--day", DAY, "--format", "csv", "--store", store)
    ours = (*compute, "--input", day, "--out", root / "ours")
    ten_times = (*compute, "--out", root / "more", *(f"--input={p}" for p in (large, *prices)))
    commands = {
        "pandas, writing the four tables": (*PANDAS, day, root / "theirs", "tables"),
        "pandas, writing the statement alone": (*PANDAS, day, root / "theirs", "totals"),
        "Polars, writing the four tables": (*POLARS, day, root / "polars"),
        "DuckDB, only scanning the real-time prices": (sys.executable, "-c", SCAN, prices[1]),
        "`compute --format csv`, storing a version": ours,
        "The same with `--no-store`": (*ours, "--no-store"),
        "Storing, with 20,000 LSE-zones": ten_times,
    }
    costs = {label: [] for label in commands}
    for _ in range(RUNS):
        for label, command in commands.items():
            shutil.rmtree(store, ignore_errors=True)
            costs[label].append(measure(*command))

    yardstick = median(next(iter(costs.values()))).seconds
    print("| Process | Seconds | Speed against the first | Peak MB |\n|---|---:|---:|---:|")
    for label, runs in costs.items():
        cost = median(runs)
        speed = yardstick / cost.seconds
        print(f"| {label} | {cost.seconds:.1f} | {speed:.2f}× | {cost.megabytes:,.0f} |")
    exact, floats = (pd.read_csv(root / out / "statement.csv") for out in ("ours", "theirs"))
    apart = (exact.amount_usd - floats.amount_usd).abs()
    print(f"\nPrices: {sum(path.stat().st_size for path in prices) / 1e6:,.0f} MB.", end=" ")
    print(f"Of {len(apart)} statement lines, the floats miss {(apart > 0.005).sum()},", end=" ")
    print(f"by up to ${apart.max():.2f}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
