"""The billing lines. A line is an entry in the catalogue, and rows from `sql/charges/`.

A user adds one with rows of `line_rates` alone, so ask `describe` about any id in a result.
"""

from dataclasses import replace
from datetime import date

from prd_settle.market.lines import catalogue
from prd_settle.market.lines.catalogue import (
    BALANCING_RESERVE,
    DAY_AHEAD_RESERVE,
    LINES,
    PRD_CREDIT,
    PRD_PENALTY,
)
from prd_settle.market.lines.schema import CREDIT_IDS, Basis, Group, Line, Standing, rated_line

__all__ = [
    "BALANCING_RESERVE",
    "DAY_AHEAD_RESERVE",
    "LINES",
    "PRD_CREDIT",
    "PRD_PENALTY",
    "Basis",
    "Group",
    "Line",
    "Standing",
    "billing_month",
    "describe",
]


def describe(line_item: int, name: str | None = "", basis: str | None = None) -> Line:
    """Any line, listed or not, under the name and on the basis that a result gives it.

    A rate on another basis than the usual one is the user's formula, and says so.
    """
    line = LINES.get(line_item) or _unlisted(line_item)
    if line.takes_rate and basis in list(Basis) and basis != line.basis:
        given = Basis(str(basis))
        line = rated_line(
            line.id, line.name, line.group, given, catalogue.USERS_SOURCE, Standing.GIVEN
        )
    return replace(line, name=name) if name else line


def billing_month(line_item: int, day: date) -> str:
    """The month, as `2025-09`, of the bill that has a day's amount of the line."""
    year, month = divmod(day.year * 12 + day.month - 1 + describe(line_item).months_later, 12)
    return f"{year}-{month + 1:02}"


def _unlisted(number: int) -> Line:
    charge = number - 1000 if number in CREDIT_IDS else number
    group = next((group for ids, group in catalogue.GROUPS_BY_ID if charge in ids), Group.OTHER)
    basis = Basis.RECONCILED_LOAD if number in catalogue.RECONCILED_RATE_IDS else None
    name = f"Line {number}"
    return rated_line(number, name, group, basis, catalogue.USERS_SOURCE, Standing.GIVEN)
