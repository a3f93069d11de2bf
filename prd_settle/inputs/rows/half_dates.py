"""Dates that a spreadsheet converted with day and month the wrong way round.

An Excel that puts the day first makes 6 July of 6/7/2025, and leaves 6/13/2025 as text, since there
is no 13th month. One that puts the month first does the like to 7/6/2025 and 13/6/2025. So the
converted dates of such a column all have days up to 12, and the rest all have later ones.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta

from prd_settle.database import Connection, create, literal
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.conventions import DATE_KINDS
from prd_settle.inputs.rows.intake import Intake

_DAY = timedelta(1)
# The date that a cell starts with, in any form: a spreadsheet's own, or as text with slashes.
_DATE = r"^\s*(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{5}\b|\d\d?[- ][A-Za-z]{3}[- ]\d+)"
_TEXT = r"\d\d?[-/]\d\d?[-/]\d+"
_REMEDY = "Import the original again, with the column as text; or write all dates like 2025-06-24."


def mend(con: Connection, intake: Intake, day_first: bool) -> None:
    """Turn back the dates of `raw` that were plainly swapped, and warn of those that may be."""
    layout = intake.layout
    named = (layout.columns.get(c.name) for c in intake.table.columns if c.kind in DATE_KINDS)
    timed = {places[0] for places in layout.clocks.values()}
    for place in sorted(timed.union(n for n in named if n is not None)):
        tables = ["raw_times", "raw"] if place in timed else ["raw"]
        converted, as_text = _dates(con, tables[0], f"c{place}", day_first)
        days = set(converted.values())
        if any(day.day > 12 for day in days) or any(day.day <= 12 for day in as_text):
            continue
        if not (moved := sorted(day for day in days if day != _swapped(day))):
            continue
        as_read, turned = days | as_text, {*map(_swapped, days), *as_text}
        adjoins = any(as_text & {day - _DAY, day + _DAY} for day in map(_swapped, moved))
        header, example = layout.header[place], f"{moved[0]} for {_swapped(moved[0])}"
        if adjoins and _runs(turned) < _runs(as_read):
            _swap(con, tables, f"c{place}", converted)
            cause = (
                f"a spreadsheet has swapped day and month in some dates of {header}, as in "
                f"{example}. They were turned back."
            )
        elif _is_in_doubt(as_read, turned, is_mixed=bool(as_text), is_hours=place in timed):
            cause = (
                f"a spreadsheet may have swapped day and month in dates of {header}, as in "
                f"{example}. They were read as they stand."
            )
        else:
            continue
        intake.warn(cause, _REMEDY)


def _is_in_doubt(as_read: set[date], turned: set[date], *, is_mixed: bool, is_hours: bool) -> bool:
    """With no text among them, the only sign is hours on one day of each month, and no others."""
    if is_mixed:
        return _runs(turned) <= _runs(as_read)
    return is_hours and len(turned) >= 3 and _runs(turned) == 1


def _dates(
    con: Connection, table: str, cell: str, day_first: bool
) -> tuple[dict[str, date], set[date]]:
    """The column's converted dates, by how they are written; and those that are still text."""
    converted, as_text = {}, set()
    for text, is_text in con.execute(
        f"select written, regexp_full_match(written, {literal(_TEXT)}) from (select distinct "
        f"regexp_extract({cell}, {literal(_DATE)}, 1) as written from {table}) where written != ''"
    ).fetchall():
        with suppress(times.TimeError):
            day = times.read_date(text, day_first)
            if is_text:
                as_text.add(day)
            else:
                converted[text] = day
    return converted, as_text


def _swapped(day: date) -> date:
    return date(day.year, day.day, day.month)


def _runs(days: Collection[date]) -> int:
    """How many unbroken runs the days make."""
    return sum(day + _DAY not in days for day in days)


def _swap(con: Connection, tables: Iterable[str], cell: str, converted: dict[str, date]) -> None:
    def meant(text: str, day: date) -> object:
        """A date that has lost its format stays a number, since its time of day is a fraction."""
        return int(text) + (_swapped(day) - day).days if text.isdecimal() else _swapped(day)

    rows = ((text, meant(text, day)) for text, day in converted.items())
    create(con, "swapped_dates", {"written": "varchar", "meant": "varchar"}, rows)
    for table in tables:
        con.execute(
            f"update {table} set {cell} = regexp_replace({cell}, {literal(_DATE)}, meant) "
            f"from swapped_dates where written = regexp_extract({cell}, {literal(_DATE)}, 1)"
        )
