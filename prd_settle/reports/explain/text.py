"""The pieces that a proof is written with. It is plain ASCII, which any terminal shows."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

from prd_settle.reports.explain.evidence import Row
from prd_settle.reports.words import exact

_WIDTH = 96


def numbered(parts: Mapping[str, Iterable[str]]) -> Iterator[str]:
    """The parts that have any lines, each under its number and title."""
    filled = ((title, body) for title, lines in parts.items() if (body := list(lines)))
    for number, (title, body) in enumerate(filled, 1):
        yield f"\n{number}. {title}"
        yield from (f"   {line}" for line in body)


def indented(lines: Iterable[str]) -> Iterator[str]:
    """Lines that belong to the one before them."""
    return (f"    {line}" for line in lines)


def prose(text: str) -> list[str]:
    """A sentence of the catalogue, as lines."""
    return textwrap.wrap(text.replace("×", "x").replace("§", "section "), _WIDTH)


def term(value: Decimal, places: int = 0) -> str:
    """A figure in a sum: in brackets, if it is negative."""
    return f"({exact(value, places)})" if value < 0 else exact(value, places)


def place(rows: Sequence[Row]) -> str:
    """The files and rows that some figures are from."""
    places = []
    for file in sorted({row["source_file"] for row in rows}):
        numbers = sorted({row["source_row"] for row in rows if row["source_file"] == file})
        is_run = len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1
        listed = f"{numbers[0]} to {numbers[-1]}" if is_run else ", ".join(map(str, numbers))
        places.append(f"{file}, row{'s' * (len(numbers) > 1)} {listed}")
    return "; ".join(places)


def aligned(rows: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """A table, with `<` or `>` in `sides` for the side that each column keeps to."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, sides, widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()
