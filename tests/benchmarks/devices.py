"""What each speed device is worth: whole processes with it and without, taken in turn.

python -m tests.benchmarks.devices [RUNS]
"""

import sys
import tempfile
from itertools import count
from pathlib import Path

from tests.benchmarks.timing import measure, median
from tests.benchmarks.whole_market_day import DAY, write_positions, write_prices

SMALL = ("--day", "2025-07-15", "--input", Path(__file__).parents[1] / "one_day")
DRIVER = """
import gc, os, sys
os.environ["OPENBLAS_THREAD_TIMEOUT"] = "16"
gc.set_threshold(1_000_000)
from prd_settle import cli, database
from prd_settle.inputs.files import lines, text
from prd_settle.inputs.rows import typed_rows, validation
from prd_settle.settlement import runner
{}
cli.main()
"""
# The code that takes each device out.
ON_THE_WHOLE_MARKET = {
    "The byte sieve": "text.TextGrid.sifted = lambda grid, *_: grid",
    "Enums": "runner._LABELLED.clear()",
    "Side threads": "os.cpu_count, lines._THREADS = lambda: 1, 1\n"
    "typed_rows.TypedRows.expect_one_day = lambda _: None",
}
ON_A_SMALL_DAY = {
    "The query before pandera": "validation._plainly_sound = lambda *_: ['false']",
    "Optimisers turned off": "database.plan_quickly = lambda _: None",
    "The interpreter's tuning": "gc.set_threshold(700); sys.exit(cli.main(sys.argv[1:]))",
}


def weigh(devices, source, root, runs):
    codes, folders = {"None": "", **devices}, (root / str(n) for n in count())
    costs = {name: [] for name in codes}
    for _ in range(runs):
        for name, code in codes.items():
            places = ("--store", next(folders), "--out", next(folders), "--format", "csv")
            command = (sys.executable, "-c", DRIVER.format(code), "compute", *source, *places)
            costs[name].append(measure(*command))
    for name, own in costs.items():
        print(f"| {name} | {median(own).seconds:.2f} | {median(own).cpu_seconds:.2f} |", flush=True)


def main(runs=5):
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        (day := root / "day").mkdir()
        write_prices(day)
        write_positions(day, 2_000)
        print("| Taken out | Seconds | CPU seconds |\n|---|---:|---:|")
        weigh(ON_THE_WHOLE_MARKET, ("--day", DAY, "--input", day), root / "large", runs)
        weigh(ON_A_SMALL_DAY, SMALL, root / "small", runs)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
