"""A long run of days goes through the engine in chunks, so that its memory has a bound."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

MOST_ROWS = 250_000  # of input. A larger day is a chunk of one
MOST_DAYS = 62  # what is done again if a worker dies


def chunks(
    days: Sequence[date], rows: Mapping[date, int], workers: int = 1
) -> list[tuple[date, ...]]:
    """The days in order, in chunks that are alike enough for so many workers to end together."""
    needed = len(_filled(days, rows, MOST_DAYS))
    rounds = math.ceil(needed / workers)
    return _filled(days, rows, math.ceil(len(days) / max(rounds * workers, 1)))


def _filled(
    days: Sequence[date], rows: Mapping[date, int], most_days: int
) -> list[tuple[date, ...]]:
    divided: list[list[date]] = []
    room = 0
    for day in days:
        size = rows.get(day, 0)
        if not divided or size > room or len(divided[-1]) == most_days:
            divided.append([])
            room = MOST_ROWS
        divided[-1].append(day)
        room -= size
    return [tuple(chunk) for chunk in divided]
