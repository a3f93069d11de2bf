"""The README and the docs, run as a reader would run them.

Every `console` and `python` block is run, page by page, in a folder that holds the sample as
`demo`. `sh` blocks are for installs, benchmarks and what needs an outside service.
"""

import re
import shlex
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.docs import lines_page, tables_page

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "sample_data" / "README.md"]


def blocks(page, *languages):
    pattern = rf"^```({'|'.join(languages)})\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(block):
    return re.findall(r"^\$ (.*)", block.replace("\\\n", " "), re.MULTILINE)


def name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "console", "python")], ids=name)
def test_every_example_runs(cli, page):
    assert cli("init", "demo").status == 0
    variables = {}
    for language, block in blocks(page, "console", "python"):
        if language == "python":
            if "pd.read_parquet" not in block or find_spec("pyarrow"):  # no dependency of ours
                exec(block, variables)
            continue
        assert commands(block)
        for command in commands(block):
            program, *arguments = shlex.split(command, comments=True)
            stated = re.search(r"# exit status (\d)", command)
            run = cli(*arguments)
            assert (program, run.status) == ("prd-settle", int(stated[1]) if stated else 0), run.err


def test_the_readme_shows_what_compute_prints(cli):
    cli("init", "demo")
    printed = cli("compute", "--day", "2025-07-15", "--input", "demo").out.splitlines()
    table = [line for line in printed if line.startswith(("LSE", "ACME", "CEDAR", "All"))]
    assert len(table) == 4
    assert set(table) <= set(PAGES[0].read_text(encoding="utf-8").splitlines())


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
