"""What a person sees in the morning."""

import errno
import json
import os
import shutil
from datetime import date, datetime
from pathlib import Path

import pytest

from prd_settle.digest import digest
from prd_settle.errors import Problem
from prd_settle.market import calendar
from prd_settle.settlement import readiness
from prd_settle.store import drafts
from tests.days import write_rows
from tests.months.conftest import DATA, A, B, C, drop, edit
from tests.store.support import STORE, stored

LOOK_BACK = ("--end", C, "--look-back", 90)


@pytest.mark.long
def test_a_look_back_passes_over_days_before_the_first(batch):
    summary = json.loads(batch("--json", days=LOOK_BACK).out)
    assert (len(summary["days"]), summary["passed_over"]) == (3, 88)
    run = batch(days=LOOK_BACK)
    assert run.out.startswith("2025-07-05 to 2025-09-30  passed over")
    assert run.err == "" and len(run.out.splitlines()) <= 8
    assert "Nothing needs a person." in run.out


def test_days_that_are_asked_for_or_follow_the_first_are_not_passed_over(batch):
    assert batch(days=["--start", "2025-09-01", "--end", C], status=3).err.count("2025-09-30") == 2
    drop(B, *(f"{table}_{who}.csv" for table in ("da_demand", "rt_load") for who in ("COM", "RES")))
    shutil.rmtree(STORE)
    batch(days=["--end", C, "--look-back", 1], status=3)  # the first day is before the look-back
    for path in [*DATA.glob("da_demand*"), *DATA.glob("rt_load*")]:
        path.unlink()
    assert f"{C}" in batch(days=LOOK_BACK, status=3).err  # the store has the day
    shutil.rmtree(STORE)
    assert "passed over" not in batch(days=LOOK_BACK, status=3).out  # nobody ever began


@pytest.mark.parametrize(("now", "status"), [("2025-10-08 11:59", 0), ("2025-10-08 12:00", 3)])
def test_a_day_is_no_failure_until_it_is_due(batch, monkeypatch, now, status):
    moment = datetime.fromisoformat(now).replace(tzinfo=calendar.EASTERN)
    monkeypatch.setattr(calendar, "now", lambda: moment)
    drop(C, "rt_load_RES.csv")  # a Friday's, which PJM posts on Monday
    summary = json.loads(batch("--grace", 2, "--json", status=status).out)
    assert summary["days"][-1]["status"] == ("missing" if status else "not-due")
    if not status:  # it is a failure with no grace, or if it is wrong too
        batch(status=3)
        edit("rt_load_COM.csv", f"{C},1,COM,PSEG,49", f"{C},1,COM,PSEG,x")
        batch("--grace", 2, status=2)


def test_an_unused_file_is_named_once_though_nothing_changed(batch, settled):
    write_rows(DATA / "true-up.csv", [{"When": n, "How much": 55} for n in range(30)])
    run = batch()
    assert (run.out + run.err).count("true-up.csv") == 1
    assert f"{A} to {C}  unchanged" in run.out and "Have 1 file read" in run.out
    assert batch(days=["--day", "2025-11-01"], status=3).err.count("true-up.csv") == 1


def test_a_correction_under_another_name_is_not_passed_over(batch, settled):
    shutil.copy(DATA / "rt_load_RES.csv", DATA / "PSEG true-up.csv")
    edit("PSEG true-up.csv", ",49", ",55")
    run = batch("--prefer", "newest")
    assert "PSEG true-up.csv" in run.err


@pytest.mark.long
def test_the_file_that_prefer_newest_took_is_named_and_priority_needs_no_dates(batch):
    shutil.copy(DATA / "rt_load_RES.csv", DATA / "rt_load_RES_corrected.csv")
    edit("rt_load_RES_corrected.csv", ",49", ",55")
    os.utime(DATA / "rt_load_RES_corrected.csv", (1e9, 1e9))  # the old one has been saved since
    said = batch("--prefer", "newest", days=["--day", A]).err
    assert said.index("rt_load_RES.csv") < said.index("rt_load_RES_corrected.csv")
    Path("prd-settle.toml").write_text('[[files]]\nmatch = "*corrected*"\npriority = 1', "utf-8")
    batch("--prefer", "newest", days=["--day", A])
    # In 12 hours, 6 MWh more at $50 and $0.10 of reliability, and 4 MWh more of deviation.
    assert stored() == [(A, 1, "96422.28"), (A, 2, "100112.76")]


@pytest.mark.parametrize("command", [["validate"], ["batch", "--start", A, "--end", C]])
def test_one_cause_is_one_message_with_its_days(cli, command):
    for name in ("da_demand_RES.csv", "rt_load_RES.csv"):
        edit(name, "PSEG", "PSGE")
    (DATA / "bor_rates.csv").unlink()
    run = cli(*command, "--input", DATA)
    said = [line for line in run.err.splitlines() if "PSGE" in line or "reserve rates" in line]
    assert run.status == 2 and len(said) == 2 + (command[0] == "validate")
    assert all(f"{A} to {C}" in line for line in said)


def test_validate_takes_a_range_and_settles_no_day_that_has_only_prices(cli, monkeypatch):
    check_days, checked = readiness.check_days, []
    monkeypatch.setattr(readiness, "check_days", lambda t, o: checked.extend(o) or check_days(t, o))
    edit("rt_load_COM.csv", f"{A},1,COM,PSEG,49", f"{A},1,COM,PSEG,x")
    drop(C, *(f"{table}_{who}.csv" for table in ("da_demand", "rt_load") for who in ("COM", "RES")))
    run = cli("validate", "--input", DATA, "--start", B)
    assert (run.status, list(map(str, checked))) == (0, [B]) and "prices are whole" in run.out
    assert "No day of that range" in cli("validate", "--input", DATA, "--month", "2025-11").err


def test_a_run_ends_with_what_needs_a_person(batch):
    edit("rt_load_COM.csv", f"{A},1,COM,PSEG,49", f"{A},1,COM,PSEG,x")
    drop(C, "rt_lmp.csv")
    assert batch(status=2).out.splitlines()[-4:-1] == [
        "What needs a person:",
        f"  Correct the data: {A}.",
        f"  Add the missing data: {C}.",
    ]


def test_the_digest_keeps_rows_files_and_names_and_counts_the_rest():
    days = [date(2025, 10, n) for n in range(1, 11)]
    found = [(d, Problem("is blank.", "", "load.csv", d.day)) for d in days[:3]]
    found += [(d, Problem(f"no rate for {d}.", "", f"rates_{d:%Y%m%d}.csv")) for d in days[:2]]
    found += [(d, Problem(f"lacks hour {d.day} of {d}.")) for d in days]
    found += [(d, Problem(f"LSE{d.day} has no load.")) for d in days[:5]]
    assert [problem.headline for problem in digest(found)] == [
        "load.csv, row 1: is blank. (2025-10-01 to 2025-10-03) Other rows include 2, 3.",
        "rates_20251001.csv: no rate for 2025-10-01 to 2025-10-02. Likewise in rates_20251002.csv.",
        *(f"lacks hour {n} of 2025-10-0{n}." for n in (1, 2, 3)),
        "and 7 more like those above, on 2025-10-04 to 2025-10-10.",
        *(f"LSE{n} has no load. (2025-10-0{n})" for n in range(1, 6)),
    ]


def test_runs_shows_the_total_and_the_days_that_have_no_version(cli, batch, settled):
    shutil.rmtree(STORE / "days" / B)
    edit("rt_lmp.csv", f"{A},2,1,50", f"{A},2,1,60")  # $10 on each account's 1 MWh over
    batch(days=["--day", A])
    assert "192,864.56" in cli("runs").out
    assert f"No version for {B}." in cli("runs").out
    assert f"No version for {B}, 2025-10-04 to 2025-10-31." in cli("runs", "--month", "2025-10").out


def test_a_full_disk_is_named_once_with_its_path(batch, monkeypatch):
    def full(path):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(drafts, "flush", full)
    assert batch(status=1).err.count(f"{STORE.absolute()}: the disk is full") == 1
    assert stored() == []


@pytest.mark.parametrize("command", ["batch", "compute"])
def test_so_is_a_full_temporary_folder(cli, monkeypatch, command):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("tempfile.tempdir", str(Path("scratch").absolute()))
    monkeypatch.setattr("tempfile.TemporaryDirectory", full)
    run = cli(command, "--day", A, "--input", DATA)
    assert run.status == 1 and f"{Path('scratch').absolute()}: the disk is full" in run.err
