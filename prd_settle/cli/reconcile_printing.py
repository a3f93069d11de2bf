"""A reconciliation on the screen."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from prd_settle.cli.common import number, print_table, say, table_lines
from prd_settle.market import calendar
from prd_settle.reports import words
from prd_settle.reports.reconcile import Outcome, Reconciliation, Status
from prd_settle.reports.reconcile.figures import total
from prd_settle.reports.reconcile.result import STATUS_WORDS
from prd_settle.reports.reconcile.weeks import Week

_SHOWN, _HOURS_SHOWN = 50, 10
_WIDTH, _NAME_WIDTH = 116, 46


def print_reconciliation(found: Reconciliation) -> None:
    """What differs, what was set apart, the findings, and last the tie-out."""
    _print_differences(found.having(Status.DIFFERS), "Line", "$", 2)
    _print_differences(found.having(Status.DIFFERS, hourly=True), "Hour", "MWh", 3)
    _print_differences(found.having(Status.ROUNDING), "Within rounding", "$", 2, causes=False)
    agreed = [one for one in found.having(Status.AGREES) if one.billed.is_adjustment]
    _print_differences(agreed, "Adjustment that agrees", "$", 2, causes=False)
    _print_pjm_hours(found)
    _print_weeks(found)
    _print_not_checked(found)
    say("\n".join([*found.outcome(), *found.explanations()]))
    _print_tie_out(found)


def _sides(unit: str) -> list[str]:
    return [f"{title} {unit}" for title in ("Billed", "Computed", "Difference")]


def _print_differences(
    outcomes: list[Outcome], what: str, unit: str, places: int, *, causes: bool = True
) -> None:
    if not outcomes:
        return
    rows = [
        (
            *(one.billed.account, _period(one.billed.first, one.billed.last), one.billed.what),
            *(number(v, places) for v in (one.billed.value, one.computed, one.difference)),
        )
        for one in outcomes[:_SHOWN]
    ]
    title = what + ", and under it the likely cause" * causes
    notes = [one.finding.detail * causes for one in outcomes[:_SHOWN]]
    _print_noted(["Account", "Period", title, *_sides(unit)], rows, notes, left=3)
    smaller = Counter(one.finding.cause or "no cause named" for one in outcomes[_SHOWN:])
    for cause, count in smaller.most_common():
        say(f"and {count:,} smaller" + f": {cause}" * causes)
    say()


def _period(first: date, last: date) -> str:
    """As briefly as it can be said: `2025-07`, or `2025-07-01 to 16`."""
    if first == last or last > calendar.month_end(first):
        return words.period(first, last)
    is_month = (first.day, last) == (1, calendar.month_end(first))
    return f"{first:%Y-%m}" if is_month else f"{first} to {last:%d}"


def _print_noted(
    header: Sequence[str], rows: Sequence[Sequence[str]], notes: Sequence[str], left: int
) -> None:
    """A table with a note under each row. The last column of text wraps, if it is long."""
    names = [textwrap.wrap(row[left - 1], _NAME_WIDTH) or [""] for row in rows]
    cut = ([*row[: left - 1], name[0], *row[left:]] for row, name in zip(rows, names, strict=True))
    titles, rule, *lines = table_lines(header, cut, left)
    margin = " " * sum(len(dashes) + 2 for dashes in rule.split()[: left - 1])
    say(f"{titles}\n{rule}")
    for line, name, note in zip(lines, names, notes, strict=True):
        under = (f"    {text}" for text in textwrap.wrap(note, _WIDTH - 4, break_on_hyphens=False))
        say("\n".join([line, *(margin + rest for rest in name[1:]), *under]))


def _print_pjm_hours(found: Reconciliation) -> None:
    largest = sorted(found.pjm_differences, key=lambda each: -abs(each.theirs - each.ours))
    rows = [
        (
            each.account,
            f"pnode {each.pnode_id}" if each.pnode_id else each.zone,
            calendar.describe(each.start),
            each.figure,
            *(number(value, 3) for value in (each.theirs, each.ours, each.theirs - each.ours)),
        )
        for each in largest[:_HOURS_SHOWN]
    ]
    if rows:
        titles = ["Account", "Place", "PJM's hour", "Figure", "PJM's", "Ours", "Difference"]
        print_table(titles, rows, left=4)
        say(f"and {len(largest) - len(rows):,} smaller\n" * (len(largest) > len(rows)))


def _print_weeks(found: Reconciliation) -> None:
    """All the lines of a week together."""
    weeks: dict[tuple[str, str, str], list[Week]] = {}
    for week in found.weeks:
        days = words.period(week.first, week.last)
        weeks.setdefault((week.row.account, days, week.row.bill.file), []).append(week)
    rows = []
    for key, lines in weeks.items():
        billed, computed = total(w.billed for w in lines), total(w.computed for w in lines)
        rows.append((*key, *map(number, (billed, computed, billed - computed))))
    if rows:
        print_table(["Account", "Week", "Added by", *_sides("$")], rows, left=3)
        say()


def _print_not_checked(found: Reconciliation) -> None:
    """A line item at a time."""
    groups: dict[tuple[str, str], list[Decimal | None]] = {}
    for one in (one for one in found.outcomes if one.status is Status.NOT_CHECKED):
        what = "Hourly deviation MWh" if one.billed.start else one.billed.what
        groups.setdefault((what, one.finding.detail), []).append(one.billed.value)
    if groups:
        rows = [
            (what, f"{len(values):,}", "" if None in values else number(total(values)))
            for (what, _), values in groups.items()
        ]
        header = ["Not checked, and under it why", "Rows", "Billed"]
        _print_noted(header, rows, [why for _, why in groups], left=1)
        say()


def _print_tie_out(found: Reconciliation) -> None:
    if not (shares := found.tie_out()):
        return
    rows = [
        (STATUS_WORDS[s.status], f"{s.lines:,}", *map(number, (s.billed, s.computed, s.difference)))
        for s in shares
    ]
    count = f"{sum(share.lines for share in shares):,}"
    billed, difference = total(s.billed for s in shares), total(s.difference for s in shares)
    rows.append(("Net total", count, number(billed), "", number(difference)))
    say()
    print_table(["The bill's total", "Lines", *_sides("$")], rows)
    for sentence in found.untied():
        say(sentence)
