"""The results' codes, and figures, as the reports say them."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from prd_settle.errors import day_spans
from prd_settle.market.lines import Standing
from prd_settle.settlement.results import DayRecord

OUTCOMES = {
    "exempt": "Exempt: load fell as the price rose",
    "no_prd": "No PRD in this zone and hour",
    "rt_not_above_da": "Real-time price not above day-ahead",
    "no_shortfall": "Load did not fall short",
}
PRICE_TESTS = {
    "weighted": "real time is above day-ahead on average over the PRD's pnodes, weighted by MW",
    "all": "real time is above day-ahead at every one of the PRD's pnodes",
    "any": "real time is above day-ahead at one or more of the PRD's pnodes",
}
CAPS = {
    "none": "the whole shortfall is exempt",
    "price-sensitive": "no more than the cleared price-sensitive demand is exempt",
    "prd-mw": "no more than the PRD can shed is exempt",
}
STANDINGS = {
    Standing.CONFIRMED: "The formula was seen in PJM's own documents",
    Standing.SECOND_HAND: "The formula is from someone else's account of PJM's",
    Standing.READING: "PJM's text leaves a point open, and this is one reading of it",
    Standing.ESTIMATE: "Not PJM's formula, which needs figures that only PJM has",
    Standing.GIVEN: "A rate and basis from line_rates. Nothing is known of PJM's formula",
}
PRICE_STATUSES = {
    "final": "Final: posted by PJM, and verified for settlement",
    "posted": "Posted",
    "estimated": "Posted, not yet final: PJM calls its daily zone and aggregate prices estimates",
    "preliminary": "PRELIMINARY: not yet verified by PJM",
    "modeled": "MODELED: from a cleared case, not PJM's",
}


def tests_passed(reason: str) -> tuple[bool | None, ...]:
    """How each of the three tests of §12.1.5 came out. None: an earlier one had failed."""
    passed = ("no_prd", "rt_not_above_da", "no_shortfall", "exempt").index(reason)
    return (*[True] * passed, False, None, None)[:3]


def reading(price_test: str, exemption_cap: str) -> str:
    """One of the nine readings."""
    return f"price test {price_test}, exemption cap {exemption_cap}"


def exact(value: Decimal, places: int = 0) -> str:
    """A figure with every digit that it has, and at least that many places."""
    exponent = value.normalize().as_tuple().exponent
    assert isinstance(exponent, int)
    return f"{value:z,.{max(places, -exponent)}f}"


def dollars(value: Decimal) -> str:
    """`$1,234.50`, or `-$1,234.50`."""
    return f"{'-' * (value < 0)}${abs(value):,.2f}"


def counted(count: int, noun: str) -> str:
    """`1 day`, or `2 days`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def period(first: date, last: date) -> str:
    """A day, or a range of days."""
    return str(first) if first == last else f"{first} to {last}"


def spans(days: Iterable[date], most: int = 4) -> str:
    """Days, with those that follow each other as ranges."""
    return day_spans(days, most)


def versions(days: Sequence[DayRecord]) -> str:
    """Which stored versions some results are."""
    numbers = sorted({record.version or 0 for record in days})
    if numbers == [0]:
        return "Not a stored version"
    if len(numbers) == 1:
        return f"Version {numbers[0]}" + " of every day" * (len(days) > 1)
    return f"Versions {numbers[0]} to {numbers[-1]}, by day"
