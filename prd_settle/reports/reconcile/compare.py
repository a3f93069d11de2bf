"""Putting each billed figure beside the stored one, or saying why it cannot be."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from pathlib import Path

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs.merge.names import fold
from prd_settle.market import calendar
from prd_settle.market.lines import LINE_ITEMS
from prd_settle.reports import words
from prd_settle.reports.reconcile.bills import Bills, read_bills
from prd_settle.reports.reconcile.causes import Causes, fit_readings, mark_shifted_series
from prd_settle.reports.reconcile.earlier import EarlierVersions
from prd_settle.reports.reconcile.figures import Billed, Compared, Reconciliation
from prd_settle.reports.reconcile.ours import Ours
from prd_settle.reports.scope import accounts, find_name
from prd_settle.settlement.results import Results
from prd_settle.store import Store

NOT_COMPUTED = "prd-settle does not compute this line"
_HALF_A_CENT = Decimal("0.005")


@dataclass(frozen=True)
class Request:
    """What to compare. `account`, `first` and `last` narrow a bill, and fill in what it omits."""

    bills: Sequence[Path]
    tolerance_usd: Decimal
    tolerance_mwh: Decimal
    account: str | None = None
    first: date | None = None
    last: date | None = None


@contextmanager
def reconciled(request: Request, config: Config) -> Iterator[Reconciliation]:
    """Compare bills with the latest stored versions. Raises InputError if nothing can be."""
    first, last = request.first, request.last
    bills = read_bills(request.bills, config, (first, last) if first and last else None)
    rows = [b for b in bills.rows if b.last >= (first or b.last) and b.first <= (last or b.first)]
    if not rows:
        held = words.spans(day for row in bills.rows for day in row.days)
        raise InputError(Problem(f"The bill is for {held}.", "Ask for days among those."))
    store = Store(config.store)
    with store.results(min(b.first for b in rows), max(b.last for b in rows)) as results:
        rows = _with_accounts(rows, bills, results, request.account)
        yield _reconcile(rows, bills, results, store, request)


def _with_accounts(
    rows: list[Billed], bills: Bills, results: Results, only: str | None
) -> list[Billed]:
    """The rows under their accounts' names in the results, less those of accounts not asked for."""
    known = accounts(results)
    only = None if only is None else find_name(only, known, "account")
    spelt = {fold(name): name for name in known}
    lses = [n for (n,) in results.con.execute("select distinct account from statement").fetchall()]
    default = only or (lses[0] if len(lses) == 1 else None)
    of_files = {}
    for file in dict.fromkeys(row.file for row in rows if not row.account):
        names = bills.names.get(file, [])
        parts = (p for name in names for p in (name, *re.split(r"[()\[\],;/]| - ", name)))
        found = next((spelt[fold(part)] for part in parts if fold(part) in spelt), None)
        if not (found := found or default):
            cause = f"names no account that is settled{f' ({listing(names, 3)})' * bool(names)}."
            raise InputError(Problem(cause, f"Give --lse, one of: {listing(known, 12)}.", file))
        if names and found == default and not only and fold(found) not in fold(" ".join(names)):
            cause = f"does not name {found}, but was taken for its bill: no other is settled."
            bills.warnings.append(Problem(cause, "Give --lse if that is right.", file))
        of_files[file] = found
    named = [
        replace(r, account=spelt.get(fold(r.account), r.account) or of_files[r.file]) for r in rows
    ]
    if kept := [row for row in named if only in (None, row.account)]:
        return kept
    billed = listing(sorted({row.account for row in named}))
    raise InputError(Problem(f"The bill is for {billed}, not {only}.", "Check --lse and --bill."))


def _reconcile(
    rows: list[Billed], bills: Bills, results: Results, store: Store, request: Request
) -> Reconciliation:
    current = _merged([row for row in rows if row.adjusts is None])
    ours = Ours(results, {row.account for row in rows})
    stored, known = {record.day for record in results.days}, set(accounts(results))
    compared, not_checked = [], list[tuple[Billed, str]]()
    absent, unlisted = _absent_lines(current, ours, set(bills.names))
    for row in (*current, *absent):
        if (computed := ours.figure(row)) is not None:
            compared.append(_compared(row, computed, ours, request))
        elif _is_providers(row, ours, stored, known):
            compared.append(Compared(row, Decimal(), request.tolerance_usd, Decimal()))
        else:
            not_checked.append((row, _why_not(row, stored, known)))
    if not compared:
        reasons = Counter(reason for _, reason in not_checked) or {"they are adjustments": 0}
        cause = f"Nothing on the bill can be checked: {'; '.join(list(reasons)[:4])}."
        raise InputError(Problem(cause, "Check --bill and --store, and settle the bill's days."))
    warnings = [*bills.warnings, *_warnings(compared, not_checked, stored)]
    not_checked += [(row, "not in the table given") for row in unlisted]
    not_checked += [(row, "not in the table given") for row in _absent_hours(current, ours)]
    mark_shifted_series(compared, ours)
    fit = fit_readings(compared, results.days)
    differing = [one for one in compared if one.differs and not one.cause]
    earlier = EarlierVersions(store, results, ours, [one.billed for one in differing])
    causes = Causes(compared, ours, results.days, fit, earlier)
    for one in differing:
        one.cause = causes.of(one)
    adjustments = [row for row in rows if row.adjusts is not None]
    return Reconciliation(results, compared, not_checked, adjustments, fit, warnings)


def _merged(rows: Sequence[Billed]) -> list[Billed]:
    """A line that one bill has on several rows is their sum."""
    merged: dict[object, Billed] = {}
    for row in rows:
        key = (row.file, row.account, row.first, row.line_item or row.name, row.zone, row.start)
        if other := merged.get(key):
            merged[key] = replace(other, value=(other.value or Decimal()) + (row.value or 0))
        else:
            merged[key] = row
    return list(merged.values())


def _absent_lines(
    rows: Sequence[Billed], ours: Ours, monthly: set[str]
) -> tuple[list[Billed], list[Billed]]:
    """Our lines that a whole statement lacks, and those that a table of a few lines leaves out."""
    listed: dict[Billed, set[int | None]] = {}
    for row in (row for row in rows if not row.start):
        blank = Billed(row.account, row.first, row.last, None, row.file)
        listed.setdefault(blank, set()).add(row.line_item)
    absent: list[Billed] = []
    unlisted: list[Billed] = []
    for blank, lines in listed.items():
        is_whole = blank.file in monthly or 2 * len(lines & LINE_ITEMS.keys()) > len(LINE_ITEMS)
        others = (
            replace(blank, line_item=n, name=LINE_ITEMS[n]) for n in LINE_ITEMS if n not in lines
        )
        (absent if is_whole else unlisted).extend(row for row in others if ours.figure(row))
    return absent, unlisted


def _absent_hours(rows: Sequence[Billed], ours: Ours) -> Iterator[Billed]:
    """Hours with a deviation that a table leaves out of a day that it has."""
    given = {(row.account, row.zone, row.start) for row in rows}
    series = {(row.account, row.zone, row.first): row for row in rows if row.start}
    for row in series.values():
        for start in (at.replace(tzinfo=None) for at in calendar.intervals(row.first)):
            key = (row.account, row.zone, start)
            if key not in given and ours.hour(*key):
                yield replace(row, start=start, value=None, row=None)


def _compared(row: Billed, computed: Decimal, ours: Ours, request: Request) -> Compared:
    under = ours.under_readings(row, computed)
    if row.start:
        return Compared(row, computed, request.tolerance_mwh, Decimal(), under)
    charges = sum(ours.rows.get((row.account, day, row.line_item), 0) for day in row.days)
    return Compared(row, computed, request.tolerance_usd, charges * _HALF_A_CENT, under)


def _is_providers(row: Billed, ours: Ours, stored: set[date], known: set[str]) -> bool:
    """Whether it is one of our lines on the bill of a CSP, which should be charged nothing."""
    has_load = any((row.account, day, min(LINE_ITEMS)) in ours.amounts for day in stored)
    is_ours = row.line_item in LINE_ITEMS and not stored.isdisjoint(row.days)
    return is_ours and row.account in known and not has_load


def _why_not(row: Billed, stored: set[date], known: set[str]) -> str:
    if not row.start and row.line_item not in LINE_ITEMS:
        return NOT_COMPUTED
    if stored.isdisjoint(row.days):
        return "the day has no stored results"
    if row.account not in known:
        return f"{row.account} is not in the results"
    if row.start:
        return f"{row.account} has no results in {row.zone or 'any zone'} that day"
    return "the results lack this line, for want of a rate or of load"


def _warnings(
    compared: Sequence[Compared], not_checked: Sequence[tuple[Billed, str]], stored: set[date]
) -> Iterator[Problem]:
    if absent := {day for one in compared for day in one.billed.days} - stored:
        cause = (
            f"The bill covers {words.spans(absent)}, with no stored results, so ours is partial."
        )
        yield Problem(cause, "Settle those days with batch before relying on a difference.")
    for reason, count in Counter(why for _, why in not_checked if why != NOT_COMPUTED).items():
        yield Problem(f"{words.counted(count, 'billed figure')} could not be checked: {reason}.")
    covered = Counter(
        (b.account, b.line_item, b.zone, b.start, day)
        for b in (one.billed for one in compared)
        for day in b.days
    )
    if any(count > 1 for count in covered.values()):
        cause = "Several files bill the same line and day. Each is compared, so totals count twice."
        yield Problem(cause, "Give one of them at a time.")
