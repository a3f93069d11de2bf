"""A script that writes the sheets of an xls or xlsb workbook as JSON: KIND PATH MOST_MEMORY.

It imports nothing of the package, so that it starts quickly. Rows count from 1, columns from 0.
"""

import io
import json
import re
import struct
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

Sheet = dict[str, Any]
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_MOST_CELLS = 50_000_000  # calamine holds every cell from A1 to the last, empty or not
# Records of [MS-XLSB]. Those from 2 to 11 are cells with values.
_ROW, _CELL_ERROR, _FORMULA_ERROR, _COLUMNS, _SHEET, _MERGED = 0, 3, 11, 60, 156, 176
_NUMBERS = (2, 5, 9)
_FORMAT, _STYLE, _CELL_STYLES = 44, 47, 617


def xls_sheets(path: str) -> Iterator[Sheet]:
    """By xlrd, which unlike calamine tells an error from a blank, and shows what is hidden."""
    import xlrd

    book = xlrd.open_workbook(path, io.StringIO(), formatting_info=True, ragged_rows=True)
    forms = [getattr(book.format_map.get(xf.format_key), "format_str", "") for xf in book.xf_list]

    def value(cell: Any) -> object:
        form = forms[cell.xf_index] or ""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _ERRORS.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            if form.lower().startswith("[h"):
                return timedelta(cell.value)
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_NUMBER and form.startswith("00") and cell.value.is_integer():
            return {"number": int(cell.value), "format": form}
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        formats = {
            (column, forms[cell.xf_index] or ""): number
            for number, row in enumerate(sheet.get_rows(), 1)
            for column, cell in enumerate(row)
            if cell.ctype == xlrd.XL_CELL_NUMBER
        }
        yield {
            "formats": [(*key, row) for key, row in formats.items()],
            "name": sheet.name,
            "is_hidden": bool(sheet.visibility),
            "rows": _filled(list(map(value, row)) for row in sheet.get_rows()),
            "merged": [(a + 1, c, b, d - 1) for a, b, c, d in sheet.merged_cells],
            "hidden_rows": [n + 1 for n, row in sheet.rowinfo_map.items() if row.hidden],
            "hidden_columns": [n for n, column in sheet.colinfo_map.items() if column.hidden],
        }


def xlsb_sheets(path: str) -> Iterator[Sheet]:
    """Values by calamine. It gives an error as a blank, and no marks, so those are found here."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(path) as archive, open(path, "rb") as file:  # noqa: PTH123
        book = CalamineWorkbook.from_filelike(file)
        forms = _formats_of_styles(archive)
        for about, part in zip(book.sheets_metadata, _sheet_parts(archive), strict=True):
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            marks, errors = _survey(archive.read(part), forms)
            rows: list[Any] = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            for (row, column), text in errors.items():
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
            is_hidden = about.visible != SheetVisibleEnum.Visible
            yield {"name": about.name, "is_hidden": is_hidden, "rows": _filled(rows), **marks}


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[str]:
    links = archive.read("xl/_rels/workbook.bin.rels").decode()
    each = (dict(re.findall(r'(\w+)="([^"]*)"', link)) for link in links.split("<"))
    targets = {link.get("Id"): link.get("Target", "") for link in each}
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            (length,) = struct.unpack_from("<I", body, 8)
            target = targets[body[12 : 12 + 2 * length].decode("utf-16-le")]
            yield target[1:] if target.startswith("/") else f"xl/{target}"


def _formats_of_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    """The number format of each cell style that has one of the workbook's own."""
    name, texts, styles = "xl/styles.bin", {}, list[int]()
    for kind, body in _records(archive.read(name) if name in archive.namelist() else b""):
        if kind == _FORMAT:
            number, length = struct.unpack_from("<HI", body)
            texts[number] = body[6 : 6 + 2 * length].decode("utf-16-le")
        elif kind == _CELL_STYLES:  # those before are named styles, which no cell refers to
            styles = []
        elif kind == _STYLE:
            styles += struct.unpack_from("<2xH", body)
    return {style: texts[number] for style, number in enumerate(styles) if number in texts}


def _survey(part: bytes, forms: dict[int, str]) -> tuple[Sheet, dict[tuple[int, int], str]]:
    marks: Sheet = {"merged": [], "hidden_rows": [], "hidden_columns": set()}
    errors, formats, row, height, width = {}, {}, 0, 0, 0
    for kind, body in _records(part):
        if kind == _ROW:
            row, flags = struct.unpack_from("<I7xB", body)
            marks["hidden_rows"] += [row + 1] if flags & 0x10 else []
        elif 2 <= kind <= _FORMULA_ERROR:
            column, style = struct.unpack_from("<II", body)
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in (_CELL_ERROR, _FORMULA_ERROR):
                errors[row, column] = _ERRORS.get(body[8], "#N/A")
            elif kind in _NUMBERS and (form := forms.get(style & 0xFFFFFF)):
                formats[column, form] = row + 1
        elif kind == _COLUMNS:
            first, last, flags = struct.unpack_from("<II8xB", body)
            marks["hidden_columns"].update(range(first, min(last + 1, 2**14)) if flags & 1 else ())
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            marks["merged"].append((top + 1, left, bottom + 1, right))
    if height * width > _MOST_CELLS or height > 2**20 or width > 2**14:
        raise ValueError(f"a sheet spans more than the limit of {_MOST_CELLS:,} cells")
    return marks | {"formats": [(*key, row) for key, row in formats.items()]}, errors


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's kind and body. Its kind and length come first, seven bits to a byte."""
    at = 0

    def number() -> int:
        nonlocal at
        value = 0
        for shift in (0, 7, 14, 21):
            value |= (data[at] & 0x7F) << shift
            at += 1
            if data[at - 1] < 0x80:
                break
        return value

    while at < len(data):
        kind, length = number(), number()
        yield kind, data[at : at + length]
        at += length


def _filled(rows: Any) -> list[tuple[int, list[object]]]:
    """The rows that have values, numbered, each without the blanks at its end."""
    filled = []
    for number, row in enumerate(rows, 1):
        if row.count("") < len(row):
            while row[-1] == "":
                row.pop()
            filled.append((number, row))
    return filled


def _as_json(value: date | time | timedelta | set[int]) -> object:
    if isinstance(value, timedelta):
        return {"days": value / timedelta(1)}
    return sorted(value) if isinstance(value, set) else value.isoformat()


def main(kind: str, path: str, memory: str) -> None:
    """On a failure, write only its cause."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # macOS may not allow it
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    try:
        sheets = list(xls_sheets(path) if kind == "xls" else xlsb_sheets(path))
        text = json.dumps(sheets, default=_as_json, ensure_ascii=False).replace("\\u0000", "")
    except BaseException as error:  # a panic in calamine is no Exception
        sys.stdout.buffer.write((str(error) or type(error).__name__).encode(errors="replace"))
        sys.exit(1)
    sys.stdout.buffer.write(text.encode(errors="replace"))


if __name__ == "__main__":
    main(*sys.argv[1:])
