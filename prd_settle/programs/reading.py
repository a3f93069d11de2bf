"""Reading a run of days for `prd compliance` and `dr schedule`, and saying what it lacks."""

from collections.abc import Iterator
from datetime import date

from prd_settle.config import Config
from prd_settle.database import records_by_day
from prd_settle.errors import Problem, day_spans
from prd_settle.inputs import Tables, TypedRows, average_prices, price_gaps, tables_of
from prd_settle.market import calendar

_DAYS_AT_ONCE = 31  # the queries take little longer for a month than for a day


def tables_in_turn(typed: TypedRows, first: date, last: date, config: Config) -> Iterator[Tables]:
    """The tables of the days, about a month at a time. Each is closed when the next is taken."""
    days = calendar.days_between(first, last)
    for n in range(0, len(days), _DAYS_AT_ONCE):
        with tables_of(typed, days[n : n + _DAYS_AT_ONCE], config) as data:
            yield data


def absent_table(typed: TypedRows, name: str, *stand_ins: str) -> list[Problem]:
    """The problem, if no file was taken for that table or for one that can stand in for it."""
    if any(source.table in (name, *stand_ins) for source in typed.sources):
        return []
    remedy = f"Add a file or worksheet whose name starts with {name}."
    return [Problem(f"There is no {name} table.", remedy, kind="no table", missing=True)]


def missing_prices(data: Tables, table: str, needed: str) -> list[Problem]:
    """Make `hourly_<table>`, and report the hours of the table `needed` that it lacks.

    Several days with no price at all are one problem.
    """
    average_prices(data.con, table)
    gaps = {} if data.is_spoilt(table) else price_gaps(data, table, f"from {needed}")
    bare = gaps.keys() - records_by_day(data.con, f"select distinct operating_day from {table}")
    if len(bare) < 2 or not data.has_file(table):
        return [gap for own in gaps.values() for gap in own]
    cause = f"{table} has no price at any pnode that is needed on {day_spans(bare)}."
    remedy = "Download those days' prices, or leave the days out of the run."
    return [
        Problem(cause, remedy, kind="missing price", missing=True),
        *(gap for day, own in gaps.items() if day not in bare for gap in own),
    ]
