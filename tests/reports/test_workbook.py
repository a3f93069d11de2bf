import subprocess
import sys
import zipfile
from datetime import datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from prd_settle.output import sheets
from prd_settle.output.styles import AMBER, GREEN
from prd_settle.reports.file_names import file_names
from prd_settle.reports.workbook import contents
from tests.reports.conftest import (
    DAY,
    WORKED,
    cells_of,
    exactly,
    line_of,
    rows_of,
    run,
    table,
    write_day,
    write_rows,
)

BOOK = f"statement_{DAY}.xlsx"
NET = "Net amount owed to PJM"


def everything_in(path):
    with zipfile.ZipFile(path) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist())


def test_pandas_reads_every_figure_with_nothing_recalculated(settled):
    frames = pd.read_excel(settled / "out" / BOOK, sheet_name=None, engine="openpyxl")
    amounts = [float(row["amount_usd"]) for row in rows_of(settled / "out" / "statement.csv")]
    assert frames["Lines"]["Amount $"].tolist() == amounts
    assert frames["Lines"]["Recalculated $"].tolist() == amounts
    assert len(frames["Charges"]) == len(rows_of(settled / "out" / "charges.csv"))
    assert frames["Charges"]["Recalculated $"].equals(frames["Charges"]["Amount $"])


def test_no_stated_amount_is_a_formula(settled):
    written = cells_of(settled / "out" / BOOK, formulas=True)
    for row in (*table(written["Lines"]), *table(written["Charges"])):
        assert isinstance(row["Amount $"], int | float)
        assert row["Recalculated $"].startswith("=ROUND(")
    stated, live, _ = line_of(written["Statement"], NET)
    assert isinstance(stated, float)
    assert live.startswith("=")


def test_the_statement_gives_its_basis_and_the_worked_amounts(worked):
    page = cells_of(worked / "out" / BOOK)["Statement"]
    assert line_of(page, "Operating day") == ["Tuesday, July 15, 2025"]
    assert line_of(page, "Version") == ["Version 1"]
    assert "price test weighted, exemption cap none" in line_of(page, "Reading")[0]
    assert line_of(page, "Day-ahead Spot Market Energy")[0] == 24 * 120 * 50
    assert line_of(page, "Balancing Operating Reserve")[0] == (12 + 10) * 2
    assert line_of(page, "Charge avoided by the exemption, $") == [(12 + 30) * 2]
    assert line_of(page, "Range over the nine readings of the rule, $") == [(30 - 20) * 2]


def test_hours_show_their_tests_and_are_highlighted(worked):
    book = openpyxl.load_workbook(worked / "out" / BOOK, data_only=True)
    sheet = book["Deviations"]
    hours = table(list(sheet.values))
    answers = [[v for title, v in hour.items() if title.startswith("Test")] for hour in hours]
    assert answers[:4] == [
        ["Yes", "Yes", "Yes"],
        ["Yes", "No", "–"],
        ["Yes", "No", "–"],
        ["Yes", "Yes", "No"],
    ]
    fills = [sheet.cell(row, 1).fill.fgColor.rgb[2:] for row in (2, 3, 6)]
    assert fills == [GREEN, "000000", AMBER]
    assert hours[0]["Operating day"] == datetime(2025, 7, 15)
    assert sheet.freeze_panes == "E2"
    assert sheet.auto_filter.ref == sheet.dimensions
    assert book["Statement"].page_setup.fitToHeight == 1
    assert everything_in(worked / "out" / BOOK).count("<lineChart>") == 2


def test_the_repeated_autumn_hour_is_labelled(cli):
    hours = ["1", "2", "2*", *map(str, range(3, 25))]
    write_day("in", {"2*": (108, 300)}, day="2025-11-02", hours=hours)
    assert cli("compute", "--day", "2025-11-02", "--input", "in", "--out", "out").status == 0
    rows = table(cells_of("out/statement_2025-11-02.xlsx")["Deviations"])
    assert [(row["Hour ending"], row["Exempt MWh"]) for row in rows[1:4]] == [
        (2, 0),
        ("2*", 12),
        (3, 0),
    ]
    proof = cli("explain", "--day", "2025-11-02", "--lse", "NORTH", "--hour", "2*").out
    assert "01:00 EST (06:00 UTC)" in proof
    assert "Exempt = 12 " in proof


def test_a_range_says_what_it_lacks(cli):
    days = ["2025-07-01", "2025-07-02", "2025-07-04", "2025-07-05"]
    for day in days:
        write_day(day, WORKED, day=day, rates=day != days[0])
    prices = rows_of(f"{days[1]}/rt_lmp_{days[1]}.csv")
    marked = [[*prices[0], "price_status"], *([*row.values(), "preliminary"] for row in prices)]
    write_rows(f"{days[1]}/rt_lmp_{days[1]}.csv", marked)
    inputs = [word for day in days for word in ("--input", day)]
    assert cli("batch", "--start", days[0], "--end", days[-1], *inputs).status == 3
    assert cli("export", "--month", "2025-07", "--out", "out").status == 0
    cells = cells_of("out/statement_2025-07-01_2025-07-05.xlsx")
    said = " ".join(str(cell) for row in cells["Statement"] for cell in row)
    assert "No results for 2025-07-03" in said
    assert "PRELIMINARY: not yet verified by PJM (2025-07-02)" in said
    assert "leaves out line 1375 on 1 day" in said
    assert line_of(cells["Statement"], "Balancing Operating Reserve")[0] == 3 * 44
    assert line_of(cells["Statement"], "Charge avoided by the exemption, $") == ["no rate"]
    assert line_of(cells["Charts"], "2025-07-04")[:2] == [24 * 120, 24 * 120 - 12 - 12 + 10 - 30]


def test_each_account_sees_nothing_of_another(settled):
    own = {"ACME": "910002", "BRIGHTLINE": "910003", "CEDAR": "910004"}  # a pnode only it has
    statement = rows_of(settled / "out" / "statement.csv")
    for account in own:
        path = settled / "each" / f"statement_{DAY}_{account}.xlsx"
        held, cells = everything_in(path), cells_of(path)
        assert [name for name in (*own, "FLEXCO") if name in held] == [account]
        pnodes = {str(row["Pnode"]) for row in table(cells["Prices"])}
        assert pnodes & set(own.values()) == {own[account]}
        amounts = (Decimal(row["amount_usd"]) for row in statement if row["account"] == account)
        assert exactly(line_of(cells["Statement"], NET)[0]) == sum(amounts)


def test_a_provider_sees_its_response_and_no_position(settled):
    path = settled / "each" / f"statement_{DAY}_FLEXCO.xlsx"
    cells = cells_of(path)
    assert list(cells) == ["Statement", "Charts", "PRD", "Prices", "Sources", "Guide"]
    assert line_of(cells["Statement"], "Net amount") == [0]
    rows = table(cells["PRD"])
    provided = [
        r for r in rows_of(settled / "out/prd_attribution.csv") if r["provider"] == "FLEXCO"
    ]
    assert [r["Reduction MWh"] for r in rows] == [float(r["reduction_mwh"]) for r in provided]
    assert {row["Billed to provider $"] for row in rows} == {0}
    assert not [title for title in rows[0] if "Share" in title or "LSE" in title]
    assert {row["Pnode"] for row in table(cells["Prices"])} == {900002, 900003}
    assert "rt_load" not in everything_in(path)


def test_warnings_and_file_names_give_no_other_account_away(cli):
    write_day("in", WORKED)
    header = ["date", "hour_ending", "lse", "zone", "load_mw", "Southfield note"]
    for file, names in (
        ("rt_load_southfield", ["SOUTHFIELD"]),
        ("rt_load_eastgate+x", ["EASTGATE", "X"]),
    ):
        rows = ([DAY, hour, name, "PSEG", 5, ""] for name in names for hour in range(1, 25))
        write_rows(f"in/{file}.csv", [header, *rows])
    write_rows("in/notes on southfield.csv", [["a", "b"], [1, 2]])
    warned = cli("compute", "--day", DAY, "--input", "in").err
    assert "EASTGATE in PSEG, SOUTHFIELD in PSEG" in warned
    assert cli("export", "--day", DAY, "--per-account", "--out", "out").status == 0
    for account in ("NORTH", "X", "SHED"):
        held = everything_in(f"out/statement_{DAY}_{account}.xlsx").lower()
        assert "southfield" not in held
        assert "eastgate" not in held
        assert ("no day-ahead row is all deviation" in held) == (account == "X")


AWKWARD = ["=1+1", "#N/A", "../<a&b>:*'\"{name}", "007"]


@pytest.fixture(scope="module")
def awkward_store(tmp_path_factory):
    root = tmp_path_factory.mktemp("awkward")
    for n, name in enumerate(AWKWARD):
        folder = write_day(root / "in" / str(n), WORKED, name=name)
        for path in folder.iterdir():
            if n and not path.name.startswith(("da_demand", "rt_load")):
                path.unlink()
    run("compute", "--day", DAY, "--input", root / "in", "--store", root / "store")
    return root / "store"


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_name_stays_text(awkward_store, tmp_path, name):
    options = (f"--lse={name}", "--per-account", "--out", "out")
    run("export", "--day", DAY, "--store", awkward_store, *options)
    (path,) = tmp_path.glob("out/*.xlsx")
    book = openpyxl.load_workbook(path)
    for cell in (book["Statement"]["A2"], book["Lines"]["B2"], book["Charges"]["A2"]):
        assert (cell.value, cell.data_type) == (name, "s")
    assert rows_of("out/statement.csv")[0]["account"] == "'" * (name == "=1+1") + name


def test_file_names_are_safe_and_distinct():
    names = ["A/B", "a\\b", "=1+1", "..", "x" * 300, "x" * 301]
    assert file_names(names) == ["A_B", "a_b_2", "1+1", "account", "x" * 60, "x" * 60 + "_2"]


def test_a_long_table_is_split_and_never_cut(worked, cli, monkeypatch):
    monkeypatch.setattr(sheets, "DATA_ROWS", 100)
    monkeypatch.setattr(contents, "FORMULA_ROWS", 100)
    assert cli("export", "--day", DAY, "--store", worked / "store", "--out", "out").status == 0
    cells = cells_of(f"out/{BOOK}")
    parts = [table(cells[name]) for name in ("Charges", "Charges (2)", "Charges (3)")]
    assert list(map(len, parts)) == [100, 100, 24 * 9 - 200]
    total = sum(row["Amount $"] for part in parts for row in part)
    assert line_of(cells["Statement"], NET) == [total]


def test_a_workbook_of_many_accounts_says_what_it_leaves_out(settled, cli, monkeypatch):
    monkeypatch.setattr(contents, "HOURLY_ROWS", 500)
    assert cli("export", "--day", DAY, "--store", settled / "store", "--out", "out").status == 0
    cells = cells_of(f"out/{BOOK}")
    assert "Charges" not in cells
    assert len(table(cells["Deviations"])) == 5 * 24
    assert f"Charges ({len(rows_of('out/charges.csv')):,} rows)" in str(cells["Statement"])


def test_a_workbook_that_is_open_in_excel_gives_a_clear_message(worked, cli, monkeypatch, tmp_path):
    target = write_rows(tmp_path / "out" / BOOK, [["old"]])
    move = type(target).replace

    def locked(path, destination):
        if destination.name == BOOK and destination.parent.name == "out":
            raise PermissionError(13, "The process cannot access the file")
        return move(path, destination)

    monkeypatch.setattr(type(target), "replace", locked)
    monkeypatch.setattr("prd_settle.output.disk.RENAME_PAUSES", ())
    done = cli("export", "--day", DAY, "--store", worked / "store", "--out", "out")
    assert done.status == 1
    assert "open in Excel" in done.err
    assert list(target.parent.iterdir()) == [target]


def test_an_unknown_account_is_refused(settled, cli, tmp_path):
    done = cli("export", "--day", DAY, "--store", settled / "store", "--lse", "ACNE", "--out", "o")
    assert done.status == 2
    assert "Use one of: ACME" in done.err
    assert not (tmp_path / "o").exists()


def test_a_providers_csv_files_hold_no_share_of_the_exemption(settled, cli):
    store = ("--store", settled / "store", "--format", "csv")
    assert cli("export", "--day", DAY, *store, "--lse", "flexco", "--out", "o").status == 0
    assert rows_of("o/deviations.csv") == []
    assert {row["exempt_mwh"] for row in rows_of("o/prd_attribution.csv")} == {""}


def test_plain_sheets_keep_their_types():
    frame = pd.DataFrame(
        {
            "name": ["=A1", " x\x07", None],
            "amount_usd": [Decimal("1.10"), None, Decimal("-2")],
            "share": [0.5, float("inf"), float("nan")],
            "is_on": [True, False, True],
            "start_utc": pd.to_datetime(["2025-07-15 04:00Z"] * 3),
        }
    )
    both = [sheets.Sheet("a/b", frame, "Title", ["Note"]), sheets.Sheet("A_B", frame[:0])]
    sheets.write_workbook("plain.xlsx", both)
    cells, at = cells_of("plain.xlsx"), datetime(2025, 7, 15, 4)
    assert cells["a_b"][4:] == [
        ("=A1", 1.1, 0.5, True, at),
        (" x\ufffd", None, "inf", False, at),
        (None, -2, None, True, at),
    ]
    assert cells["A_B (2)"] == [tuple(frame.columns)]


def test_csv_alone_loads_neither_openpyxl_nor_pandas():
    code = "import sys, prd_settle.reports.export; print({'openpyxl', 'pandas'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "set()"
