"""Kill a batch many times while it stores, which is when there is something to lose. Linux only.

python -m tests.benchmarks.kill_storing [KILLS]

Reading and settling take most of a run and write nothing, so they are done once for every fifty
kills: the batch is forked as it begins to store, and the fork is killed at a random moment. What a
kill leaves behind stays, but for whole new versions, which are taken away so that the next fork has
them to write. The batch itself then finishes, and must store what an undisturbed one does.
"""

import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from unittest.mock import patch

from prd_settle.batch import worker
from prd_settle.store import Store, additions
from prd_settle.store.verify import verify
from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.kill import DAYS, check_finished, drafts, manifests, restate, run

KILLS_A_RUN = 50


def judge(store, before, abandoned, counts):
    """Every earlier version is as it was, and any new one is whole and has its exports."""
    after = manifests(store)
    assert before.items() <= after.items()
    assert verify(Store(store), recompute=False).problems == ()
    for folder in (path.parent for path in after.keys() - before.keys()):
        exported = store.with_name("out") / folder.parent.name / folder.name
        assert len(list(exported.glob("*.csv"))) == 4
        shutil.rmtree(folder)
    counts["Kills after a day was stored"] += len(after) > len(before)
    counts["Kills while versions were being written"] += bool(drafts(store) - abandoned)


def killing(store, kills, chance, counts):
    """What stands in for `additions`. The first fork is left to finish, to time it."""

    @contextmanager
    def forked(kept, results, *rest, **options):
        results.con.execute("set threads = 1; set async_threads = 0")  # a fork has no others
        before, seconds, goal = manifests(store), None, counts["Kills"] + kills
        while counts["Kills"] < goal:
            abandoned, began = drafts(store), time.perf_counter()
            if not (child := os.fork()):
                with additions(kept, results, *rest, **options) as ready:
                    yield ready
                os._exit(0)
            if seconds:
                time.sleep(chance.uniform(0, seconds))
                os.kill(child, signal.SIGKILL)
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            assert status in (0, -signal.SIGKILL)
            seconds = seconds or time.perf_counter() - began
            counts["Kills"] += status != 0
            judge(store, before, abandoned, counts if status else Counter())
        with additions(kept, results, *rest, **options) as ready:
            yield ready

    return forked


def main(kills=1000):
    chance, counts = random.Random(0), Counter()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (work / "temporary").mkdir()
        write_input(work / "input", date(2025, 11, 1), DAYS, places=2)
        original = (work / "input" / "rt_load.csv").read_text("utf-8")
        with suppress(SystemExit):
            run(work, "store", "--out", "out")
        while left := kills - (done := counts["Kills"]):
            restate(work, original, done // KILLS_A_RUN + 1)
            stand_in = killing(work / "store", min(left, KILLS_A_RUN), chance, counts)
            with patch.object(worker, "additions", stand_in):
                try:
                    run(work, "store", "--out", "out")
                except SystemExit as stopped:
                    assert stopped.code == 0, (work / "screen.txt").read_text("utf-8")[-2000:]
            print(f"Nothing lost so far: {dict(counts)}", file=sys.stderr, flush=True)
        check_finished(work)
        verdict = verify(Store(work / "store"))
    assert verdict.problems == ()
    counts["Versions verified and recomputed at the end"] = verdict.versions
    print("| | Count |\n|---|---:|")
    for label, count in counts.items():
        print(f"| {label} | {count:,} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
