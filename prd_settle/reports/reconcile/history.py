"""Every stored version of some days, and the states that the store has been in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.errors import Problem, listing
from prd_settle.market import calendar
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import total
from prd_settle.store import Store, Version
from prd_settle.store.manifest import DamageError
from prd_settle.store.tables import parquet

_Table = dict[tuple[Any, ...], Any]


@dataclass(frozen=True)
class State:
    """Some days at earlier versions; any other is at its latest.

    It `is_step` if all the days go back together, which a bill is likelier to follow.
    """

    older: tuple[Version, ...]
    is_step: bool = False

    def named(self, days: int) -> str:
        """In words, where it is of that many days."""
        if not self.older:
            return "the latest"
        low, high = (pick(version.number for version in self.older) for pick in (min, max))
        which = f"version {low}" if low == high else f"versions {low} to {high}"
        return which + f" of {words.spans((v.day for v in self.older), 2)}" * (days > 1)


class History:
    """A table of a version is read when it is first asked for. A damaged one is passed over."""

    def __init__(self, store: Store, con: Connection) -> None:
        self._con = con
        self._damaged: dict[Version, DamageError] = {}
        self.versions = cache(store.history)
        self.amounts = cache(self._amounts)
        self.states = cache(self._states)

    def _amounts(self, version: Version) -> Mapping[tuple[Any, ...], Decimal] | None:
        """By account and line."""
        return self._read(version, "statement", "version_amounts")

    def charge_rows(self, version: Version) -> Mapping[tuple[Any, ...], int]:
        """By account and line."""
        return self._read(version, "charges", "version_rows") or {}

    def hours(self, version: Version) -> Mapping[tuple[Any, ...], Decimal]:
        """Charged deviations by account, zone and hour."""
        return self._read(version, "deviations", "version_hours") or {}

    def _read(self, version: Version, table: str, query: str) -> _Table | None:
        try:
            version.check(table)
        except DamageError as error:
            self._damaged.setdefault(version, error)
            return None
        self._con.execute(f"create or replace view stored as from {parquet([version.file(table)])}")
        rows = self._con.execute(database.sql_text(f"reconcile/{query}")).fetchall()
        return {row[:-1]: row[-1] for row in rows}

    def is_sound(self, version: Version) -> bool:
        """Whether its statement can be read."""
        return self.amounts(version) is not None

    def _states(self, first: date, last: date) -> list[State]:
        """The earlier states of a run of days, each once, and the likeliest first."""
        days = self._restated(first, last)
        latest = {versions[-1] for versions in days}
        earlier = [version for versions in days for version in versions[:-1]]
        backs = range(1, max(map(len, days), default=1))
        numbers = sorted({version.number for version in earlier}, reverse=True)
        moments = sorted({v.manifest.read_at for vs in days for v in vs}, reverse=True)

        def each_days_last(holds: Callable[[Version, Any], bool], limit: Any) -> list[Version]:
            return [next((v for v in vs[::-1] if holds(v, limit)), vs[0]) for vs in days]

        steps = [[vs[max(len(vs) - 1 - back, 0)] for vs in days] for back in backs]
        steps += [each_days_last(lambda v, n: v.number <= n, number) for number in numbers]
        others = [each_days_last(lambda v, at: v.manifest.read_at <= at, at) for at in moments]
        others += [[version] for version in reversed(earlier)]
        states: dict[tuple[Version, ...], State] = {}
        for n, chosen in enumerate((*steps, *others)):
            if older := tuple(version for version in chosen if version not in latest):
                states.setdefault(older, State(older, is_step=n < len(steps)))
        return list(states.values())

    def oldest(self, first: date, last: date) -> State:
        """Every day at its first version."""
        return State(tuple(versions[0] for versions in self._restated(first, last)), is_step=True)

    def _restated(self, first: date, last: date) -> list[list[Version]]:
        """The sound versions of each day that has several, if its latest is one of them."""
        days = (self.versions(day) for day in calendar.days_between(first, last))
        several = (vs for vs in days if len(vs) > 1 and self.is_sound(vs[-1]))
        return [sound for vs in several if len(sound := list(filter(self.is_sound, vs))) > 1]

    def change_since(self, state: State, account: str, line: int | None) -> Decimal:
        """How much more a line is at the latest versions than it was then."""

        def amount(version: Version) -> Decimal:
            return (self.amounts(version) or {}).get((account, line), Decimal())

        return total(amount(self.versions(v.day)[-1]) - amount(v) for v in state.older)

    def warnings(self) -> list[Problem]:
        """One for all the versions that could not be read."""
        if not self._damaged:
            return []
        versions = sorted(self._damaged, key=lambda version: (version.day, version.number))
        named = listing(f"version {version.number} of {version.day}" for version in versions)
        first = self._damaged[versions[0]].problem
        cause = f"{first.cause} So {named} could not be tried, as a cause or for an adjustment."
        remedy = "Run verify, and restore what it names from a backup."
        return [Problem(cause, remedy, first.file, kind=first.kind)]
