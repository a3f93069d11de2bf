"""How long the workbook takes to write, for a whole market's day and for months; and its memory.

python -m tests.benchmarks.workbook [time] [memory]
"""

import os
import platform
import sys
import tempfile
from contextlib import chdir
from datetime import date, timedelta
from pathlib import Path

import openpyxl

from tests.benchmarks import whole_market_day
from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.timing import PRD_SETTLE, measure

LSE_ZONES = 5_000
DAY, MONTH = ("--day", whole_market_day.DAY), ("--month", "2025-07")
CASES = {
    f"A day of {LSE_ZONES:,} LSE-zones": DAY,
    "That day, one account in 20 zones": (*DAY, "--lse", "LSE0000"),
    "A month of 50 LSE-zones": MONTH,
    "That month, one account": (*MONTH, "--lse", "LSE00"),
    "That month, a workbook for each account": (*MONTH, "--per-account"),
}
# LSE-zones, the shorter period's days, and the options. The longer period is ten times that.
GROWTH = ((5, 12, ()), (50, 36, ()), (50, 36, ("--lse", "LSE00")))


def seconds(*arguments):
    return measure(*PRD_SETTLE, *arguments).seconds


def describe(folder):
    """The number of files and of cells, their size, and whether they have formulas."""
    paths, cells, is_live = sorted(folder.iterdir()), 0, False
    for path in paths:
        book = openpyxl.load_workbook(path, read_only=True)
        cells += sum(sheet.max_row * sheet.max_column for sheet in book)
        is_live |= any("Recalculated $" in row for row in book["Statement"].values)
        book.close()
    size = sum(path.stat().st_size for path in paths) / 2**20
    return f"{len(paths)} | {cells:,} | {size:.1f} | {'yes' if is_live else 'no'}"


def times(root):
    (root / "day").mkdir()
    whole_market_day.write_prices(root / "day")
    whole_market_day.write_positions(root / "day", LSE_ZONES)
    seconds("compute", *DAY, "--input", "day")
    write_input(root / "month", date(2025, 7, 1), 31)
    seconds("batch", "--start", "2025-07-01", "--end", "2025-07-31", "--input", "month")
    print("| `export --format xlsx` of | Seconds | Files | Cells | MB | Formulas |")
    print("|---|---:|---:|---:|---:|---|")
    for number, (name, options) in enumerate(CASES.items()):
        took = seconds("export", *options, "--format", "xlsx", "--out", f"out{number}")
        print(f"| {name} | {took:.1f} | {describe(root / f'out{number}')} |", flush=True)


def memory(root):
    first = date(2025, 1, 1)

    def span(days):
        return "--start", first, "--end", first + timedelta(days - 1)

    print("\n| `export` of | Days | MB | Ten times the days, MB | Ratio | Seconds |")
    print("|---|---:|---:|---:|---:|---:|")
    for places, days, options in GROWTH:
        store = root / f"store{places}"
        if not store.exists():
            folder = write_input(root / f"input{places}", first, 10 * days, places)
            seconds("batch", *span(10 * days), "--input", folder, "--store", store)
        short, long = (
            measure(*PRD_SETTLE, "export", *span(n), *options, "--store", store, "--out", "grown")
            for n in (days, 10 * days)
        )
        name = f"{places} LSE-zones" + ", one account" * bool(options)
        sizes = f"{short.megabytes:.0f} | {long.megabytes:.0f}"
        ratio = long.megabytes / short.megabytes
        print(f"| {name} | {days} | {sizes} | {ratio:.1f} | {long.seconds:.0f} |", flush=True)


if __name__ == "__main__":
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for part in sys.argv[1:] or ("time", "memory"):
            {"time": times, "memory": memory}[part](Path(scratch))
