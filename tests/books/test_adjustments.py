"""Earlier months that change in awkward ways, and stores that have come to harm."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from prd_settle.store.manifest import read_sealed, write_sealed
from tests.books.conftest import FLAT, OCT_30, OCT_31
from tests.books.test_accruals import with_place
from tests.days import flat_day, read_rows, series, worked_invoice
from tests.reports.conftest import run
from tests.store.support import STORE, spike_day, write_days

LAST_DAY = STORE / "days" / OCT_31


def priced(tables, pnode_id, lmp, hours=24):
    for name in ("da_lmp", "rt_lmp"):
        tables[name] += series(OCT_31, pnode_id=pnode_id, lmp=lmp, congestion=0, loss=0)[:hours]
    return tables


@pytest.fixture
def restate(books):
    """October is its last day alone."""
    return lambda tables, *options: books.settle(tables, first=OCT_31, options=options)


@pytest.fixture(scope="module")
def _closed_once(tmp_path_factory):
    root = tmp_path_factory.mktemp("october")
    folder, store = write_days(spike_day(OCT_31), folder=root / "input"), ("--store", root / STORE)
    run("batch", "--day", OCT_31, "--input", folder, *store)
    run("close", "--month", "2025-10", *store, "--out", root / "out")
    return root / STORE


@pytest.fixture
def closed(_closed_once):
    """October has been closed with `spike_day`."""
    shutil.copytree(_closed_once, STORE)


@pytest.mark.long
def test_new_accounts_zones_and_hours_are_load_even_beside_new_prices(books, restate):
    deal = {"lse": "ACME", "contract_id": "K", "side": "sell", "market": "rt", "pnode_id": 9}
    deals = series(OCT_31, **deal, mw=1)
    old = with_place(priced(flat_day(OCT_31), 9, 30), OCT_31, "GONE", "PECO", 2)
    restate(old | {"bilaterals": deals[:1]})
    books.close("2025-10")

    new = priced(priced(flat_day(OCT_31), 9, 30), 8, 40) | {"bilaterals": deals[:3]}
    new = with_place(with_place(new, OCT_31, "OWN", "PSEG", 1), OCT_31, "ACME", "BGE", 10)
    new["pricing_points"] += [{"zone": "PSEG", "lse": "OWN", "pnode_id": 8}]
    new |= {name: worked_invoice()[name] for name in ("peak_loads", "capacity_rates", "line_rates")}
    new["da_lmp"][0]["lmp"] = 51
    restate(new, "--replace")
    books.close_november()
    energy = 2 * 30 + 24 * (40 + 10 * 50 - 2 * 50)
    assert books.causes("2025-11") == {
        "load": energy + Decimal("45361.76") - Decimal("15809.07"),
        "prices": 120 + 10,
        "rates": 11_000,
    }


def test_a_new_pricing_point_is_prices_and_a_day_from_before_the_first_is_load(books, restate):
    restate(flat_day(OCT_31))
    books.close("2025-10")
    new = priced(flat_day(OCT_31), 8, 60) | {"pricing_points": [{"zone": "PSEG", "pnode_id": 8}]}
    new["rt_load"][0]["load_mw"] = 121
    restate(new)
    books.settle(flat_day("2025-09-30"), flat_day(OCT_30), first="2025-09-30", last=OCT_30)
    assert "2025-09-30 was settled since the last close" in books.close_november().err
    assert books.causes("2025-11") == {"load": FLAT + 52, "prices": (24 * 120 + 1) * 10}


@pytest.mark.long
def test_a_restatement_that_reverts_books_nothing(books, closed, restate):
    restate(spike_day(OCT_31, load_at_4=130))
    restate(spike_day(OCT_31))
    books.close_november()
    assert {row["kind"] for row in books.rows("2025-11")} == {"actual"}


@pytest.mark.long
def test_another_release_takes_nothing_from_load_or_prices(books, restate):
    restate(spike_day(OCT_31))
    manifest = LAST_DAY / "v1" / "manifest.json"
    write_sealed(manifest, read_sealed(manifest) | {"product_version": "0.0.9"})
    books.close("2025-10")
    new = spike_day(OCT_31, load_at_4=130)
    new["rt_lmp"][3]["lmp"] = 60
    restate(new)
    books.close_november()
    assert books.causes("2025-11") == {"load": 520, "prices": 100}


def test_a_booked_version_that_is_damaged_costs_only_the_cause(books, closed, restate, cli):
    restate(spike_day(OCT_31, load_at_4=130))
    (LAST_DAY / "v1" / "statement.parquet").write_bytes(b"")
    assert "a change of +520.00" in cli("diff", "--month", "2025-10").out
    assert cli("export", "--month", "2025-10", "--as-closed", "--out", "then").status == 1
    assert "has the cause `other`" in books.close_november().err
    assert books.causes("2025-11") == {"other": 520}


def test_a_deleted_day_is_no_refund_and_its_successor_is_not_what_was_booked(
    books, closed, restate, cli
):
    books.add_november()
    shutil.rmtree(LAST_DAY)
    assert f"has no version of {OCT_31}" in books.close("2025-11", status=1).err

    restate(spike_day(OCT_31, load_at_4=130))  # which is version 1 again
    as_closed = cli("export", "--month", "2025-10", "--as-closed", "--out", "then")
    for done in (as_closed, cli("verify", "--quick")):
        assert (done.status, "booked what is gone" in done.err) == (1, True)
    assert "that was booked is gone" in books.close("2025-11").err
    assert books.causes("2025-11") == {"other": 520}


def test_names_stay_text(books, restate, cli):
    name = "=cmd|' /C \"x\"'!A1; drop table entries --"
    Path("prd-settle.toml").write_text("[ledger]\ndefault = \"@'; --\"\naccrued = '007'", "utf-8")
    days = [with_place(flat_day(day), day, name, "BGE", 1) for day in (OCT_30, OCT_31)]
    books.settle(days[0], days[1] | {"rt_load": []})
    books.accrue()
    assert books.sums("2025-10", "account") == {"ACME": 2 * FLAT, f"'{name}": 2 * 1_200}
    day = FLAT + 1_200
    assert books.ledger("2025-10") == {"'@'; --": 2 * day, "007": -day, "PJM payable": -day}
    cli("export", "--month", "2025-10", "--as-closed", "--lse", name, "--out", "then")
    assert sum(Decimal(r["amount_usd"]) for r in read_rows(Path("then/accruals.csv"))) == 1_200


def test_a_folder_that_cannot_take_the_files(books, restate):
    restate(flat_day(OCT_31))
    Path("2025-10").write_bytes(b"")
    books.close("2025-10", status=2)
    assert not (STORE / "closes").exists()
    Path("2025-10").unlink()
    Path("2025-10/journal.csv").mkdir(parents=True)  # as if Excel held it open
    assert "The month is closed. Close it again" in books.close("2025-10", status=1).err
    assert not Path("2025-10/booked.csv").exists()


@pytest.mark.long
def test_a_restated_month_shows_its_change_by_account_and_line(cli):
    """The later load comes to $16,560 more of balancing energy."""
    shutil.copytree(Path(__file__).parent / "restated_october", "case")
    batch = ("batch", "--start", "2025-10-01", "--end", "2025-10-03", "--input", "case/data")
    cli(*batch)
    shutil.copyfile("case/later/rt_load_RES.csv", "case/data/rt_load_RES.csv")
    cli(*batch)
    amounts = json.loads(cli("diff", "--month", "2025-10", "--json").out)["amounts"]
    assert [Decimal(r["change_usd"]) for r in amounts if r["line_item"] == 1205] == [16_560]
