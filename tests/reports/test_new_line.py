"""A billing line is one entry in the catalogue and one query. Every report follows from those."""

from decimal import Decimal

import pytest

from prd_settle import database
from prd_settle.market import lines
from prd_settle.market.lines import Group, Line, Standing
from tests.reports.conftest import (
    DAY,
    WORKED,
    cells_of,
    edited,
    line_of,
    put,
    rows_of,
    run,
    table,
    write_day,
    write_rows,
)

LEVY = Line(
    1999,
    "Lighthouse Levy",
    Group.ANCILLARY,
    "levy_lines",
    "Half of fixed demand, by zone and hour, × 7 cents",
    "Made up",
    Standing.ESTIMATE,
)
QUERY = """
select operating_day, lse, zone, interval_start_utc, 1999 as line_item, 'half' as determinant,
    da_fixed_mwh * 0.5 as quantity_mwh, 0.07 as rate_usd_per_mwh
from deviations
"""
AMOUNT = 84  # 24 hours x 50 MWh x $0.07
BOOK = f"out/statement_{DAY}.xlsx"


@pytest.fixture(autouse=True)
def _settled_with_the_levy(monkeypatch, _own_working_folder):
    released = database.sql_text
    monkeypatch.setitem(lines.LINES, LEVY.id, LEVY)
    monkeypatch.setattr(
        database, "sql_text", lambda name: QUERY if name == "charges/levy_lines" else released(name)
    )
    run("compute", "--day", DAY, "--input", write_day("in", WORKED), "--out", "out")


def test_it_is_in_the_statement_the_workbook_explain_and_reconcile(cli):
    (row,) = (row for row in rows_of("out/statement.csv") if row["line_item"] == "1999")
    assert (row["name"], Decimal(row["amount_usd"])) == (LEVY.name, AMOUNT)

    cells = cells_of(BOOK)
    amount, _, standing, live, check = line_of(cells["Statement"], LEVY.name)
    assert (amount, standing, live, check) == (AMOUNT, "estimate", AMOUNT, "OK")
    assert line_of(cells["Statement"], "Ancillary subtotal")[0] == AMOUNT
    assert LEVY.formula in line_of(cells["Line rules"], LEVY.name)

    proof = " ".join(cli("explain", "--day", DAY, "--lse", "NORTH", "--hour", 3).out.split())
    assert "1999 Lighthouse Levy half 50.000 x 0.07 = 3.50" in proof
    assert "Half of fixed demand, by zone and hour, x 7 cents. Standing: estimate" in proof

    for billed, status in ((AMOUNT, 0), (AMOUNT + 6, 3)):
        header = ["account", "operating_day", "line_item", "amount_usd"]
        bill = write_rows("billed_amounts.csv", [header, ["NORTH", DAY, 1999, billed]])
        done = cli("reconcile", "--bill", bill)
        assert done.status == status
    (difference,) = (line for line in done.out.splitlines() if "1999" in line and "NORTH" in line)
    assert difference.split()[-3:] == ["90.00", "84.00", "6.00"]


@pytest.mark.long
def test_its_amount_follows_its_quantity_in_the_workbook(recalculate, tmp_path):
    row = [each["Line item"] for each in table(cells_of(BOOK)["Charges"])].index(1999) + 2
    more = edited(BOOK, tmp_path / "a.xlsx", lambda b: put(b["Charges"], "Quantity MWh", row, 150))
    (cells,) = recalculate(more)
    assert line_of(cells["Statement"], LEVY.name)[-2:] == [AMOUNT + 7, "Differs"]
