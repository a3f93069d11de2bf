"""What `reconcile` costs, and how often it names a planted cause.

python -m tests.benchmarks.reconcile cost
python -m tests.benchmarks.reconcile causes [--accounts 9] [--days 31]
"""

import argparse
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import duckdb

import prd_settle
from prd_settle.database import literal
from tests.benchmarks.backfill_data import write_input
from tests.benchmarks.timing import PRD_SETTLE, measure
from tests.reports import planting
from tests.reports.market import made_up, write_bill

FIRST = date(2025, 1, 1)
SIZES = ((50, 31), (500, 31), (50, 310))  # LSE-zones and days
# Status 3 says that the bill differs, as it is meant to.
RECONCILE = """
import sys
from prd_settle.cli import main
try:
    main()
except SystemExit as stopped:
    sys.exit(stopped.code != 3)
"""


def settle(folder, store, first, last):
    days = ("--start", first, "--end", last)
    command = (*PRD_SETTLE, "batch", *days, "--input", folder, "--store", store)
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def write_bills(root, last):
    """A bill for each account and month, all with 0.3% more load: the most work that there is."""
    load = literal(root / "input" / "rt_load.csv")
    with duckdb.connect() as con:
        more = "round(load_mw * 1.003, 3) as load_mw"
        con.execute(f"create table more as select * replace ({more}) from {load}")
        con.execute(f"copy more to {load}")
        settle(root / "input", root / "pjm", FIRST, last)
        statements = literal(root / "pjm" / "days" / "*" / "v1" / "statement.parquet")
        rows = con.execute(
            "select account, min(operating_day), max(operating_day), line_item, sum(amount_usd) "
            f"from {statements} group by account, line_item, date_trunc('month', operating_day)"
        ).fetchall()
    bills = defaultdict(dict)
    for account, start, end, line, usd in rows:
        bills[account, (start, end)][line] = Fraction(usd)
    for (account, period), amounts in bills.items():
        write_bill(root / "bills" / f"{account}_{period[0]}.csv", account, period, amounts)


def cost():
    print("LSE-zones  days  options  seconds  CPU seconds     MB")
    for places, days in SIZES:
        with tempfile.TemporaryDirectory() as scratch:
            root, last = Path(scratch), FIRST + timedelta(days - 1)
            settle(write_input(root / "input", FIRST, days, places), root / "store", FIRST, last)
            write_bills(root, last)
            given = ("reconcile", "--bill", root / "bills", "--store", root / "store")
            for options in ((), ("--out", root / "out")):
                took = measure(sys.executable, "-c", RECONCILE, *given, *options)
                print(
                    f"{places:9} {days:5}  {''.join(options[:1]):7} {took.seconds:8.1f} "
                    f"{took.cpu_seconds:12.1f} {took.megabytes:6.0f}",
                    flush=True,
                )


def causes(count, days):
    """Bills for accounts of one to three zones, rounded in each of three ways."""
    first = [made_up(f"LSE{n}", n, days, zones=1 + n % 3) for n in range(count)]
    latest = [planting.restated(account, random.Random(n)) for n, account in enumerate(first)]
    plants = [*planting.PLANTS, earlier_version]
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for accounts in (first, latest):
            for account in accounts:
                account.write_input(root / "input")
            settle(root / "input", root / "store", first[0].days[0], first[0].days[-1])
        print(f"{'planted':34}  all  some  none  wrong")
        for chosen in ((), *combinations(plants, 1), *combinations(plants, 2)):
            planted, label = {}, " + ".join(plant.__name__ for plant in chosen) or "rounding alone"
            for n, account in enumerate(latest):
                pjm = (first[n] if earlier_version in chosen else account).copy()
                rng = random.Random(f"{label} {n}")
                planted[pjm.name] = {plant(pjm, rng) for plant in chosen}
                pjm.write_bill(root / "bills" / f"{n}.csv", ("row", "once", "day")[n // 3 % 3])
            lines = prd_settle.reconcile(root / "bills", store=root / "store").lines
            tally = Counter(map(verdict, planted.values(), named(lines, planted)))
            counts = (f"{tally[word]:5}" for word in ("all", "some", "none", "wrong"))
            print(f"{label:34}{' '.join(counts)}", flush=True)


def earlier_version(pjm, rng):
    return "earlier_version"


def named(lines, accounts):
    return (set(lines[lines.account == name].cause.dropna()) - {"rounding"} for name in accounts)


def verdict(planted, found):
    """How many of the planted causes were named, or that another was."""
    if found - planted:
        return "wrong"
    return "all" if found == planted else "some" if found else "none"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["cost", "causes"])
    parser.add_argument("--accounts", type=int, default=9)
    parser.add_argument("--days", type=int, default=31)
    arguments = parser.parse_args()
    if arguments.what == "cost":
        cost()
    else:
        causes(arguments.accounts, arguments.days)
