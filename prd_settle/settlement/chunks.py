"""A long run of days goes through the engine in chunks, so that its memory has a bound."""

from collections.abc import Mapping, Sequence
from datetime import date

MOST_ROWS = 250_000  # of input. A larger day is a chunk of one
MOST_DAYS = 62  # what is done again if a worker dies


def chunks(
    days: Sequence[date], rows: Mapping[date, int], at_least: int = 1
) -> list[tuple[date, ...]]:
    """The days in order, in at least so many chunks if there are that many days."""
    most_days = min(MOST_DAYS, -(-len(days) // at_least))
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
