"""Cells that are not what they seem, in xlsx, xls and xlsb."""

import io
import random
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.binary_workbook import binary_sheets
from prd_settle.output.sheets import Sheet, write_workbook
from tests.days import DAY
from tests.inputs.books import SHEET, book_of, edited, load_rows, packed, parts_of, saved, xlsb
from tests.inputs.reading import read
from tests.inputs.test_files import damaged

# Saved by LibreOffice: hours 1 to 3 of meter 417 shown as 00417, with 0.02 in merged F2:F4, row 3
# and column E hidden; then hour 1 of the next day with #DIV/0! in F; and a hidden sheet.
XLS = Path(__file__).with_name("marked.xls")
FACTOR = Decimal("0.02")


def load(content, **options):
    return read("rt_load", {"rt_load.xlsx": content}, **options)


def test_merged_cells_give_their_value_to_each_row():
    rows = load_rows()
    rows[1][5] = 0.02
    reading = load(saved(book_of([["Load"], *rows], "A1:F1", "A3:A5", "C3:C5", "F3:F9")))
    assert reading.problems == ""
    assert reading.column("lse") == ["ACME"] * 3
    assert reading.column("loss_deration_factor") == [FACTOR] * 3
    assert "merged cells, as in F3:F9, was read as the value of each cell" in reading.warnings


def test_a_number_merged_across_hours():
    header = ["date", "lse", "zone", *(f"HE{n}" for n in range(1, 25))]
    reading = load(saved(book_of([header, [DAY, "A", "PS", 5, 7]], "E2:AA2")))
    assert sorted(reading.column("load_mw")) == [5] + [7] * 23


def test_a_value_under_merged_cells_is_read_and_named():
    merge = '</sheetData><mergeCells><mergeCell ref="E2:E3"/></mergeCells>'
    reading = load(edited(saved(book_of(load_rows())), "</sheetData>", merge))
    assert reading.column("load_mw") == [101, 102, 103]
    assert "E2:E3, cover other values" in reading.warnings


def with_formulas(column, *values, is_calculated=False):
    rows = load_rows()
    for row in rows[1:]:
        row[column] = "=1/50"
    content = saved(book_of(rows))  # openpyxl sets fullCalcOnLoad
    for value in values:
        content = edited(content, "<v ?/>|<v></v>", f"<v>{value}</v>", count=1)
    if is_calculated:
        content = edited(content, ' fullCalcOnLoad="1"', "", "xl/workbook.xml")
    return content


@pytest.mark.parametrize("values", [(), (0, 0, 0)], ids=["no value", "placeholder"])
@pytest.mark.parametrize("column", range(6))
def test_a_formula_never_calculated_is_refused_in_any_column(column, values):
    problems = load(with_formulas(column, *values)).problems
    assert (
        f"row 2: column {'ABCDEF'[column]} has a formula that Excel has not calculated" in problems
    )
    assert "Ctrl+Alt+F9" in problems


def test_zeros_that_were_calculated_stand():
    by_excel = load(with_formulas(4, 0, 0, 0, is_calculated=True))
    assert (by_excel.column("load_mw"), by_excel.problems, by_excel.warnings) == ([0] * 3, "", "")
    by_its_writer = load(with_formulas(4, 5, 0, 7))
    assert (by_its_writer.column("load_mw"), by_its_writer.problems) == ([5, 0, 7], "")
    assert "formulas in column E may need recalculating" in by_its_writer.warnings


def test_libreoffice_may_have_kept_the_placeholders():
    content = with_formulas(4, 0, 0, 0, is_calculated=True)
    content = edited(content, "Microsoft Excel", "LibreOffice", "docProps/app.xml")
    assert "formulas in column E may need recalculating" in load(content).warnings


def test_a_formula_that_is_not_used_stops_nothing():
    rows = [[*row, "=1+1"] for row in load_rows()]
    rows[0][-1] = "check"
    rows += [["2025-06-25", 1, "ACME", "PS", "=2+2"], ["Total", None, None, None, "=SUM(E2:E5)"]]
    reading = load(saved(book_of(rows)))
    assert (reading.column("load_mw"), reading.problems) == ([101, 102, 103], "")


def test_hidden_rows_and_columns_are_read_and_hidden_sheets_are_not():
    book = book_of(load_rows())
    book.active.row_dimensions[3].hidden = True
    book.active.column_dimensions["E"].hidden = book.active.column_dimensions["Z"].hidden = True
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Empty").sheet_state = "veryHidden"
    reading = load(saved(book))
    assert (reading.column("load_mw"), reading.problems) == ([101, 102, 103], "")
    assert "hidden or filtered rows were read with the rest: 3." in reading.warnings
    assert "hidden columns were read with the rest: E." in reading.warnings
    assert "rt_load.xlsx [Sheet Copy]: unused: it is hidden" in reading.warnings
    assert "Empty" not in reading.warnings


@pytest.mark.parametrize(
    ("rows", "is_named"),
    [
        ([["Day", "Firm", "Amount"], [DAY, "BETA", 5]], True),
        ([["Premise", "Amount"], ["North", 5]], True),
        ([["Meter report"], ["Prepared for", "ACME"], ["Date", DAY], ["By", "Ann"]], False),
    ],
    ids=["three columns", "two columns", "cover"],
)
def test_a_short_sheet_is_named_unless_it_is_a_cover(rows, is_named):
    book = book_of(load_rows())
    sheet = book.create_sheet("More")
    for row in rows:
        sheet.append(row)
    assert ("[More]: unused" in load(saved(book)).warnings) == is_named


def a_result():
    table = pd.DataFrame([[*row[:5], 1] for row in load_rows()[1:]])
    table.columns = [*load_rows()[0][:5], "gross_deviation"]
    write_workbook(Path("result.xlsx"), [Sheet("Deviations", table.assign(load_mw=999))])
    return Path("result.xlsx").read_bytes()


def test_a_result_is_not_input():
    reading = read("rt_load", {"june.xlsx": a_result()})
    assert (reading.rows, reading.warnings) == ([], "")
    assert "rt_load.xlsx: unused: it is a result of prd-settle" in load(a_result()).warnings


@pytest.mark.parametrize("name", ["rt_load.xlsx", "june.xlsx"])
@pytest.mark.parametrize("is_written_over", [False, True])
def test_a_workbook_begun_from_a_result(name, is_written_over):
    book = openpyxl.load_workbook(io.BytesIO(a_result()))
    sheet = book.active if is_written_over else book.create_sheet("Mine")
    sheet.delete_rows(1, 100)
    for row in load_rows():
        sheet.append(row)
    reading = read("rt_load", {name: saved(book)})
    assert (reading.column("load_mw"), reading.problems) == ([101, 102, 103], "")


def two_months(form_of_converted, text):
    """June and July, each day's load being its number, as a spreadsheet half converts them."""
    rows = [["date", "hour_ending", "lse", "zone", "load_mw"]]
    for day in (date(2025, 6, 1) + timedelta(n) for n in range(61)):
        swapped = day.day <= 12 and datetime(day.year, day.day, day.month)
        cell = form_of_converted(swapped) if swapped else text.format(day)
        rows.append([cell, 1, "ACME", "PS", 100 * day.month + day.day])
    return rows


@pytest.mark.parametrize("text", ["{0.month}/{0.day}/2025", "{0.day}/{0.month}/2025"])
@pytest.mark.parametrize(
    "form",
    [lambda d: d, "{:%d.%m.%Y}".format, lambda d: (d - datetime(1899, 12, 30)).days],
    ids=["date", "saved as text", "format lost"],
)
def test_half_converted_dates_are_turned_back(form, text):
    reading = load(saved(book_of(two_months(form, text))), day="2025-06-07")
    assert (reading.column("load_mw"), reading.problems) == ([607], "")
    assert "swapped day and month in some dates of date" in reading.warnings


def test_dates_that_are_merely_mixed_stand():
    rows = two_months(lambda d: datetime(d.year, d.day, d.month), "{0.month}/{0.day}/2025")
    reading = load(saved(book_of(rows)), day="2025-06-07")
    assert (reading.column("load_mw"), reading.warnings) == ([607], "")


def test_dates_that_may_all_be_swapped_are_named():
    reading = load(saved(book_of(two_months(lambda d: d, "")[:13])), day="2025-07-06")
    assert "may have swapped day and month" in reading.warnings


def test_xls():
    reading = read("rt_load", {"rt_load.xls": XLS.read_bytes()}, day=None)
    assert reading.column("load_mw")[:3] == [Decimal("101.5"), 102, 103]
    assert reading.column("loss_deration_factor")[:3] == [FACTOR] * 3
    assert set(reading.column("meter_id")) == {"00417"}
    assert "row 5: loss_deration_factor is '#DIV/0!'" in reading.problems
    for words in ("F2:F4", "with the rest: 3.", "with the rest: E.", "[Old]: unused: it is hidden"):
        assert words in reading.warnings


def test_xlsb():
    rows = dict(enumerate(load_rows(4), 1))
    rows[2][5], rows[5][5] = 0.02, "#N/A"
    reading = load(xlsb(rows, merged=[(2, 4, 5, 5)], hidden_rows=[3], hidden_columns=[4]))
    assert reading.column("load_mw")[:3] == [101, 102, 103]
    assert reading.column("loss_deration_factor")[:3] == [FACTOR] * 3
    assert "row 6: loss_deration_factor is '#N/A'" in reading.problems
    for words in ("F3:F5", "with the rest: 4.", "with the rest: E."):
        assert words in reading.warnings


def test_a_binary_workbook_has_only_so_long(monkeypatch):
    monkeypatch.setattr(limits, "binary_workbook_allowance", lambda size: (0.001, limits.GB))
    with pytest.raises(UnreadableError, match="not read within the limit"):
        binary_sheets(XLS, "xls", 1)


PLAIN = saved(book_of(load_rows()))
OVERLAPS = "".join(f'<mergeCell ref="A{n}:XFD1048576"/>' for n in (2, 3))
SHEETS = '<sheet name="S" sheetId="9" r:id="rId1"/>' * 2000


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (edited(PLAIN, "^", '<!DOCTYPE a [<!ENTITY b "c">]>', count=1), "damaged workbook"),
        (edited(PLAIN, "</sheetData>", r"\g<0>" + "<a>" * 999 + "</a>" * 999), "limit of 100"),
        (edited(PLAIN, "ACME", "A" * 3 * limits.MB, count=1), "limit of 1 MB"),
        (edited(PLAIN, '<row r="4"', '<row r="999999999"'), "more than a sheet can have"),
        (edited(PLAIN, '<row r="4"', '<row r="2"'), "out of order"),
        (edited(PLAIN, 'r="E4"', 'r="XFD4"'), "the limit is 1,000"),
        (edited(PLAIN, "</sheetData>", rf"\g<0><mergeCells>{OVERLAPS}</mergeCells>"), "overlap"),
        (edited(PLAIN, "</sheets>", rf"{SHEETS}\g<0>", "xl/workbook.xml"), "lists more sheets"),
        (xlsb({0: ["a"], 2**20 - 1: [None] * 16_000 + [1]}), "limit of 50,000,000 cells"),
        (XLS.read_bytes()[:2000], "damaged or truncated xls"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_hostile_workbooks(content, words):
    assert words in load(content).problems


def fuzz(seed, count):
    """Damage the parts inside the zip, which its checksums would otherwise give away."""
    draw = random.Random(seed)
    marked = with_formulas(5, 0, 1)
    marked = edited(
        marked, "</sheetData>", r'\g<0><mergeCells><mergeCell ref="C2:C4"/></mergeCells>'
    )
    binary = xlsb(dict(enumerate(load_rows())), [(1, 3, 2, 2)], [2], [4])
    files = {}
    for n in range(count):
        parts = parts_of(binary if n % 10 == 0 else marked)
        name = draw.choice([*parts, *[SHEET if SHEET in parts else list(parts)[-1]] * 9])
        content = packed(parts | {name: damaged(parts[name], draw)})
        files[f"rt_load_{n}.xlsx"] = damaged(XLS.read_bytes(), draw) if n % 10 == 1 else content
    reading = read("rt_load", files)
    assert {name.split(" [")[0] for name in reading.sources} == set(files)
    return reading


def test_no_damage_crashes_the_reader_or_hides_a_workbook():
    assert fuzz(seed=1, count=30).problems
