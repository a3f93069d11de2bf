"""Every release must open the store in `format_1`, and refuse a format that it does not know."""

import hashlib
import json
from pathlib import Path

import duckdb
import pytest

from tests.days import DAY, read_rows
from tests.store.support import contents, spike_day, stored


def test_runs_lists_every_version(cli, store):
    runs = json.loads(cli("runs", "--json").out)
    assert [(r["operating_day"], r["version"], r["is_latest"]) for r in runs] == [
        (DAY, 1, False),
        (DAY, 2, True),
        ("2025-06-25", 1, True),
    ]
    assert "+520.00" in cli("runs", "--day", DAY).out


def test_it_verifies_and_no_reader_writes(cli, store):
    before = contents(store)
    assert "Verified 3 versions of 2 days" in cli("verify").out
    assert cli("query", "select 1").status == cli("diff", "--day", DAY).status == 0
    assert contents(store) == before


def test_an_old_version_is_exported(cli, store):
    assert cli("export", "--day", DAY, "--version", 1, "--out", "out").status == 0
    amounts = {row["line_item"]: row["amount_usd"] for row in read_rows(Path("out/statement.csv"))}
    assert (amounts["1200"], amounts["1205"], amounts["1375"]) == ("144000.00", "-3600.00", "0.00")
    assert len(list(Path("out").glob("*.xlsx"))) == 1


def test_the_same_input_adds_nothing_and_other_input_adds_a_version(compute, store):
    assert "Unchanged: this is version 2" in compute(spike_day(load_at_4=130)).out
    compute(spike_day(load_at_4=121))
    assert (DAY, 3, "140452.00") in stored()


def test_a_new_version_has_all_that_format_1_has(compute, store):
    compute(spike_day(load_at_4=121))
    old, new = store / "days" / DAY / "v1", store / "days" / DAY / "v3"
    was, now = (json.loads((v / "manifest.json").read_text("utf-8")) for v in (old, new))
    assert now["format_version"] == 1
    assert was.keys() <= now.keys()
    for name in was["tables"]:
        file = new / f"{name}.parquet"
        assert hashlib.sha256(file.read_bytes()).hexdigest() == now["tables"][name]["sha256"]
        assert set(duckdb.read_parquet(str(old / file.name)).columns) <= set(
            duckdb.read_parquet(str(file)).columns
        )
    (load,) = (source for source in now["sources"] if source["table"] == "rt_load")
    assert load["sha256"] == hashlib.sha256(Path("input/rt_load.csv").read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("file", "newer"), [("prd-settle-store.json", 2), (f"days/{DAY}/v2/manifest.json", 3)]
)
def test_a_newer_format_is_refused(cli, compute, store, file, newer):
    (store / file).write_text(json.dumps({"format_version": newer}), "utf-8")
    before = contents(store)
    for run in (
        cli("runs"),
        cli("verify", "--quick"),
        cli("diff", "--day", DAY),
        cli("query", "select 1"),
        cli("export", "--day", DAY, "--out", "out"),
        compute(spike_day(), status=2),
    ):
        assert run.status == 2
        assert f"store format {newer}" in run.err
        assert "Upgrade prd-settle" in run.err
    assert contents(store) == before
