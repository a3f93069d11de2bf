"""`prd-settle batch` in one process."""

import _thread
import json
import signal
import sys
import threading
from datetime import date
from pathlib import Path

import pytest

from prd_settle.batch import run as batch_run
from prd_settle.batch import worker
from prd_settle.market import calendar
from tests.days import read_rows, series, write_rows
from tests.fetch.conftest import data, miner  # noqa: F401
from tests.store.support import STORE, contents, spike_day, stored, write_days

A, B, C = "2025-06-24", "2025-06-25", "2025-06-26"


@pytest.fixture
def batch(cli):
    def run(*options, status=0):
        result = cli("batch", "--input", "input", "--json", *options)
        assert result.status == status, result.err
        summary = json.loads(result.out)
        assert summary["exit_status"] == status
        return summary

    return run


def statuses(summary):
    return [day["status"] for day in summary["days"]]


def test_a_bad_day_stops_no_other_and_late_is_not_wrong(cli, batch):
    wrong, late = spike_day(A, load_at_4="12o"), spike_day(C)
    del late["rt_lmp"][5]
    write_days(wrong, spike_day(B), late)
    summary = batch("--start", A, "--end", "2025-06-27", status=2)
    assert statuses(summary) == ["invalid", "stored", "missing", "missing"]
    (problem,) = summary["days"][0]["problems"]
    assert (problem["file"], problem["row"]) == ("rt_load.csv", 5)
    assert stored() == [(B, 1, "140400.00")]
    (log,) = STORE.glob("logs/*.log")
    assert "rt_load.csv, row 5" in log.read_text("utf-8")
    assert json.loads(log.with_suffix(".json").read_text("utf-8")) == summary

    run = cli("batch", "--input", "input", "--start", B, "--end", C)
    assert run.status == 3
    assert run.out.splitlines()[:2] == [
        f"{B}  unchanged, version 1",
        f"{C}  missing: the data has not arrived",
    ]
    assert "hour ending 6" in run.err


@pytest.mark.long
def test_each_night_exports_what_changed_in_the_look_back(batch, monkeypatch):
    settings = 'look_back_days = 1\nout = "input/out"\nstore = "input/store"'
    Path("prd-settle.toml").write_text(settings, "utf-8")
    write_days(spike_day(A), spike_day(B))
    monkeypatch.setattr(calendar, "yesterday", lambda: date.fromisoformat(B))
    assert statuses(batch("--format", "csv")) == ["stored", "stored"]

    write_days(spike_day(A), spike_day(B, load_at_4=130), spike_day(C))
    monkeypatch.setattr(calendar, "yesterday", lambda: date.fromisoformat(C))
    summary = batch("--look-back", 2, "--format", "csv")
    assert statuses(summary) == ["unchanged", "stored", "stored"]
    assert [day["change_usd"] for day in summary["days"]] == [None, "520.00", None]
    assert [day["warnings"] for day in summary["days"]] == [[], [], []]
    exports = {name.rpartition("/")[0] for name in contents("input/out")}
    assert exports == {f"{A}/v1", f"{B}/v1", f"{B}/v2", f"{C}/v1"}
    rows = read_rows(Path(summary["days"][1]["exports"], "statement.csv"))
    assert rows[-1]["amount_usd"] == "20.00"


@pytest.mark.long
def test_a_version_names_only_its_own_files_and_compute_agrees(cli, batch):
    for day in (A, B):
        write_days(spike_day(day), folder=f"input/{day}")
    batch("--start", A, "--end", B)
    (run,) = json.loads(cli("runs", "--day", B, "--json").out)
    loads = [(s["name"], s["rows"]) for s in run["sources"] if s["table"] == "rt_load"]
    assert loads == [(f"{B}/rt_load.csv", 24)]
    assert "Unchanged" in cli("compute", "--day", B, "--input", "input").out


def test_a_day_is_stored_only_once_it_is_exported(batch):
    write_days(spike_day(A))
    write_rows(Path("out", A), [{"in": "the way"}])
    assert statuses(batch("--day", A, "--out", "out", "--format", "csv", status=1)) == ["failed"]
    assert stored() == []
    Path("out", A).unlink()
    assert statuses(batch("--day", A, "--out", "out", "--per-account")) == ["stored"]
    assert [path.name for path in Path("out").rglob("*.xlsx")] == [f"statement_{A}_ACME.xlsx"]


def test_what_ifs_and_no_store_keep_no_version(batch):
    write_days(spike_day(A))
    (day,) = batch("--day", A, "--no-store", "--out", "out", "--format", "csv")["days"]
    assert (day["status"], day["net_amount_usd"]) == ("not-stored", "140400.00")
    assert Path("out", A, "not-stored", "charges.csv").exists()
    assert not STORE.exists()
    assert statuses(batch("--day", A, "--price-test", "all")) == ["not-stored"]
    assert stored() == []


@pytest.mark.long
def test_a_day_with_no_position_is_remembered(batch):
    write_days(spike_day(A) | {"da_demand": []})
    assert statuses(batch("--day", A, status=3)) == ["missing"]
    assert statuses(batch("--day", A, "--no-da-position")) == ["stored"]
    assert statuses(batch("--day", A)) == ["unchanged"]


def test_a_slow_batch_does_not_undo_a_later_run(cli, batch, monkeypatch):
    run_chunk = batch_run.run_chunk

    def restated_meanwhile(*arguments):
        write_days(spike_day(A, load_at_4=130))
        cli("compute", "--day", A, "--input", "input")
        return run_chunk(*arguments)

    write_days(spike_day(A))
    monkeypatch.setattr(batch_run, "run_chunk", restated_meanwhile)
    (day,) = batch("--day", A)["days"]
    assert (day["status"], day["warnings"][0]["kind"]) == ("unchanged", "overtaken")
    assert stored() == [(A, 1, "140920.00")]


def test_the_files_are_not_read_again_for_each_day(batch, monkeypatch):
    run_chunk = batch_run.run_chunk

    def with_the_files_gone(*arguments):
        Path("input").rename("gone")
        return run_chunk(*arguments)

    write_days(spike_day(A), spike_day(B))
    monkeypatch.setattr(batch_run, "run_chunk", with_the_files_gone)
    assert statuses(batch("--start", A, "--end", B)) == ["stored", "stored"]


def test_a_fault_of_the_program_fails_one_day(batch, monkeypatch):
    def failing_on_the_24th(tables, days, settle=worker.settle_days):
        return 1 / 0 if any(record.day.day == 24 for record in days) else settle(tables, days)

    monkeypatch.setattr(worker, "settle_days", failing_on_the_24th)
    write_days(spike_day(A), spike_day(B))
    assert statuses(batch("--start", A, "--end", B, status=1)) == ["failed", "stored"]


def test_ctrl_c_inside_a_query_stops_the_batch(cli, monkeypatch):
    def interrupted(tables, _):
        tables.con.execute("set threads = 1")  # DuckDB may wait for a task on another thread
        threading.Timer(0.2, _thread.interrupt_main).start()
        tables.con.execute("select sum(range) from range(20_000_000_000)")

    monkeypatch.setattr(worker, "check_days", interrupted)
    write_days(spike_day(A))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    run = cli("batch", "--input", "input", "--start", A, "--end", B)
    signal.signal(signal.SIGINT, before)
    assert (run.status, run.out) == (130, "")


def test_an_absent_input_folder_is_logged_once_there_is_a_store(cli, batch):
    assert cli("batch", "--input", "input").status == 2
    assert not STORE.exists()
    STORE.mkdir()
    (STORE / "prd-settle-store.json").write_text('{"format_version": 1}', "utf-8")
    assert batch(status=2)["errors"][0]["file"] == "input"
    assert "no such folder" in next(STORE.glob("logs/*.log")).read_text("utf-8")


@pytest.mark.parametrize(
    "options",
    [
        ["--start", B, "--end", A],
        ["--start", A, "--look-back", 3],
        ["--jobs", 0],
        ["--jobs", 2, "--scheduler", "tcp://127.0.0.1:1"],
        ["--member"],
        ["--out", "input/rt_load.csv"],
    ],
)
def test_options_that_make_no_sense(cli, options):
    write_days(spike_day(A))
    assert cli("batch", "--input", "input", *options).status == 2
    assert not STORE.exists()


def test_a_terminal_gets_a_bar_and_then_the_days(cli, monkeypatch):
    write_days(spike_day(A))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(type(sys.stderr), "isatty", lambda _: True)
    run = cli("batch", "--input", "input", "--day", A)
    assert "100%" in run.err
    assert f"{A}  stored as version 1, net $140,400.00" in run.out


def test_fetch_first_and_go_on_if_it_fails(batch, data, monkeypatch):  # noqa: F811
    day = "2026-03-02"
    write_rows(data / "da_demand.csv", series(day, lse="ACME", zone="PSEG", fixed_mw=100))
    write_rows(data / "rt_load.csv", series(day, lse="ACME", zone="PSEG", load_mw=100))
    data.rename("input")
    assert statuses(batch("--day", day, "--fetch")) == ["stored"]
    monkeypatch.delenv("PJM_API_KEY")
    summary = batch("--day", day, "--fetch", status=2)
    assert statuses(summary) == ["unchanged"]
    assert "PJM_API_KEY" in str(summary["errors"])
