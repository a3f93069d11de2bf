"""A download of PJM's settlements-verified feeds is final only once its month is verified."""

import os
from datetime import date, datetime
from pathlib import Path

import pytest

from prd_settle.market import posting
from prd_settle.market.calendar import EASTERN
from tests.days import series, write_tables
from tests.inputs.reading import read


def download(name, lmp, saved, **cells):
    write_tables(Path("input"), {name: series(minutes=5, pnode_id=7, lmp=lmp, **cells)})
    at = datetime.fromisoformat(saved).replace(tzinfo=EASTERN).timestamp()
    os.utime(f"input/{name}.csv", (at, at))


def test_a_month_is_verified_on_the_fifth_business_day_after_it():
    assert posting.verified_on(date(2025, 6, 24)) == date(2025, 7, 8)  # 4 July is a Friday
    assert posting.verified_on(date(2025, 10, 31)) == date(2025, 11, 7)


@pytest.mark.parametrize(
    ("saved", "is_final"),
    [
        ("2025-06-26 13:00", False),
        ("2025-07-08 23:00", False),
        ("2025-07-09 00:30", True),
        ("1980-01-01 00:00", True),  # a copy that lost its date
    ],
)
def test_the_date_of_its_file_decides(saved, is_final):
    download("rt_fivemin_mnt_lmps", 50, saved)
    found = read("rt_lmp", {})
    assert set(found.column("feed_rank")) == {3 if is_final else 2}
    assert ("Download it again after 2025-07-08" in found.warnings) != is_final


@pytest.mark.parametrize(
    ("name", "cells"), [("rt_fivemin_mnt_lmps_2", {}), ("rt_fivemin_hrl_lmps", {"version_nbr": 2})]
)
def test_an_early_download_gives_way(name, cells):
    download("rt_fivemin_mnt_lmps", 50, "2025-06-26 13:00")
    download(name, 51, "2025-07-10 13:00", **cells)
    found = read("rt_lmp", {})
    assert (set(found.column("lmp")), found.problems) == ({51}, "")
