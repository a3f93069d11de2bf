import shutil
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from prd_settle.market.lines import LINES
from tests.reports.conftest import DAY, WORKED, cells_of, rows_of, table, write_day, write_rows

LINE_ITEMS = {line.id: line.name for line in LINES.values() if line.is_basic}
# The worked day: 24 hours of 120 MWh at $50, four hours off it, and 12 + 10 MWh charged at $2.
RIGHT = dict.fromkeys(LINE_ITEMS, 0) | {1200: 144_000, 1205: -10_200, 1375: 44}
CHARGED = dict.fromkeys(range(1, 25), 0) | {2: 12, 4: 10}
NO_EXEMPTION = "exemption not applied"
DISPUTE = f"out/dispute_{DAY}.xlsx"


def amounts(lines, header=("account", "day", "line item", "amount"), account="NORTH"):
    return write_rows("bill.csv", [header, *([account, DAY, *line] for line in lines.items())])


def hours(mwh):
    header = ["account", "zone", "date", "hour_ending", "deviation_mwh"]
    return write_rows("bill.csv", [header, *(["NORTH", "PS", DAY, *hour] for hour in mwh.items())])


def monthly(lines, *, period="07/15/2025 to 07/15/2025", account="North Power (NORTH)", extra=()):
    facts = {
        "Invoice Number:": "2025073100001",
        "Customer Account:": account,
        "Customer Identifiers:": "12345",
        "Final Billing Statement Issued:": "08/07/2025 09:00:00",
        "Billing Period:": period,
        "Monthly Billing Total:": "1.00",
        "Previous Weekly Billing Total:": "0.00",
        "Total Due:": "1.00",
        "Payment Due Date:": "08/15/2025",
    }
    charges = [[n, "", LINE_ITEMS[n], "", f"{usd:,.2f}"] for n, usd in lines.items()] + list(extra)
    total = sum(Decimal(row[4].replace(",", "")) for row in charges)
    return write_rows(
        "Monthly Statement.csv",
        [
            *facts.items(),
            [],
            ["CHARGES", "ADJ", "BILLING LINE ITEM NAME", "SOURCE BILLING PERIOD START", "AMOUNT"],
            *charges,
            ["", "", "Total Charges", "", total],
            [],
            ["CREDITS"],
            [2215, "", "Balancing Transmission Congestion", "", "7.00"],
            ["", "", "Total Credits", "", "7.00"],
        ],
    )


@pytest.fixture
def reconcile(cli, worked):
    def run(bill, *options):
        return cli("reconcile", "--store", worked / "store", "--bill", bill, *options)

    return run


def test_a_bill_without_the_exemption_differs_in_exactly_the_affected_lines(settled, sample, cli):
    bills = ("--bill", sample / "billing", "--store", settled / "store")
    done = cli("reconcile", *bills, "--out", "out")
    assert (done.status, done.err) == (3, "")
    cells = cells_of(DISPUTE)
    lines, found = table(cells["Lines that differ"]), table(cells["Hours that differ"])
    assert [(r["Account"], r["Line item"]) for r in lines] == [("ACME", 1375), ("BRIGHTLINE", 1375)]
    exempt = [r for r in rows_of(settled / "out/deviations.csv") if Decimal(r["exempt_mwh"])]
    exempt.sort(key=lambda row: -Decimal(row["exempt_mwh"]))
    assert [(r["Account"], str(r["Hour ending"])) for r in found] == [
        (r["lse"], r["hour_ending"]) for r in exempt
    ]
    assert all(NO_EXEMPTION in row["Likely cause"].lower() for row in lines + found)
    assert "no exemption at all" in done.out
    assert "CEDAR" not in done.out
    assert {row["Line item"] for row in table(cells["Charges"])} == {1375}
    assert {row["Line or hour"][:4] for row in table(cells["Not checked"])} == {"1100"}


def test_winter_storm_elliott_against_its_expected_results(shared, cli):
    folder = shared / "days" / "2022-12-23-winter-storm"
    assert cli("compute", "--day", "2022-12-23", "--input", folder / "input").status == 0
    done = cli("reconcile", "--bill", folder / "expected")
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith("232 lines compared: no differences.\n696 hours compared: no diff")


def test_one_accounts_dispute_holds_nothing_of_another(settled, sample, cli):
    bills = ("--bill", sample / "billing", "--store", settled / "store")
    assert cli("reconcile", *bills, "--lse", "BRIGHTLINE", "--out", "out").status == 3
    with zipfile.ZipFile(DISPUTE) as archive:
        held = "".join(archive.read(name).decode() for name in archive.namelist())
    assert [n for n in ("ACME", "BRIGHTLINE", "CEDAR", "FLEXCO") if n in held] == ["BRIGHTLINE"]


def test_our_own_results_are_a_right_bill(settled, cli):
    done = cli("reconcile", "--bill", settled / "out", "--store", settled / "store")
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith("24 lines compared: no differences.\n120 hours compared: no diff")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({1375: 44 + 2 * (12 + 30)}, NO_EXEMPTION),
        ({1375: 44 + 2 * 10}, "another reading: exemption cap price-sensitive"),
        ({1375: 44 + 2 * 5}, "another reading: exemption cap prd-mw"),
        ({1375: 55}, "a mean deviation rate of $2.50/MWh (ours $2.00)"),
        ({1200: 144_000 + 2_880 * 0.25}, "no known cause"),  # no other line has the quantity
        ({1200: 50_000_000}, "no known cause"),
        ({1205: 10_200}, "the sign is reversed"),
        ({1200: 143_000, 1210: 1_000}, "agree in total"),
    ],
)
def test_a_cause_is_named_where_it_gives_the_billed_amount(reconcile, changes, cause):
    done = reconcile(amounts(RIGHT | changes))
    assert done.status == 3
    assert done.out.count(cause) == len(changes)
    assert f"{len(changes)} of 8 lines differ" in done.out


def test_the_reading_that_fits_is_named(reconcile):
    done = reconcile(hours(CHARGED | {5: 30 - 25}))
    assert "Best fit for the exemption: exemption cap prd-mw" in done.out
    assert "(2 of 2 figures" in done.out


def test_hours_shifted_by_one(reconcile):
    done = reconcile(hours({hour: CHARGED.get(hour - 1, 0) for hour in CHARGED}))
    assert "4 of 24 hours differ" in done.out
    assert done.out.count("an hour shifted: PJM's figure is ours for the hour before") == 4


def test_an_earlier_version(cli, worked):
    shutil.copytree(worked / "store", "settlements")
    write_day("in", WORKED | {"4": (133, 300)})
    assert cli("compute", "--day", DAY, "--input", "in").status == 0
    bills = ("--bill", monthly(RIGHT), "--bill", hours(CHARGED))
    done = cli("reconcile", *bills)
    assert done.out.count("an earlier version: PJM's figure is that of version 1") == 3
    assert done.out.index("-900.00") < done.out.index("-6.00")  # the largest first


def test_a_tolerance(reconcile):
    bill = amounts(RIGHT | {1200: 144_000.50})
    assert [reconcile(bill, "--tolerance", usd).status for usd in ("0.49", "0.50", "-1")] == [
        3,
        0,
        2,
    ]


def test_a_monthly_bill_sets_apart_adjustments_and_other_lines(reconcile):
    extra = [
        [1375, "A", LINE_ITEMS[1375], "05/01/2025", "-500.00"],
        [1100, "", "Network Service, Firm", "", "1,234.00"],
    ]
    done = reconcile(monthly(RIGHT, extra=extra), "--out", "out")
    assert (done.status, done.err) == (0, "")
    assert "8 lines compared: no differences." in done.out
    apart = table(cells_of(DISPUTE)["Not checked"])
    assert [(row["Line or hour"][:4], row["Billed $"]) for row in apart] == [
        ("1100", 1234),
        ("2215", -7),
        ("1375", -500),
    ]


def test_a_month_is_the_sum_of_its_days_and_absent_days_are_said(cli):
    for day in ("2025-07-01", "2025-07-02"):
        assert cli("compute", "--day", day, "--input", write_day("in", WORKED, day=day)).status == 0
    twice = {line: 2 * usd for line, usd in RIGHT.items()}
    done = cli("reconcile", "--bill", monthly(twice | {1375: 256}, period="7/1/2025 - 7/2/2025"))
    assert (done.status, done.err) == (3, "")
    assert NO_EXEMPTION in done.out
    whole = {line: 31 * usd for line, usd in RIGHT.items()}
    done = cli("reconcile", "--bill", monthly(whole, period="July 2025"))
    assert "covers 2025-07-03 to 2025-07-31, with no stored results" in done.err
    assert "ours lacks 29 days" in done.out


def test_a_line_that_a_whole_bill_lacks_differs_but_a_short_table_may_lack_it(reconcile):
    done = reconcile(monthly({line: usd for line, usd in RIGHT.items() if line != 1375}))
    assert done.status == 3
    assert "the line is not on the bill" in done.out
    done = reconcile(amounts({1375: 44}))
    assert done.status == 0
    assert done.out.count("not in the table given") == 2


def test_a_provider_should_be_billed_nothing(reconcile):
    assert reconcile(amounts({1205: 0}, account="SHED")).status == 0
    assert reconcile(amounts({1205: 9}, account="SHED")).status == 3


@pytest.mark.parametrize(
    "text",
    [
        "Customer Code;Trade Date;BLI ID;Billed Amount ($)\nnorth;15.07.2025;1375;128,00\n",
        "Date,Name,Amount,Comment\n7/15/2025,Balancing Operating Reserve,$128.00,x\n",
        "lse\toperating_day\tline\tamount_usd\nNORTH\t2025-07-15\t1375 - Bal. reserve\t128\n",
        "Customer,EPT Hour Ending,Load Deviation MWh\nNORTH,07/15/2025 05,30\n",
        "account,zone,day,hour,mwh\nNORTH,PSEG,2025-07-15,1,12\n",
    ],
)
def test_other_headers_will_do(reconcile, text):
    Path("x.txt").write_text(text, encoding="utf-8")
    done = reconcile("x.txt")
    assert (done.status, done.err) == (3, "")
    assert NO_EXEMPTION in done.out


def test_a_monthly_bill_saved_as_a_workbook(reconcile):
    book = openpyxl.Workbook()
    for row in (["Account", "NORTH"], [], ["CHARGES"], [1200, None, "Energy", None, 144_000.0]):
        book.active.append(row)
    book.save("bill.xlsx")
    assert "Give --month" in reconcile("bill.xlsx").err
    done = reconcile("bill.xlsx", "--day", DAY)
    assert "2 of 3 lines differ" in done.out
    assert "as if truncated" in done.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "bill.csv: is empty"),
        ("a,b\n1,2\n", "is not a bill"),
        ("account,date,line_item\nNORTH,2025-07-15,1375\n", "lacks amount_usd"),
        ("date,line_item,amount\n2025-07-15,1375,\n", "bill.csv, row 2"),
        ("date,line_item,amount\n2025-07-15,1375,1\n2025-07-15,1375,1\n", "given again"),
        ("date,line_item,amount\n2025-07-16,1375,1\n", "the store has no version"),
        ("lse,date,line_item,amount\nWEST,2025-07-15,1375,1\n", "WEST is not in the results"),
        ("Period,2025-07-15\nCHARGES\n1375,,Reserve,,lots\n", "row 3: the amount 'lots'"),
        ("Period,2025-07-15\nCHARGES\n1200,,Energy,,144,000.00\n", "more than the five cells"),
    ],
)
def test_a_bad_bill_is_refused_and_nothing_is_written(reconcile, text, message):
    Path("bill.csv").write_text(text, encoding="utf-8")
    done = reconcile("bill.csv", "--out", "out")
    assert done.status == 2
    assert message in done.err
    assert not Path("out").exists()


def test_a_bill_whose_account_is_unknown_needs_one_named(settled, cli):
    bill = ("--bill", monthly({1200: 1}, account="Acme Holdings"), "--store", settled / "store")
    assert "Give --lse, one of: ACME" in cli("reconcile", *bill).err
    assert "ACME " in cli("reconcile", *bill, "--lse", "ACME").out
