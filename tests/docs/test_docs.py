"""The README and the docs, run as a reader would run them.

Every `console` and `python` block is run, page by page, in a folder that holds the sample as
`demo`. What is shown below a command must be in its output. `sh` blocks are for installs,
benchmarks and what needs an outside service.
"""

import dataclasses
import inspect
import re
import shlex
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import pytest

import prd_settle
from tests.days import read_rows
from tests.docs import lines_page, tables_page
from tests.sweeps import sweep

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "sample_data" / "README.md"]


def blocks(page, *languages):
    pattern = rf"^```({'|'.join(languages)})\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(block):
    """Each command, with the lines that are shown below it."""
    before, *parts = re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)
    assert parts and not before
    for command, *shown in map(str.splitlines, parts):
        yield command, [line for line in shown if line not in ("", "...")]


def name(page):
    return page.relative_to(ROOT).as_posix()


WITH_EXAMPLES = [page for page in PAGES if blocks(page, "console", "python")]
QUICK = [page for page in WITH_EXAMPLES if not page.stem.startswith(("python", "sced", "study"))]


@pytest.mark.parametrize("page", sweep(WITH_EXAMPLES, QUICK), ids=name)
def test_every_example_runs(cli, page):
    assert cli("init", "demo").status == 0
    variables = {}
    for language, block in blocks(page, "console", "python"):
        if language == "python":
            if "pd.read_parquet" not in block or find_spec("pyarrow"):  # no dependency of ours
                exec(block, variables)
            continue
        for command, shown in commands(block):
            program, *arguments = shlex.split(command, comments=True)
            stated = re.search(r"# exit status (\d)", command)
            run = cli(*arguments)
            assert (program, run.status) == ("prd-settle", int(stated[1]) if stated else 0), run.err
            printed = iter(run.out.splitlines())  # so that they must come in order
            assert [line for line in shown if line not in printed] == [], run.out
    if page.name == "guide.md":
        assert_the_planted_differences_are_found()


def assert_the_planted_differences_are_found():
    """Transmission: 31 days x 670 MW x (152,000 - 150,000) / 365, each day rounded."""
    rows = read_rows(Path("disputes/reconciliation.csv"))
    found = {row["line_item"]: row for row in rows if row["status"] != "agrees"}
    assert {line: row["cause"] for line, row in found.items()} == {
        "1100": "rate",
        "1375": "no_exemption",
    }
    assert float(found["1100"]["difference_usd"]) == pytest.approx(31 * 670 * 2000 / 365, abs=0.31)
    guide = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")
    assert all(f"{Decimal(row['difference_usd']):,}" in guide for row in found.values())


def test_the_page_of_python_has_every_name_argument_and_field():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for public in prd_settle.__all__:
        thing = getattr(prd_settle, public)
        assert f"`{public}`" in page
        if inspect.isfunction(thing):
            (stated,) = re.findall(rf"`{public}\((.*?)\)`", page)
            assert stated.replace("*, ", "").split(", ") == [*inspect.signature(thing).parameters]
        elif dataclasses.is_dataclass(thing):
            assert [f.name for f in dataclasses.fields(thing) if f"`{f.name}`" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [name(page) for page in PAGES[1:] if f"({name(page)})" not in readme] == []


def test_the_page_of_tables_is_up_to_date():
    assert tables_page.PAGE.read_text(encoding="utf-8") == tables_page.page()


def test_the_page_of_lines_is_up_to_date():
    assert lines_page.PAGE.read_text(encoding="utf-8") == lines_page.page()
