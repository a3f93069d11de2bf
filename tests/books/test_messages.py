"""What the month's commands say where there is little or nothing to show."""

from pathlib import Path

import openpyxl

from tests.books.conftest import OCT_30
from tests.conftest import ROOT
from tests.days import flat_day


def test_days_with_no_input_are_refused_once_and_an_early_date_is_warned_of(books, cli):
    books.settle(flat_day("2025-10-25"), first="2025-10-25", last="2025-10-25")
    said = books.accrue(status=2).err
    assert said.count("So 2025-10-26 to 2025-10-31 cannot be estimated") == 1
    assert "rt_load" not in said
    assert "had been stored by" in cli("diff", "--month", "2025-10", "--since", OCT_30).err
    assert cli("explain", "--day", "2025-10-25", "--hour", 1).out.startswith("ACME in PSEG")


def test_a_provider_with_no_hourly_data_is_shown_none(cli):
    names = ("prd_registrations", "prd_commitments", "capacity_rates")
    inputs = [a for name in names for a in ("--input", ROOT / "sample_data" / f"{name}.csv")]
    assert cli("compute", "--day", "2025-07-30", *inputs).status == 0
    assert cli("close", "--month", "2025-07", "--accrue", *inputs, "--out", "out").status == 0
    exported = cli("export", "--month", "2025-07", "--as-closed", "--out", "out")
    assert "The totals leave out 29 days" in exported.err  # and not the 31st, which is accrued
    sheets = openpyxl.load_workbook("out/statement_2025-07-30.xlsx").sheetnames
    assert "PRD commitments" in sheets and not {"Charts", "PRD"} & set(sheets)
    cost = openpyxl.load_workbook("out/close_2025-07.xlsx")["Close"]["B4"].value
    assert cost == "-$11,275.48: a credit"  # two days of 21 MW x 1.02 x 0.94 x $280
    assert "Give --lse: ACME, FLEXCO." in cli("explain", "--day", "2025-07-30").err
    proof = cli("explain", "--day", "2025-07-30", "--lse", "FLEXCO", "--hour", 3).out
    assert proof.startswith("FLEXCO is charged nothing by the hour")

    Path("bill.csv").write_text("day,line_item,amount\n2025-07-30,9002,900\n", encoding="utf-8")
    assert cli("reconcile", "--bill", "bill.csv", "--lse", "FLEXCO", "--out", "out").status == 3
    assert "PRD commitments" in openpyxl.load_workbook("out/dispute_2025-07-30.xlsx").sheetnames
