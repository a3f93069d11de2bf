"""Faults that real utility and PJM files have, each with the day's right net amount.

A case is the folder of its day, less the files in `without`, and with its own folder laid over it.
"""

import re
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from tests.days import read_rows

CASES = Path(__file__).parent / "cases"
MAY_END = {"settle": (), "settle or refuse": (2,), "warn": (0, 2)}


@pytest.mark.parametrize("case", read_rows(CASES / "cases.csv"), ids=lambda case: case["case"])
def test_case(cli, case):
    if (CASES / case["day"]).is_dir():
        unwanted = shutil.ignore_patterns(*case["without"].split())
        shutil.copytree(CASES / case["day"], "in", ignore=unwanted)
    shutil.copytree(CASES / case["case"], "in", dirs_exist_ok=True)

    options = ("--out", "out", "--format", "csv", "--no-store")
    run = cli("compute", "--day", case["day"], "--input", "in", *options)

    net = None
    if run.status == 0:
        net = sum(Decimal(row["amount_usd"]) for row in read_rows(Path("out/statement.csv")))
    if not case["right_net_usd"] or net != Decimal(case["right_net_usd"]):
        assert run.status in MAY_END[case["must"]], (net, run.err)
        assert re.search(case["message_matches"], run.err, re.IGNORECASE), (net, run.err)
