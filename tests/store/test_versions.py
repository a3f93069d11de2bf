"""When `compute` makes a version, and when it must not."""

import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import pytest

from prd_settle.api import settled_day
from prd_settle.config import Config
from prd_settle.store import Store, adding, scratch
from tests.days import DAY, series
from tests.store.support import STORE, contents, joined, spike_day, stored, write_days


def test_pjms_restatement_of_2025_11_02(cli, shared):
    day, own = "2025-11-02", shared / "days" / "2025-11-02-25-hours" / "input"
    others = [word for f in own.iterdir() if "hrl_load" not in f.name for word in ("--input", f)]
    earlier = shared / "files" / "hrl_load_metered_2025-11-02_earlier.csv"
    assert cli("compute", "--day", day, *others, "--input", earlier).status == 0
    assert cli("compute", "--day", day, "--input", own).status == 0
    before = contents(STORE)
    assert cli("compute", "--day", day, "--input", own).status == 0
    assert contents(STORE) == before
    assert [version for _, version, _ in stored()] == [1, 2]
    (load,) = json.loads(cli("diff", "--day", day, "--json").out)["inputs"]
    assert (load["table"], load["changed"], load["added"], load["removed"]) == (
        "rt_load",
        136,
        0,
        0,
    )


@pytest.mark.long
def test_an_export_has_the_bytes_of_the_run_after_the_files_are_gone(cli, sample):
    shutil.copytree(sample, "demo")
    day, options = ("--day", "2025-07-15"), ("--format", "csv", "--store", "a [b]='c'")
    assert "version 1" in cli("compute", *day, "--input", "demo", "--out", "then", *options).out
    shutil.rmtree("demo")
    assert cli("export", *day, "--out", "now", *options).status == 0
    assert len(contents("now")) == 4
    assert contents("now") == contents("then")
    assert cli("verify", *options[2:]).status == 0
    assert "120" in cli("query", "select count(*) from deviations", *options[2:]).out


def test_rows_that_the_day_does_not_use_make_no_version(compute, store):
    tables = joined(spike_day("2025-06-25", 500), spike_day(load_at_4=130))
    tables["rt_load"].reverse()
    tables["pricing_points"] += [
        {"zone": "BGE", "pnode_id": 9},
        {"zone": "PSEG", "pnode_id": 9, "lse": "NEWCO"},
    ]
    tables["rt_lmp"] += series(pnode_id=9, lmp=1, congestion=0, loss=0)
    later = {"prd_id": "P2", "start_date": "2025-07-01"}
    tables["prd_registrations"].append(tables["prd_registrations"][0] | later)
    tables["prd_curves"].append({"prd_id": "P2", "segment": 1, "price": 90, "mw": 30})
    write_days(tables)
    Path("input/rt_load.csv").rename("input/rt_load_year_to_date.csv")
    assert "Unchanged" in compute(None, "--no-da-position").out
    assert len(stored()) == 3


def test_a_change_of_input_that_moves_no_dollar_is_a_version(cli, compute, store):
    tables = spike_day(load_at_4=130)
    tables["prd_curves"][0]["price"] = 250
    compute(tables)
    said = cli("diff", "--day", DAY).out
    assert "prd_curves: 1 row changed" in said
    assert "No amount changed" in said


def test_prices_beside_unavailable_prd_and_five_minute_prices_are_kept(cli, compute):
    tables = spike_day()
    tables["prd_registrations"][0]["pnode_id"] = 8
    tables["prd_curves"][0]["available"] = "false"
    tables["prd_dispatch"] = []
    tables["da_lmp"] += series(pnode_id=8, lmp=41)
    tables["rt_lmp"] += series(pnode_id=8, lmp=42) + series(minutes=5, pnode_id=7, lmp=lambda n: n)
    tables["rt_lmp"] = [
        row for row in tables["rt_lmp"] if row["pnode_id"] == 8 or "loss" not in row
    ]
    compute(tables)
    assert cli("verify").status == 0
    kept = cli("query", "--csv", "select pnode_id, count(*) from rt_lmp group by 1 order by 1")
    assert kept.out.split()[1:] == ["7,288", "8,24"]


def test_a_what_if_is_not_stored_but_a_newly_configured_reading_is(cli, compute, store):
    before = contents(store)
    assert "what-if" in compute(spike_day(), "--exemption-cap", "prd-mw").out
    assert "Not stored" in compute(None, "--no-store").out
    modeled = spike_day()
    modeled["rt_lmp"] = [row | {"price_status": "modeled"} for row in modeled["rt_lmp"]]
    assert "prices are modeled" in compute(modeled).out
    assert contents(store) == before

    Path("prd-settle.toml").write_text('price_test = "any"', "utf-8")
    assert "what-if" in compute(spike_day(load_at_4=130), "--price-test", "weighted").out
    assert "Stored as version 3" in compute(None, "--price-test", "any").out
    assert "price_test: weighted to any" in cli("diff", "--day", DAY).out


def test_an_export_that_cannot_be_replaced_leaves_no_store(compute):
    Path("out/statement.csv/in the way").mkdir(parents=True)
    run = compute(spike_day(), "--out", "out", "--format", "csv", status=1)
    assert "statement.csv" in run.err
    assert not STORE.exists()
    assert contents("out") == {}


@pytest.mark.long
def test_a_full_disk_leaves_the_store_as_it_was(compute, store, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = contents(store)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "the disk is full" in compute(spike_day(), "--out", "out", status=1).err
    assert contents(store) == before
    assert not Path("out").exists()
    assert "Stored as version 3" in compute().out


def test_a_folder_of_other_things_is_not_made_a_store(compute):
    assert "is not a store" in compute(spike_day(), "--store", "input", status=2).err
    assert "is not a folder" in compute(None, "--store", "input/rt_load.csv", status=2).err


def test_writers_at_once_number_their_versions_in_turn():
    read_at = datetime.now(UTC)  # one that read earlier than another would give way to it

    def write(load):
        folder = write_days(spike_day(load_at_4=load), folder=f"input {load}")
        with (
            settled_day(date.fromisoformat(DAY), [folder], Config()) as results,
            adding(Store(STORE), results, read_at) as saved,
        ):
            return DAY, saved.version, str(Decimal("140400.00") + 52 * (load - 120))

    with ThreadPoolExecutor(3) as pool:
        told = sorted(pool.map(write, (120, 121, 122)))
    assert [version for _, version, _ in told] == [1, 2, 3]
    assert stored() == told


def test_a_version_is_not_replaced_even_where_locks_do_not_work(compute, monkeypatch):
    write_days(spike_day())
    with (
        settled_day(date.fromisoformat(DAY), ["input"], Config()) as results,
        pytest.raises(RuntimeError, match="another run stored this first"),
        adding(Store(STORE), results, datetime.now(UTC)),
    ):
        monkeypatch.setattr(scratch.FileLock, "acquire", lambda *_, **__: None)
        compute(spike_day(load_at_4=130))
    assert stored() == [(DAY, 1, "140920.00")]


def test_sweeping_spares_a_live_run():
    with scratch.scratch_folder(STORE) as live:
        dead = live.with_name(f"{DAY}.0123abcd")
        dead.mkdir()
        scratch.sweep(STORE)
        assert live.is_dir()
        assert not dead.exists()
