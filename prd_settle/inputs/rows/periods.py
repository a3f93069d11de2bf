"""Periods: however a row gives its days, they end as its `start_date` and `end_date`."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from prd_settle.database import Connection, create, records, scalar
from prd_settle.errors import Problem
from prd_settle.inputs.faults import KEPT_OF_A_KIND, Fault
from prd_settle.inputs.rows import times
from prd_settle.inputs.tables.schema import PERIOD_WAYS, Table
from prd_settle.market import calendar

_DELIVERY_YEAR = re.compile(r"(?:dy)?\s*(\d{4})\s*[-/–]\s*(\d\d|\d{4})\s*(?:dy)?", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/]?(?P<month>\d\d)|(?P<y>\d{4})[-/](?P<m>\d)")
_MONTH_FIRST = re.compile(r"(?P<month>\d\d?)[-/](?P<year>\d{4})")
_NAMED_MONTH = re.compile(r"[a-z]{3,9}\.?[- ,]*(\d{4}|\d\d)", re.IGNORECASE)
_EXAMPLES = {"month": "2025-07", "delivery_year": "2025/26"}


def read_delivery_year(text: str) -> tuple[date, date] | None:
    """The first and last day of `2025/26` or `2025-2026`."""
    match = _DELIVERY_YEAR.fullmatch(text)
    year = int(match[1]) if match else 0
    if not (match and str(year + 1).endswith(match[2]) and _is_in_range(year)):
        return None
    return calendar.delivery_year(date(year, 12, 31))


def read_month(text: str) -> tuple[date, date] | None:
    """The first and last day of `2025-07`, `7/2025`, `Jul-25`, or the month's first day."""
    if match := _YEAR_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text):
        parts = match.groupdict()
        text = f"{parts['year'] or parts['y']}-{parts['month'] or parts['m']}-1"
    elif _NAMED_MONTH.fullmatch(text):
        text = f"1 {text}"
    for day_first in (False, True):
        try:
            first = times.read_date(text, day_first)
        except times.TimeError:
            continue
        if first.day == 1 and _is_in_range(first.year):
            return first, (first + 31 * calendar.DAY).replace(day=1) - calendar.DAY
    return None


def _is_in_range(year: int) -> bool:
    return calendar.FIRST_YEAR <= year <= calendar.LAST_YEAR


def resolve(con: Connection, table: Table) -> list[Fault]:
    """Give each typed row its first and last day. A row with no sound period is a fault, and goes.

    A row that gives its period in several ways holds on the days that they have in common.
    """
    typed = f"typed_{table.name}"
    if not scalar(con, f"select count(*) from {typed}"):
        return []
    _read_spans(con, typed, "month", read_month)
    _read_spans(con, typed, "delivery_year", read_delivery_year)
    con.execute(
        "create or replace temp table periods as select given.rowid as id, given.*, "
        "greatest(operating_day, day, start_date, months.first, years.first) as first, "
        "least(operating_day, day, end_date, months.last, years.last) as last, "
        "case when month is not null and months.first is null then 'month' "
        "when delivery_year is not null and years.first is null then 'delivery_year' end as unread "
        f"from {typed} as given left join month_spans as months on month = months.written "
        "left join delivery_year_spans as years on delivery_year = years.written"
    )
    # A date that cannot be read, and a row that does not fit its header, are reported as such.
    is_bad = (
        "unreadable is null and misfit is null and (unread is not null or periods.first > "
        f"periods.last or (periods.first is null and {not table.period_optional}))"
    )
    bad = records(
        con, f"from periods where {is_bad} order by source_file, source_row limit {KEPT_OF_A_KIND}"
    )
    con.execute(
        f"update {typed} set start_date = periods.first, end_date = periods.last, "
        "operating_day = if(periods.first = periods.last, periods.first, null) "
        f"from periods where {typed}.rowid = periods.id; "
        f"delete from {typed} where rowid in (select id from periods where {is_bad})"
    )
    return list(_faults(table, bad))


def _read_spans(
    con: Connection, typed: str, column: str, read: Callable[[str], tuple[date, date] | None]
) -> None:
    texts = con.execute(f"select distinct {column} from {typed} where {column} is not null")
    spans = [(text, *(read(text) or (None, None))) for (text,) in texts.fetchall()]
    create(con, f"{column}_spans", {"written": "varchar", "first": "date", "last": "date"}, spans)


def _faults(table: Table, rows: list[dict[str, Any]]) -> Iterator[Fault]:
    for row in rows:
        start, end = row["start_date"], row["end_date"]
        if name := row["unread"]:
            cause = f"{name} is {row[name][:80]!r}, which is not a {name.replace('_', ' ')}."
            remedy = f"Write it like {_EXAMPLES[name]}."
        elif row["first"] is None:
            cause, remedy = "does not say which days it is for.", f"Give {PERIOD_WAYS}."
        elif start and end and start > end:
            cause, remedy = f"start_date {start} is after end_date {end}.", "Correct one of them."
        else:
            cause = "gives its period in several ways, which have no day in common."
            remedy = "Correct one of them, or keep just one."
        problem = Problem(cause, remedy, row["source_file"], row["source_row"], "period")
        yield Fault(problem, table.name)
