"""Proving a store: its checksums, its numbering, and that its inputs still give its results."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

import duckdb

from prd_settle import __version__, database
from prd_settle.database import Connection
from prd_settle.errors import Problem
from prd_settle.settlement import check_days, chunks, settle_days
from prd_settle.store import closes, tables
from prd_settle.store.comparing import differences
from prd_settle.store.manifest import DamageError
from prd_settle.store.reading import Store, Version, stored_input
from prd_settle.store.strays import strays


@dataclass(frozen=True)
class Verdict:
    """How much was checked, and all that is wrong with it."""

    days: int
    versions: int
    problems: tuple[Problem, ...]
    strays: tuple[Problem, ...] = ()
    closes: int = 0


def verify(
    store: Store,
    first: date | None = None,
    last: date | None = None,
    *,
    recompute: bool = True,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Verdict:
    """Check every version and close of the days in a range."""
    if first or last or not store.path.exists():
        store.latest(first, last)  # nothing to check is no proof
    histories = [store.history(day) for day in store.days(first, last)]
    versions = [version for history in histories for version in history]
    problems = [problem for history in histories for problem in _gaps(history)]
    latest = {history[-1].day: history[-1].number for history in histories}
    sound = []
    for version in versions:
        damage = _damage(version)
        if version.number < latest[version.day]:
            damage = [replace(p, remedy=_superseded(latest[version.day])) for p in damage]
        problems += damage
        sound += [version] * (recompute and not damage)
    done = len(versions) - len(sound)
    for chunk in _in_chunks(sound):
        problems += [_not_reproduced(version, how) for version, how in _settled_again(chunk)]
        done += len(chunk)
        progress(done, len(versions))
    begun = (first or date.min).replace(day=1)
    closed = [c for c in closes.closes_of(store) if begun <= c.month <= (last or date.max)]
    problems += dict.fromkeys(closes.damage(store, closed))
    found = tuple(strays(store, first, last))
    return Verdict(len(histories), len(versions), tuple(problems), found, len(closed))


def _gaps(history: list[Version]) -> Iterator[Problem]:
    latest, present = history[-1], {version.number for version in history}
    for number in (n for n in range(1, latest.number) if n not in present):
        cause = f"version {number} of {latest.day} is gone."
        folder = latest.folder.with_name(f"v{number}")
        yield Problem(cause, _superseded(latest.number), str(folder), kind="damaged")


def _superseded(latest: int) -> str:
    return f"Restore it from a backup. Version {latest} has superseded it, and does not need it."


def _damage(version: Version) -> list[Problem]:
    try:
        names = list(version.manifest.tables)
    except DamageError as error:
        return [error.problem]
    damage = []
    for name in names:
        try:
            version.check(name)
        except DamageError as error:
            damage.append(error.problem)
    return damage


def _in_chunks(versions: Sequence[Version]) -> Iterator[list[Version]]:
    """Versions with one number are of different days, and so can be settled together."""

    def kind(version: Version) -> tuple[int, str]:
        return version.number, version.manifest.product_version

    for _, alike in groupby(sorted(versions, key=kind), kind):
        by_day = {version.day: version for version in alike}
        rows = {day: version.input_rows for day, version in by_day.items()}
        yield from ([by_day[day] for day in chunk] for chunk in chunks(list(by_day), rows))


def _settled_again(versions: Sequence[Version]) -> list[tuple[Version, str]]:
    """Each version that its stored input does not give, and how it does not."""
    try:
        with database.connect() as con:
            how = _outcomes(con, versions)
    except duckdb.Error as error:
        if len(versions) > 1:
            return [found for version in versions for found in _settled_again([version])]
        how = {versions[0].day: _fails(error)}
    return [(version, how[version.day]) for version in versions if version.day in how]


def _outcomes(con: Connection, versions: Sequence[Version]) -> dict[date, str]:
    data = stored_input(con, versions)
    checked = check_days(data, {v.day: v.manifest.record.options for v in versions})
    how = {day.record.day: _fails(day.problems[0]) for day in checked if day.problems}
    _, withheld = settle_days(data, [day.record for day in checked if not day.problems])
    how |= {day: _fails(error) for day, error in withheld.items()}
    fresh = {name: f"from {name}" for name in tables.OUTPUTS}
    changed = differences(con, fresh, [version for version in versions if version.day not in how])
    return how | {day: f"gives other rows of {table}." for day, table in changed.items()}


def _fails(reason: object) -> str:
    return f"fails: {str(reason).splitlines()[0]}"


def _not_reproduced(version: Version, how: str) -> Problem:
    made_by = version.manifest.product_version
    if made_by == __version__:
        remedy = "Its files were rewritten along with their checksums. Restore it from a backup."
    else:
        remedy = f"It was stored by release {made_by}, and this is {__version__}. Verify with that."
    cause = f"settled again from its stored input, it {how}"
    return Problem(cause, remedy, str(version.folder), kind="not reproduced")
