"""A text file as blocks of whole lines, where it is so plain that no two parsers could differ."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits

BLOCK_BYTES = 2 * limits.MB
Numbers: TypeAlias = NDArray[np.int64]
Bytes: TypeAlias = NDArray[np.uint8]
QUOTE, _LINE_FEED, _RETURN = b'"\n\r'


class NotPlainError(Exception):
    """The file's lines are not simply its rows, so it must be parsed row by row."""


@dataclass(frozen=True)
class Block:
    """Whole lines: `text`, the same as an array, where each begins, and the place after it."""

    text: memoryview
    data: Bytes
    starts: Numbers
    ends: Numbers
    has_quotes: bool
    is_last: bool

    def is_padded(self, delimiter: str) -> bool:
        """Whether some cell starts with a space."""
        is_space = self.data == ord(" ")
        follows = is_space[1:] & (self.data[:-1] == ord(delimiter))
        return bool(follows.any() or is_space[self.starts].any())


def plain_blocks(path: Path, delimiter: str, header_row: int) -> Iterator[Block]:
    """The lines down to the header, then the rest in blocks. Raises NotPlainError."""
    with path.open("rb") as file:
        head = b"".join(file.readline(limits.LINE_CHARACTERS) for _ in range(header_row))
        if len((block := _block(head, len(head))).ends) != header_row or head.count(QUOTE) % 2:
            raise NotPlainError
        yield block
        done = header_row
        while text := file.read(BLOCK_BYTES):
            if (zero := text.find(0)) >= 0:
                raise zero_bytes(done + text.count(b"\n", 0, zero) + 1)
            size = text.rfind(b"\n") + 1 if len(text) == BLOCK_BYTES else len(text)
            file.seek(size - len(text), os.SEEK_CUR)
            block = _block(text, size, is_last=not file.peek(1))
            if block.has_quotes:
                _check_quotes(block, ord(delimiter))
            done += len(block.ends)
            yield block


def zero_bytes(row: int | None) -> UnreadableError:
    """The fault of a file that has a hole in it."""
    return UnreadableError(
        "is not text: it holds zero bytes, as a damaged or half-copied file does.",
        "Export or copy it again, as CSV or xlsx.",
        row,
    )


def _block(text: bytes, size: int, *, is_last: bool = False) -> Block:
    data = np.frombuffer(text, np.uint8, size)
    edges = np.concatenate([[0], np.flatnonzero(data[:-1] == _LINE_FEED) + 1, [size]])
    starts, ends = edges[:-1], edges[1:]
    if not size or (ends - starts).max() > limits.CELL_CHARACTERS:
        raise NotPlainError
    if _RETURN in text and ((data[:-1] == _RETURN) & (data[1:] != _LINE_FEED)).any():
        raise NotPlainError
    return Block(memoryview(text)[:size], data, starts, ends, QUOTE in text, is_last)


def _check_quotes(block: Block, delimiter: int) -> None:
    """Each pair of quotation marks must be on one line, and around a whole cell."""
    quotes = np.flatnonzero(block.data == QUOTE)
    padded = np.pad(block.data, 1, constant_values=_LINE_FEED)
    outside = np.concatenate([padded[quotes[0::2]], padded[quotes[1::2] + 2]])
    is_edge = np.isin(outside, [delimiter, QUOTE, _LINE_FEED, _RETURN], kind="table")
    if (quotes.searchsorted(block.ends) % 2).any() or not is_edge.all():
        raise NotPlainError
