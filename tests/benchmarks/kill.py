"""Kill the batch at random moments, alone and two at once, and check the store after each.

python -m tests.benchmarks.kill [KILLS [MINUTES]]

The load is restated before every run, so that each has versions to write. After every 25th kill
two batches run to the end at once, and must leave the days as an undisturbed run does. Half of the
kills come after writing has begun. On Linux each run is forked from this process, which has
settled once, so no kill is wasted on imports.
"""

import multiprocessing
import os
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

DAYS = 2
KILLS_A_CHECK = 25
KILLS_A_STORE = 100  # it is then settled again from its own input, and a new one is begun
PROCESSES = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


def run(work, store, *options):
    arguments = ["batch", "--input", "input", "--store", store, "--format", "csv", *options]
    with (
        chdir(work),
        Path("screen.txt").open("a", encoding="utf-8") as screen,
        redirect_stdout(screen),
        redirect_stderr(screen),
    ):
        cli.main([*arguments, "--start", "2025-11-01", "--end", f"2025-11-0{DAYS}"])


def run_apart(work, *arguments):
    os.environ["TMPDIR"] = tempfile.tempdir = str(work / "temporary")  # a kill leaves it behind
    run(work, *arguments)


def start(*arguments):
    process = PROCESSES.Process(target=run_apart, args=arguments)
    process.start()
    return process


def finish(work, *processes):
    for process in processes:
        process.join()
        assert process.exitcode == 0, (work / "screen.txt").read_text("utf-8")[-2000:]


def restate(work, original, number):
    """Give every load other digits."""
    header, *rows = original.splitlines()
    lines = [header, *(f"{row}{number % 1000:03}" for row in rows)]
    (work / "input" / "rt_load.csv").write_text("\n".join(lines) + "\n", "utf-8")


def manifests(store):
    return {path: path.read_bytes() for path in store.glob("days/*/v*/manifest.json")}


def drafts(store):
    """A running batch may delete a folder while it is listed."""
    with suppress(FileNotFoundError):
        return set(store.glob(".work/*/*/*.parquet"))
    return set()


def check_finished(work):
    """Two runs at once finish the work, and agree with one in a store of its own."""
    shutil.rmtree(work / "undisturbed", ignore_errors=True)
    finish(work, *(start(work, "store", "--out", "out") for _ in range(2)))
    finish(work, start(work, "undisturbed"))
    ours, theirs = (Store(work / name).latest() for name in ("store", "undisturbed"))
    assert [v.manifest.tables for v in ours] == [v.manifest.tables for v in theirs]
    assert not [path for path in (work / "store" / ".work").iterdir() if path.is_dir()]
    for folder in (work / "store").glob("days/*/v*"):
        exported = work / "out" / folder.parent.name / folder.name
        assert len(list(exported.iterdir())) == 4, exported


def kill_one(work, chance, seconds):
    """What sort of kill it was, or nothing if the runs had ended."""
    store = work / "store"
    jobs, at_once = chance.choices([(1, 1), (1, 2), (2, 1)], [88, 10, 2])[0]
    before, abandoned = manifests(store), drafts(store)
    running = [start(work, "store", "--out", "out", "--jobs", str(jobs)) for _ in range(at_once)]
    if chance.random() < 0.5:
        running[0].join(chance.uniform(0, seconds[jobs] * at_once**0.5))
    else:  # most of a run only reads, so aim at the part that writes
        while running[0].is_alive() and drafts(store) <= abandoned:
            time.sleep(0.01)
        running[0].join(chance.uniform(0, seconds[1] * 0.25))
    for process in running:
        process.kill()
    for process in running:
        process.join()
    killed = [process for process in running if process.exitcode < 0]
    finish(work, *(process for process in running if process not in killed))
    after = manifests(store)
    assert before.items() <= after.items()
    assert verify(Store(store), recompute=False).problems == ()
    sorts = {
        "Kills": True,
        "Kills of two batches at once": len(killed) == 2,
        "Kills of `--jobs 2`": jobs == 2,
        "Kills after some days were stored": len(after) > len(before),
        "Kills while versions were being written": drafts(store) - abandoned,
    }
    return [sort for sort, is_so in sorts.items() if is_so and killed]


def timed(work, original, jobs):
    restate(work, original, 1000 - jobs)
    began = time.perf_counter()
    finish(work, start(work, "store", "--out", "out", "--jobs", str(jobs)))
    return time.perf_counter() - began


def kill_many(work, kills, chance, until):
    (work / "temporary").mkdir()
    write_input(work / "input", date(2025, 11, 1), DAYS, places=2)
    original = (work / "input" / "rt_load.csv").read_text("utf-8")
    with suppress(SystemExit):
        run(work, "store", "--out", "out")
    counts, number, seconds = Counter(), 0, {2: timed(work, original, 2)}
    while (done := counts["Kills"]) < kills and time.monotonic() < until:
        seconds[1] = timed(work, original, 1)  # again and again, as the machine's load changes
        while counts["Kills"] < min(kills, done + KILLS_A_CHECK):
            restate(work, original, number := number + 1)
            counts.update(kill_one(work, chance, seconds))
        check_finished(work)
        counts["Runs of two at once that finished the work"] += 1
    verdict = verify(Store(work / "store"))
    assert verdict.problems == ()
    counts["Versions verified and recomputed at the end"] = verdict.versions
    return counts


def main(kills=1000, minutes=600):
    chance, counts, until = random.Random(0), Counter(), time.monotonic() + 60 * minutes
    while (left := kills - counts["Kills"]) and time.monotonic() < until:
        with tempfile.TemporaryDirectory() as name:
            counts += kill_many(Path(name), min(left, KILLS_A_STORE), chance, until)
        print(f"Nothing lost so far: {dict(counts)}", file=sys.stderr)
    print("| | Count |\n|---|---:|")
    for label, count in counts.items():
        print(f"| {label} | {count:,} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
