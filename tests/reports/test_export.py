"""Exports of several accounts over several days."""

import zipfile
from pathlib import Path

import pytest

from prd_settle.output import disk, slices
from prd_settle.reports.workbook import contents
from tests.reports.conftest import WORKED, cells_of, line_of, rows_of, run, table, write_day

DAYS = ("2025-10-01", "2025-10-02", "2025-10-03")
BOOK = f"statement_{DAYS[0]}_{DAYS[2]}.xlsx"
DAILY_USD = 24 * 120 * 50 - 12 * 300 - 12 * 50 + 10 * 300 - 30 * 300


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Three days with no rates. COM has all of them, and RES lacks the second."""
    root = tmp_path_factory.mktemp("range")
    for day in DAYS:
        folders = [write_day(root / day / "COM", WORKED, day=day, name="COM", rates=False)]
        if day != DAYS[1]:
            folders.append(write_day(root / day / "RES", WORKED, day=day, name="RES", rates=False))
            (folders[1] / "prd_registrations.csv").unlink()
        run("compute", "--day", day, "--input", root / day, "--store", root / "store")
    return root / "store"


@pytest.fixture
def export(cli, store):
    def exported(*options):
        done = cli("export", "--start", DAYS[0], "--end", DAYS[2], "--store", store, *options)
        assert done.status == 0, done.err
        return done

    return exported


@pytest.fixture(scope="module")
def everyones(store, tmp_path_factory):
    """The workbook of all accounts."""
    out = tmp_path_factory.mktemp("everyone")
    run("export", "--start", DAYS[0], "--end", DAYS[2], "--store", store, "--out", out)
    return out / BOOK


@pytest.mark.long
def test_an_account_counts_its_own_days_and_names_those_it_lacks(export):
    assert "no results for RES on 2025-10-02" in export("--lse", "RES", "--out", "o").err
    page = cells_of(f"o/{BOOK}")["Statement"]
    assert line_of(page, "Period") == ["October 1, 2025 to October 3, 2025, 2 days"]
    assert line_of(page, "Not included") == ["No results for 2025-10-02"]
    assert line_of(page, "Net amount owed to PJM")[0] == 2 * DAILY_USD


def test_everyones_statement_names_the_account_that_lacks_a_day(everyones):
    page = cells_of(everyones)["Statement"]
    assert line_of(page, "Period")[0].endswith("3 days")
    assert line_of(page, "Not included") == ["No results for RES on 2025-10-02"]


def test_a_cause_is_one_warning_with_its_span_of_days(export):
    assert export("--lse", "COM", "--out", "o").err == ""
    cells = cells_of(f"o/{BOOK}")
    (row,) = (row for row in table(cells["Warnings"]) if "rates" in row["Warning"])
    assert row["Operating days"] == "2025-10-01 to 2025-10-03"
    said = [cell for row in cells["Statement"] for cell in row if "reserve rates" in str(cell)]
    assert len(said) == 1
    assert said[0].startswith("2025-10-01 to 2025-10-03: There are no operating reserve rates")
    assert "Not included" not in str(cells["Statement"])


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_replacing_another_accounts_files_warns(cli, store, kind):
    def warned(account):
        options = ("--store", store, "--lse", account, "--format", kind, "--out", "o")
        done = cli("export", "--day", DAYS[0], *options)
        assert done.status == 0
        return done.err

    assert "replaced" not in warned("COM") + warned("COM")
    assert "o: held the files of COM, which these have replaced" in warned("SHED")
    assert "held the files of SHED" in warned("RES")


def test_names_may_hold_the_account(export, cli, store):
    for account in ("COM", "res"):
        assert "replaced" not in export("--lse", account, "--name-by-account", "--out", "o").err
    assert len(list(Path("o").iterdir())) == 10
    for account in ("COM", "RES"):
        assert {row["account"] for row in rows_of(f"o/statement_{account}.csv")} == {account}
        book = Path("o", BOOK.replace(".", f"_{account}."))
        assert cells_of(book)["Statement"][1][0] == account
    refused = cli("export", "--day", DAYS[0], "--store", store, "--name-by-account", "--out", "o")
    assert (refused.status, "Give --lse" in refused.err) == (2, True)


def test_no_amount_has_a_built_in_currency_format(everyones):
    """Formats 5 to 8, 42 and 44 show the currency of the reader's locale."""
    with zipfile.ZipFile(everyones) as book:
        styles = book.read("xl/styles.xml").decode()
    assert "[$$-409]" in styles
    assert [n for n in (5, 6, 7, 8, 42, 44) if f'numFmtId="{n}"' in styles] == []


@pytest.mark.long
def test_a_long_name_is_cut_to_keep_its_path_within_the_limit_of_windows(cli, monkeypatch):
    monkeypatch.setattr(disk, "LONGEST_PATH", 259)
    for end in "AB":
        write_day(f"in/{end}", WORKED, name="N" * 58 + end)
        Path(f"in/{end}/prd_registrations.csv").unlink()
    out = Path.cwd() / ("o" * (189 - len(str(Path.cwd()))))
    run("compute", "--day", "2025-07-15", "--input", "in", "--per-account", "--out", out)
    books = list(out.glob("*.xlsx"))
    assert {cells_of(book)["Statement"][1][0][-1] for book in books} == {"A", "B"}
    assert max(len(str(book)) for book in books) <= 259


def test_sorting_in_slices_gives_the_same_files(export, monkeypatch):
    monkeypatch.setattr(contents, "FORMULA_ROWS", 100)
    export("--out", "whole")
    monkeypatch.setattr(slices, "SLICE_ROWS", 50)
    export("--out", "sliced")
    files = {
        f: {p.name: p.read_bytes() for p in Path(f).glob("*.csv")} for f in ("whole", "sliced")
    }
    assert files["whole"] == files["sliced"]
    assert len(list(Path("sliced").iterdir())) == 5
    assert len(rows_of("sliced/charges.csv")) == 5 * 24 * 6
    assert cells_of(f"whole/{BOOK}") == cells_of(f"sliced/{BOOK}")
