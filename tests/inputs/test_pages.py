"""A reply in several pages, and the limit on rows above a header."""

import json

import pytest

from prd_settle.inputs.files import limits
from tests.days import starts, utc
from tests.inputs.books import book_of, load_rows, packed, saved
from tests.inputs.reading import load_text, read

ITEMS = [
    {"datetime_beginning_utc": utc(start), "pnode_id": 7, "total_lmp_rt": n}
    for n, start in enumerate(starts())
]


def page(start, count=10, *, is_numbered=True, **asked):
    search = {"startRow": start, "rowCount": count, **asked} if is_numbered else None
    items = ITEMS[start - 1 : start - 1 + count]
    return json.dumps({"items": items, "searchSpecification": search, "totalRows": 24})


def prices(*pages):
    return read("rt_lmp", {f"rt_hrl_lmps_{n}.json": text for n, text in enumerate(pages, 1)})


@pytest.mark.parametrize(
    "pages",
    [
        [page(21), page(1), page(11)],
        [page(1, 15), page(11), page(11), page(21)],
        [page(n, is_numbered=False) for n in (1, 11, 21)],
        [f"{page(1)}\n{page(11)}{page(21)}"],
        [f"[{page(1)}, {page(11)}]", packed({"last.json": page(21)})],
    ],
    ids=["any order", "overlapping", "unnumbered", "end to end", "list and zip"],
)
def test_pages_that_make_the_total_are_whole(pages):
    reading = prices(*pages)
    assert (sorted(reading.column("lmp")), reading.problems) == (list(range(24)), "")
    assert "truncated" not in reading.warnings


@pytest.mark.parametrize(
    ("pages", "words"),
    [
        (
            [page(1), page(21)],
            "have 14 items of the 24 that totalRows gives. No page has rows 11 to",
        ),
        ([page(1), page(1), page(11)], "No page has rows 21 to 24."),
        ([page(n, is_numbered=False) for n in (1, 1, 11)], "have 20 items of the 24"),
        ([page(1, 20, zone="PS"), page(21, zone="BC")], "it has 20 items of the 24"),
    ],
    ids=["middle", "a copy is no page", "unnumbered copy", "another request's"],
)
def test_a_missing_page_is_truncated(pages, words):
    problems = prices(*pages).problems
    assert "rt_hrl_lmps_1.json: is truncated" in problems
    assert words in problems


def under_titles(count, form):
    if form == "xlsx":
        return saved(book_of([*[["A note"], []] * count, *load_rows()]))
    return "A note\n\n" * count + load_text(101, 102, 103, delimiter=";")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_the_limit_on_rows_above_the_header(form):
    within = read("rt_load", {"rt_load": under_titles(limits.TITLE_ROWS, form)})
    assert (within.column("load_mw"), within.problems) == ([101, 102, 103], "")
    past = under_titles(limits.TITLE_ROWS + 1, form)
    reading = read("rt_load", {"rt_load": past, f"meters.{form}": past})
    assert "limit of 100 rows above" in reading.problems
    assert "limit of 100 rows above" in reading.sources[f"meters.{form}"]
