"""Closing a month of 50 LSE-zones with every line on, and of ten times that.

python -m tests.benchmarks.close
"""

import tempfile
from datetime import date
from pathlib import Path

from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.timing import PRD_SETTLE, measure


def restate(path, old, new):
    """Change the first twenty rows that have some text."""
    path.write_text(path.read_text("utf-8").replace(old, new, 20), "utf-8")


def main(work):
    print("| Close | LSE-zones | Seconds | Peak MB |\n|---|---:|---:|---:|")
    for places in (50, 500):
        folder = write_input(work / f"{places}", date(2025, 1, 1), 59, places, every_line=True)
        store = ("--store", work / f"store {places}")
        batch = (*PRD_SETTLE, "batch", "--input", folder, *store, "--start", "2025-01-01")
        close = (*PRD_SETTLE, "close", *store, "--out", work / "out", "--month")
        measure(*batch, "--end", "2025-01-31", "--jobs", 2)
        costs = {"A month": measure(*close, "2025-01")}
        restate(folder / "da_demand.csv", ",20\n", ",21\n")
        restate(folder / "bor_rates.csv", ",1.5,", ",1.6,")
        measure(*batch, "--end", "2025-02-28", "--jobs", 2)
        costs["The next, with 20 days restated"] = measure(*close, "2025-02")
        for label, cost in costs.items():
            print(
                f"| {label} | {places} | {cost.seconds:.1f} | {cost.megabytes:,.0f} |", flush=True
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
