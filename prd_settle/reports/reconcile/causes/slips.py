"""Right figures in the wrong place: another hour, day, sign or price component."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from prd_settle.errors import listing
from prd_settle.market import calendar
from prd_settle.reports.reconcile.figures import Cause, Compared, Finding, total
from prd_settle.reports.reconcile.ours import Ours

_SIDES = {-1: "before", 1: "after"}
_HOUR_SHIFTS = {
    n * calendar.HOUR: Finding(
        Cause.HOUR_SHIFTED, f"an hour shifted: PJM's figure is ours for the hour {side}"
    )
    for n, side in _SIDES.items()
}


def shifted_series(compared: Sequence[Compared], ours: Ours) -> dict[Compared, Finding | None]:
    """Every hour of each series that is mostly an hour out, with that as its cause if it fits."""
    every: dict[object, list[Compared]] = defaultdict(list)
    for one in (one for one in compared if one.billed.start):
        every[one.billed.bill, one.billed.account, one.billed.zone].append(one)
    found: dict[Compared, Finding | None] = {}
    for series in every.values():
        telling = [one for one in series if one.differs and one.theirs]
        for step, finding in _HOUR_SHIFTS.items():
            if sum(_is_shifted(one, step, ours) for one in telling) > max(len(telling) / 2, 1):
                found |= {one: finding if _is_shifted(one, step, ours) else None for one in series}
    return found


def _is_shifted(one: Compared, step: timedelta, ours: Ours) -> bool:
    billed = one.billed
    other = ours.hour(billed.account, billed.zone, billed.start + step) if billed.start else None
    return other is not None and one.fits(other)


def slip(one: Compared, statement: Sequence[Compared], ours: Ours) -> Finding | None:
    """A slip in this figure alone."""
    for step, finding in _HOUR_SHIFTS.items():
        if one.theirs and _is_shifted(one, step, ours):  # a zero agrees by chance
            return finding
    if one.fits(-one.computed):
        return Finding(Cause.SIGN, "the sign is reversed")
    if one.billed.start or abs(one.difference) <= one.rounding:
        return None
    return _components(one, statement) or _day_shifted(one, ours)


def _components(one: Compared, statement: Sequence[Compared]) -> Finding | None:
    def price_of(other: Compared) -> tuple[str, str] | None:
        line = other.billed.line
        return (line.family, line.market) if line.market else None

    group = [other for other in statement if price_of(other) == price_of(one)]
    net = total(other.difference for other in group)
    most = min(total(other.rounding for other in group), abs(one.difference) / 10)
    if price_of(one) and abs(net) <= most:
        ids = listing(sorted(other.billed.line.id for other in group))
        return Finding(Cause.COMPONENTS, f"price components: lines {ids} agree in total")
    return None


def _day_shifted(one: Compared, ours: Ours) -> Finding | None:
    for n, side in _SIDES.items():
        days = [day + n * calendar.DAY for day in one.billed.days]
        other = ours.figure(one.billed, days) if ours.days.keys() >= set(days) else None
        if other and one.fits(other):
            detail = f"a day shifted: PJM's figure is ours for the day {side}"
            return Finding(Cause.DAY_SHIFTED, detail)
    return None
