"""History does not decay."""

import json
import shutil
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from prd_settle import api
from tests.days import read_rows, write_rows
from tests.months.conftest import DATA, DAYS, NET, A, B, C, drop, edit
from tests.store.support import STORE, stored

FIRST = [(day, 1, NET) for day in (A, B, C)]
OF_RES = ("da_demand_RES.csv", "rt_load_RES.csv")


def remove(*names):
    for name in names:
        (DATA / name).unlink()


def statement_text(folder):
    (book,) = Path(folder).glob("*.xlsx")
    cells = openpyxl.load_workbook(book)["Statement"].iter_rows(values_only=True)
    return " ".join(str(cell) for row in cells for cell in row if cell)


@pytest.mark.parametrize(
    ("lose", "named"),
    [
        (lambda: remove("prd_registrations.csv"), "has: prd_registrations."),
        (lambda: edit("bor_rates.csv", "2025-10-0", "2025-11-0"), "has: bor_rates."),
        (lambda: edit("bor_rates.csv", ",0.1,", ",,"), "has: rto_reliability_rate (bor_rates)."),
        (lambda: remove(*OF_RES), "has: RES in PSEG (da_demand, rt_load)."),
        (lambda: remove("da_demand_RES.csv"), "has: RES in PSEG (da_demand)."),
    ],
)
def test_lost_input_replaces_no_version(batch, lose, named, settled):
    lose()
    run = batch("--json", "--out", "out", "--format", "csv", status=3)
    assert [day["status"] for day in json.loads(run.out)["days"]] == ["missing"] * 3
    assert run.err.count(named) == 1 and f"for {A} to {C} has lost" in run.err
    assert stored() == FIRST and not Path("out").exists()


def test_a_loss_that_is_meant_is_stored(batch, settled):
    remove("prd_registrations.csv")
    batch("--replace")
    assert stored() == sorted([*FIRST, *((day, 2, "96443.04") for day in (A, B, C))])


def test_one_accounts_files_give_its_results_and_leave_the_day_whole(cli, settled):
    remove("da_demand_COM.csv", "rt_load_COM.csv", "prd_registrations.csv")
    run = cli("compute", "--day", B, "--input", DATA, "--out", "out", "--format", "csv")
    assert (run.status, stored()) == (0, FIRST)
    assert "COM in PSEG" in run.err and "--replace" in run.err and "Not stored" in run.out
    amounts = (Decimal(row["amount_usd"]) for row in read_rows(Path("out/statement.csv")))
    assert sum(amounts) == Decimal("48221.52")
    assert cli("compute", "--day", B, "--input", DATA, "--replace").status == 0
    assert (B, 2, "48221.52") in stored()


@pytest.mark.long
def test_a_meter_may_be_renamed_but_not_lost(batch):
    rows = read_rows(DATA / "rt_load_RES.csv")
    write_rows(DATA / "rt_load_RES.csv", [row | {"meter_id": "M1"} for row in rows])
    write_rows(DATA / "rt_load_M2.csv", [row | {"meter_id": "M2", "MW": 1} for row in rows])
    batch()
    edit("rt_load_M2.csv", "M2", "M3")
    batch()
    remove("rt_load_M2.csv")
    assert "meter M3 of RES in PSEG" in batch(status=3).err


def test_final_prices_are_told_from_estimates_and_are_not_lost(cli, batch, settled):
    def export():
        assert cli("export", *DAYS, "--out", "out", "--format", "xlsx").status == 0
        assert {row["price_status"] for row in json.loads(cli("runs", "--json").out)} == {"posted"}
        return statement_text("out")

    assert "estimates" in export()
    final = [
        {"date": row["date"], "hour_ending": row["hour_ending"], "pnode_id": row["pnode_id"]}
        | {
            f"{name}_{market}": prices[column]
            for market, prices in (("rt", row), ("da", da))
            for name, column in (
                ("total_lmp", "lmp"),
                ("congestion_price", "congestion"),
                ("marginal_loss_price", "loss"),
            )
        }
        for row, da in zip(
            read_rows(DATA / "rt_lmp.csv"), read_rows(DATA / "da_lmp.csv"), strict=True
        )
    ]
    write_rows(DATA / "rt_da_monthly_lmps.csv", final)
    assert "(+0.00)" in batch().out
    said = export()
    assert "Final" in said and "estimates" not in said
    remove("rt_da_monthly_lmps.csv")
    edit("rt_lmp.csv", ",50,", ",51,")
    assert "final prices (da_lmp, rt_lmp)" in batch(status=3).err


@pytest.mark.long
def test_a_line_whose_rate_is_gone_is_lost(batch):
    rates = [{"month": "2025-10", "line_item": n, "rate": 1, "per": "MWh"} for n in (1340, 1360)]
    write_rows(DATA / "line_rates.csv", rates)
    batch()
    write_rows(DATA / "line_rates.csv", rates[:1])
    assert "has: line 1360 (statement)." in batch(status=3).err


@pytest.mark.long
def test_a_damaged_version_is_no_way_round_the_guard(cli, batch, settled):
    edit("rt_load_RES.csv", ",49", ",48")
    batch()
    (STORE / "days" / B / "v2" / "rt_load.parquet").write_bytes(b"")
    remove(*OF_RES)
    assert "Not stored" in cli("compute", "--day", B, "--input", DATA).out


@pytest.mark.long
def test_an_account_that_lacks_a_day_is_named(cli, batch):
    drop(B, *OF_RES)
    said = f"RES in PSEG has no rows for {B}"
    assert said in cli("validate", "--input", DATA).err
    assert batch().err.count(said) == 1
    assert batch().err.count(said) == 1
    assert said in cli("compute", "--day", B, "--input", DATA).err
    cli("export", *DAYS, "--lse", "RES", "--out", "out", "--format", "xlsx")
    assert "2 days" in statement_text("out") and f"No results for {B}" in statement_text("out")


def test_the_store_shows_an_absence_to_a_run_of_one_day(cli, batch):
    drop(B, *OF_RES)
    assert ["RES" in batch(days=["--day", day]).err for day in (A, B, C)] == [False, False, True]


@pytest.mark.long
def test_an_account_that_begins_or_ends_is_not_absent(cli, batch):
    drop(A, *OF_RES)
    drop(C, "da_demand_COM.csv", "rt_load_COM.csv")
    assert "no rows" not in batch().err + cli("validate", "--input", DATA).err


@pytest.mark.long
@pytest.mark.parametrize("options", [[], ["--replace"]])
def test_a_slow_compute_does_not_undo_a_later_run(cli, batch, monkeypatch, options):
    settled_day = api.settled_day

    @contextmanager
    def held_up(*arguments, **named):
        with settled_day(*arguments, **named) as results:
            edit("rt_load_RES.csv", f"{B},2,RES,PSEG,51", f"{B},2,RES,PSEG,52")
            batch(days=["--day", B])
            yield results

    monkeypatch.setattr(api, "settled_day", held_up)
    run = cli("compute", "--day", B, "--input", DATA, *options)
    assert run.status == 0 and "after this one" in run.err and "Not stored" in run.out
    # One more MWh at $50, with its deviation of $3.47 less $1.73, and $0.10 of reliability.
    assert stored() == [(B, 1, "96474.12")]


@pytest.mark.long
def test_a_new_pricing_point_restates_only_its_own_days(batch, settled):
    (DATA / "pricing_points.csv").write_text(
        f"zone,pnode_id,start_date\nPSEG,1,\nPSEG,2,{C}\n", "utf-8"
    )
    assert "an end_date" in batch(status=2).err
    points = f"zone,pnode_id,start_date,end_date\nPSEG,1,,{B}\nPSEG,2,{C},\n"
    (DATA / "pricing_points.csv").write_text(points, "utf-8")
    batch()
    assert stored() == [*FIRST, (C, 2, "108422.28")]  # $5 more on 2,400 MWh


def test_a_damaged_superseded_version_blocks_nothing(cli, batch, settled):
    for load in (48, 47):
        edit("rt_load_RES.csv", f"PSEG,{load + 1}", f"PSEG,{load}")
        batch(days=["--day", B])
    cli("export", "--day", B, "--out", "good", "--format", "csv")
    bill = read_rows(Path("good/statement.csv"))
    bill = [
        {key: row[key] for key in ("account", "operating_day", "line_item", "amount_usd")}
        for row in bill
    ]
    write_rows(Path("bill.csv"), [bill[0] | {"amount_usd": 1}, *bill[1:]])
    expected = cli("reconcile", "--bill", "bill.csv").status
    (STORE / "days" / B / "v2" / "statement.parquet").write_bytes(b"x")
    assert cli("reconcile", "--bill", "bill.csv").status == expected != 1
    assert cli("export", "--day", B, "--out", "out", "--format", "csv").status == 0
    assert "unchanged" in batch(days=["--day", B]).out
    run = cli("diff", "--day", B)
    assert "version 1 to version 3" in run.out and "v2" in run.err
    run = cli("verify", "--quick")
    assert run.status == 1 and "Version 3 has superseded it" in run.err
    assert "settle the day again" not in run.err


def test_verify_names_strays(cli, settled):
    day = STORE / "days" / B
    strays = [day / "v1 (conflicted copy)", day.with_name(f"{B}-LAPTOP"), STORE / "days (1)"]
    for stray in strays:
        shutil.copytree(day / "v1", stray)
    strays.append(shutil.copy(day / "v1" / "manifest.json", day / "v1" / "manifest-LAPTOP.json"))
    (day / "desktop.ini").touch()
    run = cli("verify", "--quick")
    assert run.status == 0
    assert all(str(stray) in run.err for stray in strays) and "desktop" not in run.err
    assert "LAPTOP" not in cli("verify", "--quick", "--day", A).err
