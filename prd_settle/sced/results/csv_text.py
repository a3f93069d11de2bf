"""A result table as CSV, straight from its arrays.

A day on a large network is millions of rows of a few shapes of cell. NumPy spells them by table
lookup and moves them into place, and leaves Python's lock to other threads while it does.
"""

import csv
import io
from collections.abc import Mapping, Sequence
from itertools import chain
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from prd_settle.output.csv_files import FORMULA_STARTS
from prd_settle.sced.arrays import Flags, Ints
from prd_settle.sced.results.columns import Coded, Exact


class _Piece(NamedTuple):
    """A part of each row: texts that are padded to one width, and their lengths without that."""

    text: NDArray[np.bytes_]
    length: NDArray[Any]

    @staticmethod
    def of(texts: Sequence[bytes] | NDArray[np.bytes_]) -> "_Piece":
        text = np.asarray(texts, dtype=bytes)
        return _Piece(text, np.strings.str_len(text))

    def at(self, places: NDArray[Any]) -> "_Piece":
        return _Piece(self.text.take(places), self.length.take(places))


_SMALL = 10_000
_UNSIGNED = np.arange(_SMALL).astype("S4")
_SMALL_NUMBERS = _Piece.of(np.append(_UNSIGNED, np.strings.add(b"-", _UNSIGNED)).astype("S8"))
_THOUSANDTHS = np.array([b".%03d" % n for n in range(1000)])
_MILLIONTHS = {end: np.array([b"%03d%c" % (n, end) for n in range(1000)]) for end in b",\n"}
_CENTS = {end: np.array([b".%02d%c" % (n, end) for n in range(100)]) for end in b",\n"}


def csv_lines(columns: Mapping[str, Any], rows: Flags | None) -> memoryview:
    """Columns that broadcast to one shape, in its order. `rows` marks those to keep."""
    ends = [b","] * (len(columns) - 1) + [b"\n"]
    pieces = list(chain.from_iterable(map(_pieces, columns.values(), ends)))
    shape = np.broadcast_shapes(*(piece.text.shape for piece in pieces))
    pieces = _fewer(pieces, prod(shape))
    lengths = np.broadcast_to(sum(piece.length for piece in pieces), shape)
    if not lengths.size:
        return memoryview(b"")
    size = int(lengths.sum() if rows is None else lengths.sum(where=rows))
    at = np.cumsum(lengths if rows is None else lengths * rows).reshape(shape) - lengths
    if rows is not None:
        at = np.where(rows, at, size)  # the others go past the end
    lines = np.empty(size + sum(piece.text.itemsize for piece in pieces), np.uint8)
    room = sum(int(piece.length.min()) for piece in pieces)  # that every row has left
    for piece in pieces:
        _put(lines, at, piece, room)
        at += piece.length
        room -= int(piece.length.min())
    return lines[:size].data


def _put(lines: NDArray[np.uint8], at: Ints, piece: _Piece, room: int) -> None:
    """Padding may be written too, for later pieces to cover, if it cannot reach the next row."""

    def from_each_byte(width: int) -> NDArray[np.bytes_]:
        return np.ndarray(len(lines) - width + 1, f"S{width}", lines, strides=(1,))

    text = np.broadcast_to(piece.text, at.shape)
    if text.itemsize <= room:
        from_each_byte(text.itemsize)[at.ravel()] = text.reshape(-1)
        return
    for length in np.unique(piece.length[piece.length > 0]).tolist():
        is_so_long = np.broadcast_to(piece.length == length, at.shape)
        from_each_byte(length)[at[is_so_long]] = text[is_so_long]


def _fewer(pieces: list[_Piece], rows: int) -> list[_Piece]:
    """Neighbours as one piece, where several rows would still share each of its texts."""
    fewer = pieces[:1]
    for piece in pieces[1:]:
        if np.broadcast(fewer[-1].text, piece.text).size < rows:
            fewer[-1] = _trimmed(np.strings.add(fewer[-1].text, piece.text))
        else:
            fewer.append(piece)
    return fewer


def _trimmed(text: NDArray[np.bytes_]) -> _Piece:
    length = np.strings.str_len(text)
    return _Piece(text.astype(f"S{length.max(initial=1)}"), length)


def _pieces(cells: Any, end: bytes) -> list[_Piece]:
    """A column's cells, each followed by `end`."""
    if isinstance(cells, Exact):
        return _decimals(cells, end)
    if isinstance(cells, Coded):
        return [_Piece.of([_cell(word) + end for word in cells.words]).at(cells.codes)]
    if isinstance(cells, str):
        return [_Piece.of([_cell(cells) + end])]
    if cells.dtype == bool:
        return [_Piece.of([b"false" + end, b"true" + end]).at(cells)]
    return [_integers(np.abs(cells), cells < 0), _Piece.of([end])]


def _cell(word: object) -> bytes:
    """Text that a spreadsheet would run gets a leading apostrophe."""
    if not isinstance(word, str):
        return b"" if word is None else str(word).encode()
    line = io.StringIO()
    csv.writer(line).writerow([f"'{word}" if word.startswith(tuple(FORMULA_STARTS)) else word])
    return line.getvalue().removesuffix("\r\n").encode()


def _decimals(cells: Exact, end: bytes) -> list[_Piece]:
    units, fraction = _split(np.abs(cells.whole), 10**cells.places)
    if cells.places == 2:
        text = _CENTS[end[0]].take(fraction)
    else:
        first, last = _split(fraction, 1000)
        halves = _THOUSANDTHS.take(first), _MILLIONTHS[end[0]].take(last)
        text = np.stack(halves, axis=-1).view("S8")[..., 0]
    pieces = [_integers(units, cells.whole < 0), _Piece(text, np.array(text.itemsize))]
    if cells.is_blank is None:
        return pieces
    return [
        _Piece.of(np.where(cells.is_blank, blank, piece.text))
        for piece, blank in zip(pieces, (b"", end), strict=True)
    ]


def _integers(size: Ints, is_negative: Flags) -> _Piece:
    if size.max(initial=0) < _SMALL:
        return _SMALL_NUMBERS.at(size + _SMALL * is_negative)
    is_large = size >= _SMALL
    text = _integers(size * ~is_large, is_negative).text.astype("S20")
    text[is_large] = np.where(is_negative, -size, size)[is_large]
    return _trimmed(text)


def _split(number: Ints, by: int) -> tuple[Ints, Ints]:
    """As `divmod`, which NumPy takes several times as long over."""
    quotient = number // by
    return quotient, number - quotient * by
