"""A close's first page: what the month cost, how much of it is estimated, and what else changed."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.errors import day_spans
from prd_settle.market import calendar
from prd_settle.market.lines import Group
from prd_settle.output import styles
from prd_settle.output.xlsx import Book, Formula
from prd_settle.reports import words
from prd_settle.reports.workbook.form import ALERT, Form
from prd_settle.reports.workbook.grid import Grids
from prd_settle.store.closes import Close

CAUSES = ("load", "prices", "rates", "settings", "other")
_WIDTHS = (22, 16, 16, 16, 16, 14, 16)
_LETTERS = "ABCDEFG"
_SHARE = styles.PRICE.but(number="0.0%_)")
_ZERO = Decimal(0)


def write_page(book: Book, con: Connection, close: Close, grids: Grids, *, is_draft: bool) -> None:
    """Write the sheet `Close`. Its totals are formulas on its own rows and on `Booked`."""
    form = Form(book, "Close", _WIDTHS)
    state = "DRAFT: a dry run, which closed nothing" if is_draft else "Closed"
    when = f" on {close.record['closed_at'][:10]}" * (not is_draft)
    form.title(f"PJM costs for {close.month:%B %Y}", f"{state}{when}. A positive amount is a cost.")
    mwh = database.scalar(con, "select coalesce(sum(load_mwh), 0) from zones")
    _headlines(form, con, close, mwh)
    _costs(form, con, grids, mwh)
    _estimates(form, con, close)
    _adjustments(form, con)
    if close.warnings:
        form.heading("Warnings")
    for warning in close.warnings:
        form.note(warning.headline, styles.NOTE.but(color=styles.RED))


def sums(con: Connection, name: str) -> list[tuple[Any, ...]]:
    """The rows of a query of `sql/reports/close`."""
    return con.execute(database.sql_text(f"reports/close/{name}")).fetchall()


def _headlines(form: Form, con: Connection, close: Close, mwh: Decimal) -> None:
    kinds: dict[str, Decimal] = {}
    for _, kind, _, amount in sums(con, "kinds"):
        kinds[kind] = kinds.get(kind, _ZERO) + amount
    actual, accrued, adjusted = (kinds.get(k, _ZERO) for k in ("actual", "accrual", "adjustment"))
    cost = actual + accrued
    said, strong = words.dollars(cost), styles.PARAGRAPH.but(bold=True)
    if mwh:
        said += f" for {mwh:,.0f} MWh, which is {words.dollars(round(cost / mwh, 2))} a MWh"
    form.fact("The month cost", said + ": a credit" * (cost < 0), strong)
    if "accrual" in kinds:
        share = f", or {accrued / cost:.1%}" if cost else ""
        form.fact("Of which estimated", f"{words.dollars(accrued)}{share}", ALERT)
    else:
        form.fact("Of which estimated", "Nothing")
    changed = words.dollars(adjusted) if "adjustment" in kinds else "No change"
    form.fact("Earlier months", changed)
    form.fact("Booked in all", words.dollars(cost + adjusted), strong)
    days = [day for day in close.versions if day >= close.month]
    whole = calendar.month_end(close.month).day
    form.fact("Days with results", f"{len(days)} of {whole}" + f": {day_spans(days)}" * bool(days))


def _costs(form: Form, con: Connection, grids: Grids, mwh: Decimal) -> None:
    found = sums(con, "group_costs")
    groups = []
    for group, *amounts in sorted(found, key=lambda row: list(Group).index(row[0])):
        formula = f'SUMIFS([Booked.amount_usd],[Booked.line_group],"{group}",[Booked.kind],"{{}}")'
        live = (grids.resolve(formula.format(kind)) for kind in ("actual", "accrual"))
        groups.append((group.capitalize(), *map(Formula, live, amounts), mwh))
    _cost_table(form, "By group of lines", groups, mwh)
    _cost_table(form, "By zone", sums(con, "zone_costs"), mwh)


def _cost_table(form: Form, title: str, rows: Sequence[Sequence[Any]], mwh: Decimal) -> None:
    """Each row is a label, its actual and accrued dollars, and the MWh to spread them over."""
    form.header([title, "Actual, $", "Accrued, $", "Total, $", "Load, MWh", "$/MWh", "Share"], 1)
    looks = [styles.TEXT, *[styles.USD] * 3, styles.MWH, styles.USD, _SHARE]
    first, last = form.page.rows + 1, form.page.rows + len(rows)
    sides = [sum((_value(row[n]) for row in rows), _ZERO) for n in (1, 2)]
    total = ["All", *(_sum(c, first, last, s) for c, s in zip("BC", sides, strict=True)), mwh]
    for number, (label, actual, accrued, load) in enumerate([*rows, total], first):
        both = _value(actual) + _value(accrued)
        cells = [label, actual, accrued, Formula(f"B{number}+C{number}", both), load or None]
        cells.append(Formula(f"D{number}/E{number}", both / load) if load else None)
        cells.append(Formula(f"D{number}/D{last + 1}", both / sum(sides)) if sum(sides) else None)
        form.ruled(cells, looks, is_total=number > last)


def _estimates(form: Form, con: Connection, close: Close) -> None:
    if rows := sums(con, "estimates"):
        form.heading("What is estimated")
    for period, is_whole_day, how, days, amount in rows:
        what = day_spans(days) if is_whole_day else f"lines left out on {day_spans(days)}"
        still = f" It was booked in {period}, and still stands." * (period != close.period)
        form.fact(words.dollars(amount), f"For {what}, with {how}.{still}")


def _adjustments(form: Form, con: Connection) -> None:
    if not (rows := sums(con, "adjustments")):
        return
    form.header(["Earlier months", *(f"{c.capitalize()}, $" for c in CAUSES), "Adjustment, $"], 1)
    looks, first = [styles.TEXT, *[styles.USD] * 6], form.page.rows + 1
    for number, (month, *amounts, total) in enumerate(rows, first):
        form.ruled([month, *amounts, Formula(f"SUM(B{number}:F{number})", total)], looks)
    last = first + len(rows) - 1
    totals = (_sum(_LETTERS[n], first, last, sum((r[n] for r in rows), _ZERO)) for n in range(1, 7))
    form.ruled(["All", *totals], looks, is_total=True)
    form.note(
        "Each day was settled again with one kind of change at a time, in this order. Load "
        "includes demand, contracts, peak loads and PRD. Other is what could not be split."
    )


def _sum(letter: str, first: int, last: int, value: Decimal) -> Formula | Decimal:
    return Formula(f"SUM({letter}{first}:{letter}{last})", value) if first <= last else value


def _value(cell: Formula | Decimal) -> Decimal:
    return Decimal(cell.value) if isinstance(cell, Formula) else cell
