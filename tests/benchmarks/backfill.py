"""Back-fill a year for 50 LSE-zones from year-long files, beside pandas.

python -m tests.benchmarks.backfill [DAYS]
"""

import hashlib
import os
import platform
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

from distributed import LocalCluster

from prd_settle.store import Store
from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.timing import PRD_SETTLE, measure

FIRST = date(2025, 1, 1)
MB = 2**20
PANDAS = (sys.executable, Path(__file__).with_name("backfill_pandas.py"))


def fingerprint(store):
    """One checksum of every Parquet file of every version."""
    digest = hashlib.sha256()
    for path in sorted(store.glob("days/*/*/*.parquet")):
        digest.update(path.relative_to(store).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:12]


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def main(days=365):
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        folder = write_input(work / "input", FIRST, days, spare_pnodes=65)
        print(f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}")
        print(f"Input: {days} days, 50 LSE-zones, 100 pnodes, {size(folder) / MB:,.0f} MB of CSV\n")
        print("| Run | Days | Seconds | CPU seconds | Peak MB |\n|---|---:|---:|---:|---:|")

        def row(label, count, *command):
            cost = measure(*command)
            figures = f"{cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:,.0f}"
            print(f"| {label} | {count} | {figures} |", flush=True)

        def batch(label, count, store, *options, source=folder):
            period = ("--start", last - timedelta(count - 1), "--end", last)
            places = ("--input", source, "--store", work / store)
            row(label, count, *PRD_SETTLE, "batch", *period, *places, *options)
            return fingerprint(work / store)

        last = FIRST + timedelta(days - 1)
        row("pandas, writing three CSV files", days, *PANDAS, folder, work / "pandas")
        marks = {batch("`batch`", days, "serial")}
        marks.add(batch("`batch --jobs 2`", days, "jobs", "--jobs", 2))
        one_day = ("--day", last, "--input", folder, "--store", work / "one")
        row("`compute`, from the same files", 1, *PRD_SETTLE, "compute", *one_day)
        marks.add(batch("`batch`, nothing changed", min(91, days), "serial"))
        row("`validate`", days, *PRD_SETTLE, "validate", "--input", folder)
        row("`verify`", days, *PRD_SETTLE, "verify", "--store", work / "jobs")
        whole = write_input(work / "every line", FIRST, days, spare_pnodes=65, every_line=True)
        batch("`batch --jobs 2`, every line on", days, "whole", "--jobs", 2, source=whole)
        with LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster:
            address = cluster.scheduler_address
            marks.add(batch("`batch` on Dask, 2 workers", days, "dask", "--scheduler", address))
        assert len(Store(work / "serial").days()) == days
        sizes = (f"{size(work / store) / MB:,.0f} MB" for store in ("serial", "whole"))
        print("\nThe store: {}; with every line on, {}.".format(*sizes))
        if len(marks) > 1:
            sys.exit("The results differ.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
