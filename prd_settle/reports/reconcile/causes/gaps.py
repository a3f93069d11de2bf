"""Differences that come from something missing, on the bill or in our results."""

from collections.abc import Iterable, Sequence

from prd_settle.market.choices import PriceStatus
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import Cause, Compared, Finding, Outcome, total
from prd_settle.reports.reconcile.ours import Ours

UNKNOWN = "no known cause fits"


def not_billed(
    differing: Iterable[Compared], unchecked: Sequence[Outcome]
) -> dict[Compared, Finding]:
    """Our lines that the bill lacks. One whose id is our own may be there under PJM's."""
    found = {}
    for one in (one for one in differing if one.billed.value is None):
        detail, line = "the line is not on the bill", one.billed.line
        if line.is_ours:
            ids = (
                other.billed.line_item
                for other in unchecked
                if other.billed.bill is one.billed.bill
                and other.billed.value is not None
                and abs(other.billed.value - one.computed) <= max(one.rounding, one.tolerance)
            )
            theirs = next(filter(None, ids), "PJM's id")
            detail += f": its id is ours, so set {line.id} = {theirs} under [billed_as]"
        found[one] = Finding(Cause.NOT_BILLED, detail)
    return found


def lacking_line(one: Compared, ours: Ours) -> Finding | None:
    """Where stored days lack some or all of the line, for want of a term."""
    billed = one.billed
    if billed.start or not (amounts := ours.by_day(billed)):
        return None
    stored = [day for day in billed.days if day in ours.days]
    left_out = ours.left_out.get((billed.account, billed.line_item), {})
    if days := [day for day in stored if day in left_out]:
        term = left_out[days[0]]
        return _incomplete(f"ours leaves this line out on {words.spans(days)}, for want of {term}")
    if days := [day for day in stored if day not in amounts]:
        return _incomplete(f"ours lacks this line on {words.spans(days)}")
    if billed.line_item in ours.deviation_lines and (part := ours.partly_rated & set(stored)):
        return _incomplete(f"ours lacks a rate for part of this line on {words.spans(part)}")
    return None


def unexplained(one: Compared, partly: Finding | None, ours: Ours) -> Finding:
    """What may bear on a difference that nothing reproduces."""
    days = one.billed.days
    if absent := [day for day in days if day not in ours.days]:
        return _incomplete(f"ours lacks {words.counted(len(absent), 'day')} with no stored results")
    if partly:
        return Finding(detail=f"{UNKNOWN}: {partly.detail}")
    if one.billed.line.family == "prd_lines" and (implied := _mw_days(one)):
        return Finding(detail=f"{UNKNOWN}: {implied}")
    if early := [day for day in days if ours.days[day].price_status is not PriceStatus.POSTED]:
        return Finding(detail=f"{UNKNOWN}, but our prices are preliminary on {words.spans(early)}")
    return Finding(detail=UNKNOWN)


def _mw_days(one: Compared) -> str:
    """A PRD line has no other on its quantity to test it, so it can only be put in MW-days."""
    ours, rates = total(p.quantity for p in one.parts), total(p.rate_total for p in one.parts)
    if not rates:
        return ""
    rate = one.unrounded / ours if ours and one.unrounded else rates / one.rows
    return f"at our mean rate, it is for {one.theirs / rate:,.1f} MW-days (ours {ours:,.1f})"


def _incomplete(detail: str) -> Finding:
    return Finding(Cause.INCOMPLETE, detail)
