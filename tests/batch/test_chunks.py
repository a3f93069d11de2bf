"""Days settled together come out as they do alone, and an unchanged one is not settled again."""

import json
import shutil
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

import prd_settle
from prd_settle import database
from prd_settle.batch import worker
from prd_settle.market import calendar
from prd_settle.settlement import chunks
from prd_settle.store import recognition
from tests.days import series
from tests.reports.conftest import run
from tests.store.support import STORE, spike_day, stored, write_days

A, B, C, D = "2025-11-01", "2025-11-02", "2025-11-03", "2025-11-04"  # B has 25 hours


@pytest.fixture
def night(cli, monkeypatch):
    """Run a batch. Gives its days, and those of them that were worked out."""

    def batch(last=B):
        worked_out = []

        def noting(data, days):
            worked_out.extend(str(record.day) for record in days)
            return settle_days(data, days)

        monkeypatch.setattr(worker, "settle_days", noting)
        summary = cli("batch", "--input", "input", "--start", A, "--end", last, "--json").out
        return json.loads(summary)["days"], worked_out

    settle_days = worker.settle_days
    return batch


@pytest.fixture(scope="module")
def _first_night(tmp_path_factory):
    root = tmp_path_factory.mktemp("first")
    folder = write_days(spike_day(A), spike_day(B), folder=root / "input")
    run("batch", "--input", folder, "--start", A, "--end", B, "--store", root / STORE)
    return root


@pytest.fixture
def settled(_first_night):
    """The input of A and B, and the store after a first batch."""
    shutil.copytree(_first_night, ".", dirs_exist_ok=True)


@pytest.mark.long
def test_each_day_of_a_chunk_has_its_own_problems_warnings_and_amounts(night):
    misspelt = spike_day(C)
    misspelt["rt_load"] += series(C, lse="acme", zone="PSEG", load_mw=1)
    write_days(spike_day(A) | {"bor_rates": []}, spike_day(B), misspelt, spike_day(D, 130))
    days, worked_out = night(D)
    assert [day["status"] for day in days] == ["stored", "stored", "invalid", "stored"]
    assert worked_out == [A, B, D]
    assert days[2]["problems"][0]["kind"] == "two spellings"
    for day in (days[0], days[1], days[3]):
        name = day["operating_day"]
        alone, together = (
            prd_settle.compute(name, "input"),
            prd_settle.read_results(STORE, name, name),
        )
        assert [w["cause"] for w in day["warnings"]] == [w.cause for w in alone.warnings]
        for table in ("charges", "deviations", "prd_attribution", "statement"):
            assert getattr(together, table).equals(getattr(alone, table))


def test_only_a_day_whose_rows_changed_is_settled_again(night, settled):
    Path("input/rt_load.csv").rename("input/rt_load_renamed.csv")
    assert night()[1] == []
    Path("input/rt_load_renamed.csv").unlink()
    write_days(spike_day(A, load_at_4=130), spike_day(B))
    days, worked_out = night()
    assert ([day["version"] for day in days], worked_out) == ([2, 1], [A])


@pytest.mark.parametrize("change", ["release", "setting", "cache", "damage"])
def test_what_else_makes_a_day_be_settled_again(night, settled, monkeypatch, change):
    if change == "release":
        monkeypatch.setattr(recognition, "_code_checksum", lambda: "another")
    elif change == "setting":
        Path("prd-settle.toml").write_text('price_test = "all"', "utf-8")
    elif change == "cache":
        shutil.rmtree(STORE / recognition.CACHE)
    else:
        (STORE / "days" / A / "v1" / "charges.parquet").write_bytes(b"")
    (day,), worked_out = night(A)
    assert (day["version"], worked_out) == (1 + (change in ("setting", "damage")), [A])
    assert night(A)[1] == []


def test_a_new_release_restates_a_day(night, settled, monkeypatch):
    sql_text = database.sql_text
    monkeypatch.setattr(recognition, "_code_checksum", lambda: "another")
    monkeypatch.setattr(
        database, "sql_text", lambda name: sql_text(name).replace("then loss", "then loss + 1")
    )
    night(A)
    # Both markets' loss prices are a dollar higher, and between them they price all the load.
    before, after = (Decimal(net) for day, _, net in stored() if day == A)
    assert after - before == sum(Decimal(row["load_mw"]) for row in spike_day(A)["rt_load"])


def test_chunks_have_a_bound_and_keep_every_worker_busy():
    days = calendar.days_between(date(2025, 1, 1), date(2025, 12, 31))
    sizes = dict.fromkeys(days, 10_000) | {days[30]: 900_000}
    divided = chunks(days, sizes)
    assert [day for chunk in divided for day in chunk] == days
    # At most 25 days fit, which makes 17 chunks: 365 / 17 is 22 days to each.
    assert [len(chunk) for chunk in divided[:4]] == [22, 8, 1, 22]
    even = chunks(days[:120], dict.fromkeys(days, 5_000), workers=2)  # not 50, 50 and 20
    assert [len(chunk) for chunk in even] == [30, 30, 30, 30]
    assert chunks([], {}) == []
    assert [len(chunk) for chunk in chunks(days[:7], {}, workers=3)] == [3, 3, 1]
