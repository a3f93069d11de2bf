"""The load that a PRD's curve calls for, five minutes at a time, in and out of an emergency."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from prd_settle.programs.dead_band import DeadBand
from prd_settle.programs.emergency import must_curtail

STEP_MINUTES = 5


@dataclass(frozen=True)
class Curve:
    """A PRD's terms for one hour. `bands` are pairs of price and width, and may be none."""

    bands: Sequence[tuple[Decimal, Decimal]]
    min_mw: Decimal
    max_mw: Decimal
    is_available: bool

    @cached_property
    def lowest_price(self) -> Decimal | None:
        """The price at which the first load comes off."""
        return min((price for price, width in self.bands if width), default=None)

    def is_reached_by(self, lmp: Decimal) -> bool:
        """Whether the LMP meets or exceeds the price of any band."""
        return self.lowest_price is not None and bool(must_curtail(self.lowest_price, lmp))

    def level(self, lmp: Decimal) -> Decimal:
        """The load left when every band priced at or below the LMP is off."""
        off = sum(width for price, width in self.bands if must_curtail(price, lmp))
        return max(self.min_mw, self.max_mw - off)


class Step(NamedTuple):
    """Five minutes of one PRD. `actions` are the emergency actions in force in its zone."""

    start: datetime
    curve: Curve
    lmp: Decimal | None
    price_status: str | None
    actions: frozenset[str]

    @property
    def is_marginal(self) -> bool:
        """Whether the LMP is a band's own price, at which any part of that band may be on."""
        return any(width and price == self.lmp for price, width in self.curve.bands)

    def required_mw(self, mesl: Decimal | None) -> Decimal | None:
        """Manual 11 §12.1.4: the most that the PRD may consume, if it must curtail at all.

        It must when an action is in force and the LMP meets or exceeds a band's price. Those bands
        are then off, whatever its dead-band or compliance, but it need not go below its MESL.
        """
        if not self.actions or self.lmp is None or not self.curve.is_reached_by(self.lmp):
            return None
        level = self.curve.level(self.lmp)
        return level if mesl is None else max(level, mesl)


def full_reductions(steps: Iterable[Step], registration: Mapping[str, Any]) -> Iterator[Decimal]:
    """Each step's reduction if the PRD followed its curve in full, as the SCED has it.

    The SCED allows for the dead-band and the response rate apart from the compliance degree, so a
    degree that took them for non-compliance would count them twice.
    """
    rate, before = registration["response_rate_mw_per_min"], Decimal(0)
    dead_band = DeadBand(
        registration["activation_minutes"] or 0, registration["deactivation_minutes"] or 0
    )
    for step in steps:
        curve, lmp, lowest = step.curve, step.lmp, step.curve.lowest_price
        reduction = Decimal(0)
        if lmp is None or lowest is None or not curve.is_available:
            dead_band.observe(STEP_MINUTES, is_above=False, is_below=False, has_curve=False)
        else:
            dead_band.observe(
                STEP_MINUTES, is_above=lmp > lowest, is_below=lmp < lowest, has_curve=True
            )
            if dead_band.is_active or step.actions:
                reduction = curve.max_mw - curve.level(lmp)
            if rate is not None:
                reach = rate * STEP_MINUTES
                reduction = min(max(reduction, before - reach), before + reach)
        yield reduction
        before = reduction
