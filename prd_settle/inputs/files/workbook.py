"""Excel workbooks: each visible sheet is a grid of the values that Excel last showed."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Rows, as_cells, check_width
from prd_settle.output import CREATOR

_NEVER_CALCULATED = "a formula that Excel has not calculated"
_EXCEL_ROWS = 2**20


class SheetGrid(Grid):
    """One worksheet. `formulas` is the same sheet as written, if the workbook has any."""

    def __init__(self, values: Any, formulas: Any) -> None:
        self.sheet = values.title
        self._values, self._formulas = values, formulas

    def rows(self) -> Rows:
        """A formula with no stored value must not pass for a blank, which may mean zero."""
        with _as_unreadable():
            self._values.reset_dimensions()  # some programs state the used range wrongly
            written = None
            if self._formulas is not None:
                self._formulas.reset_dimensions()
                written = self._formulas.iter_rows()
            for number, row in enumerate(self._values.iter_rows(), 1):
                if number > _EXCEL_ROWS:
                    raise ValueError("more rows than a sheet can have")
                cells = as_cells(map(_shown, row))
                for n, cell in enumerate(next(written) if written else ()):
                    if cell.data_type == "f" and not cells[n] and row[n].data_type != "str":
                        cells[n] = _NEVER_CALCULATED
                while cells and not cells[-1]:
                    cells.pop()
                check_width(len(cells), number)
                yield number, cells


def _shown(cell: Any) -> object:
    """A cell's value; a whole number formatted as `000` keeps its leading zeros."""
    value = cell.value
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    return value


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged part happens to raise
        cause = f"is a damaged workbook ({error})."
        raise UnreadableError(cause, "Open it in Excel and save it again as xlsx.") from None


def is_own_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether this product wrote it."""
    if "docProps/core.xml" not in archive.namelist():
        return False
    with archive.open("docProps/core.xml") as part:
        return f">{CREATOR}".encode() in part.read(limits.MB)


@contextmanager
def open_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[list[Grid]]:
    """The sheets of a workbook, those that are hidden left out."""
    with _open(path, data_only=True) as values:
        shown = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
        if not _has_formulas(archive):
            yield [SheetGrid(sheet, None) for sheet in shown]
            return
        with _open(path, data_only=False) as formulas:
            yield [SheetGrid(sheet, formulas[sheet.title]) for sheet in shown]


@contextmanager
def _open(path: Path, *, data_only: bool) -> Iterator[Any]:
    import openpyxl

    with path.open("rb") as file:  # given a path, openpyxl judges by the name's ending
        with _as_unreadable():
            book = openpyxl.load_workbook(
                file, read_only=True, data_only=data_only, keep_links=False
            )
        with closing(book):
            yield book


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as part:
                carried = b""
                while block := part.read(limits.MB):
                    if b"</f>" in carried + block or b":f>" in carried + block:
                        return True
                    carried = block[-3:]
    return False
