"""The lines of a statement: what the catalogue says of each, and what the results do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, Self

from prd_settle.market import lines
from prd_settle.market.lines import Group, Line, Standing

# Owed on any load, and yet absent from a statement while they have no rate.
RESERVE_LINES = [n for n in lines.LINES.values() if n.is_basic and not n.is_always_stated]


@dataclass(frozen=True)
class StatedLine:
    """A line over a period. It has no amount if it is left out throughout."""

    line: Line
    amount_usd: Decimal | None = None
    days: int = 0
    billing_months: Sequence[str] = ()

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> Self:
        """From a row of `stated_lines.sql`. On several bases, it stands as the least sure does."""
        each = (
            lines.describe(row["line_item"], row["name"], d) for d in row["determinants"] or [""]
        )
        line = max(each, key=lambda line: list(Standing).index(line.standing))
        return cls(line, row["amount_usd"], row["days"], row["billing_months"])


def for_statement(stated: Sequence[StatedLine], *, has_load: bool) -> list[StatedLine]:
    """The lines in a statement's order: by group, and then by id.

    Load always owes operating reserve, so those lines are listed even where they have no rate.
    """
    by_id = {line.id: StatedLine(line) for line in RESERVE_LINES if has_load}
    by_id |= {each.line.id: each for each in stated}
    return sorted(by_id.values(), key=lambda s: (list(Group).index(s.line.group), s.line.id))


def is_invoice(stated: Sequence[StatedLine]) -> bool:
    """Whether there is more to state than energy and operating reserve."""
    return not all(each.line.is_basic for each in stated)


def total(stated: Sequence[StatedLine]) -> Decimal | None:
    """The sum of the lines that have an amount, or None if none has."""
    amounts = [each.amount_usd for each in stated if each.amount_usd is not None]
    return sum(amounts, Decimal()) if amounts else None


def per_mwh(amount: Decimal | None, load_mwh: Decimal | None) -> Decimal | None:
    """An amount spread over the real-time load, where there are both."""
    if amount is None or not load_mwh or load_mwh < 0:
        return None
    return (amount / load_mwh).quantize(Decimal("0.000001"), ROUND_HALF_UP)
