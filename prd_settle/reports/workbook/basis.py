"""What a statement's amounts rest on: its days, versions, prices, reading and warnings."""

import textwrap
from collections.abc import Mapping, Sequence
from datetime import date

from prd_settle.errors import Problem, listing
from prd_settle.market import calendar
from prd_settle.market.choices import PriceStatus
from prd_settle.output import styles
from prd_settle.reports import words
from prd_settle.reports.absences import Absence
from prd_settle.reports.workbook.form import ALERT, Form
from prd_settle.settlement.results import DayRecord

_WARNINGS_SHOWN = 6
_WARNING_LETTERS = 260


def write_basis(
    form: Form,
    days: Sequence[DayRecord],
    *,
    has_reading: bool = True,
    lacking: Sequence[Absence] = (),
) -> None:
    """The facts that any amount depends on: period, version, prices and reading.

    The days that the statement's own account is `lacking` are not counted as its days.
    """
    first, last = min(record.day for record in days), max(record.day for record in days)
    not_own = {day for absence in lacking if absence.is_whole for day in absence.days}
    days = [record for record in days if record.day not in not_own]
    settled = {record.day for record in days}
    if first == last:
        form.fact("Operating day", f"{first:%A}, {_long(first)}")
    else:
        form.fact("Period", f"{_long(first)} to {_long(last)}, {words.counted(len(days), 'day')}")
    if absent := set(calendar.days_between(first, last)) - settled:
        form.fact("Not included", f"No results for {words.spans(absent)}", ALERT)
    if partly := [absence for absence in lacking if not absence.is_whole]:
        form.fact("Not included", f"No results for {listing(partly)}", ALERT)
    form.fact("Version", words.versions(days))
    for standing, said in reversed(words.PRICE_STATUSES.items()):
        if alike := [record for record in days if record.price_standing == standing]:
            when = f" ({words.spans((r.day for r in alike), 2)})" if alike != days else ""
            look = styles.PARAGRAPH if alike[0].price_status is PriceStatus.POSTED else ALERT
            form.fact("Prices", said + when, look)
    readings: dict[str, list[date]] = {}
    for record in days if has_reading else ():
        name = words.reading(record.options.price_test, record.options.exemption_cap)
        readings.setdefault(name, []).append(record.day)
    for name, on in readings.items():
        when = f" ({words.spans(on, 2)})" if len(readings) > 1 else ""
        form.fact("Reading", f"Manual 11 §12.1.5: {name}{when}")


def _long(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"


def write_warnings(form: Form, warnings: Mapping[Problem, Sequence[date]], days: int) -> None:
    """Each cause, with its days. Where there are many, each kind is shown before any twice."""
    if not warnings:
        form.fact("Warnings", "None")
        return
    form.fact("Warnings", f"{len(warnings):,}: see the Warnings sheet for the remedies", ALERT)
    firsts = {warning.kind or warning.cause: warning for warning in reversed(list(warnings))}
    shown = sorted(warnings, key=lambda warning: warning not in firsts.values())[:_WARNINGS_SHOWN]
    for warning in shown:
        when = f"{words.spans(warnings[warning], 2)}: " * (days > 1)
        text = textwrap.shorten(warning.headline, _WARNING_LETTERS, placeholder=" ...")
        form.fact("", when + text, styles.PARAGRAPH.but(size=9))
    if rest := len(warnings) - len(shown):
        form.fact("", f"And {rest:,} more.", styles.PARAGRAPH.but(size=9))
