"""The catalogue of billing lines. A line is an entry here, and rows from a query of `sql/charges/`.

Only ids 1200 and 1205 are confirmed; the others are second-hand.
"""

from dataclasses import dataclass
from enum import StrEnum


class Group(StrEnum):
    """The parts of a statement, in the order that it gives them."""

    ENERGY = "energy"
    UPLIFT = "uplift"
    ANCILLARY = "ancillary"
    TRANSMISSION = "transmission"
    CAPACITY = "capacity"
    ADMINISTRATION = "administration"


class Standing(StrEnum):
    """How sure it is that PJM works the line out this way."""

    CONFIRMED = "confirmed"  # seen in PJM's own documents
    SECOND_HAND = "second-hand"  # found in someone else's account of them
    READING = "our reading"  # PJM's text leaves it open
    ESTIMATE = "estimate"  # PJM's formula is another, which needs figures that only PJM has


@dataclass(frozen=True)
class Line:
    """One line of the bill. Its rows come from `sql/charges/<family>.sql`.

    A line that `is_always_stated` is on every LSE's statement, as 0.00 if it has no rows.
    """

    id: int
    name: str
    group: Group
    family: str
    formula: str
    source: str
    standing: Standing
    is_always_stated: bool = False


def _market_line(number: int, name: str, *, day_ahead: bool, component: str) -> Line:
    quantity = "Cleared demand" if day_ahead else "Real-time load less cleared demand"
    market = "day-ahead" if day_ahead else "real-time"
    return Line(
        number,
        name,
        Group.ENERGY,
        "market_lines",
        f"{quantity}, by pnode and hour, × the {market} {component} price there",
        "PJM's billing reports",
        Standing.CONFIRMED,
        is_always_stated=True,
    )


LINES = {
    line.id: line
    for line in (
        _market_line(1200, "Day-ahead Spot Market Energy", day_ahead=True, component="energy"),
        _market_line(1205, "Balancing Spot Market Energy", day_ahead=False, component="energy"),
        _market_line(
            1210, "Day-ahead Transmission Congestion", day_ahead=True, component="congestion"
        ),
        _market_line(
            1215, "Balancing Transmission Congestion", day_ahead=False, component="congestion"
        ),
        _market_line(1220, "Day-ahead Transmission Losses", day_ahead=True, component="loss"),
        _market_line(1225, "Balancing Transmission Losses", day_ahead=False, component="loss"),
        Line(
            1370,
            "Day-ahead Operating Reserve",
            Group.UPLIFT,
            "reserve_lines",
            "Cleared demand, by zone and hour, × the day-ahead operating reserve rate",
            "PJM's posted operating reserve rates",
            Standing.SECOND_HAND,
        ),
        Line(
            1375,
            "Balancing Operating Reserve",
            Group.UPLIFT,
            "reserve_lines",
            "The deviation that is not exempt × the deviation rate, and real-time load × the "
            "reliability rate, by zone and hour. Each rate has its region's adder",
            "Manual 11 §12.1.5, and PJM's posted operating reserve rates",
            Standing.READING,
        ),
    )
}
LINE_ITEMS = {line.id: line.name for line in LINES.values()}
