"""Dropping the lines of a price file that are for other pnodes, before any is parsed.

A day of the whole market has 14,000 pnodes, of which a settlement needs a few hundred. A line is
dropped only if its pnode is plain digits, and is not wanted. All else goes to the parser.

On that day's 488 MB of real-time prices it takes 1.0 s of CPU, against 2.5 s for DuckDB's own scan
and 2.0 s for pyarrow's. Polars takes 1.2 s, but 500 MB more memory, and is a third parser.
"""

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from prd_settle.inputs.files.lines import BLOCK_BYTES, QUOTE, Block, Bytes, Numbers, plain_blocks

_DIGITS = 10  # of the longest pnode id
_WIDEST = 256  # bytes of a line, among which its pnode is looked for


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
        spans = zip(block.starts[keep].tolist(), block.ends[keep].tolist(), strict=True)
        return b"".join([block.text[a:b] for a, b in spans]), np.flatnonzero(keep), len(keep)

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
    starts = block.starts
    first = bytes(block.text[: block.ends[0]])
    lead = [first] if block.has_quotes else first.split(bytes([delimiter]))[: place + 1]
    width = min(sum(map(len, lead)) + place + _DIGITS + 2, _WIDEST)
    heads = _windows(block.data, starts, width)
    is_separator = heads == delimiter
    if block.has_quotes:
        is_separator &= ~np.logical_xor.accumulate(heads == QUOTE, axis=1)
    is_separator[:, -1] = True  # so that a search which finds too few ends in its own line
    separators, origins = np.flatnonzero(is_separator), np.arange(0, heads.size, width)
    nth = separators.searchsorted(origins) + place
    begin = np.where(nth > 0, separators.take(nth - 1, mode="clip") + 1 - origins, 0)
    end = separators.take(nth, mode="clip") - origins
    is_found = (end < width - 1) & (starts + end < block.ends) & (starts + width <= len(block.data))
    begin, end = starts + begin, starts + end
    if block.has_quotes:
        is_quoted = block.data.take(begin, mode="clip") == QUOTE
        begin, end = begin + is_quoted, end - is_quoted
    ids, is_digits = _read_digits(block.data, end, end - begin)
    return np.where(is_found & is_digits, ids, -1)


def _read_digits(data: Bytes, ends: Numbers, lengths: Numbers) -> tuple[Numbers, NDArray[np.bool]]:
    """Each cell as a number, and whether it is one."""
    digits = _windows(data, ends - _DIGITS, _DIGITS).T.copy() - np.uint8(ord("0"))
    digits *= np.arange(_DIGITS, 0, -1)[:, None] <= lengths
    is_digits = (digits < 10).all(axis=0) & (lengths > 0) & (lengths <= _DIGITS) & (ends >= _DIGITS)
    return np.einsum("i,ij", 10 ** np.arange(_DIGITS)[::-1], digits), is_digits


def _windows(data: Bytes, starts: Numbers, width: int) -> Bytes:
    """A row of `width` bytes from each start; from elsewhere, if they are not all in `data`."""
    data = data if len(data) >= width else np.resize(data, width)
    windows = np.ndarray(len(data) - width + 1, f"V{width}", data, strides=1)
    rows: Bytes = windows[starts.clip(0, len(windows) - 1)].view(np.uint8)
    return rows.reshape(-1, width)
