"""Bills as people and spreadsheets save them, and how their differences are printed."""

from datetime import date
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest

from prd_settle import InputError
from prd_settle.cli.reconcile_printing import print_reconciliation
from prd_settle.config import Config
from prd_settle.inputs import Bill, Billed, read_bills
from prd_settle.inputs.bills.billed import id_and_name
from prd_settle.reports.reconcile import Outcome, Reconciliation, Status
from prd_settle.reports.reconcile.causes.gaps import unexplained
from prd_settle.reports.reconcile.causes.readings import Fit
from prd_settle.reports.reconcile.figures import Compared, Finding, Part, not_checked

JULY = date(2025, 7, 1), date(2025, 7, 31)
MONTHLY = """\
Customer Account:,Acme
Billing Period:,07/01/2025 to 07/31/2025
CHARGES
1200,,Day-ahead Spot Market Energy,,100.25
,,Total Charges,,100.25
"""


def read(text, encoding="utf-8"):
    Path("bill.csv").write_text(text, encoding=encoding)
    return read_bills([Path("bill.csv")], Config(), None)


def figures(bills):
    return [(row.line_item, row.value, row.is_adjustment) for row in bills.rows]


@pytest.mark.parametrize("cell", ["1200", "1,200", "1.200", "1\xa0200", "1200.0", "1,200.00"])
def test_an_id_may_be_shown_as_any_number(cell):
    assert id_and_name(cell) == (1200, "")
    assert id_and_name(f"{cell} - Energy") == (1200, "Energy")


def test_a_tables_ids_and_flags():
    rows = ['2025-07-01,"1,200",5,', "2025-07-01,1205,6,Adj", "2025-07-01,1210,7,R"]
    bills = read("\n".join(["day,line_item,amount,adj", *rows, ""]))
    assert figures(bills) == [(1200, 5, False), (1205, 6, True), (1210, 7, False)]
    assert [(w.row, "'R' is unknown" in w.cause) for w in bills.warnings] == [(4, True)]


def test_a_monthly_bill_with_a_margin_and_a_repeated_head():
    bills = read("".join(f",{line}\n" for line in (MONTHLY * 2).splitlines()))
    assert figures(bills) == [(1200, Decimal("100.25"), False)] * 2
    assert (bills.rows[0].bill.period, bills.warnings) == (JULY, [])


@pytest.mark.parametrize("change", [("Acme", "Birch"), ("07/", "08/")])
def test_two_bills_in_one_file_are_not_added_up(change):
    with pytest.raises(InputError, match="another bill begins here"):
        read(MONTHLY + MONTHLY.replace(*change))


def test_an_amount_with_no_id_and_a_guessed_encoding_are_warned_of():
    bills = read(MONTHLY.replace(",,Total", ",,Pénalité,,9.00\n,,Total"), "cp1252")
    assert [warning.cause for warning in bills.warnings] == [
        "Pénalité has an amount and no line id, so it was not read.",
        "is not UTF-8, and was read as Windows-1252.",
    ]


def test_a_prd_line_that_nothing_explains_is_put_in_mw_days():
    billed = Billed(Bill("bill.csv"), "CSP", JULY[0], JULY[0], Decimal(3600), 1, 9002)
    part = Part("PSEG", "prd_shortfall", 1, Decimal(9), Decimal(2700), Decimal(300), True)
    one = Compared(billed, Decimal(2700), Decimal(), {}, [part])
    finding = unexplained(one, None, SimpleNamespace(days={JULY[0]: None}))
    assert finding.cause is None
    assert finding.detail.endswith("is for 12.0 MW-days (ours 9.0)")


def test_long_names_and_causes_fit_a_terminal(capsys):
    name = "Load Reconciliation for Transmission Owner Scheduling, System Control and Dispatch"
    billed = Billed(
        Bill("bill.csv", JULY), "BRIGHTLINE", *JULY, Decimal(-12_345_678), 1, 1450, name
    )
    cause = " ".join(["cause"] * 40)
    outcomes = [
        Outcome(billed, Decimal(12_345_678), Status.DIFFERS, Finding(detail=cause)),
        not_checked(billed, cause),
    ]
    print_reconciliation(Reconciliation(None, outcomes, Fit(0, {}), [], [], [], (0, 0), False, []))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 120
    assert (out.split().count("Dispatch"), out.split().count("cause")) == (2, 81)
    assert "That leaves out -$12,345,678.00 billed on 1 line" in out
