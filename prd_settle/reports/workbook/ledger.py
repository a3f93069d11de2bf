"""The Statement's columns, which depend on how much it has to show.

    energy and reserve   line, name, amount, recalculated, check
    a whole invoice      line, name, amount, load, $/MWh, standing, recalculated, check

With no formulas there are no last two, and in the first form the amount moves to the right edge.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from prd_settle.output import styles
from prd_settle.output.styles import MWH, TEXT, Style
from prd_settle.output.xlsx import OWN_ROW, Book, Formula
from prd_settle.reports.workbook.form import Form
from prd_settle.reports.workbook.grid import flag_unless

Cell = tuple[Any, Style]
_BLANK: Cell = (None, TEXT)
_DETAILS = 3


class Ledger:
    """Writes the Statement's tables on its `form`."""

    def __init__(self, book: Book, *, is_wide: bool, is_live: bool) -> None:
        self.is_wide, self.is_live = is_wide, is_live
        widths = (14, 46, 17, 17, 16, 14, *(17, 9) * is_live) if is_wide else (15, 36, 21, 21, 20)
        self._columns = len(widths)
        self.form = Form(book, "Statement", widths, 14.5 if is_wide else 17)
        self.live_column = "G" if is_wide else "D"

    def header(self, labels: Sequence[str], titles: tuple[str, str], *details: str) -> None:
        """The head of a table of `figure` rows, with the titles of the stated and live columns."""
        stated, live = ((title, TEXT) for title in titles)
        cells = self._placed(stated, [(each, TEXT) for each in details], [live, ("Check", TEXT)])
        self.form.header([*labels, *(title or "" for title, _ in cells)])

    def figure(
        self,
        labels: Sequence[Cell],
        stated: Cell,
        formula: str = "",
        details: Sequence[Cell] = (),
        *,
        is_total: bool = False,
    ) -> int:
        """A stated figure and, where there are formulas, its recalculation. Returns its row."""
        value, style = stated
        checked = [_BLANK, _BLANK]
        if is_checked := self.is_live and bool(formula) and isinstance(value, Decimal):
            gap = f"ROUND({self.live_column}{OWN_ROW}-C{OWN_ROW},{6 if style is MWH else 2})"
            check = Formula(f'IF({gap}=0,"OK","Differs")', "OK")
            checked = [(Formula(formula, value), style), (check, styles.RIGHT.but(fill=style.fill))]
        cells, looks = zip(*labels, *self._placed(stated, details, checked), strict=True)
        looks = tuple(look.but(fill=style.fill, bold=style.bold) for look in looks)
        row = self.form.ruled(cells, looks, is_total=is_total)
        if is_checked:
            flag_unless(self.form.page, f"{'H' if self.is_wide else 'E'}{row}", '"OK"')
        return row

    def table(
        self, titles: Sequence[str], looks: Sequence[Style], rows: Sequence[Sequence[Any]]
    ) -> None:
        """A table of a label and some figures, with no formulas."""
        spare = self._columns - len(titles) - 1
        self.form.header([titles[0], "", *titles[1:], *[""] * spare])
        for label, *figures in rows:
            cells = [label, None, *figures, *[None] * spare]
            self.form.ruled(cells, [TEXT, TEXT, *looks, *[TEXT] * spare])

    def _placed(self, stated: Cell, details: Sequence[Cell], live: Sequence[Cell]) -> list[Cell]:
        if self.is_wide:
            spare = [_BLANK] * (_DETAILS - len(details))
            return [stated, *details, *spare, *(live if self.is_live else ())]
        return [stated, *live] if self.is_live else [_BLANK, _BLANK, stated]
