"""Dropping the lines of a price file that are for other pnodes, before any is parsed.

A day of the whole market has 14,000 pnodes, of which a settlement needs a few hundred. A line is
dropped only if its pnode is plain digits, and its last eight are not a wanted pnode's. All else
goes to the parser.

It takes about half the CPU of DuckDB's own scan, or of pyarrow's. Polars is nearly as quick, but
maps the whole file, and would be a third parser.
"""

from collections.abc import Collection
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from prd_settle.inputs.files.lines import BLOCK_BYTES, QUOTE, Block, Bytes, Numbers, plain_blocks

Words: TypeAlias = NDArray[np.uint64]
_DIGITS = 10  # of the longest pnode id
_ZEROS = np.uint64(0x3030303030303030)  # eight "0" characters
_SLOT_BITS = 20


def sift(
    source: Path, target: Path, delimiter: str, header_row: int, place: int, pnodes: Collection[int]
) -> Numbers:
    """Copy the lines whose cell at `place` may be one of `pnodes`, and give their numbers.

    Raises NotPlainError.
    """
    endings = "".join(f"{pnode % 10**8:08}" for pnode in pnodes).encode()
    is_wanted = np.zeros(2**_SLOT_BITS, bool)
    is_wanted[_slots(np.frombuffer(endings, "<u8") ^ _ZEROS)] = True

    def pick(block: Block) -> tuple[bytes, Numbers]:
        digits, is_id = _last_digits(block.data, *_cells(block, ord(delimiter), place))
        keep = ~is_id | is_wanted.take(_slots(digits)) | block.is_head
        keep[-1] |= block.is_last  # it shows whether the file was cut off
        kept = np.flatnonzero(keep)
        spans = zip(block.starts[kept].tolist(), block.ends[kept].tolist(), strict=True)
        return b"".join([block.text[start:end] for start, end in spans]), kept

    bytes(8 * BLOCK_BYTES)  # once this is freed, glibc reuses smaller arrays: a quarter less time
    numbers = []
    with target.open("wb") as file:
        for done, (text, kept) in plain_blocks(source, delimiter, header_row, pick):
            file.write(text)
            numbers.append(done + kept + 1)
    return np.concatenate(numbers)


def _cells(block: Block, delimiter: int, place: int) -> tuple[Numbers, Numbers]:
    """Where each line's cell at `place` ends, and its length: 0 if it was not found."""
    is_separator = block.data == delimiter
    if block.has_quotes:
        is_separator &= ~np.logical_xor.accumulate(block.data == QUOTE)
    bits = np.packbits(is_separator, bitorder="little")
    marks = _words(np.append(bits, np.zeros(16 * (place + 2), np.uint8)))
    end, is_found = block.starts - 1, np.ones(len(block.ends), bool)
    ahead = np.zeros(1, np.uint64)  # a bit for each separator to come, in the 57 bytes from `base`
    for _ in range(place + 1):  # all lines step at once to their next separator
        begin = end + 1
        if not ahead.all():
            base, ahead = begin, marks[begin >> 3] >> (begin & 7).view(np.uint64)
            is_found &= ahead != 0  # a longer cell is lost, and its line is then kept
        less = ahead - 1
        end, ahead = base + np.bitwise_count(less & ~ahead), ahead & less
    is_found &= end < block.ends
    if block.has_quotes:
        is_quoted = block.data.take(begin, mode="clip") == QUOTE
        begin, end = begin + is_quoted, end - is_quoted
    return end, (end - begin) * is_found


def _last_digits(data: Bytes, ends: Numbers, lengths: Numbers) -> tuple[Words, NDArray[np.bool_]]:
    """Each cell's last eight digits, as the bytes of a word; and whether it is just an id."""
    is_id = (lengths > 0) & (lengths <= _DIGITS) & (ends >= 8)
    if not is_id.any():
        return np.zeros(len(ends), np.uint64), is_id
    before = 64 - 8 * lengths.clip(1, 8).view(np.uint64)  # the bits that are not of the cell
    digits = (_words(data)[(ends - 8) * is_id] ^ _ZEROS) >> before << before
    is_id &= (digits | (digits + 0x7676767676767676)) & 0x8080808080808080 == 0  # each is under 10
    for back in range(9, _DIGITS + 1):
        long = np.flatnonzero(is_id & (lengths >= back))
        is_id[long] = data[ends[long] - back] - np.uint8(ord("0")) < 10
    return digits, is_id


def _words(data: Bytes) -> Words:
    """The 64-bit word that begins at each byte."""
    return np.ndarray(len(data) - 7, "<u8", data, strides=1)


def _slots(words: Words) -> Numbers:
    """A multiplicative hash. An id that shares a wanted one's slot only has its line kept."""
    return (words * np.uint64(0x9E3779B97F4A7C15) >> (64 - _SLOT_BITS)).view(np.int64)
