"""Sheets that are tables: how one is declared, how its formulas find their terms, and writing it.

A formula names its terms in square brackets, and never refers to another row by position, so that
any sheet can be sorted:

    [load]              that field of its own row
    [Sheet.load]        the whole column of that field, on another sheet
    [Sheet.load@key]    that field of the other sheet's row which has this row's `key`
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from operator import itemgetter
from typing import Any

from openpyxl.formatting.rule import CellIsRule
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from prd_settle.database import Connection
from prd_settle.output import styles
from prd_settle.output.sheets import Heading, Row, write_table
from prd_settle.output.slices import sorted_slices
from prd_settle.output.styles import Style
from prd_settle.output.xlsx import OWN_ROW, Book, Formula, Page

Record = Mapping[str, Any]
INPUT_BLUE, TEAL, SLATE = "0000FF", "2F6F73", "7F7F7F"
_TERM = re.compile(r"\[(?:([\w ]+)\.)?(\w+)(?:@(\w+))?\]")


class Role(Enum):
    """What a column is for. The last three are there only in a workbook with formulas."""

    STATED = "a figure as it was settled"
    INPUT = "a determinant, which the formulas follow if it is changed"
    LIVE = "a formula"
    DIFFERENCE = "a formula that gives 0 while nothing is changed"
    REFERENCE = "a number by which formulas find a row"


@dataclass(frozen=True)
class Field:
    """A column. Its value is the record's of the same name, unless `value` says how to get it.

    One that `needs` a feature of `Scope.features` is left out of a workbook that lacks it.
    """

    name: str
    title: str
    style: Style
    role: Role = Role.STATED
    formula: str | Callable[[Record], str | None] | None = None
    value: Callable[[Record], Any] | None = None
    width: float = 0
    needs: str = ""

    @property
    def is_shown_always(self) -> bool:
        """Whether it is there, and printed, with or without formulas."""
        return self.role in (Role.STATED, Role.INPUT)


@dataclass(frozen=True)
class Grid:
    """A sheet of records: those of `rows`, a view or a query in brackets, sorted by `order`.

    `live_rows` has the same with what their formulas need, where that is costly to find.
    """

    name: str
    about: str
    fields: tuple[Field, ...]
    rows: str = ""
    order: str = "all"
    frozen_columns: int = 0
    fill: Callable[[Record], str] = lambda record: ""
    live_rows: str = ""
    printed_columns: int = 0  # unless it is given, all that are no part of the formulas

    def without(self, *names: str) -> "Grid":
        """The same, less some columns."""
        return replace(self, fields=tuple(f for f in self.fields if f.name not in names))

    def stated(self) -> "Grid":
        """The same with no formulas, and nothing marked as theirs."""
        kept = (field for field in self.fields if field.is_shown_always)
        fields = tuple(replace(field, role=Role.STATED, formula=None) for field in kept)
        return replace(self, fields=fields, live_rows="")

    def letter(self, name: str) -> str:
        """The letter of a field's column."""
        return get_column_letter([field.name for field in self.fields].index(name) + 1)

    def records(self, con: Connection) -> Iterator[Record]:
        """Its rows, a few at a time."""
        if self.live_rows:  # there are never very many
            queries: Iterable[str] = [f"from {self.live_rows} order by {self.order}"]
        else:
            queries = sorted_slices(con, self.rows, self.order)
        for query in queries:
            names = [column[0] for column in con.execute(query).description]
            while rows := con.fetchmany(2_048):
                yield from (dict(zip(names, row, strict=True)) for row in rows)


class Grids:
    """The table sheets of one workbook, whose formulas may refer to each other."""

    def __init__(self, book: Book, grids: Sequence[Grid]) -> None:
        self._book = book
        self._grids = {grid.name: grid for grid in grids}
        self.resolve = lru_cache(maxsize=4_096)(self._resolve)

    def _resolve(self, formula: str, sheet: str = "") -> str:
        """A formula of that sheet, with cell references for its terms."""

        def own(name: str) -> str:
            return f"{self._grids[sheet].letter(name)}{OWN_ROW}"

        def column(other: str, name: str) -> str:
            letter = self._grids[other].letter(name)
            return f"{other if other.isalpha() else repr(other)}!${letter}:${letter}"

        def term(match: re.Match[str]) -> str:
            other, name, key = match.groups()
            if key:
                return f"INDEX({column(other, name)},MATCH({own(key)},{column(other, key)},0))"
            return column(other, name) if other else own(name)

        return _TERM.sub(term, formula)

    def write(
        self, grid: Grid, records: Iterable[Record], advance: Callable[[int], None] | None = None
    ) -> list[Page]:
        """Write one of the sheets."""
        getters = [self._getter(grid, field) for field in grid.fields]
        rows: Iterator[Row] = (([get(r) for get in getters], grid.fill(r)) for r in records)
        headings = list(map(_heading, grid.fields))
        pages = write_table(
            self._book,
            grid.name,
            headings,
            rows,
            frozen_columns=grid.frozen_columns,
            printed_columns=grid.printed_columns or sum(f.is_shown_always for f in grid.fields),
            advance=advance,
        )
        for page in pages:
            title = page.sheet.oddHeader.left
            title.text, title.size, title.font = f"{grid.name}: {grid.about}", 9, styles.FONT
            for field in grid.fields:
                if field.role is Role.DIFFERENCE:
                    letter = grid.letter(field.name)
                    flag_unless(page, f"{letter}2:{letter}{max(page.rows, 2)}", "0")
        return pages

    def _getter(self, grid: Grid, field: Field) -> Callable[[Record], Any]:
        value = field.value or itemgetter(field.name)
        formula = field.formula
        if formula is None:
            return value
        if isinstance(formula, str):
            text = self.resolve(formula, grid.name)
            return lambda record: Formula(text, value(record))

        def cell(record: Record) -> Any:
            text = formula(record)
            return Formula(self.resolve(text, grid.name), value(record)) if text else value(record)

        return cell


def flag_unless(page: Page, cells: str, expected: str) -> None:
    """Show in red those of the cells that are not equal to `expected`, which is a formula."""
    red = Font(bold=True, color=f"FF{styles.RED}")
    page.sheet.conditional_formatting.add(cells, CellIsRule("notEqual", [expected], font=red))  # type: ignore[no-untyped-call]


def _heading(field: Field) -> Heading:
    if field.role is Role.REFERENCE:
        return Heading(field.title, field.style.but(color=SLATE), SLATE)
    style = field.style.but(color=INPUT_BLUE) if field.role is Role.INPUT else field.style
    return Heading(field.title, style, styles.NAVY if field.is_shown_always else TEAL, field.width)
