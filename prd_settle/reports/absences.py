"""The days of some results on which an account, or one of its zones, has none."""

from dataclasses import dataclass
from datetime import date

from prd_settle.reports import words
from prd_settle.reports.scope import Scope


@dataclass(frozen=True)
class Absence:
    """`is_whole` where the report is of this one account, and it has nothing on those days."""

    whose: str
    days: list[date]
    is_whole: bool = False

    def __str__(self) -> str:
        return f"{self.whose} on {words.spans(self.days)}"


def absences(scope: Scope) -> list[Absence]:
    """For one account, every day that it lacks. For everyone, the days between two of its own.

    Accounts come and go, so among many a first or last day is no news.
    """
    settled = sorted(record.day for record in scope.results.days)
    if len(settled) == 1:
        return []
    found = []
    present: dict[str, set[date]] = {}
    for row in scope.report("presence"):
        account, zone, days = row["account"], row["zone"], set(row["days"])
        if scope.account not in (None, account):
            continue
        is_alone = scope.account is not None
        first, last = (settled[0], settled[-1]) if is_alone else (min(days), max(days))
        if zone is None:
            present[account] = days
        expected = settled if zone is None else sorted(present[account])
        if lacking := [day for day in expected if first <= day <= last and day not in days]:
            whose = account if zone is None else f"{account} in {zone}"
            found.append(Absence(whose, lacking, is_whole=is_alone and zone is None))
    return found
