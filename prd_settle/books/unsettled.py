"""The days and lines that have no result: what a close must accrue, or stop for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from prd_settle import database
from prd_settle.database import Connection, literal
from prd_settle.errors import Problem, day_spans, listing
from prd_settle.market import calendar, lines
from prd_settle.store import Version, views

_OPEN = ("left_out", "deviations", "increments")


@dataclass(frozen=True)
class Lacks:
    """A month's days with no version, and its versions with lines left out; and both in words."""

    days: list[date]
    versions: list[Version]
    problems: list[Problem]
    warnings: list[Problem]


def find(
    con: Connection,
    month: date,
    known: Sequence[Version],
    booked: Sequence[Version],
    fresh: Sequence[Version],
) -> Lacks:
    """`find_lacking_lines`, and what that and the store's gaps mean for the month.

    `known` are the latest versions up to the month's end, `booked` those of them that are in the
    books, and `fresh` those that no close has booked yet.
    """
    accrued = database.records_by_day(con, "select distinct operating_day from accrued_before")
    at_hand = [version for version in booked if version in fresh or version.day in accrued]
    find_lacking_lines(con, at_hand, booked, known)
    stored = {version.day for version in known}
    every = calendar.days_between(max(month, known[0].day), calendar.month_end(month))
    days = [day for day in every if day not in stored]
    remedy = "Settle it with batch; or give --accrue, to book an estimate until it has a result."
    problems = list(
        lines_in_words(con, f"from lacking_lines where operating_day >= {literal(month)}", remedy)
    )
    if days:
        cause = f"There is no result for {day_spans(days, 31)}."
        problems.insert(0, Problem(cause, remedy, kind="not settled", missing=True))
    later = "It is booked as nothing until the day is settled with it."
    unaccrued = (
        "from lacking_lines anti join accrued_before "
        f"using (operating_day, account, zone, line_item) where operating_day < {literal(month)}"
    )
    short = database.records_by_day(con, "select distinct operating_day from lacking_lines")
    versions = [version for version in booked if version.day >= month and version.day in short]
    return Lacks(days, versions, problems, list(lines_in_words(con, unaccrued, later)))


def find_lacking_lines(
    con: Connection, at_hand: Sequence[Version], booked: Sequence[Version], known: Sequence[Version]
) -> None:
    """Make `stored_days` of the booked versions, and `lacking_lines` of those at hand."""
    database.create(con, "stored_days", {"operating_day": "date"}, ([v.day] for v in booked))
    for version in known:
        version.check("bor_rates")
    for version in at_hand:
        version.check(*_OPEN)
    for name in _OPEN:
        con.execute(f"create view open_{name} as {rows_of(at_hand, name, known)}")
    con.execute(f"create view bor_rates as {views.rows_of(known, 'bor_rates')}")
    reserve = [(lines.DAY_AHEAD_RESERVE.id, lines.BALANCING_RESERVE.id)]
    database.create(con, "reserve_ids", {"day_ahead": "integer", "balancing": "integer"}, reserve)
    database.build(con, "books/lacking_lines")


def lines_in_words(con: Connection, rows: str, remedy: str) -> Iterator[Problem]:
    """Rows like those of `lacking_lines`, once for each line and term."""
    for line, term, days, accounts in con.execute(
        "select line_item, term, list(distinct operating_day), "
        "list(distinct account order by account) "
        f"from ({rows}) group by all order by line_item, term"
    ).fetchall():
        cause = (
            f"Line {line}, {lines.describe(line).name}, is left out for {listing(accounts)} on "
            f"{day_spans(days)}: there is no {term}."
        )
        yield Problem(cause, remedy, kind="left out", missing=True)


def rows_of(versions: Sequence[Version], name: str, any_versions: Sequence[Version]) -> str:
    """A table across versions, of which there may be none. Another version shows its columns."""
    if versions:
        return views.rows_of(versions, name)
    return f"from ({views.rows_of(any_versions[-1:], name)}) limit 0"
