"""Workbooks for tests, as bytes: by openpyxl, with their XML edited, or in xlsb's records."""

import io
import re
import struct
import zipfile

import openpyxl

from tests.days import DAY

HEADER = ["date", "hour_ending", "lse", "zone", "load_mw", "loss_deration_factor"]
SHEET = "xl/worksheets/sheet1.xml"


def load_rows(count=3):
    return [list(HEADER), *([DAY, n, "ACME", "PS", 100 + n, None] for n in range(1, count + 1))]


def book_of(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for span in merged:
        book.active.merge_cells(span)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def packed(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(content, pattern, replacement, part=SHEET, count=0):
    parts = parts_of(content)
    text, done = re.subn(pattern, replacement, parts[part].decode(), count=count)
    assert done
    return packed(parts | {part: text})


def _record(kind, body=b""):
    def number(n):
        return bytes([n]) if n < 0x80 else bytes([n & 0x7F | 0x80]) + number(n >> 7)

    return number(kind) + number(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, merged=(), hidden_rows=(), hidden_columns=(), form=None):
    """One sheet, by [MS-XLSB]. `rows` is by index from 0, and the text #N/A is that error.

    `form` is the number format of the fifth column.
    """
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows), 0, 5))
    for n in hidden_columns:
        sheet += _record(60, struct.pack("<4IH", n, n, 2000, 0, 1))
    sheet += _record(145)
    for n, row in rows.items():
        sheet += _record(0, struct.pack("<IIHxBxI", n, 0, 300, 0x10 * (n in hidden_rows), 0))
        for column, value in enumerate(row):
            cell = struct.pack("<II", column, bool(form) and column == 4)
            if value == "#N/A":
                sheet += _record(3, cell + b"\x2a")
            elif isinstance(value, str):
                sheet += _record(6, cell + _wide(value))
            elif value is not None:
                sheet += _record(5, cell + struct.pack("<d", value))
    sheet += _record(146) + b"".join(_record(176, struct.pack("<4I", *span)) for span in merged)
    listed = _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Load"))
    link = '<Relationships><Relationship Id="{}" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    styles = _record(615, struct.pack("<I", 1)) + _record(44, b"\xa4\0" + _wide(form or "0"))
    styles += _record(616) + _record(617, struct.pack("<I", 2))
    styles += b"".join(_record(47, struct.pack("<2xH12x", n)) for n in (0, 164)) + _record(618)
    return packed(
        {
            "xl/styles.bin": styles,
            "_rels/.rels": link.format("rId1", f"{kinds}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": _record(131)
            + _record(143)
            + listed
            + _record(144)
            + _record(157, bytes(26))
            + _record(132),
            "xl/_rels/workbook.bin.rels": link.format(
                "rId1", f"{kinds}/worksheet", "worksheets/sheet1.bin"
            ),
            "xl/worksheets/sheet1.bin": sheet + _record(130),
        }
    )
