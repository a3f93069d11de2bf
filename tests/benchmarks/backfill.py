"""Back-fill a year for 50 LSE-zones from year-long files: time, memory, and bytes read.

python -m tests.benchmarks.backfill [DAYS]
"""

import hashlib
import os
import platform
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

import psutil
from distributed import LocalCluster

from prd_settle.config import Config
from prd_settle.inputs import read_rows
from prd_settle.settlement import INPUT_TABLES
from prd_settle.store import Store
from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.timing import PRD_SETTLE, measure

FIRST = date(2025, 1, 1)
MB = 2**20


def figures(*arguments):
    cost = measure(*PRD_SETTLE, *arguments)
    return f"{cost.seconds:.0f} | {cost.cpu_seconds:.0f} | {cost.megabytes:,.0f}"


def fingerprint(store):
    """One checksum of every Parquet file of every version."""
    digest = hashlib.sha256()
    for path in sorted(store.glob("days/*/*/*.parquet")):
        digest.update(path.relative_to(store).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:12]


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def passes_over_input(folder, days):
    """Bytes read in staging, the batch's one contact with the files, over their size."""
    if not hasattr(getattr(psutil.Process(), "io_counters", list)(), "read_chars"):
        return "not measured on this system"
    read_rows([folder], INPUT_TABLES, Config(), FIRST, FIRST).close()  # imports are read too
    before = psutil.Process().io_counters().read_chars
    read_rows([folder], INPUT_TABLES, Config(), FIRST, FIRST + timedelta(days - 1)).close()
    return f"{(psutil.Process().io_counters().read_chars - before) / size(folder):.1f}"


def main(days=365):
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        folder = write_input(work / "input", FIRST, days, spare_pnodes=65)
        print(f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}")
        print(f"Input: {days} days, 50 LSE-zones, 100 pnodes, {size(folder) / MB:,.0f} MB of CSV\n")
        print("| Run | Days | Seconds | CPU seconds | Peak memory, MB | Checksum of the results |")
        print("|---|---:|---:|---:|---:|---|")

        def row(label, count, store, *options, source=folder):
            period = ("--start", FIRST, "--end", FIRST + timedelta(count - 1))
            store = work / store
            cells = figures("batch", *period, "--input", source, "--store", store, *options)
            assert len(Store(store).days()) == count
            mark = fingerprint(store) if count == days else ""
            print(f"| {label} | {count} | {cells} | {mark} |", flush=True)
            return mark

        for count in (days // 12, days // 4):
            row("`--jobs 2`", count, f"first {count}", "--jobs", 2)
        marks = {row("`--jobs 2`", days, "jobs", "--jobs", 2)}
        marks.add(row("`--jobs 2` again, nothing changed", days, "jobs", "--jobs", 2))
        marks.add(row("Serial", days, "serial"))
        with LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster:
            marks.add(
                row("Dask, 2 workers", days, "dask", "--scheduler", cluster.scheduler_address)
            )
        whole = write_input(work / "every line", FIRST, days, spare_pnodes=65, every_line=True)
        for label in ("Every line on, `--jobs 2`", "Every line on, again"):
            row(label, days, "whole", "--jobs", 2, source=whole)
        cells = figures("verify", "--store", work / "jobs")
        print(f"| `verify` | {days} | {cells} | |")
        print(f"\nStore: {size(work / 'serial') / MB:,.0f} MB")
        print(f"With every line on: {size(work / 'whole') / MB:,.0f} MB")
        print(f"Bytes read from the input, over its size: {passes_over_input(folder, days)}")
        if len(marks) > 1:
            sys.exit("The results differ.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
