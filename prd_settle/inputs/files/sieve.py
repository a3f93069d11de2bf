"""Dropping the lines of a large price file that are for other pnodes, before any is parsed.

A day of the whole market has 14,000 pnodes, of which a settlement needs a few hundred. A line is
dropped only if its pnode is plain digits, and is not wanted. All else goes to the parser.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from io import BufferedIOBase
from itertools import cycle
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from prd_settle.inputs.files import limits

BLOCK_BYTES = 2 * limits.MB
Numbers: TypeAlias = NDArray[np.int64]
Sifted: TypeAlias = tuple[bytes, Numbers, int] | None  # kept lines, their places, lines in all
_HASH_BITS = 20  # wanted ids are looked up by a hash; a chance match only keeps a line
_ZEROS = np.uint64(0x3030303030303030)  # eight "0" characters


@dataclass(frozen=True)
class Sieve:
    """Keeps the lines whose cell at `place` may be one of `pnodes`."""

    delimiter: str
    place: int
    pnodes: Collection[int]

    def copy(self, source: Path, header_row: int, target: Path) -> Numbers | None:
        """Write the lines that are kept. Returns their numbers in the source, counted from 1.

        None means that lines and rows are not the same in this file, so it must be parsed whole.
        """
        texts = "".join(f"{pnode % 10**8:08}" for pnode in self.pnodes).encode()
        wanted = np.zeros(2**_HASH_BITS, bool)
        wanted[_hashed(np.frombuffer(texts, "<u8") ^ _ZEROS)] = True
        numbers, done = [np.arange(1, header_row + 1)], header_row
        with source.open("rb") as file, target.open("wb") as out:
            head = b"".join(file.readline(limits.LINE_CHARACTERS) for _ in range(header_row))
            if not _has_plain_lines(head) or head.count(b"\n") != header_row:
                return None
            out.write(head)
            for sifted in self._sift_all(file, wanted):
                if sifted is None:
                    return None
                text, kept, count = sifted
                out.write(text)
                numbers.append(kept + done + 1)
                done += count
        return np.concatenate(numbers)

    def _sift_all(self, file: BufferedIOBase, wanted: Any) -> Iterator[Sifted]:
        """Each block's outcome, in order. One block is read while the other is sifted."""
        bytes(8 * BLOCK_BYTES)  # once this is freed, glibc keeps NumPy's smaller arrays for reuse
        pending: deque[Future[Sifted]] = deque()
        blocks = cycle([_Block(self.delimiter, self.place + 1) for _ in range(2)])
        with ThreadPoolExecutor(1) as pool:
            while (block := next(blocks)).fill(file):
                if not block.size:
                    yield None
                    return
                pending.append(pool.submit(self._sift, block, wanted))
                if len(pending) > 1:
                    yield pending.popleft().result()
            yield from (future.result() for future in pending)

    def _sift(self, block: _Block, wanted: Any) -> Sifted:
        ends = block.line_ends()
        starts = np.append(0, ends[:-1])
        keep = self._may_be_wanted(block, starts, ends, wanted)
        keep[-1] = True  # the last line shows whether the file was cut off
        if block.has_quotes:
            quotes = np.diff(np.flatnonzero(block.data == ord('"')).searchsorted(ends), prepend=0)
            if (quotes % 2).any():  # a cell may run over several lines
                return None
            keep |= quotes > 0
        kept = np.flatnonzero(keep)
        spans = zip(starts[kept].tolist(), ends[kept].tolist(), strict=True)
        text = b"".join([block.text[start:end] for start, end in spans])
        return (text, kept, len(ends)) if _has_plain_lines(text) else None

    def _may_be_wanted(self, block: _Block, starts: Numbers, ends: Numbers, wanted: Any) -> Any:
        if block.size <= 8:
            return np.ones(len(ends), bool)
        marks = _words(block.separators)
        base, found = starts, np.zeros(1, np.uint64)
        ahead = found  # for each line, the separators not yet passed in the 57 bytes from `base`
        is_lost = np.zeros(len(ends), bool)
        before = starts.copy()
        for step in range(self.place + 1):  # all lines step at once to their next separator
            is_spent = not ahead.all()
            if step and (is_spent or step == self.place):
                before = base + _lowest_bit(found) + 1
            if is_spent:
                base, ahead = before, marks[before >> 3] >> (before & 7).view(np.uint64)
                is_lost |= ahead == 0
            found, ahead = ahead, ahead & (ahead - 1)
        after = base + _lowest_bit(found)
        is_lost |= (after >= ends) | (after < 8)
        before[is_lost] = after[is_lost] = 8
        digits, is_plain = _last_eight_digits(block.data, before, after)
        return ~is_plain | wanted.take(_hashed(digits))


class _Block:
    """Whole lines of a file, in the first `size` bytes of `text`, and where their marks are."""

    def __init__(self, delimiter: str, steps: int) -> None:
        self.text, self.size, self._delimiter = bytearray(BLOCK_BYTES), 0, delimiter
        self._spare = 128 * (steps + 1)  # so far past its end may the search for a separator go
        self._matches = np.empty(BLOCK_BYTES + self._spare, bool)

    def fill(self, file: BufferedIOBase) -> bool:
        """Read on; False at the end. `size` is 0 if one line is longer than the block.

        The passes over every byte are made here, to share the work evenly with the sifting thread.
        """
        count = file.readinto(self.text)
        self.size = self.text.rfind(b"\n") + 1 if count == len(self.text) else count
        file.seek(self.size - count, os.SEEK_CUR)
        self.separators, self._line_feeds = self._bits(self._delimiter), self._bits("\n")
        self.has_quotes = self.text.find(b'"', 0, self.size) >= 0
        return count > 0

    @property
    def data(self) -> Any:
        return np.frombuffer(self.text, np.uint8, self.size)

    def _bits(self, character: str) -> Any:
        """A bit for each byte, set where it is that character; then unset bits to spare."""
        matches = self._matches[: (self.size + self._spare) // 64 * 64]
        np.equal(self.data, ord(character), out=matches[: self.size])
        matches[self.size :] = False
        return np.packbits(matches, bitorder="little")

    def line_ends(self) -> Numbers:
        """The place after each line."""
        groups = self._line_feeds.view("<u4")
        places = np.flatnonzero(groups != 0)
        found = groups[places]
        if (found & (found - 1)).any():  # some line is under 32 bytes
            breaks = np.flatnonzero(self.data == ord("\n"))
        else:
            breaks = 32 * places + _lowest_bit(found)
        return np.append(breaks[: breaks.searchsorted(self.size - 1)] + 1, self.size)


def _lowest_bit(words: Any) -> Any:
    """The place of each word's lowest set bit; its width if it has none."""
    return np.bitwise_count(~words & (words - 1))


def _words(data: Any) -> Any:
    """The 64-bit word that begins at each byte."""
    return np.ndarray(len(data) - 7, "<u8", data, strides=1)


def _last_eight_digits(data: Any, before: Numbers, after: Numbers) -> tuple[Any, Any]:
    """Each cell's last eight digits, as a word's bytes; and whether it is one to ten digits."""
    length = after - before
    outside = 64 - 8 * length.clip(1, 8).view(np.uint64)
    digits = (_words(data)[after - 8] ^ _ZEROS) >> outside << outside
    is_plain = (digits | (digits + 0x7676767676767676)) & 0x8080808080808080 == 0  # each under 10
    is_plain &= (length > 0) & (length <= 10)
    long = np.flatnonzero(length > 8)
    for leading in (before[long], before[long] + 1):
        is_plain[long] &= data[leading] - np.uint8(ord("0")) < 10
    return digits, is_plain


def _hashed(words: Any) -> Any:
    return (words * np.uint64(0x9E3779B97F4A7C15) >> (64 - _HASH_BITS)).view(np.int64)


def _has_plain_lines(text: bytes) -> bool:
    """Whether no line ends with a carriage return alone."""
    return b"\r" not in text or text.count(b"\r") == text.count(b"\r\n")
