"""The formulas, worked out by LibreOffice, against the CSV results and against arithmetic."""

from collections import Counter
from decimal import Decimal

import openpyxl
import pytest

from prd_settle.output.styles import Style
from prd_settle.output.xlsx import Book, Formula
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

BOOK = f"statement_{DAY}.xlsx"


def assert_equals_the_csv_files(cells, out):
    values = [cell for rows in cells.values() for row in rows for cell in row]
    assert not [cell for cell in values if isinstance(cell, str) and cell.startswith(("#", "Err:"))]
    assert "Differs" not in values
    statement = {
        (row["account"], int(row["line_item"])): Decimal(row["amount_usd"])
        for row in rows_of(out / "statement.csv")
    }
    for column in ("Amount $", "Recalculated $"):
        lines = table(cells["Lines"])
        assert {(r["Account"], r["Line item"]): exactly(r[column]) for r in lines} == statement
        assert Counter(
            (r["Account"], r["Zone"], str(r["Hour ending"]), r["Line item"], exactly(r[column]))
            for r in table(cells["Charges"])
        ) == Counter(
            (r["lse"], r["zone"], r["hour_ending"], int(r["line_item"]), Decimal(r["amount_usd"]))
            for r in rows_of(out / "charges.csv")
        )
    exempt = [Decimal(row["exempt_mwh"]) for row in rows_of(out / "deviations.csv")]
    assert [exactly(row["Recalculated exempt MWh"]) for row in table(cells["Deviations"])] == exempt
    stated, live, check = line_of(cells["Statement"], "Net amount owed to PJM")
    assert (exactly(stated), exactly(live), check) == (*[sum(statement.values())] * 2, "OK")


def reverse(sheet):
    """Sort as Excel does: a formula's references to its own row move with it."""
    rows = [[cell.value for cell in row] for row in sheet.iter_rows(min_row=2)]
    for old, values in enumerate(rows, 2):
        new = len(rows) + 3 - old
        for column, value in enumerate(values, 1):
            cell = sheet.cell(new, column)
            if isinstance(value, str) and value.startswith("="):
                moved = openpyxl.formula.translate.Translator(value, f"A{old}")
                cell.value = moved.translate_formula(f"A{new}")
            else:
                cell.value = value


EDITS = {
    "load": lambda book: put(book["Deviations"], "RT load MWh", 5, 140),
    "cap": lambda book: put(book["Rates"], "Exemption cap", 2, "price-sensitive"),
    "prd": lambda book: put(book["Rates"], "Exemption cap", 2, "prd-mw"),
    "price": lambda book: put(book["Prices"], "RT LMP", 2, 50),
    "sort": lambda book: [reverse(book[n]) for n in ("Deviations", "Charges", "Prices", "PRD")],
}
PRICE_TESTS = ("all", "any")


@pytest.fixture(scope="module")
def several_pnodes(tmp_path_factory):
    """Load and demand at two pnodes, and PRD at two whose prices move in opposite ways."""
    root = tmp_path_factory.mktemp("pnodes")
    folder = write_day(root / "in", WORKED)
    hours, when = range(1, 25), ["date", "hour_ending", "pnode_id"]
    for name, columns, figures in (
        ("da_demand", ["lse", "zone", "fixed_mw"], ["NORTH", "PSEG", 7.5]),
        ("rt_load", ["lse", "zone", "load_mw"], ["NORTH", "PSEG", -2.25]),
        ("da_lmp", ["lmp", "congestion", "loss"], [60.1, 10, 0.1]),
        ("rt_lmp", ["lmp", "congestion", "loss"], [60, -3, 0.7]),
    ):
        write_rows(
            folder / f"{name}_8.csv", [when + columns, *([DAY, h, 8, *figures] for h in hours)]
        )
    header = ["prd_id", "provider", "provider_type", "lse", "zone", "pnode_id", "max_mw"]
    write_rows(
        folder / "prd_registrations_8.csv", [header, ["P2", "NORTH", "LSE", "NORTH", "PSEG", 8, 5]]
    )
    for test in PRICE_TESTS:
        options = ("--price-test", test, "--no-store", "--out", root / test)
        run("compute", "--day", DAY, "--input", folder, *options)
    return root


@pytest.fixture(scope="module")
def recalculated(settled, worked, several_pnodes, recalculate, tmp_path_factory):
    """The cells of each workbook. LibreOffice is slow to start, so it is given them all at once."""
    root = tmp_path_factory.mktemp("edited")
    with Book(root / "stale.xlsx") as book:
        book.page("Stale").add([Formula("1+1", 3)], [book.style(Style())])
    paths = {"sample": settled / "out" / BOOK, "stale": root / "stale.xlsx"}
    paths |= {n: edited(worked / "out" / BOOK, root / f"{n}.xlsx", e) for n, e in EDITS.items()}
    paths |= {test: several_pnodes / test / BOOK for test in PRICE_TESTS}
    return dict(zip(paths, recalculate(*paths.values()), strict=True))


def test_the_sample_recalculates_to_the_cent(settled, recalculated):
    cells, stale = recalculated["sample"], recalculated["stale"]
    assert stale["Stale"] == [(2,)], "LibreOffice kept a stored value, so this proves nothing"
    assert_equals_the_csv_files(cells, settled / "out")
    # What a viewer shows without recalculating is what the formulas give.
    stored = cells_of(settled / "out" / BOOK)
    for name in ("Deviations", "Charges", "PRD", "Prices"):
        for before, after in zip(stored[name], cells[name], strict=True):
            assert after == tuple(pytest.approx(v) if type(v) is float else v for v in before)


def test_winter_storm_elliott_recalculates_to_the_cent(shared, recalculate, tmp_path):
    folder = shared / "days" / "2022-12-23-winter-storm" / "input"
    run("compute", "--day", "2022-12-23", "--input", folder, "--no-store", "--out", tmp_path)
    (cells,) = recalculate(tmp_path / "statement_2022-12-23.xlsx")
    assert_equals_the_csv_files(cells, tmp_path)


def test_a_changed_figure_reaches_the_total_and_a_sort_changes_nothing(recalculated):
    pages = {name: recalculated[name]["Statement"] for name in EDITS}
    reserve, energy = "Balancing Operating Reserve", "Balancing Spot Market Energy"
    balancing = -12 * 300 - 12 * 50 + 10 * 300 - 30 * 300
    assert line_of(pages["load"], reserve) == [44, 44 + 10 * 2, "Differs"]
    assert line_of(pages["load"], energy) == [balancing, balancing + 10 * 300, "Differs"]
    assert line_of(pages["cap"], reserve) == [44, 44 + (30 - 20) * 2, "Differs"]
    assert line_of(pages["prd"], reserve) == [44, 44 + (30 - 25) * 2, "Differs"]
    assert line_of(pages["price"], reserve) == [44, 44 + 12 * 2, "Differs"]
    assert line_of(pages["price"], energy) == [balancing, balancing + 12 * 250, "Differs"]
    net = 24 * 120 * 50 + balancing + 44
    assert line_of(pages["sort"], "Net amount owed to PJM") == [net, net, "OK"]


@pytest.mark.parametrize("price_test", PRICE_TESTS)
def test_several_pnodes_and_the_other_price_tests(recalculated, several_pnodes, price_test):
    assert_equals_the_csv_files(recalculated[price_test], several_pnodes / price_test)
