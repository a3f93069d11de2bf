import shutil
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.programs.conftest import DAY


@pytest.mark.long
@pytest.mark.parametrize(
    ("command", "workbook", "tables"),
    [
        ("prd check", "prd_check", ["prd_findings", "prd_status"]),
        ("prd compliance", "prd_compliance", ["prd_compliance", "prd_compliance_degree"]),
        ("dr schedule --start-hour 3 --optimal", "dr_schedule", ["dr_schedule"]),
    ],
    ids=["check", "compliance", "schedule"],
)
def test_each_command_runs_on_the_sample_twice_with_its_results_among_the_input(
    cli, sample, command, workbook, tables
):
    shutil.copytree(sample, "demo")
    out, written = Path("demo", "results"), []
    for _ in range(2):
        run = cli(*command.split(), "--input", "demo", "--day", DAY, "--out", out)
        assert (run.status, run.err) == (0, "")
        written.append([(out / f"{name}.csv").read_bytes() for name in tables])
    assert written[0] == written[1]
    book = load_workbook(out / f"{workbook}.xlsx")
    assert book.sheetnames == tables
    for sheet, text in zip(book, written[0], strict=True):
        header, *rows = text.decode().splitlines()
        cells = list(sheet.values)[-len(rows) - 1 :]
        assert ",".join(cells[0]) == header
        assert [row[0] for row in cells[1:]] == [row.split(",")[0] for row in rows]


def test_a_name_that_looks_like_a_formula_stays_text(folder):
    header = "resource_id,pnode_id,mw,strike_price,notification_hours,min_down_hours"
    folder.write("dr_bids", header, "=1+O'Neil,7,1,100,0,1")
    folder.prices([150] * 24)
    assert folder.run("dr", "schedule").status == 0
    assert folder.rows("dr_schedule")[0]["resource_id"] == "'=1+O'Neil"
    cell = load_workbook(folder.out / "dr_schedule.xlsx").active["A"][-1]
    assert (cell.value, cell.data_type) == ("=1+O'Neil", "s")
