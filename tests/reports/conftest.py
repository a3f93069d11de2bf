import csv
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from prd_settle.cli import main

DAY = "2025-07-15"
# LibreOffice would otherwise trust the values stored with the formulas.
ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def run(*arguments):
    """Run a command that must succeed, from a fixture wider than one test."""
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    assert stopped.value.code == 0


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_rows(path, rows):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def cells_of(path, *, formulas=False):
    """Every sheet's rows, as the values that a viewer shows or as they were written."""
    book = openpyxl.load_workbook(path, read_only=True, data_only=not formulas)
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    book.close()
    return sheets


def table(rows):
    return [dict(zip(rows[0], row, strict=False)) for row in rows[1:]]


def line_of(rows, label):
    """The filled cells that follow a label on a page."""
    (row,) = (row for row in rows if label in row)
    return [cell for cell in row[row.index(label) + 1 :] if cell is not None]


def exactly(number):
    return Decimal(repr(number))


def edited(source, target, edit):
    book = openpyxl.load_workbook(source)
    edit(book)
    book.save(target)
    return target


def put(sheet, title, row, value):
    sheet.cell(row, [cell.value for cell in sheet[1]].index(title) + 1, value)


def write_day(folder, loads, *, day=DAY, name="NORTH", hours=None, rates=True):
    """The worked hours of the contract: F = 100, P = 20, a deviation rate of $2.

    `loads` maps an hour ending to its load and the RT price at the PRD; DA is $50 everywhere.
    Any other hour has a load of 120 and a price of $50.
    """
    folder, hours = Path(folder), hours or [str(hour) for hour in range(1, 25)]
    load = {hour: loads.get(hour, (120, 50)) for hour in hours}
    when, price = ["date", "hour_ending"], ["pnode_id", "lmp", "congestion", "loss"]
    files = {
        "da_demand": [[*when, "lse", "zone", "fixed_mw", "price_sensitive_mw"]]
        + [[day, hour, name, "PSEG", 100, 20] for hour in hours],
        "rt_load": [[*when, "lse", "zone", "load_mw"]]
        + [[day, hour, name, "PSEG", load[hour][0]] for hour in hours],
        "da_lmp": [when + price] + [[day, hour, 7, 50, 0, 0] for hour in hours],
        "rt_lmp": [when + price] + [[day, hour, 7, load[hour][1], 0, 0] for hour in hours],
        "bor_rates": [
            [
                *("operating_day", "rto_deviation_rate", "east_deviation_adder"),
                *("rto_reliability_rate", "east_reliability_adder", "da_rate"),
            ],
            *[[day, 2, 0, 0, 0, 0]] * rates,
        ],
    }
    for stem, rows in files.items():
        write_rows(folder / f"{stem}_{day}.csv", rows)
    write_rows(folder / "pricing_points.csv", [["zone", "pnode_id"], ["PSEG", 7]])
    header = ["prd_id", "provider", "provider_type", "lse", "zone", "pnode_id", "max_mw"]
    write_rows(
        folder / "prd_registrations.csv", [header, ["P1", "SHED", "CSP", name, "PSEG", 7, 25]]
    )
    return folder


# Exempt 12; not above day-ahead, so 12 charged; no shortfall, so 10 charged; exempt 30 uncapped.
WORKED = {"1": (108, 300), "2": (108, 50), "4": (130, 300), "5": (90, 300)}


@pytest.fixture(scope="session")
def worked(tmp_path_factory):
    """A folder with the worked day's `input`, `store` and results in `out`."""
    root = tmp_path_factory.mktemp("worked")
    folders = ("--input", write_day(root / "input", WORKED), "--store", root / "store")
    run("compute", "--day", DAY, *folders, "--out", root / "out")
    return root


@pytest.fixture(scope="session")
def settled(tmp_path_factory, sample):
    """A folder with the sample's `store`, results in `out`, and workbooks by account in `each`."""
    root = tmp_path_factory.mktemp("settled")
    day = ("--day", DAY, "--store", root / "store")
    run("compute", *day, "--input", sample, "--out", root / "out")
    run("export", *day, "--per-account", "--out", root / "each")
    return root


@pytest.fixture(scope="session")
def recalculate(tmp_path_factory):
    """Have LibreOffice work out every formula of some workbooks. Gives each one's cells."""
    soffice = shutil.which("soffice") or shutil.which("libreoffice")
    if not soffice:
        pytest.skip("LibreOffice (soffice) is not installed, so nothing can recalculate a workbook")
    profile = tmp_path_factory.mktemp("profile")
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE, "utf-8")

    def convert(*paths):
        given, out = tmp_path_factory.mktemp("given"), tmp_path_factory.mktemp("recalculated")
        copies = [Path(shutil.copy(path, given / f"{n}.xlsx")) for n, path in enumerate(paths)]
        own_profile = f"-env:UserInstallation={profile.as_uri()}"
        command = [soffice, own_profile, "--headless", "--convert-to", "xlsx", "--outdir", out]
        subprocess.run([*command, *copies], check=True, capture_output=True, timeout=600)
        return [cells_of(out / copy.name) for copy in copies]

    return convert
