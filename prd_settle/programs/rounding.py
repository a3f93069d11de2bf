"""Figures as results hold them. Ties round away from zero."""

from decimal import ROUND_HALF_UP, Decimal

ZERO = Decimal(0)
NO_DOLLARS = Decimal("0.00")


def six_places(value: Decimal) -> Decimal:
    """A quantity or a rate."""
    return value.quantize(Decimal("0.000001"), ROUND_HALF_UP)


def cents(value: Decimal) -> Decimal:
    """An amount."""
    return value.quantize(Decimal("0.01"), ROUND_HALF_UP)
