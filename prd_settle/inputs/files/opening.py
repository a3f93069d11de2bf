"""Opening a file by what is in it, whatever its name ends with."""

import errno
import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from io import BufferedIOBase
from pathlib import Path
from typing import IO

from prd_settle.database import Connection
from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.binary_workbook import AS_XLSX, binary_sheets
from prd_settle.inputs.files.green_button_csv import as_green_button
from prd_settle.inputs.files.green_button_xml import EspiGrid
from prd_settle.inputs.files.grid import Grid
from prd_settle.inputs.files.records import ParquetGrid, too_large_unpacked
from prd_settle.inputs.files.replies import ReplyGrid
from prd_settle.inputs.files.text import TextGrid, marked_encoding
from prd_settle.inputs.files.workbook import open_sheets

OTHER_XML = "other XML"  # the kind of its fault
_XLS = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\0\x02\x04\x08][\x04\x06\x08\x10]\0")
_MARKUP = re.compile(r"<(!doctype|html|table|\?xml|!--|(\w+:)?(feed|entry)\b)")
_GREEN_BUTTON = re.compile(r"naesb\.org/espi|<(\w+:)?(usagepoint|intervalblock)\b")
_DAMAGED = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, NotImplementedError, UnicodeError)


@dataclass(frozen=True)
class Member:
    """A file inside a zip. `unpack` gives its path for the length of a `with` block."""

    name: str
    unpack: Callable[[], "Unpacked"]


class Unpacked:
    """A packed stream as a scratch file, for the length of a `with` block."""

    def __init__(
        self, open_stream: Callable[[], IO[bytes] | BufferedIOBase], most: int, scratch: Path
    ) -> None:
        self._open, self._most = open_stream, most
        self._folder = Path(tempfile.mkdtemp(dir=scratch))

    def __enter__(self) -> Path:
        path = self._folder / "unpacked"
        with _as_unreadable(), self._open() as stream, path.open("wb") as file:
            while block := stream.read(limits.MB):
                file.write(block)
                if file.tell() > self._most:
                    raise too_large_unpacked(self._most)
        return path

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


@dataclass(frozen=True)
class Opener:
    """What opening a file needs."""

    con: Connection
    scratch: Path
    encoding: str | None

    @contextmanager
    def open(self, path: Path, depth: int = 0) -> Iterator[list[Grid] | list[Member]]:
        """A file's grids or, for a zip, its members."""
        size = path.stat().st_size
        if size > limits.FILE_BYTES:
            cause = f"is larger than the limit of {limits.size(limits.FILE_BYTES)}."
            raise UnreadableError(cause, "Split it, or download only the pnodes that you need.")
        if depth > limits.ARCHIVE_DEPTH:
            raise UnreadableError("is packed too many times over.", "Unpack it.")
        with path.open("rb") as file:
            start = file.read(64 * 1024)
        if start.startswith(b"\x1f\x8b"):
            most = limits.unpacked_bytes(size)
            with (
                Unpacked(partial(gzip.open, path, "rb"), most, self.scratch) as inner,
                self.open(inner, depth + 1) as parts,
            ):
                yield parts
        elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with self._open_zip(path, size) as parts:
                yield parts
        elif _XLS.match(start):
            yield binary_sheets(path, "xls", size)
        else:
            yield [self._plain(path, start)]

    def _plain(self, path: Path, start: bytes) -> Grid:
        if start.startswith(b"PAR1"):
            return ParquetGrid(path, self.con)
        encoding = marked_encoding(start[:1024])
        text = start.decode(encoding, errors="ignore").lstrip().lower()
        if text.startswith("{") or (text.startswith("[") and text[1:].lstrip()[:1] in "{]["):
            return ReplyGrid(path, encoding)
        if _MARKUP.match(text) and _GREEN_BUTTON.search(text) and "<html" not in text:
            return EspiGrid(path)
        if _MARKUP.match(text):
            remedy = (
                "If Excel shows a table in it, save that as xlsx. If it is a log-in or error page, "
                "download the data again."
            )
            kind = "file" if re.search("<(table|workbook)", text) else OTHER_XML
            raise UnreadableError("is a web page or XML, not a table.", remedy, kind=kind)
        grid = TextGrid(path, self.encoding)
        return as_green_button(grid) if "start time" in text else grid

    @contextmanager
    def _open_zip(self, path: Path, size: int) -> Iterator[list[Grid] | list[Member]]:
        with _as_unreadable():
            archive = zipfile.ZipFile(path)
        with archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            names = {entry.filename for entry in entries}
            is_workbook = "xl/workbook.xml" in names
            most = limits.unpacked_bytes(
                size, limits.WORKBOOK_BYTES if is_workbook else limits.FILE_BYTES
            )
            _check_archive(entries, most)
            if is_workbook:
                with _as_unreadable(), open_sheets(path, archive) as sheets:
                    yield sheets
            elif "xl/workbook.bin" in names:
                yield binary_sheets(path, "xlsb", sum(entry.file_size for entry in entries))
            elif names & {"content.xml", "word/document.xml"}:
                raise UnreadableError("is a document of a kind that is not read.", AS_XLSX)
            else:
                yield [
                    Member(
                        e.filename, partial(Unpacked, partial(archive.open, e), most, self.scratch)
                    )
                    for e in sorted(entries, key=lambda entry: entry.filename)
                ]


def _check_archive(entries: list[zipfile.ZipInfo], most: int) -> None:
    if sum(entry.file_size for entry in entries) > most:
        raise too_large_unpacked(most)
    if len(entries) > limits.ARCHIVE_FILES:
        raise UnreadableError(
            f"holds more than the limit of {limits.ARCHIVE_FILES:,} files.", "Split it."
        )
    if any(entry.flag_bits & 1 for entry in entries):
        raise UnreadableError("has a password.", "Unpack it first.")


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise truncated("the packed data stops before its end") from None
    except (*_DAMAGED, OSError) as error:
        # A damaged index sends zipfile before the file's start. Other OSErrors are the machine's.
        if not isinstance(error, _DAMAGED) and error.errno not in (errno.EINVAL, None):
            raise
        cause = f"is truncated or damaged, and cannot be unpacked ({error})."
        raise UnreadableError(cause, "Download or copy it again, or unpack it yourself.") from None
