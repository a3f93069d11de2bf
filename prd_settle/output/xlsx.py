"""An xlsx file whose formulas carry their values, written as a stream.

openpyxl makes the workbook: styles, views, page set-up, charts. It cannot store a value with a
formula, which leaves the cell empty wherever nothing recalculates. So it saves the sheets with no
rows, and the rows, written here, go into the saved file. That is also many times quicker.
"""

import io
import math
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import IO, Any, NamedTuple, Self
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from prd_settle.output import CREATOR
from prd_settle.output.styles import FONT, Style

OWN_ROW = "\0"  # in a formula, stands for the number of the row that it is in
CELL_CHARACTERS = 32_767
_EPOCH = datetime(1899, 12, 30)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
# The first font is that of empty cells, and the unit of column widths.
_FIRST_FONT = re.compile(rb"<font>.*?</font>")
_DEFAULT_FONT = f'<font><sz val="10"/><name val="{FONT}"/><family val="2"/></font>'.encode()
_NO_ROWS = re.compile(rb"<sheetData\s*/>|<sheetData>\s*</sheetData>")


class Formula(NamedTuple):
    """A formula, without its `=`, and the value to show until it is recalculated.

    Only this is ever written as a formula: a string is text, whatever it starts with.
    """

    text: str
    value: Any


def sheet_name(wanted: str, taken: Collection[str]) -> str:
    """A name that Excel allows, and that no other sheet has."""
    name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", wanted)[:31].strip("' ") or "Sheet"
    unusable = {other.casefold() for other in taken} | {"history"}
    numbered = (f"{name[:25]} ({n})" for n in range(2, len(unusable) + 3))
    return next(n for n in (name, *numbered) if n.casefold() not in unusable)


class Page:
    """A worksheet. `sheet` is openpyxl's, for all but the rows; set it up before or after them."""

    def __init__(self, sheet: Any, scratch: IO[bytes]) -> None:
        self.sheet, self.scratch = sheet, scratch
        self.rows = 0
        self._letters: list[str] = []

    def add(self, values: Sequence[Any] = (), styles: Iterable[int] = (), height: float = 0) -> int:
        """Write the next row, given each cell's `Book.style`. Returns the row's number."""
        self.rows += 1
        row = str(self.rows)
        if len(values) > len(self._letters):
            self._letters = [get_column_letter(n + 1) for n in range(len(values))]
        cells = "".join(
            [
                f'<c r="{letter}{row}" s="{style}"{_WRITERS.get(type(value), _other)(value)}'
                for letter, value, style in zip(self._letters, values, styles, strict=False)
            ]
        )
        size = f' ht="{height:g}" customHeight="1"' if height else ""
        self.scratch.write(f'<row r="{row}"{size}>{cells.replace(OWN_ROW, row)}</row>'.encode())
        return self.rows

    def set_widths(self, widths: Iterable[float]) -> None:
        """Give the columns, from the first on, their widths in characters."""
        for n, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(n)].width = round(width, 1)

    @property
    def last_cell(self) -> str:
        """The bottom right corner of what is written."""
        return f"{(self._letters or ['A'])[-1]}{self.rows or 1}"


class Book:
    """A workbook being written. It is saved when its `with` block ends well.

    One that is `dated`, as `2025-11-03T14:00:00Z`, has the same bytes whenever it is written.
    """

    def __init__(self, path: Path, footer: str = "", dated: str = "") -> None:
        self.workbook = Workbook(write_only=True)
        self.workbook.properties.creator = CREATOR
        self._path, self._footer, self._dated = path, footer, dated.encode()
        self._pages: list[Page] = []
        self._styles: dict[Style, int] = {}
        self._files = ExitStack()

    def page(self, name: str, *, landscape: bool = True) -> Page:
        """A new sheet, set to print one page wide."""
        sheet = self.workbook.create_sheet(sheet_name(name, self.workbook.sheetnames))
        sheet.page_setup.orientation = "landscape" if landscape else "portrait"
        sheet.page_setup.paperSize = 1  # US Letter
        sheet.page_setup.fitToHeight = 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        margins = sheet.page_margins
        margins.left = margins.right = 0.5
        margins.top = margins.bottom = 0.7
        margins.header = margins.footer = 0.35
        footer = _NOT_IN_XML.sub("", self._footer).replace("\n", " ")[:100].replace("&", "&&")
        for part, text in (
            (sheet.oddFooter.left, footer),
            (sheet.oddFooter.right, "&A, page &P of &N"),
        ):
            part.text, part.size, part.font = text, 8, FONT
        self._pages.append(Page(sheet, self._files.enter_context(tempfile.TemporaryFile())))  # noqa: SIM115
        return self._pages[-1]

    def style(self, style: Style) -> int:
        """The number by which this workbook knows a style."""
        if style not in self._styles:
            cell = WriteOnlyCell(self._pages[0].sheet)
            cell.number_format = style.number
            cell.font = Font(FONT, size=style.size, bold=style.bold, color=f"FF{style.color}")
            if style.fill:
                cell.fill = PatternFill("solid", fgColor=f"FF{style.fill}")
            above, below = (
                Side("thin", f"FF{color}") if color else Side()
                for color in (style.above, style.below)
            )
            cell.border = Border(left=Side(), right=Side(), top=above, bottom=below)
            vertical = "top" if style.top else "center"
            cell.alignment = Alignment(
                style.align, vertical, wrap_text=style.wrap, indent=style.indent
            )
            self._styles[style] = cell.style_id
        return self._styles[style]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._files:
            if failure is None:
                self._save()

    def _save(self) -> None:
        self.workbook.save(saved := io.BytesIO())
        pages = {page.sheet.path.lstrip("/"): page for page in self._pages}
        with (
            zipfile.ZipFile(saved) as empty,
            zipfile.ZipFile(self._path, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as full,
        ):
            for name in empty.namelist():
                content = empty.read(name)
                if name in pages:
                    _fill(full, name, content, pages[name])
                    continue
                if name == "xl/styles.xml":
                    content = _FIRST_FONT.sub(_DEFAULT_FONT, content, 1)
                elif name == "docProps/core.xml" and self._dated:
                    content = re.sub(rb"\d{4}-\d\d-\d\dT[\d:.]+Z", self._dated, content)
                full.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def _fill(archive: zipfile.ZipFile, name: str, empty: bytes, page: Page) -> None:
    before, after = _NO_ROWS.split(empty)
    extent = f'<dimension ref="A1:{page.last_cell}"/><sheetViews'.encode()
    is_huge = page.scratch.tell() + len(empty) + 100 > zipfile.ZIP64_LIMIT
    page.scratch.seek(0)
    with archive.open(name, "w", force_zip64=is_huge) as part:
        part.write(before.replace(b"<sheetViews", extent, 1) + b"<sheetData>")
        shutil.copyfileobj(page.scratch, part)
        part.write(b"</sheetData>" + after)


def _xml(text: str) -> str:
    if text.isalnum() and len(text) < CELL_CHARACTERS:
        return text
    plain = _NOT_IN_XML.sub("\ufffd", text[:CELL_CHARACTERS])
    return escape(_LOOKS_ESCAPED.sub("_x005F_", plain), {"\r": "&#13;"})


def _text(text: str) -> str:
    if not text:
        return "/>"
    kept = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{kept}>{_xml(text)}</t></is></c>'


def _number(number: object) -> str:
    return f"><v>{number}</v></c>"


def _formula(formula: Formula) -> str:
    text, value = formula
    if value is None or isinstance(value, str):
        return f' t="str"><f>{escape(text)}</f><v>{_xml(value or "")}</v></c>'
    return f"><f>{escape(text)}</f><v>{value}</v></c>"


def _moment(moment: datetime) -> str:
    if moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return _number((moment - _EPOCH) / timedelta(days=1))


def _other(value: Any) -> str:
    """Floats, and the types of numpy and pandas."""
    if isinstance(value, datetime):
        return _moment(value)
    if isinstance(value, Real) and math.isfinite(value):
        return _number(float(value))
    return _text(str(value))


# The rest of a cell's XML, by the exact type of its value.
_WRITERS: dict[type, Callable[[Any], str]] = {
    str: _text,
    int: _number,
    Decimal: _number,
    Formula: _formula,
    bool: lambda flag: f' t="b"><v>{flag:d}</v></c>',
    date: lambda day: _number((day - _EPOCH.date()).days),
    type(None): lambda _: "/>",
}
