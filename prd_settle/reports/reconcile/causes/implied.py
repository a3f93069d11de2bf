"""The rate or peak load at which our line would be the billed one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import (
    CENT,
    Cause,
    Compared,
    Finding,
    Part,
    likely_rounding,
    total,
)
from prd_settle.reports.reconcile.ours import Ours

PEAK_LOADS = {"plc": "an obligation peak load", "nspl": "a network service peak load"}
_PLACES = 6
_MOST_CHANCE = Decimal("0.02")  # that a figure is so round by accident
_MUCH_ROUNDER = 20


@dataclass(frozen=True)
class Guess:
    """An implied value, and the chance that one so round would give the line by accident."""

    value: Decimal
    chance: Decimal
    words: str


def roundest(guesses: Sequence[Guess]) -> Guess | None:
    """The one that is round, and much rounder than any other."""
    best, *others = sorted(guesses, key=lambda guess: guess.chance)
    is_clear = all(other.chance >= best.chance * _MUCH_ROUNDER for other in others)
    return best if best.chance <= _MOST_CHANCE and is_clear else None


def _snapped(value: Decimal, slack: Decimal) -> tuple[Decimal, Decimal]:
    """The roundest figure within `slack` of a value, and the chance of there being one as round."""
    for places in range(_PLACES + 1):
        if abs(round(value, places) - value) <= slack:
            return round(value, places), min(2 * slack * 10**places, Decimal(1))
    return round(value, _PLACES), Decimal(1)


def _slack(one: Compared) -> Decimal:
    """How far rounding may have taken a billed line from quantity × rate."""
    return min(one.rounding, max(likely_rounding(one.rows), abs(one.difference) / 100)) + CENT / 2


def rates(one: Compared) -> list[Guess]:
    """For each determinant of a line, the mean rate that gives the billed amount."""
    by_determinant: dict[str, list[Part]] = defaultdict(list)
    for part in one.parts:
        by_determinant[part.determinant].append(part)
    guesses = []
    for determinant, parts in by_determinant.items():
        if not (quantity := total(part.quantity for part in parts)):
            continue
        ours = total(part.unrounded for part in parts) / quantity
        step, slack = (one.theirs - one.unrounded) / quantity, _slack(one) / abs(quantity)
        value, chance = _snapped(ours + step, slack)
        round_step, of_step = _snapped(step, slack)
        if of_step < chance:
            value, chance = round(ours + round_step, _PLACES), of_step
        unit = "MW-day" if parts[0].is_daily else "MWh"
        which = f"{determinant} " * (len(by_determinant) > 1)
        said = f"a mean {which}rate of {_price(value)}/{unit} (ours {_price(ours)})"
        if determinant == "nspl":  # which is posted by the year
            days = one.billed.first.replace(month=12, day=31).timetuple().tm_yday
            yearly, of_year = _snapped((ours + step) * days, slack * days)
            said += f", or {_price(yearly)}/MW-year"
            chance = min(chance, of_year)
        guesses.append(Guess(value, chance, said))
    return guesses


def rate_on_other_load(one: Compared, added_usd: Decimal) -> Finding | None:
    """The rate of a line on load alone, once other lines have shown how the load differs."""
    if not one.unrounded or any(part.determinant != "load" for part in one.parts):
        return None
    more = 1 + added_usd / one.unrounded
    parts = [
        replace(p, quantity=p.quantity * more, unrounded=p.unrounded * more) for p in one.parts
    ]
    guess = next(iter(rates(replace(one, parts=parts))), None)
    return Finding(Cause.RATE, guess.words, implied_rate=guess.value) if guess else None


def _price(rate: Decimal) -> str:
    return f"{'-' * (rate < 0)}${words.exact(round(abs(rate), _PLACES), 2)}"


def common_share(together: Sequence[Compared], zone: str | None) -> tuple[Decimal, Decimal] | None:
    """The share by which one zone's quantity, or all, must grow to give every one of some lines.

    With it comes how far off it may be. None if no one share gives them all.
    """
    bases = [total(p.unrounded for p in one.parts if zone in (None, p.zone)) for one in together]
    if not (weight := total(base * base for base in bases)):
        return None
    gaps = [one.theirs - one.unrounded for one in together]
    share = total(base * gap for base, gap in zip(bases, gaps, strict=True)) / weight
    slack = max(map(_slack, together)) / weight.sqrt()
    for one, base, gap in zip(together, bases, gaps, strict=True):
        if abs(gap - share * base) > _slack(one) + slack * abs(base):
            return None
    return share, slack


class PeakLoads:
    """The peak loads that the days were settled with."""

    def __init__(self, ours: Ours) -> None:
        self._ours = ours

    @cached_property
    def _mw(self) -> dict[tuple[object, ...], dict[str, Decimal]]:
        """By kind, account and day, for each zone."""
        found: dict[tuple[object, ...], dict[str, Decimal]] = defaultdict(dict)
        for lse, zone, day, *values in self._ours.rows("peak_loads"):
            for source, mw in zip(PEAK_LOADS, values, strict=True):
                found[source, lse, day] |= {} if mw is None else {zone: mw}
        return found

    def implied(self, source: str, together: Sequence[Compared], zone: str | None) -> Guess | None:
        """The mean peak load, of one zone or of all, that gives some lines of one statement."""
        billed = together[0].billed
        days = [zones for day in billed.days if (zones := self._mw[source, billed.account, day])]
        if not days or not (found := common_share(together, zone)):
            return None
        mw_days = total(mw for zones in days for z, mw in zones.items() if zone in (None, z))
        ours = mw_days / len(days)
        value, chance = _snapped(ours * (1 + found[0]), abs(ours) * found[1])
        theirs, was = (words.exact(round(mw, 3)) for mw in (value, ours))
        where = f" in {zone}" * bool(zone)
        return Guess(value, chance, f"{PEAK_LOADS[source]} of {theirs} MW{where} (ours {was})")
