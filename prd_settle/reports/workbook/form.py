"""A sheet that is read as a page: a title, facts, short tables and notes, one under another."""

from collections.abc import Sequence
from typing import Any

from openpyxl.utils import get_column_letter

from prd_settle.output import styles
from prd_settle.output.sheets import LINE_POINTS, lines_needed
from prd_settle.output.styles import Style
from prd_settle.output.xlsx import Book

ALERT = styles.PARAGRAPH.but(bold=True, color=styles.RED)
_LETTERS_A_DIGIT = 1.1  # widths are in digits, and letters are a little narrower


class Form:
    """Writes such a sheet from the top down. It prints on one upright page."""

    def __init__(
        self, book: Book, name: str, widths: Sequence[float], row_points: float = 17
    ) -> None:
        self.page = book.page(name, landscape=False)
        self._book, self._widths, self._row_points = book, widths, row_points
        self.page.set_widths(widths)
        self.page.sheet.sheet_view.showGridLines = False
        self.page.sheet.page_setup.fitToHeight = 1
        self.page.sheet.print_options.horizontalCentered = True

    def title(self, text: str, subtitle: str) -> None:
        """The two lines at the top."""
        self.row([text], [styles.TITLE], 26)
        self._spanned([subtitle], [Style(size=12, color=styles.GREY, below=styles.NAVY)], 22)
        self.page.add(height=8)

    def heading(self, text: str) -> None:
        """The start of a part."""
        self.page.add(height=12)
        self._spanned([text], [styles.HEADING], 20)
        self.page.add(height=4)

    def header(self, titles: Sequence[str], left: int = 2) -> None:
        """The head of a table, whose columns after the first `left` hold figures."""
        self.page.add(height=12)
        looks = [styles.header_over(styles.TEXT).but(wrap=False)] * left
        looks += [styles.header_over(styles.RIGHT)] * (len(titles) - left)
        figures = list(zip(titles, self._widths, strict=False))[left:]
        lines = max((lines_needed(title, width) for title, width in figures), default=1)
        self.row(titles, looks, 21 + LINE_POINTS * (lines - 1))

    def fact(self, label: str, text: Any, style: Style = styles.PARAGRAPH) -> int:
        """A label, and beside it text that may run to several lines."""
        return self._spanned([label, text], [styles.PARAGRAPH.but(color=styles.GREY), style])

    def note(self, text: str, style: Style = styles.NOTE) -> None:
        """A paragraph across the page."""
        self._spanned([text], [style.but(wrap=True, top=True, align="left", indent=1)])

    def row(self, cells: Sequence[Any], looks: Sequence[Style], height: float = 0) -> int:
        """One row. Returns its number."""
        return self.page.add(cells, map(self._book.style, looks), height or self._row_points)

    def ruled(self, cells: Sequence[Any], looks: Sequence[Style], *, is_total: bool = False) -> int:
        """A row of a table."""
        if is_total:
            total = {"bold": True, "fill": styles.PALE, "above": styles.NAVY, "below": styles.NAVY}
            return self.row(cells, [look.but(**total) for look in looks], 21)
        lines = [
            lines_needed(cell, width * _LETTERS_A_DIGIT - 2)
            for cell, look, width in zip(cells, looks, self._widths, strict=False)
            if look.wrap and isinstance(cell, str)
        ]
        height = self._row_points + LINE_POINTS * (max(lines, default=1) - 1)
        return self.row(cells, [look.but(below=styles.RULE) for look in looks], height)

    def _spanned(self, cells: Sequence[Any], looks: Sequence[Style], height: float = 0) -> int:
        """A row whose last cell reaches to the right edge."""
        first, rest = len(cells) - 1, len(self._widths) - len(cells)
        room = sum(self._widths[first:]) * _LETTERS_A_DIGIT * 10 / looks[-1].size
        height = height or min(lines_needed(str(cells[-1]), room) * LINE_POINTS + 2, 409)
        row = self.row([*cells, *[None] * rest], [*looks, *[looks[-1]] * rest], height)
        if rest:
            start, end = get_column_letter(first + 1), get_column_letter(len(self._widths))
            self.page.sheet.merged_cells.add(f"{start}{row}:{end}{row}")
        return row
