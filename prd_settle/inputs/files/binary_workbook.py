"""Workbooks in xls and xlsb, read by libraries in a process of their own.

A damaged file can make those libraries loop, or end their process for want of memory.
"""

import json
import subprocess
import sys
from datetime import timedelta
from pathlib import Path
from typing import Any

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Rows, as_cells
from prd_settle.inputs.files.sheets import Marks, Merged, SheetGrid
from prd_settle.inputs.files.workbook import with_zeros

AS_XLSX = "Open it in Excel and save it as xlsx or CSV, with no password."
_SCRIPT = Path(__file__).with_name("binary_sheets.py")


class BinaryGrid(SheetGrid):
    """A sheet as `binary_sheets.py` gives it."""

    def __init__(self, sheet: dict[str, Any]) -> None:
        super().__init__(sheet["name"], is_hidden=sheet["is_hidden"])
        self._rows = sheet["rows"]
        merged = [Merged(*span) for span in sheet["merged"]]
        formats = {(column, form): row for column, form, row in sheet["formats"]}
        hidden = ({*sheet["hidden_rows"]}, {*sheet["hidden_columns"]})
        self._marks = Marks(merged, *hidden, formats=formats)

    @property
    def marks(self) -> Marks:
        """Neither library tells whether a formula has been calculated."""
        return self._marks

    def stored_rows(self) -> Rows:
        """Each row that has a value."""
        for number, values in self._rows:
            yield number, as_cells(map(_value, values))


def _value(value: Any) -> object:
    if not isinstance(value, dict):
        return value
    if "days" in value:
        return timedelta(value["days"])
    return with_zeros(value["number"], value["format"])


def binary_sheets(path: Path, kind: str, size: int) -> list[Grid]:
    """The sheets of a workbook of that `kind`, which is `size` bytes unpacked."""
    if size > limits.BINARY_WORKBOOK_BYTES:
        cause = f"is over the limit of {limits.size(limits.BINARY_WORKBOOK_BYTES)} for {kind}."
        raise UnreadableError(cause, AS_XLSX)
    seconds, memory = limits.binary_workbook_allowance(size)
    command = [sys.executable, "-P", str(_SCRIPT), kind, str(path.absolute()), str(memory)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=seconds, check=False
        )
    except subprocess.TimeoutExpired:
        cause = f"is an {kind} workbook that was not read within the limit of {seconds:.0f} s."
        raise UnreadableError(cause, AS_XLSX) from None
    if done.returncode:
        said = done.stdout.decode(errors="replace")[:200] or "it needs too much memory"
        cause = f"is a damaged or truncated {kind} workbook, or has a password ({said})."
        raise UnreadableError(cause, AS_XLSX)
    return [BinaryGrid(sheet) for sheet in json.loads(done.stdout)]
