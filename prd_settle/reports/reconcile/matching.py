"""Matching a bill to the results: whose figure it is, which line, and which days it bills."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from prd_settle import database
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs import Bill, Billed, fold
from prd_settle.inputs.tables.headers import key
from prd_settle.market import calendar, lines
from prd_settle.reports.reconcile.figures import total
from prd_settle.reports.reconcile.history import History
from prd_settle.reports.scope import accounts, find_name
from prd_settle.settlement.results import Results
from prd_settle.store import Version


def days_billed(line: int | None, first: date, last: date) -> tuple[date, date]:
    """The operating days of a line on the bill for a period.

    They are the period's own or, for a line that is billed later, whole earlier months.
    """
    later = lines.describe(line).months_later if line else 0
    return _months_before(first, last, later) if later else (first, last)


def _months_before(first: date, last: date, months: int) -> tuple[date, date]:
    def start(day: date) -> date:
        year, month = divmod(12 * day.year + day.month - 1 - months, 12)
        return date(year, month + 1, 1)

    return start(first), calendar.month_end(start(last))


def versions_billed(rows: Sequence[Billed], history: History) -> list[Version]:
    """The latest version of each stored day that the bills have lines of.

    A bill with no such day, but with adjustments, has the days that those are for.
    """

    def latest(first: date, last: date) -> list[Version]:
        days = map(history.versions, calendar.days_between(first, last))
        return [versions[-1] for versions in days if versions]

    current = [row for row in rows if not row.is_adjustment]
    found = set(latest(min(r.first for r in rows), max(r.last for r in rows)) if current else ())
    for period in {row.bill.period for row in current if row.bill.period}:
        for later in {line.months_later for line in lines.LINES.values()} - {0}:
            for version in latest(*_months_before(*period, later)):
                ids = {line for _, line in history.amounts(version) or ()}
                if any(lines.describe(line).months_later == later for line in ids):
                    found.add(version)
    if not found:
        periods = {days_billed(row.line_item, *row.adjusts) for row in rows if row.adjusts}
        found = {version for period in periods for version in latest(*period)}
    return sorted(found, key=lambda version: version.day)


def line_names(results: Results) -> dict[int, str]:
    """Every line of the catalogue or of the results, under the name that a statement gives it."""
    known = {line.id: line.name for line in lines.LINES.values()}
    return known | {row["line_item"]: row["name"] for row in _records(results, "line_names")}


def _records(results: Results, query: str) -> list[dict[str, Any]]:
    return database.records(results.con, database.sql_text(f"reconcile/{query}"))


def with_lines(
    rows: Sequence[Billed], names: Mapping[int, str], billed_as: Mapping[int, int]
) -> list[Billed]:
    """The rows under our ids, and over the operating days that they bill.

    Most of our ids are unconfirmed, so an unknown id with one of our names is that line, unless
    one is a charge and the other a credit.
    """
    mapped = {theirs: ours for ours, theirs in billed_as.items()}
    named: dict[str, list[int]] = {}
    for line, name in names.items():
        named.setdefault(key(name), []).append(line)

    def our_id(row: Billed) -> int | None:
        given = row.line_item
        if given is not None and (given in mapped or given in names):
            return mapped.get(given, given)
        alike = [line for line in named.get(key(row.name), ()) if _is_same_side(line, given)]
        return alike[0] if alike else given

    def matched(row: Billed) -> Billed:
        line = our_id(row)
        first, last = row.adjusts or (row.first, row.last)
        if row.bill.period:
            first, last = days_billed(line, first, last)
        name = row.name or names.get(line or 0, "")
        theirs = row.line_item if line != row.line_item else None
        return replace(row, line_item=line, name=name, first=first, last=last, id_on_bill=theirs)

    return [row if row.start else matched(row) for row in rows]


def _is_same_side(ours: int, theirs: int | None) -> bool:
    line = lines.describe(ours)
    return theirs is None or line.is_ours or line.is_credit == (theirs >= 2000)


def with_accounts(
    rows: Sequence[Billed], results: Results, only: str | None
) -> tuple[list[Billed], list[Problem]]:
    """The rows under their accounts' names in the results, less those of accounts not asked for."""
    known = accounts(results)
    only = None if only is None else find_name(only, known, "account")
    spelt = {fold(name): name for name in known}
    lses = [row["lse"] for row in _records(results, "lses")] or known
    default = only or (lses[0] if len(lses) == 1 else None)
    of_bills, warnings = {}, []
    for bill in dict.fromkeys(row.bill for row in rows if not row.account):
        of_bills[bill] = found = _account_of(bill, spelt, default)
        is_assumed = found == default and fold(found) not in fold(" ".join(bill.names))
        if bill.names and is_assumed and not only:
            cause = f"does not name {found}, but was taken for its bill: no other is settled."
            warnings.append(Problem(cause, "Give --lse if that is right.", bill.file))
    ours = {given: spelt.get(fold(given), given) for given in {row.account for row in rows}}
    named = [replace(row, account=ours[row.account] or of_bills[row.bill]) for row in rows]
    if kept := [row for row in named if only in (None, row.account)]:
        return kept, warnings
    billed = listing(sorted({row.account for row in named}))
    raise InputError(Problem(f"The bill is for {billed}, not {only}.", "Check --lse and --bill."))


def _account_of(bill: Bill, spelt: Mapping[str, str], default: str | None) -> str:
    parts = (p for name in bill.names for p in (name, *re.split(r"[()\[\],;/]| - ", name)))
    if found := next((spelt[fold(part)] for part in parts if fold(part) in spelt), default):
        return found
    given = f" ({listing(bill.names, 3)})" * bool(bill.names)
    remedy = f"Give --lse, one of: {listing(spelt.values(), 12)}."
    raise InputError(Problem(f"names no account that is settled{given}.", remedy, bill.file))


def merged(rows: Sequence[Billed]) -> list[Billed]:
    """A line that one bill has on several rows, for the same days, is their sum."""
    found: dict[object, Billed] = {}
    for row in rows:
        what = (row.line_item or row.name, row.zone, row.start, row.is_adjustment)
        same = (row.bill, row.account, row.first, row.last, *what)
        if other := found.get(same):
            found[same] = replace(other, value=total((other.value, row.value)))
        else:
            found[same] = row
    return list(found.values())
