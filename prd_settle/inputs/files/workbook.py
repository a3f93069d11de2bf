"""Workbooks in xlsx: each sheet is a grid of the values that Excel last showed."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Rows, Unknown, as_cells
from prd_settle.inputs.files.sheet_survey import Survey
from prd_settle.inputs.files.sheets import Marks, SheetGrid, damaged, letters
from prd_settle.inputs.files.xml_events import XmlReader
from prd_settle.inputs.tables.headers import familiarity
from prd_settle.output import CREATOR

_OWN_FOOTER = b"&amp;A, page &amp;P of &amp;N"  # on every sheet that this product writes
_AWAITS_CALCULATION = re.compile(rb"(fullCalcOnLoad=.(1|true)|calcCompleted=.(0|false))\b")
_NOT_ON_SAVING = re.compile(rb"calcOnSave=.(0|false)\b")


class Calculation(NamedTuple):
    """What a workbook shows of how far its formulas' stored values can be trusted."""

    is_awaited: bool  # it asks Excel to calculate on opening
    is_manual: bool
    may_keep_placeholders: bool  # LibreOffice saves another program's zeros as if worked out


class XlsxGrid(SheetGrid):
    """One worksheet."""

    def __init__(self, sheet: Any, calculation: Calculation) -> None:
        super().__init__(sheet.title, is_hidden=sheet.sheet_state != "visible")
        self._sheet, self._calculation = sheet, calculation

    @cached_property
    def _survey(self) -> Survey:
        survey = Survey()
        with _as_unreadable(), self._open() as part:
            XmlReader(survey.start, survey.end).read(part)
        return survey

    @cached_property
    def marks(self) -> Marks:
        """From a pass of its own, since merged ranges are listed after the cells."""
        survey, calculation, stale = self._survey, self._calculation, set()
        if calculation.is_awaited or calculation.is_manual:
            stale = survey.worked_out
        elif calculation.may_keep_placeholders:
            stale = {n for _, n in survey.zeros} - survey.worked_out
        in_order = sorted(survey.styles.items(), key=lambda item: item[1])
        formats = {(n, self._format_of(style)): row for (n, style), row in in_order}
        return replace(survey.marks, stale_columns=stale, formats=formats)

    def stored_rows(self) -> Rows:
        """A formula with no value must not pass for a blank, nor its placeholder for 0.

        A program that cannot calculate stores 0, and asks Excel to calculate on opening. If it
        did give some formula of the column another value, its zeros are taken to be meant.
        """
        survey, uncalculated = self._survey, defaultdict(list)
        zeros = survey.zeros if self._calculation.is_awaited else []
        for number, n in (*survey.unvalued, *(z for z in zeros if z[1] not in survey.worked_out)):
            uncalculated[number].append(n)
        with closing(self._values()) as rows:
            for number, cells in islice(rows, survey.rows):  # and nothing that follows them
                for n in uncalculated.get(number, ()):
                    cells.extend([""] * (n + 1 - len(cells)))
                    cause = f"column {letters(n)} has a formula that Excel has not calculated"
                    cells[n] = Unknown(cause)
                if cells:
                    yield number, cells

    def _values(self) -> Rows:
        """By openpyxl's parser itself, which does not pad rows out to a stray formatted cell."""
        from openpyxl.worksheet._reader import WorkSheetParser

        book = self._sheet.parent
        with _as_unreadable(), self._open() as part:
            formats = (book.epoch, book._date_formats, book._timedelta_formats)
            parser = WorkSheetParser(part, self._sheet._shared_strings, True, *formats)
            for number, row in parser.parse():
                filled = [cell for cell in row if cell["value"] not in (None, "")]
                values: list[object] = [""] * max((cell["column"] for cell in filled), default=0)
                for cell in filled:
                    values[cell["column"] - 1] = self._shown(cell)
                yield number, as_cells(values)

    def _shown(self, cell: dict[str, Any]) -> object:
        """A cell's value; a whole number formatted as `000` keeps its leading zeros."""
        if type(value := cell["value"]) is int and cell["style_id"]:
            return with_zeros(value, self._format_of(cell["style_id"]))
        return value

    def _format_of(self, style: int | str) -> str:
        """A style that the workbook does not list has the general format, as Excel shows it."""
        from openpyxl.cell.read_only import ReadOnlyCell

        try:
            return str(ReadOnlyCell(self._sheet, 1, 1, None, style_id=int(style)).number_format)
        except (IndexError, ValueError):
            return "General"

    def _open(self) -> IO[bytes]:
        part: IO[bytes] = self._sheet._get_source()
        return part

    def is_result(self) -> bool:
        """Whether this product wrote the sheet, and nobody has since put a table over it."""
        with _as_unreadable(), self._open() as part:
            block, is_marked = b"", False
            while not is_marked and (more := part.read(limits.MB)):
                block = block[-len(_OWN_FOOTER) :] + more
                is_marked = _OWN_FOOTER in block
        if not is_marked:
            return False
        with closing(self._values()) as rows:
            top = [list(filter(None, cells)) for _, cells in islice(rows, limits.TITLE_ROWS)]
        return not any(3 <= len(cells) == familiarity(cells) for cells in top)


def with_zeros(value: int, form: str) -> object:
    """A whole number as a format such as `00000` shows it."""
    return str(value).zfill(len(form)) if set(form) == {"0"} else value


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            yield
    except UnreadableError:
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged part happens to raise
        raise damaged(error) from None


class OwnWorkbookError(Exception):
    """The file is one of this product's results, and has nothing else in it."""


@contextmanager
def open_sheets(path: Path, archive: zipfile.ZipFile) -> Iterator[list[Grid]]:
    """The sheets of a workbook. If it began as a result, those that are still results go."""
    import openpyxl

    with path.open("rb") as file:  # given a path, openpyxl judges by the name's ending
        with _as_unreadable():
            calculation = _calculation(archive)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            grids = [XlsxGrid(sheet, calculation) for sheet in book.worksheets]
            if f">{CREATOR}".encode() in _part(archive, "docProps/core.xml"):
                grids = [grid for grid in grids if not grid.is_result()]
                if not grids:
                    raise OwnWorkbookError
            yield list(grids)


def _calculation(archive: zipfile.ZipFile) -> Calculation:
    """How the workbook is calculated. Refuses one that lists more sheets than it can hold."""
    listed = _part(archive, "xl/workbook.xml")
    if len(re.findall(rb"<(?:\w+:)?sheet\s", listed)) > min(limits.SHEETS, len(archive.filelist)):
        cause = f"lists more sheets than it holds, or than the limit of {limits.SHEETS:,}."
        raise UnreadableError(cause, "Save the sheets that are needed in a new workbook.")
    found = re.search(rb"calcPr\s[^>]{0,1000}", listed)
    settings = found[0] if found else b""
    return Calculation(
        is_awaited=bool(_AWAITS_CALCULATION.search(settings)),
        is_manual=b"manual" in settings and bool(_NOT_ON_SAVING.search(settings)),
        may_keep_placeholders=b"LibreOffice" in _part(archive, "docProps/app.xml"),
    )


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    return archive.read(name) if name in archive.namelist() else b""
