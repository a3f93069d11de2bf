"""A text file as blocks of whole lines, where it is so plain that no two parsers could differ."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits

BLOCK_BYTES = 2 * limits.MB
_THREADS = 2  # they take two thirds of the time of one
T = TypeVar("T")
Numbers: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
QUOTE, _LINE_FEED, _RETURN = b'"\n\r'


class NotPlainError(Exception):
    """The file's lines are not simply its rows, so it must be parsed row by row."""


@dataclass(frozen=True)
class Block:
    """Whole lines: `text`, the same as an array, where each begins, and the place after it."""

    text: bytes
    data: Bytes
    starts: Numbers
    ends: Numbers
    has_quotes: bool
    is_head: bool
    is_last: bool

    def is_padded(self, delimiter: str) -> bool:
        """Whether some cell starts with a space."""
        is_space = self.data == ord(" ")
        follows = is_space[1:] & (self.data[:-1] == ord(delimiter))
        return bool(follows.any() or is_space[self.starts].any())


def plain_blocks(
    path: Path, delimiter: str, header_row: int, digest: Callable[[Block], T]
) -> Iterator[tuple[int, T]]:
    """What `digest` makes of each block, in order, after the count of the lines before it.

    The first block is the lines down to the header. Raises NotPlainError.
    """
    size = path.stat().st_size
    with path.open("rb") as file:
        head = b"".join(file.readline(limits.LINE_CHARACTERS) for _ in range(header_row))
        edges = [len(head)]
        while edges[-1] < size:
            file.seek(edges[-1] + BLOCK_BYTES)
            edges.append(min(size, file.tell() + len(file.readline(limits.LINE_CHARACTERS))))
    if len((first := _block(head, is_head=True)).ends) != header_row or head.count(QUOTE) % 2:
        raise NotPlainError
    yield 0, digest(first)

    def read(span: tuple[int, int]) -> tuple[int, T]:
        with path.open("rb") as file:
            file.seek(span[0])
            text = file.read(span[1] - span[0])
        if (zero := text.find(0)) >= 0:
            raise zero_bytes(text.count(b"\n", 0, zero) + 1)
        block = _block(text, is_last=span[1] == size)
        if block.has_quotes:
            _check_quotes(block, ord(delimiter))
        return len(block.ends), digest(block)

    done = header_row
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            for count, digested in pool.map(read, pairwise(edges)):
                yield done, digested
                done += count
        except UnreadableError as error:
            raise zero_bytes(done + (error.row or 0)) from None
        finally:
            pool.shutdown(cancel_futures=True)


def zero_bytes(row: int | None) -> UnreadableError:
    """The fault of a file that has a hole in it."""
    return UnreadableError(
        "is not text: it holds zero bytes, as a damaged or half-copied file does.",
        "Export or copy it again, as CSV or xlsx.",
        row,
    )


def _block(text: bytes, *, is_head: bool = False, is_last: bool = False) -> Block:
    data = np.frombuffer(text, np.uint8)
    edges = np.concatenate([[0], np.flatnonzero(data[:-1] == _LINE_FEED) + 1, [len(text)]])
    starts, ends = edges[:-1], edges[1:]
    if not text or (ends - starts).max() > limits.CELL_CHARACTERS:
        raise NotPlainError
    if _RETURN in text and ((data[:-1] == _RETURN) & (data[1:] != _LINE_FEED)).any():
        raise NotPlainError
    return Block(text, data, starts, ends, QUOTE in text, is_head, is_last)


def _check_quotes(block: Block, delimiter: int) -> None:
    """Each pair of quotation marks must be on one line, and around a whole cell."""
    quotes = np.flatnonzero(block.data == QUOTE)
    padded = np.pad(block.data, 1, constant_values=_LINE_FEED)
    outside = np.concatenate([padded[quotes[0::2]], padded[quotes[1::2] + 2]])
    is_edge = np.isin(outside, [delimiter, QUOTE, _LINE_FEED, _RETURN], kind="table")
    if (quotes.searchsorted(block.ends) % 2).any() or not is_edge.all():
        raise NotPlainError
