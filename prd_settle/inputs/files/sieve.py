"""Dropping the lines of a price file that are for other pnodes, before any is parsed.

A day of the whole market has 14,000 pnodes, of which a settlement needs a few hundred. A line is
dropped only if its pnode is plain digits, and is not wanted. All else goes to the parser.

On that day's 488 MB of real-time prices it takes 1.2 s of CPU, against 2.5 s for DuckDB's own scan
and 2.0 s for pyarrow's. Polars is as quick, but maps the whole file, and would be a third parser.
"""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from prd_settle.inputs.files.lines import BLOCK_BYTES, QUOTE, Block, Bytes, Numbers, plain_blocks

_DIGITS = 10  # of the longest pnode id


def sift(
    source: Path, target: Path, delimiter: str, header_row: int, place: int, pnodes: Collection[int]
) -> Numbers:
    """Copy the lines whose cell at `place` may be one of `pnodes`, and give their numbers.

    Raises NotPlainError.
    """
    wanted = np.array(sorted(pnodes))

    def pick(block: Block) -> tuple[bytes, Numbers, int]:
        ids = _ids(block, ord(delimiter), place)
        keep = (ids < 0) | (wanted.take(wanted.searchsorted(ids), mode="clip") == ids)
        keep[-1] |= block.is_last  # it shows whether the file was cut off
        edges = np.append(0, block.ends)[np.flatnonzero(np.diff(keep, prepend=False, append=False))]
        runs = zip(edges[0::2].tolist(), edges[1::2].tolist(), strict=True)
        return b"".join([block.text[a:b] for a, b in runs]), np.flatnonzero(keep), len(keep)

    bytes(8 * BLOCK_BYTES)  # once this is freed, glibc reuses smaller arrays: a quarter less time
    blocks = plain_blocks(source, delimiter, header_row)
    numbers, done = [np.arange(1, header_row + 1)], header_row
    with target.open("wb") as file, ThreadPoolExecutor(1) as pool:
        file.write(next(blocks).text)
        # One block is picked over while the next is read.
        for picked, _ in pairwise(chain((pool.submit(pick, block) for block in blocks), [None])):
            assert picked is not None
            text, kept, count = picked.result()
            file.write(text)
            numbers.append(kept + done + 1)
            done += count
    return np.concatenate(numbers)


def _ids(block: Block, delimiter: int, place: int) -> Numbers:
    """The number in each line's cell at `place`; -1 where that is anything but digits."""
    is_separator = block.data == delimiter
    if block.has_quotes:
        is_separator &= ~np.logical_xor.accumulate(block.data == QUOTE)
    marks = _words(np.packbits(is_separator, bitorder="little"))
    end, is_found = block.starts - 1, np.ones(len(block.ends), bool)
    for _ in range(place + 1):  # all lines step at once to their next separator
        begin = end + 1
        ahead = marks[np.minimum(begin >> 3, len(marks) - 1)] >> (begin & 7).view(np.uint64)
        is_found &= ahead != 0  # a cell of over 56 bytes may be lost, and its line is then kept
        end = begin + np.bitwise_count(~ahead & (ahead - 1))  # the unset bits before the first set
    is_found &= end < block.ends
    if block.has_quotes:
        is_quoted = block.data.take(begin, mode="clip") == QUOTE
        begin, end = begin + is_quoted, end - is_quoted
    return _numbers(block.data, end, (end - begin) * is_found)


def _words(data: Bytes) -> NDArray[np.uint64]:
    """The 64-bit word that begins at each byte."""
    return np.ndarray(len(data), "<u8", np.append(data, np.zeros(7, np.uint8)), strides=1)


def _numbers(data: Bytes, ends: Numbers, lengths: Numbers) -> Numbers:
    """The cells that have these ends and lengths, as numbers or -1."""
    numbers, is_digits = np.zeros(len(ends), np.int64), (lengths > 0) & (lengths <= _DIGITS)
    for back in range((lengths * is_digits).max(), 0, -1):
        digit = (data.take(ends - back, mode="clip") - np.uint8(ord("0"))) * (lengths >= back)
        is_digits &= digit < 10
        numbers *= 10
        numbers += digit
    return np.where(is_digits, numbers, -1)
