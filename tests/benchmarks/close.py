"""Closing a month of 50 LSE-zones, with the two days before it restated, and of ten times that.

python -m tests.benchmarks.close
python -m tests.benchmarks.close KILLS

The second kills a small close at random moments, half of them once it has begun to write its
record. Then it runs two closes at once beside a batch. On Linux each run is forked from this one.
"""

import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from datetime import date
from pathlib import Path

from prd_settle import cli
from prd_settle.store import Store
from prd_settle.store.verify import verify
from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.kill import PROCESSES
from tests.benchmarks.timing import PRD_SETTLE, measure

BATCH = ("batch", "--input", "input", "--start", "2025-01-30", "--end", "2025-01-31")
CLOSE = ("close", "--month", "2025-01", "--out")


def restate(path, old, new):
    """Change the first twenty rows that have some text."""
    path.write_text(path.read_text("utf-8").replace(old, new, 20), "utf-8")


def main(work):
    print("| LSE-zones | Seconds | CPU seconds | Peak MB |\n|---:|---:|---:|---:|")
    for places in (50, 500):
        folder = write_input(work / f"{places}", date(2025, 1, 30), 30, places)
        store = ("--store", work / f"store {places}")
        batch = (*PRD_SETTLE, "batch", "--input", folder, *store, "--start", "2025-01-30")
        close = (*PRD_SETTLE, "close", *store, "--out", work / "out", "--month")
        measure(*batch, "--end", "2025-01-31")
        measure(*close, "2025-01")
        restate(folder / "da_demand.csv", ",20\n", ",21\n")
        restate(folder / "bor_rates.csv", ",1.5,", ",1.6,")
        measure(*batch, "--end", "2025-02-28")
        cost = measure(*close, "2025-02")
        print(f"| {places} | {cost.seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.megabytes:,.0f} |")


def run(*arguments):
    with (
        Path("screen.txt").open("a", encoding="utf-8") as screen,
        redirect_stdout(screen),
        redirect_stderr(screen),
    ):
        cli.main(list(arguments))


def start(*arguments):
    process = PROCESSES.Process(target=run, args=arguments)
    process.start()
    return process


def finish(*processes):
    for process in processes:
        process.join()
        assert process.exitcode == 0, Path("screen.txt").read_text("utf-8")[-2000:]


def drafts():
    with suppress(FileNotFoundError):
        return set(Path("settlements/.work").glob("*/*.parquet"))
    return set()


def reopen():
    for folder in ("settlements/closes", "out", "other"):
        shutil.rmtree(folder, ignore_errors=True)


def kill(kills):
    chance, counts, record = random.Random(0), Counter(), Path("settlements/closes/2025-01")
    write_input(Path("input"), date(2025, 1, 30), 2, places=4)
    finish(start(*BATCH))
    with suppress(SystemExit):
        run(*CLOSE, "undisturbed")  # which also warms this process
    reopen()
    began = time.perf_counter()
    finish(start(*CLOSE, "out"))
    whole, journal = time.perf_counter() - began, Path("undisturbed/journal.csv").read_bytes()
    while counts["Kills"] < kills:
        reopen()
        abandoned, process = drafts(), start(*CLOSE, "out")
        is_aimed = chance.random() < 0.5
        while is_aimed and process.is_alive() and drafts() <= abandoned:
            time.sleep(0.002)
        process.join(chance.uniform(0, whole / (1 + is_aimed)))
        process.kill()
        process.join()
        counts["Kills"] += process.exitcode < 0
        counts["Kills while the record was a draft"] += bool(drafts() - abandoned)
        counts["Kills after it was in place"] += process.exitcode < 0 and record.exists()
        assert record.exists() or not Path("out/journal.csv").exists()
        assert verify(Store(Path("settlements")), recompute=False).problems == ()
        if record.exists() or counts["Kills"] % 10 == 0:
            finish(start(*CLOSE, "out"))
            assert Path("out/journal.csv").read_bytes() == journal
    for number in range(3):
        reopen()
        restate(Path("input/da_demand.csv"), f",{20 + number}\n", f",{21 + number}\n")
        finish(start(*BATCH), start(*CLOSE, "out"), start(*CLOSE, "other"))
        assert Path("out/journal.csv").read_bytes() == Path("other/journal.csv").read_bytes()
        assert verify(Store(Path("settlements")), recompute=False).problems == ()
        counts["Runs of two closes and a batch at once"] += 1
    print("| | Count |\n|---|---:|")
    for label, count in counts.items():
        print(f"| {label} | {count} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        if sys.argv[1:]:
            with chdir(name):
                kill(int(sys.argv[1]))
        else:
            main(Path(name))
