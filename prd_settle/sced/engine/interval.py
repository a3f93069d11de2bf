"""What one interval asks of the solver, and what it gets back.

A band of demand is written as the MW by which it is turned off. That is a step of supply at the
band's price, and leaves the objective of equation 11 as it is but for a constant.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from prd_settle.sced.arrays import PRICE_TOLERANCE, Flags, Floats
from prd_settle.sced.case.supply import Supply
from prd_settle.sced.engine.security import Limit

T = TypeVar("T")


class ByKind(NamedTuple, Generic[T]):
    """One thing for each kind of resource that has steps."""

    units: T
    prd: T
    bids: T


@dataclass(frozen=True)
class Steps:
    """Resource by step, cheapest first: the least and most MW that may be taken, and the price."""

    lower: Floats
    upper: Floats
    price: Floats

    @staticmethod
    def within(width: Floats, price: Floats, least: Floats, most: Floats) -> "Steps":
        """Steps whose sum for each resource is held from `least` to `most`.

        Cheaper steps fill first, so a bound on the sum is a bound on each step, and needs no row.
        """
        return Steps(filled(width, least), filled(width, most), price)

    def at_price(self, lmp: Floats) -> Flags:
        """The steps that are priced at their resource's LMP."""
        is_marginal: Flags = np.abs(self.price - lmp[:, None]) <= PRICE_TOLERANCE
        return is_marginal


def filled(width: Floats, total: Floats) -> Floats:
    """The MW in each step, when each resource's `total` fills its steps in order."""
    mw: Floats = np.clip(total[:, None] - (np.cumsum(width, axis=1) - width), 0, width)
    return mw


class Slacks(NamedTuple, Generic[T]):
    """One thing for each way in which a case can go unmet, the gravest first."""

    shortage: T  # by bus
    overload: T  # by path
    surplus: T  # by bus
    service: T


@dataclass(frozen=True)
class Interval:
    """The numbers of one interval's program."""

    supply: Supply
    fixed_mw: Floats  # into each bus: minimum output and imports, less load and losses
    steps: ByKind[Steps]
    limit_mw: Floats  # direction by path
    required_mw: Floats  # by service
    service_shortage_price: Floats
    most: Slacks[Floats] | None = None  # the MW of slack that may be taken, if that is bounded
    tangent_at: Floats | None = None  # for pricing: each unit's optimal MW above its minimum

    def with_prd(self, prd: Steps) -> "Interval":
        """The same, with other bands."""
        return replace(self, steps=self.steps._replace(prd=prd))

    def is_like(self, other: "Interval") -> bool:
        """Whether the two are the same program. Neither has `most` or `tangent_at`."""
        is_alike = map(np.array_equal, self._numbers(), other._numbers())
        return self.supply is other.supply and all(is_alike)

    def _numbers(self) -> Iterator[Floats]:
        yield from (self.fixed_mw, self.limit_mw, self.required_mw, self.service_shortage_price)
        for steps in self.steps:
            yield from (steps.lower, steps.upper, steps.price)


@dataclass(frozen=True)
class Dispatch:
    """An optimal solution's MW."""

    objective: float
    steps: ByKind[Floats]
    service_mw: Floats
    flows: Floats  # by branch
    slacks: Slacks[Floats]


@dataclass(frozen=True)
class Prices:
    """An optimal solution's duals, in $/MWh."""

    lmp: Floats  # by place
    service: Floats
    shadow: dict[Limit, float]  # of the limits that bind
