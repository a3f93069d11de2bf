"""A unit that a workbook shows only in its cells' number format is honoured or refused."""

from decimal import Decimal

import pytest

from prd_settle.inputs.tables import units
from tests.days import DAY
from tests.inputs.books import book_of, load_rows, saved, xlsb
from tests.inputs.reading import read

KWH = '#,##0.00 "kWh"'
IN_MW = [Decimal("0.101"), Decimal("0.102"), Decimal("0.103")]


def formatted(rows, form, cells="E2:E4"):
    book = book_of(rows)
    for row in book.active[cells]:
        for cell in row:
            cell.number_format = form
    return saved(book)


@pytest.mark.parametrize(
    ("form", "names"),
    [
        (KWH, ["kWh"]),
        (r"0.0\ \k\W", ["kW"]),
        ("#,##0 [$kWh]", ["kWh"]),
        ('#,##0.0" kWh";[Red]-#,##0.0" kWh";"-"', ["kWh"]),
        ('0.000," MWh"', ["kWh"]),  # 1500 is shown as 1.500 MWh
        ('0.0,," MW"', ["W"]),
        ('"$"0.0000"/kWh"', ["$/kWh"]),
        ('0.00 "¢/kWh"', ["cents/kWh"]),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', []),
        ("[$-409]m/d/yy h:mm AM/PM", []),
        ("General", []),
    ],
)
def test_the_unit_of_a_format(form, names):
    assert [unit.name for unit in units.in_format(form)] == names


@pytest.mark.parametrize("kind", ["xlsx", "xlsb"])
def test_it_overrules_the_columns_own_name_with_a_warning(kind):
    rows = load_rows()
    book = formatted(rows, KWH) if kind == "xlsx" else xlsb(dict(enumerate(rows)), form=KWH)
    found = read("rt_load", {f"rt_load.{kind}": book})
    assert found.column("load_mw") == IN_MW
    assert "load_mw was read in kWh, as its number format says" in found.warnings


def test_it_serves_a_renamed_column():
    rows = load_rows()
    rows[0][4] = "Usage"
    entry = '[[files]]\nmatch = "*"\ncolumns = { Usage = "load_mw" }\n'
    found = read("rt_load", {"rt_load.xlsx": formatted(rows, KWH)}, toml=entry)
    assert (found.column("load_mw"), found.warnings) == (IN_MW, "")
    found = read("rt_load", {}, toml=entry + 'unit = "MW"')
    assert "in kWh by its number format, but in MW by [[files]]" in found.problems


def test_a_header_that_says_otherwise_is_refused():
    rows = load_rows()
    rows[0][4] = "MW"
    found = read("rt_load", {"rt_load.xlsx": formatted(rows, KWH)})
    assert "in MW by its header, but in kWh by its number format" in found.problems


def test_it_serves_a_day_by_hour_sheet():
    rows = [["date", "lse", "zone", *(f"HE{n}" for n in range(1, 25))]]
    rows += [[DAY, "ACME", "PS", *[500] * 24]]
    found = read("rt_load", {"rt_load.xlsx": formatted(rows, KWH, "D2:AA2")})
    assert found.column("load_mw") == [Decimal("0.5")] * 24


def test_a_figure_above_the_header_says_nothing_of_the_column():
    rows = [["Contract size", None, None, None, 5], *load_rows()]
    found = read("rt_load", {"rt_load.xlsx": formatted(rows, KWH, "E1:E1")})
    assert found.column("load_mw") == [101, 102, 103]


def test_a_capacity_price_formatted_in_another_unit_is_refused():
    rows = [
        ["delivery_year", "zone", "scaling_factor", "forecast_pool_requirement", "capacity_price"],
        ["2025/26", "PS", 1, 1, 8.2],
    ]
    book = formatted(rows, '"$"0.00"/kW-month"', "E2:E2")
    found = read("capacity_rates", {"capacity_rates.xlsx": book})
    assert "capacity_price in the number format" in found.problems
