"""The tie-out, adjustments, month-to-date bills, lines billed later, and the files written."""

import shutil
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import prd_settle
from tests.reports.conftest import cells_of, line_of, rows_of, run, table, write_rows
from tests.reports.market import made_up, rounded, write_bill

JULY, AUGUST = (date(2025, 7, 1), date(2025, 7, 31)), (date(2025, 8, 1), date(2025, 8, 31))
SEPTEMBER = date(2025, 9, 1), date(2025, 9, 30)
FIRST, OTHER = made_up("ACME", 1, 3), made_up("BETA", 2, 3)
DAYS = FIRST.days[0], FIRST.days[-1]
WORKBOOK = "dispute_2025-07-01_2025-07-03.xlsx"


def with_more_load(account, mw, days):
    later = account.copy()
    later.load |= {key: load + mw for key, load in later.load.items() if key[1].day in days}
    return later


SECOND = with_more_load(FIRST, 2, (1, 2))
THIRD = with_more_load(SECOND, 5, (2, 3))


def settle(root):
    days = ("--start", DAYS[0], "--end", DAYS[1])
    run("batch", *days, "--input", root / "input", "--store", root / "store")
    return root / "store"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """ACME has been restated twice."""
    root = tmp_path_factory.mktemp("restated")
    OTHER.write_input(root / "input")
    for account in (FIRST, SECOND, THIRD):
        account.write_input(root / "input")
        settle(root)
    return root / "store"


def usd(amount):
    return Decimal(amount.numerator) / amount.denominator


def adjustments(before, after):
    then, now = before.amounts(), after.amounts()
    return [(line, JULY[0], now[line] - then[line]) for line in now if now[line] != then[line]]


@pytest.fixture
def mixed_bill():
    """A line of each status, a credit, a line of ours that is absent, and an adjustment."""
    amounts = THIRD.amounts()
    del amounts[1330]
    amounts[1200] += Fraction("0.07")
    amounts[1205] += Fraction("123.45")
    amounts |= {1500: Fraction("800.10"), 2510: Fraction("-300.01")}
    earlier = [(1375, date(2025, 3, 1), Fraction(-50))]
    net = sum(amounts.values()) - 50
    return write_bill("bill.csv", "ACME", DAYS, amounts, adjustments=earlier), usd(net)


def test_the_rows_add_up_to_the_bills_total(cli, store, mixed_bill):
    bill, net = mixed_bill
    done = cli("reconcile", "--bill", bill, "--store", store, "--out", "out")
    assert (done.status, done.err) == (3, "")
    rows = rows_of("out/reconciliation.csv")
    assert sum(Decimal(row["billed_usd"]) for row in rows) == net
    columns = ("line_item", "difference_usd", "status", "cause")
    assert [tuple(map(row.get, columns)) for row in rows if row["status"] != "agrees"] == [
        ("1200", "0.07", "rounding", "rounding"),
        ("1205", "123.45", "differs", ""),
        ("1330", f"{-usd(THIRD.amounts()[1330]):.2f}", "differs", "not_billed"),
        ("1500", "", "not_checked", ""),
        ("2510", "", "not_checked", ""),
        ("1375", "", "not_checked", ""),
    ]
    printed = {line[:16].strip(): line[16:].split() for line in done.out.splitlines()}
    assert printed["Not checked"][:2] == ["3", "450.09"]
    assert printed["Net total"][1] == f"{net:,.2f}"


def test_the_workbooks_tie_out_is_the_same_when_recalculated(store, mixed_bill, recalculate):
    bill, net = mixed_bill
    path = prd_settle.reconcile(bill, store=store, out="out").files[0]
    stated, (again,) = cells_of(path), recalculate(path)
    assert "SUMIFS" in line_of(cells_of(path, formulas=True)["Summary"], "Differs")[1]
    for cells in (stated, again):
        assert line_of(cells["Summary"], "Net total billed")[0] == pytest.approx(
            float(net), abs=1e-6
        )
    for label in ("Agrees", "Within rounding", "Differs", "Not checked"):
        expected = pytest.approx(line_of(stated["Summary"], label)[1:], abs=1e-6)
        assert line_of(again["Summary"], label)[1:] == expected
    assert table(again["All lines"]) == table(stated["All lines"])


def test_a_bill_whose_total_is_not_its_rows_is_said_not_to_tie_out(store):
    path = THIRD.write_bill("bill.csv")
    assert "tie out" not in prd_settle.reconcile(path, store=store).summary[-1]
    kept = [line for line in path.read_text().splitlines() if not line.startswith("1399")]
    path.write_text("\n".join(kept))
    assert "bill.csv does not tie out" in prd_settle.reconcile(path, store=store).summary[-1]


@pytest.mark.parametrize(("before", "after"), [(FIRST, THIRD), (SECOND, THIRD), (FIRST, SECOND)])
def test_an_adjustment_is_a_change_between_stored_versions(store, before, after):
    rows = adjustments(before, after)
    found = prd_settle.reconcile(
        write_bill("b.csv", "ACME", AUGUST, {}, adjustments=rows), store=store
    )
    assert list(found.lines.computed_usd) == [usd(amount) for *_, amount in rows]
    assert set(found.lines.status) == {"agrees"}
    assert found.lines.is_adjustment.all()


def test_an_adjustment_that_is_no_such_change_differs(cli, store):
    bill = write_bill("b.csv", "ACME", AUGUST, {}, adjustments=[(1205, JULY[0], Fraction(19_999))])
    done = cli("reconcile", "--bill", bill, "--store", store, "--out", "out")
    assert done.status == 3
    (row,) = rows_of("out/reconciliation.csv")
    assert Decimal(row["computed_usd"]) == usd(THIRD.amounts()[1205] - FIRST.amounts()[1205])
    assert (row["status"], row["cause"]) == ("differs", "")


def test_a_damaged_earlier_version_is_named_and_blocks_nothing(cli, store):
    shutil.copytree(store, "settlements")
    with Path("settlements/days/2025-07-01/v1/statement.parquet").open("ab") as file:
        file.write(b"x")
    done = cli("reconcile", "--bill", SECOND.write_bill("bill.csv"))
    assert done.status == 3
    assert "an earlier version" in done.out
    assert "version 1 of 2025-07-01 could not be tried" in done.err


def test_the_latest_month_to_date_bill_counts_and_the_others_give_the_week(store):
    pjm = with_more_load(THIRD, 3, (2,))
    for day in pjm.days:
        pjm.write_bill(f"bills/{4 - day.day}.csv", last=day)
    found = prd_settle.reconcile("bills", store=store)
    net = sum(pjm.amounts().values())
    assert found.lines.billed_usd.sum() == usd(net)
    assert not found.warnings
    weeks = found.weeks.groupby("first_day").difference_usd.sum()
    assert list(weeks) == [0, usd(net - sum(THIRD.amounts().values())), 0]


def test_a_bill_issued_again_takes_the_place_of_the_first(store):
    for account, day in ((THIRD, "08/09/2025"), (FIRST, "08/07/2025")):
        issued = [["Final Billing Statement Issued:", day]]
        write_bill(f"bills/{day[3:5]}.csv", "ACME", DAYS, account.amounts(), facts=issued)
    shutil.copy("bills/09.csv", "bills/09 - Copy.csv")
    found = prd_settle.reconcile("bills", store=store)
    assert not found.differs
    assert found.lines.billed_usd.sum() == usd(sum(THIRD.amounts().values()))


def test_another_accounts_files_are_not_replaced_in_silence(cli, store):
    def reconcile(account, *options):
        bill = account.write_bill("bill.csv")
        return cli("reconcile", "--bill", bill, "--store", store, "--out", "out", *options)

    assert reconcile(THIRD).err == reconcile(THIRD).err == ""
    assert "held the files of ACME" in reconcile(OTHER).err
    assert reconcile(THIRD, "--name-by-account").err == ""
    assert {path.name for path in Path("out").iterdir()} == {
        *(WORKBOOK, "reconciliation.csv"),
        *(WORKBOOK.replace(".xlsx", "_ACME.xlsx"), "reconciliation_ACME.csv"),
    }


@pytest.fixture(scope="module")
def with_later_lines(tmp_path_factory):
    """July, with load reconciled in one hour, and a provider with 10 MW of PRD committed."""
    root = tmp_path_factory.mktemp("later")
    folder = FIRST.write_input(root / "input")
    hours = [
        [day, hour, "ACME", "PSEG", 4 * (hour == 9)] for day in FIRST.days for hour in range(1, 25)
    ]
    write_rows(
        folder / "reconciled_load.csv",
        [["date", "hour_ending", "lse", "zone", "difference_mwh"], *hours],
    )
    write_rows(
        folder / "prd_commitments.csv",
        [["month", "provider", "zone", "base_auction_mw"], ["2025-07", "FLEXCO", "PSEG", 10]],
    )
    return settle(root)


def test_a_line_billed_two_months_later_is_on_that_months_bill(with_later_lines):
    july = prd_settle.reconcile(FIRST.write_bill("july.csv"), store=with_later_lines)
    assert (july.differs, 1400 in set(july.lines.line_item)) == (False, False)
    amounts = {
        line: sum(rounded(4 * FIRST.rt["PSEG", day, 9][n], 2) for day in FIRST.days)
        for n, line in enumerate((1400, 1410, 1420))
    }
    del amounts[1420]
    bill = write_bill("september.csv", "ACME", SEPTEMBER, amounts)
    lines = prd_settle.reconcile(bill, store=with_later_lines).lines
    assert list(zip(lines.line_item, lines.status, lines.first_day, strict=True)) == [
        (1400, "agrees", JULY[0]),
        (1410, "agrees", JULY[0]),
        (1420, "differs", JULY[0]),
    ]


def test_our_own_ids_are_mapped_to_the_bills(cli, with_later_lines):
    price = FIRST.capacity["PSEG"][0]
    penalty = 3 * rounded(Fraction("9.387") * rounded(price * Fraction("1.2"), 6), 2)
    bill = write_bill("bill.csv", "FLEXCO", DAYS, {1669: penalty, 1200: Fraction(0)})
    done = cli("reconcile", "--bill", bill, "--store", with_later_lines)
    assert done.status == 3
    assert "set 9002 = 1669 under [billed_as]" in done.out
    Path("prd-settle.toml").write_text("[billed_as]\n9002 = 1669\n")
    lines = prd_settle.reconcile(bill, store=with_later_lines).lines.set_index("line_item")
    assert (lines.status[9002], lines.billed_line_item[9002]) == ("agrees", 1669)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tolerance": "some"}, "tolerance cannot be 'some'"),
        ({"tolerance_mwh": -1}, "tolerance_mwh cannot be -1"),
        ({"month": "July"}, "'July' is not a month"),
        ({"month": "2025-07", "end": "2025-07-02"}, "in two ways"),
        ({"month": "2025-06"}, "The bill is for 2025-07-01 to 2025-07-03"),
        ({"lse": "BETA", "start": "soon"}, "is not an operating day"),
    ],
)
def test_the_function_refuses_bad_arguments(store, options, message):
    with pytest.raises(prd_settle.InputError, match=message):
        prd_settle.reconcile(THIRD.write_bill("bill.csv"), store=store, **options)
