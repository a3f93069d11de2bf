"""What a close warns of, and keeps in its record: where the books may be short or in doubt."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime

from prd_settle import database
from prd_settle.books.unsettled import rows_of
from prd_settle.database import Connection
from prd_settle.errors import Problem, day_spans, listing
from prd_settle.settlement.absences import ABSENT_ACCOUNT
from prd_settle.store import Version
from prd_settle.store.closes import Close

_SAID_OTHERWISE = ("left out", ABSENT_ACCOUNT)  # by the accruals, and by `of_uneven_days`
_VERIFY = "prd-settle verify says what is damaged or gone."


def of_history(
    earlier: Sequence[Close],
    known: Sequence[Version],
    fresh: Sequence[Version],
    unexplained: Collection[date],
) -> Iterator[Problem]:
    """What has become of the earlier months, besides being restated."""
    if not earlier:
        return
    booked = earlier[-1].versions
    if days := [version.day for version in fresh if version.number <= booked.get(version.day, 0)]:
        cause = (
            f"The version of {day_spans(days)} that was booked is gone. The adjustment is to the "
            "latest that is left, which may be an older one."
        )
        yield Problem(cause, "Restore it, and the next close puts that right.", kind="version gone")
    if days := sorted(set(unexplained).difference(days)):
        cause = (
            f"The change to {day_spans(days)} has the cause `other`: what was booked is damaged or "
            "gone, or cannot be settled halfway. Its amount is right."
        )
        yield Problem(cause, _VERIFY, kind="no cause")
    closed_at = datetime.fromisoformat(earlier[-1].record["closed_at"])
    before = (version for version in known if version.day < earlier[0].month)
    if days := [version.day for version in before if version.manifest.stored_at >= closed_at]:
        cause = (
            f"{day_spans(days)} was settled since the last close, but the books begin with "
            f"{earlier[0].period}. No close books it."
        )
        yield Problem(cause, "Book it by hand, if it is due.", kind="before the books")


def of_uneven_days(con: Connection, month: date, known: Sequence[Version]) -> Iterator[Problem]:
    """The accounts, zones and lines that some of the month's days have, and others do not."""
    seen = [v for v in known if v.day < month][-1:] + [v for v in known if v.day >= month]
    for name in ("statement", "deviations"):
        for version in seen:
            version.check(name)
        con.execute(f"create view seen_{name} as {rows_of(seen, name, known)}")
    absent: dict[tuple[date, ...], list[str]] = {}
    for account, zone, line, days in con.execute(database.sql_text("books/uneven_days")).fetchall():
        what = f"{account} in {zone}" if zone else f"line {line} of {account}"
        absent.setdefault(tuple(days), []).append(what)
    for days, names in absent.items():
        cause = (
            f"Nothing is booked on {day_spans(days)} for {listing(names)}, unlike on other days."
        )
        remedy = "If its input is late, settle those days with it: the next close books the rest."
        yield Problem(cause, remedy, kind="uneven days")


def of_versions(versions: Sequence[Version]) -> Iterator[Problem]:
    """The warnings that the month's days were stored with, once for each kind."""
    kinds: dict[str, list[tuple[date, Problem]]] = {}
    for version in versions:
        for warning in version.manifest.record.warnings:
            kinds.setdefault(warning.kind or warning.cause, []).append((version.day, warning))
    for kind, found in kinds.items():
        days, (_, first) = sorted({day for day, _ in found}), found[0]
        if kind not in _SAID_OTHERWISE:
            like = ", and the like" * any(warning != first for _, warning in found)
            cause = f"{first.headline} (Settled so on {day_spans(days)}{like}.)"
            yield Problem(cause, first.remedy, kind=kind)
