"""What each unit's output costs: from `mpc.gencost`, or from its offer.

A cost is straight steps and, for a polynomial, a bend: its terms of the second power and above.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial import polynomial

from prd_settle.errors import Problem
from prd_settle.sced.arrays import Flags, Floats, Ints
from prd_settle.sced.case.matpower import CaseFile

STEPS = 10  # of an offer, at most
_PIECEWISE, _POLYNOMIAL = 1, 2
_ROUNDING = 1e-3  # $/MWh by which a slope may fall because its points were rounded


@dataclass(frozen=True)
class CostCurves:
    """Unit by step. A step costs `intercept + price × MW` up to its `end`; the last has none."""

    end: Floats
    price: Floats
    intercept: Floats

    @classmethod
    def blank(cls, units: int, steps: int) -> Self:
        """Curves with no price yet."""
        return cls(np.full((units, steps), np.inf), *np.zeros((2, units, steps)))

    def put(self, units: Ints, start: Floats, cost: Floats, width: Floats, price: Floats) -> None:
        """Set curves by their steps, which begin at `start` MW and `cost` $/h.

        The first step reaches down, and the last one that has a width reaches up, without end.
        """
        steps = width.shape[1]
        end = start[:, None] + np.cumsum(width, axis=1)
        cost_at_end = cost[:, None] + np.cumsum(width * price, axis=1)
        last = (np.arange(steps) * (width > 0)).max(axis=1, keepdims=True)
        self.end[units] = np.inf
        self.end[units, :steps] = np.where(np.arange(steps) < last, end, np.inf)
        self.price[units, :steps] = price
        self.intercept[units, :steps] = cost_at_end - price * end

    def between(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """The cost of running at `low`, and each step's width from there up to `high`."""
        units = np.arange(len(low))
        step = (self.end < low[:, None]).sum(axis=1)
        ends = np.clip(self.end, low[:, None], high[:, None])
        cost = self.intercept[units, step] + self.price[units, step] * low
        return cost, np.diff(ends, axis=1, prepend=low[:, None])


@dataclass(frozen=True)
class Bends:
    """Power by unit: terms that add to the cost of the steps, all 0 for most units."""

    terms: Floats

    @cached_property
    def is_curved(self) -> Flags:
        """The units that have any."""
        return np.asarray(self.terms.any(axis=0))

    @cached_property
    def _derivatives(self) -> list[Floats]:
        return [np.asarray(polynomial.polyder(self.terms, n), dtype=float) for n in range(3)]

    def of(self, units: Ints) -> "Bends":
        """Those of these units alone."""
        return Bends(self.terms[:, units])

    def at(self, mw: Floats, derivative: int = 0) -> Floats:
        """Each unit's $/h at its own output, or a derivative of that. Units are the last axis."""
        if not self.is_curved.any():
            return np.zeros_like(mw)
        terms = self._derivatives[derivative]
        return np.asarray(polynomial.polyval(mw, terms, tensor=False), dtype=float)


class FileCosts:
    """The costs in a network file. A fault is kept in `faults`, to count if the unit needs it."""

    def __init__(self, file: CaseFile) -> None:
        self._costs = costs = file.gencost
        self._count = count = len(file.gen)
        self.faults: dict[int, Problem] = {}
        self._points: dict[int, tuple[Floats, Floats]] = {}
        self._terms = np.zeros((count, max(3, costs.values.shape[1] - 4)))  # the constant first
        for unit in range(min(count, len(costs))):
            self._read(unit)
        for unit in range(len(costs), count):
            cause = f"unit {unit + 1} has no cost: mpc.gencost has {len(costs)} rows."
            remedy = "If the file is truncated, copy it again. Else add the cost, or an offer."
            self.faults[unit] = file.gen.problem(unit, cause, remedy, "no cost")

    def _read(self, unit: int) -> None:
        model, _, _, n, *given = self._costs.values[unit].tolist()
        needed = int(n) * (2 if model == _PIECEWISE else 1)
        if model not in (_PIECEWISE, _POLYNOMIAL):
            self._fault(unit, f"has model {model:g}", "Give 1 (piecewise) or 2 (polynomial).")
        elif n % 1 or not 0 <= needed <= len(given) or not np.isfinite(given[:needed]).all():
            self._fault(unit, f"lacks some of the numbers that n = {n:g} asks for", "Add them.")
        elif model == _POLYNOMIAL:
            self._terms[unit, :needed] = given[:needed][::-1]
        else:
            mw, cost = np.array(given[0:needed:2]), np.array(given[1:needed:2])
            if n < 2 or (np.diff(mw) <= 0).any():
                self._fault(unit, "is not two or more points of rising MW", "Put them in order.")
            else:
                self._points[unit] = (mw, cost)

    def _fault(self, unit: int, what: str, remedy: str) -> None:
        cause = f"the cost of unit {unit + 1} {what}."
        self.faults.setdefault(unit, self._costs.problem(unit, cause, remedy, "cost"))

    def curves(self, low: Floats, high: Floats, needed: Flags) -> tuple[CostCurves, Bends]:
        """The costs of the units that are `needed`, which must be convex between these limits."""
        steps = max([STEPS, *(len(mw) - 1 for mw, _ in self._points.values())])
        curves = CostCurves.blank(self._count, steps)
        curves.intercept[:, 0], curves.price[:, 0] = self._terms[:, 0], self._terms[:, 1]
        bends = Bends(self._terms.T * needed * (np.arange(self._terms.shape[1]) > 1)[:, None])
        for unit, (mw, cost) in self._points.items():
            slopes = np.diff(cost) / np.diff(mw)
            curves.put(np.array([unit]), mw[:1], cost[:1], np.diff(mw)[None], slopes[None])
        falls = (np.diff(curves.price, axis=1) < -_ROUNDING) & np.isfinite(curves.end[:, :-1])
        sags = np.diff(bends.at(np.linspace(low, high, STEPS + 1), 1), axis=0) < -_ROUNDING
        for unit in np.flatnonzero((falls.any(axis=1) | sags.any(axis=0)) & needed).tolist():
            self._fault(unit, "has a marginal cost that falls as output rises", "Make it convex.")
        return curves, bends
