"""How a month's amounts have changed: since its close, since a date, or since they were first."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from prd_settle import database
from prd_settle.books import accruals, unsettled
from prd_settle.books.unsettled import rows_of
from prd_settle.errors import Problem, day_spans
from prd_settle.market import calendar
from prd_settle.output.csv_files import copy_csv
from prd_settle.store import Store, Version, closes


@dataclass(frozen=True)
class MonthChange:
    """`amounts` has each line that moved. `adjusted_usd` of the change is in later closes."""

    month: str
    since: str
    days: list[date]
    amounts: list[dict[str, Any]]
    before_usd: Decimal
    after_usd: Decimal
    adjusted_usd: Decimal
    warnings: list[Problem]

    def as_json(self) -> dict[str, Any]:
        """All of it, as `diff --month --json` prints it."""
        own = {name: value for name, value in vars(self).items() if name != "warnings"}
        return own | {"change_usd": self.after_usd - self.before_usd}


def month_change(store: Store, month: date, since: date | None, out: Path | None) -> MonthChange:
    """Compare the latest versions with earlier amounts. With `out`, write amount_changes.csv there.

    Against a close, an estimate counts on both sides until its day or line has a result.
    """
    later = [close for close in closes.closes_of(store) if close.month >= month]
    close = later[0] if later and later[0].month == month and not since else None
    last = calendar.month_end(month)
    known = store.latest() if close else store.latest(month, last)
    latest = [version for version in known if month <= version.day <= last]  # none if all estimated
    if close:
        words, old = "its close", []  # its own entries serve, even if a booked version is gone
    else:
        words = f"the end of {since}" if since else "each day was first settled"
        old = [version for day in latest for version in _as_of(store, day.day, since)]
    for version in (*old, *latest):
        version.check("statement")
    with database.connect() as con:
        for name, versions in (("old", old), ("new", latest)):
            con.execute(f"create view {name}_statement as {rows_of(versions, 'statement', known)}")
        held = later if close else []
        closes.define(con, "closed", "entries", held[:1])
        closes.define(con, "later", "entries", held[1:])
        closes.define(con, "accrued_before", "accruals", held[-1:])
        con.execute(database.empty_table("estimates", accruals.ESTIMATES))
        database.create(con, "this_close", {"period": "varchar"}, [[f"{month:%Y-%m}"]])
        unsettled.find_lacking_lines(con, latest, latest, known)
        database.build(con, "books/accruals", "books/month_change")
        moved = "from month_change where before_usd is distinct from after_usd or adjusted_usd != 0"
        moved += " order by account, line_item"
        if out:
            copy_csv(con, moved, out / "amount_changes.csv")
        sums = ", ".join(f"coalesce(sum({n}_usd), 0)" for n in ("before", "after", "adjusted"))
        totals = con.execute(f"select {sums} from month_change").fetchall()[0]
        amounts = database.records(con, moved)
    stored = {version.day for version in latest}
    begins = max(month, store.days()[0])
    ends = last if close else latest[-1].day
    absent = [day for day in calendar.days_between(begins, ends) if day not in stored]
    warnings = [Problem(f"There is no result for {day_spans(absent)}.")] if absent else []
    if since and not old:
        cause = f"No day of the month had been stored by the end of {since}, so all of it is new."
        warnings.append(Problem(cause, "--since is a date on which days were settled: see runs."))
    days = [v.day for v in latest if not (close.has_booked(v) if close else v in old)]
    return MonthChange(
        f"{month:%Y-%m}", words, days, amounts, totals[0], totals[1], totals[2], warnings
    )


def _as_of(store: Store, day: date, since: date | None) -> list[Version]:
    """A day's latest version by the end of a date, if it had one; with no date, its first."""
    history = store.history(day)
    if since is None:
        return history[:1]
    return [v for v in history if calendar.operating_day(v.manifest.stored_at) <= since][-1:]
