"""The workbook of a close, as LibreOffice works it out."""

from pathlib import Path

from tests.books.conftest import FLAT, OCT_30, OCT_31
from tests.days import flat_day
from tests.reports.conftest import recalculate  # noqa: F401
from tests.store.support import spike_day


def test_the_first_page_recalculates_to_what_was_booked(books, recalculate):  # noqa: F811
    books.settle(spike_day(OCT_30, load_at_4=130), flat_day(OCT_31) | {"rt_load": []})
    books.close("2025-10", "--accrue", "--input", "input")
    (sheets,) = recalculate(Path("2025-10/close_2025-10.xlsx"))
    rows = {row[0]: row[1:] for row in sheets["Close"] if row and row[0]}
    load_mwh = 2 * 24 * 120 - 12 + 10
    assert rows["Energy"][:4] == (140_900, FLAT, 140_900 + FLAT, load_mwh)
    assert rows["Uplift"][:3] == (20, 0, 20)
    assert rows["PSEG"][:4] == rows["All"][:4] == (140_920, FLAT, 284_920, load_mwh)
    assert round(rows["All"][4], 6) == round(284_920 / load_mwh, 6)
    assert rows["Of which estimated"][0] == "$144,000.00, or 50.5%"
