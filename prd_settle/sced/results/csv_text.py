"""A result table as CSV, straight from its arrays.

A day on a large network is millions of rows of a few shapes of cell. They are spelt by table
lookup, a few intervals at a time, so that the table is never copied whole.
"""

import csv
import io
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from prd_settle.output.csv_files import FORMULA_STARTS
from prd_settle.sced.arrays import Flags, Ints
from prd_settle.sced.results.columns import Coded, Exact

# A piece is an array of fixed-width texts. A zero byte is padding, wherever it is in the text.
Piece: TypeAlias = NDArray[np.bytes_]

_ROWS_AT_ONCE = 16_000  # few enough to stay in the processor's cache
_PARTS_A_JOB = 12
_DIGITS = np.array([b"%03d" % n for n in range(1000)], dtype="S4")
_AFTER_POINT = np.array([b".%03d" % n for n in range(1000)], dtype="S4")
_CENTS = np.array([b".%02d" % n for n in range(100)], dtype="S4")
# A group of three digits: within a number, leading it, leading a negative one, and before it.
_GROUPS = np.concatenate(
    [_DIGITS, [b"%d" % n for n in range(1000)], [b"-%d" % n for n in range(1000)], [b""] * 1000]
).astype("S4")


def write_table(path: Path, columns: Mapping[str, Any], rows: Flags | None) -> None:
    """Write columns that broadcast to one shape, in its order. `rows` marks those to keep."""
    cells = [_ready(values) for values in columns.values()]
    shape = np.broadcast_shapes(*(_array(cell).shape for cell in cells))
    step = max(_ROWS_AT_ONCE // max(int(np.prod(shape[1:])), 1), 1)
    # What is the same in every interval is spelt once.
    same = [None if _by_interval(_array(c), shape) else _pieces(c, slice(None)) for c in cells]
    comma, newline = np.array(b","), np.array(b"\n")

    def text(first: int) -> list[bytes]:
        lines, texts = _Lines(), []
        for start in range(first, min(first + step * _PARTS_A_JOB, shape[0]), step):
            part, pieces = slice(start, start + step), []
            for cell, spelt in zip(cells, same, strict=True):
                pieces += [*(spelt or _pieces(cell, part)), comma]
            pieces[-1] = newline
            table = lines.of(pieces, (min(step, shape[0] - start), *shape[1:]))
            if rows is not None:
                table = table[np.broadcast_to(rows, shape)[part]]
            texts.append(table.tobytes().translate(None, b"\0"))
        return texts

    with path.open("wb") as file, ThreadPoolExecutor(2) as pool:
        file.write(",".join(columns).encode() + b"\n")
        jobs: deque[Future[list[bytes]]] = deque()
        for first in range(0, shape[0], step * _PARTS_A_JOB):
            jobs.append(pool.submit(text, first))
            if len(jobs) > 2:  # so that a slow disk does not leave the whole text in memory
                file.writelines(jobs.popleft().result())
        for job in jobs:
            file.writelines(job.result())


class _Lines:
    """Pieces side by side. One that is as it was the last time is left where it is."""

    def __init__(self) -> None:
        self._table: NDArray[np.void] = np.empty(0, [])
        self._pieces: list[Piece] = []

    def of(self, pieces: list[Piece], shape: tuple[int, ...]) -> NDArray[np.void]:
        widths = [piece.dtype for piece in pieces]
        if shape != self._table.shape or widths != [piece.dtype for piece in self._pieces]:
            self._table = np.empty(shape, [(str(n), width) for n, width in enumerate(widths)])
            self._pieces = []
        for n, (piece, before) in enumerate(zip_longest(pieces, self._pieces)):
            if piece is not before:
                self._table[str(n)] = piece
        self._pieces = pieces
        return self._table


def _ready(values: Any) -> Exact | Piece:
    if isinstance(values, Exact):
        return values
    if isinstance(values, Coded):
        return np.asarray(_words(values.words)[values.codes])
    if isinstance(values, str):
        return _words([values]).reshape(())
    if values.dtype == bool:
        return np.where(values, b"true", b"false")
    return _words(values.ravel().tolist()).reshape(values.shape)


def _words(words: Sequence[object]) -> Piece:
    return np.array([_cell(word).encode() for word in words], dtype=bytes)


def _cell(word: object) -> str:
    """Text that a spreadsheet would run gets a leading apostrophe."""
    if not isinstance(word, str):
        return "" if word is None else str(word)
    line = io.StringIO()
    csv.writer(line).writerow([f"'{word}" if word.startswith(tuple(FORMULA_STARTS)) else word])
    return line.getvalue().removesuffix("\r\n")


def _array(cell: Exact | Piece) -> NDArray[Any]:
    return cell.whole if isinstance(cell, Exact) else cell


def _by_interval(values: NDArray[Any], shape: tuple[int, ...]) -> bool:
    return values.ndim == len(shape) and len(values) == shape[0]


def _pieces(cell: Exact | Piece, part: slice) -> list[Piece]:
    if not isinstance(cell, Exact):
        return [cell[part] if cell.ndim else cell]
    whole = cell.whole[part]
    units, fraction = _split(np.abs(whole), 10**cell.places)
    pieces = _integer(units, whole < 0)
    if cell.places == 2:
        pieces.append(_CENTS.take(fraction))
    else:
        first, last = _split(fraction, 1000)
        pieces += [_AFTER_POINT.take(first), _DIGITS.take(last)]
    if cell.is_blank is None:
        return pieces
    return [np.where(cell.is_blank[part], b"", piece) for piece in pieces]


def _integer(number: Ints, is_negative: Flags) -> list[Piece]:
    leading = 1000 + 1000 * is_negative
    number, group = _split(number, 1000)
    pieces = [_GROUPS.take(group + leading * (number == 0))]
    while number.any():
        is_over = number == 0
        number, group = _split(number, 1000)
        pieces.append(_GROUPS.take(np.where(is_over, 3000, group + leading * (number == 0))))
    return pieces[::-1]


def _split(number: Ints, by: int) -> tuple[Ints, Ints]:
    """As `divmod`, which NumPy takes several times as long over."""
    quotient = number // by
    return quotient, number - quotient * by
