"""The whole invoice in the workbook, `explain` and the terminal. Amounts are worked by hand."""

import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest

from tests.days import write_tables
from tests.reports.conftest import (
    DAY,
    WORKED,
    cells_of,
    edited,
    exactly,
    line_of,
    put,
    rows_of,
    run,
    table,
    write_day,
    write_rows,
)
from tests.settlement.test_invoice_reference import random_invoice

LOAD = 24 * 120 - 12 - 12 + 10 - 30
NET = "Net amount owed to PJM"
FILES = {
    "peak_loads": "month,lse,zone,plc_mw,nspl_mw\n2025-07,NORTH,PSEG,100,110",
    "capacity_rates": "delivery_year,zone,scaling_factor,forecast_pool_requirement,capacity_price,"
    "ctr_credit_rate\n2025/26,PSEG,1.025542168199,0.9387,471.204637,164.22",
    "line_rates": """month,line_item,rate,per,basis,name
2025-07,1100,36500,MW-year,,
2025-07,1301,0.39,MWh,,
2025-07,1340,0.25,MWh,,
2025-06,1360,0.08,MWh,,
2025-07,1460,0.25,MWh,,
2025-07,2220,0.5,MWh,,
2025-07,7001,0.1,MWh,da_demand,=Broker fee
2025-07,7002,2,MW-day,plc,Peak fee""",
    "prd_commitments": "delivery_year,provider,zone,base_auction_mw\n2025/26,SHED,PSEG,135",
    "prd_registrations": "prd_id,provider,provider_type,lse,zone,pnode_id,max_mw,commitment,plc_mw,"
    "fsl_mw,loss_factor\nP1,SHED,CSP,NORTH,PSEG,7,25,rpm,200,70,1.05",
    "bilaterals": f"""date,hour_ending,lse,contract_id,side,market,pnode_id,mw
{DAY},1,NORTH,HEDGE,buy,da,7,10
{DAY},1,NORTH,HEDGE,sell,rt,7,3
{DAY},1,TRADER,SWAP,sell,da,7,4""",
    "reconciled_load": f"date,hour_ending,lse,zone,difference_mwh\n{DAY},1,NORTH,PSEG,2",
}
# In hour 4, at $50 day-ahead and $300 real-time, an increment offer of 5 MW cleared.
NORTH = {
    1200: 24 * 120 * 50 - 5 * 50 - 10 * 50,
    1205: -12 * 300 - 12 * 50 + 10 * 300 - 30 * 300 + 5 * 300 + 3 * 300,
    1400: 2 * 300,
    2220: -Decimal("0.5") * LOAD,
    1375: (12 + 10 + 5) * 2,
    1340: Decimal("0.25") * LOAD,
    1460: Decimal("0.50"),
    1100: 110 * 100,
    1610: Decimal("45361.76"),
    2630: Decimal("-15809.07"),
    1301: Decimal("0.39") * LOAD,
    7001: 288,
    7002: 200,
}
CREDIT, PENALTY = Decimal("-61238.38"), Decimal("4511.66")


def write_invoice_day(folder):
    write_day(folder, WORKED)
    for name, text in FILES.items():
        (folder / f"{name}.csv").write_text(f"{text}\n", "utf-8")
    demand = rows_of(folder / f"da_demand_{DAY}.csv")
    rows = ([*row.values(), 5 * (row["hour_ending"] == "4")] for row in demand)
    write_rows(folder / f"da_demand_{DAY}.csv", [[*demand[0], "increment_mw"], *rows])
    return folder


@pytest.fixture(scope="module")
def invoice(tmp_path_factory):
    root = tmp_path_factory.mktemp("invoice")
    day = ("--day", DAY, "--store", root / "store")
    run("compute", *day, "--input", write_invoice_day(root / "input"), "--out", root / "out")
    run("export", *day, "--per-account", "--format", "xlsx", "--out", root / "each")
    return root


def book_of(invoice, account=None):
    if account is None:
        return invoice / "out" / f"statement_{DAY}.xlsx"
    return invoice / "each" / f"statement_{DAY}_{account}.xlsx"


def text_of(page):
    return " ".join(str(cell) for row in page for cell in row if cell is not None)


def test_the_statement_groups_lines_with_subtotals_and_standing(invoice):
    page = cells_of(book_of(invoice, "NORTH"))["Statement"]
    rows = {row[0]: row for row in page if isinstance(row[0], int)}
    assert {n: exactly(row[2]) for n, row in rows.items() if n in NORTH} == NORTH
    groups = " ".join(row[1].split()[0] for row in page if str(row[1]).endswith("subtotal"))
    assert groups == "Energy Uplift Ancillary Transmission Capacity Administration Other"
    amount, mwh, per_mwh, *_ = line_of(page, "Capacity subtotal")
    assert (amount, mwh, per_mwh) == (29552.69, LOAD, pytest.approx(29552.69 / LOAD))
    assert exactly(line_of(page, NET)[0]) == sum(NORTH.values())
    assert [rows[n][5] for n in (1610, 1340, 7001)] == ["confirmed", "estimate", "your rate"]
    assert rows[7001][1] == "=Broker fee"
    assert rows[1360][2] == "left out"
    assert "leaves out line 1360 in PSEG: rate is missing" in text_of(page)
    assert "later, for 2025-09" in text_of(page)
    assert openpyxl.load_workbook(book_of(invoice))["Statement"].page_setup.fitToHeight == 1


def test_each_account_has_its_totals_by_group_and_line(invoice):
    north, shed, trader = table(cells_of(book_of(invoice))["Accounts"])
    assert (north["Capacity $"], north["1610 Locational Reliability $"]) == (29552.69, 45361.76)
    assert (exactly(shed["Capacity $"]), shed["Energy $"]) == (CREDIT + PENALTY, None)
    assert trader["Energy $"] == trader["Net amount $"] == 4 * 50


def test_a_provider_sees_what_it_earned_and_risked_and_no_position(invoice):
    cells = cells_of(book_of(invoice, "SHED"))
    page = cells["Statement"]
    assert exactly(line_of(page, "Net amount (owed by PJM)")[0]) == CREDIT + PENALTY
    assert line_of(page, "SHED in PSEG") == [135, 126.5, float(CREDIT), float(PENALTY)]
    assert "$530.78 in PSEG" in text_of(page)  # 0.9387 x 1.2 x 471.204637
    assert not {"Deviations", "Capacity", "Rates", "Line rates", "Positions"} & set(cells)


@pytest.mark.parametrize(
    ("account", "hidden"),
    [
        ("SHED", ["NORTH", "TRADER", "HEDGE", "peak_loads", "45361", "1360"]),
        ("NORTH", ["SHED", "TRADER", "SWAP", "prd_commitments", "61238"]),
        ("TRADER", ["NORTH", "SHED", "HEDGE", "rt_load"]),
    ],
)
def test_an_account_sees_nothing_of_anothers_invoice(invoice, account, hidden):
    with zipfile.ZipFile(book_of(invoice, account)) as archive:
        held = "".join(archive.read(name).decode() for name in archive.namelist())
    assert [word for word in hidden if re.search(rf"\b{word}\b", held)] == []


def test_a_warning_that_lists_accounts_is_given_to_each_without_the_others(cli, tmp_path):
    (tmp_path / "in").mkdir()
    peaks = f"{FILES['peak_loads']}\n2025-07,SOUTH,BGE,5,5\n"
    (tmp_path / "in" / "peak_loads.csv").write_text(peaks, "utf-8")
    assert cli("compute", "--day", DAY, "--input", "in", "--per-account", "--out", "o").status == 0
    cells = cells_of(f"o/statement_{DAY}_SOUTH.xlsx")
    assert f"Line 1610 is left out of {DAY} for this account. There is no" in str(
        cells["Statement"]
    )
    assert "NORTH" not in str(cells)


def test_tables_of_the_invoice_are_written_only_where_they_have_rows(invoice, worked):
    assert [row["line_item"] for row in rows_of(invoice / "out/left_out.csv")] == ["1360"]
    assert Decimal(rows_of(invoice / "out/prd_credits.csv")[0]["credit_usd"]) == CREDIT
    assert len(list((worked / "out").iterdir())) == 5


def assert_as_stored(cells, path):
    """What LibreOffice worked out is what the engine did, in every cell of every sheet."""
    for name, rows in cells_of(path).items():
        for before, after in zip(rows, cells[name], strict=True):
            filled = [value for value in before if value is not None]
            close = [pytest.approx(v, rel=1e-12) if type(v) is float else v for v in filled]
            assert [value for value in after if value is not None] == close, name
    for row in table(cells["Charges"]):
        assert row["Recalculated $"] == row["Amount $"]


@pytest.mark.long
def test_a_seeded_invoice_across_a_new_year_recalculates_to_the_cent(recalculate, tmp_path):
    days = ["2024-12-31", "2025-01-01"]
    span = ("--start", days[0], "--end", days[1])
    run("batch", *span, "--input", write_tables(tmp_path / "in", random_invoice(5, days)))
    run("export", *span, "--format", "xlsx", "--out", "out")
    (path,) = tmp_path.glob("out/*.xlsx")
    (cells,) = recalculate(path)
    assert_as_stored(cells, path)
    assert {row["Days in the year"] for row in table(cells["Line rates"])} == {None, 365, 366}
    # No line falls back on its own stated quantity or rate.
    for row in table(cells_of(path, formulas=True)["Charges"]):
        assert "!" in (row["Recalculated $/MWh"] or row["Recalculated $/MW-day"])
        assert not re.fullmatch(
            r"=[A-Z]+\d+", row["Recalculated MWh"] or row["Recalculated MW-days"]
        )


def test_every_line_recalculates_and_follows_its_terms(invoice, recalculate, tmp_path):
    def change(book):
        put(book["Capacity"], "Obligation peak load MW", 2, 200)
        put(book["Line rates"], "Rate $", 2, 73_000)
        put(book["Deviations"], "RT load MWh", 4, 130)
        put(book["PRD credits"], "Firm service level MW", 2, 60)
        for row, cells in enumerate(list(book["Positions"].values)[1:], 2):
            put(book["Positions"], "Quantity MWh", row, cells[7] * 2)

    paths = [book_of(invoice, name) for name in (None, "NORTH", "SHED", "TRADER")]
    *whole, changed = recalculate(*paths, edited(paths[0], tmp_path / "changed.xlsx", change))
    for cells, path in zip(whole, paths, strict=True):
        assert_as_stored(cells, path)
    live = {
        row[0]: exactly(row[6]) for row in changed["Statement"] if row[6] and type(row[0]) is int
    }
    assert live[1610] == Decimal("90723.52")  # 192.535287 MW x 471.204637
    assert (live[1100], live[7002], live[1400], live[1460]) == (22_000, 400, 1_200, 1)
    assert live[1200] == NORTH[1200] - 5 * 50 - 10 * 50 + 2 * 4 * 50
    assert live[1375] == NORTH[1375] + (10 + 5) * 2
    assert (live[1340], live[1301]) == (NORTH[1340] + Decimal("2.5"), NORTH[1301] + Decimal("3.9"))
    assert live[9001] == CREDIT
    assert line_of(changed["Statement"], "PRD Commitment Compliance Penalty")[-2:] == [0, "Differs"]


@pytest.mark.parametrize(
    ("options", "steps"),
    [
        (
            "--lse NORTH",
            [
                "Obligation peak load = 100 [peak_loads.csv, row 2]",
                "100 x 1.025542168199 x 0.9387 = 96.267643",
                "PSEG: 96.267643 x 471.204637 = 45,361.76",
                "PSEG: 96.267643 x (-164.22) = -15,809.07",
                "Rate = 36,500.00 per MW-year / 365 days = 100.00 [line_rates.csv, row 2]",
                "1340 Regulation estimate 24 709.00",
                f"Total for the day {sum(NORTH.values()):,}",
                "1360 Synchronized Reserve, PSEG: There is no rate",
            ],
        ),
        *(
            (
                options,
                [
                    "P1: 200 - 70 x 1.05 = 126.5",
                    "Shortfall = 135 + 0 - 126.5, not below 0 = 8.5",
                    "W + max(0.2 x W, 20) = 565.445564",
                    "= -61,238.38",
                    "7.97895 x 565.445564 = 4,511.66",
                ],
            )
            for options in ("--lse shed", "--lse SHED --hour 1")
        ),
        (
            "--lse NORTH --hour 1",
            [
                "bilaterals.csv, row 2: HEDGE, buy 10 MW at 7, DA",
                "HEDGE bought at 7 -10.000 x 50.00 = -500.00",
                "reconciled_load.csv, row 2: difference 2",
                "R at 7 2.000 x 300.00 = 600.00",
                "L 108.000 x -0.50 = -54.00",
                "Rate = 0.50 per MWh, as a credit = -0.50 [line_rates.csv, row 7]",
                "Standing: estimate",
                "leave out --hour",
            ],
        ),
        (
            "--lse NORTH --hour 4",
            ["increment 5", "F + P + D - I at 7 115.000", "Reserve I 5.000 x 2.00 = 10.00"],
        ),
        ("--lse TRADER --hour 1", ["SWAP sold at 7 4.000 x 50.00 = 200.00"]),
        ("--lse TRADER --hour 2", ["There is no charge in this hour"]),
    ],
)
def test_explain_proves_each_line(invoice, cli, options, steps):
    done = cli("explain", "--day", DAY, "--store", invoice / "store", *options.split())
    proof = " ".join(done.out.split())
    assert [step for step in steps if step not in proof] == [], done.out + done.err
    assert proof.isascii()


def test_the_terminal_shows_groups_and_providers(invoice, cli):
    printed = cli("compute", "--day", DAY, "--input", invoice / "input", "--no-store").out
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert f"SHED {CREDIT + PENALTY:,}" in lines
    assert "SHED PSEG 135.000 126.500 -61,238.38 4,511.66" in lines
    assert f"Transmission 11,000.00 {11_000 / LOAD:.2f}" in lines
    assert "line 1360, for NORTH" in lines


@pytest.mark.parametrize("kept", [("capacity_rates", "prd_commitments"), ("peak_loads",)])
def test_a_day_with_no_load_and_no_prices(cli, tmp_path, kept):
    """A commitment with nothing registered; and a peak load whose one line is left out."""
    (tmp_path / "in").mkdir()
    for name in kept:
        (tmp_path / "in" / f"{name}.csv").write_text(f"{FILES[name]}\n", "utf-8")
    done = cli("compute", "--day", DAY, "--input", "in", "--out", "out")
    assert done.status == 0, done.err
    cells = cells_of(f"out/statement_{DAY}.xlsx")
    is_provider = "prd_commitments" in kept
    assert line_of(cells["Statement"], NET)[0] == (71_655.81 if is_provider else 0)
    assert "Charts" not in cells
    proof = cli("explain", "--day", DAY, "--lse", "SHED" if is_provider else "NORTH").out
    assert ("No rpm registration" if is_provider else "There is no capacity_price") in proof
