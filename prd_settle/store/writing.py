"""Adding a version: written in a scratch folder, flushed to disk, then renamed into place."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path

from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import Problem
from prd_settle.market.choices import PriceStatus
from prd_settle.settlement import DayRecord, Results
from prd_settle.store import scratch, tables
from prd_settle.store.comparing import differences
from prd_settle.store.drafts import (
    draft_folder,
    with_sources_used,
    write_drafts,
)
from prd_settle.store.losses import losses
from prd_settle.store.manifest import DamageError
from prd_settle.store.reading import Store, Version
from prd_settle.store.root import publish, refuse_other_folders, unless_it_fails, write_failures

OVERTAKEN = "overtaken"


@dataclass(frozen=True)
class Saved:
    """A day's record with its version number, which is the latest one's unless `is_new`.

    With a `refusal` the latest version stands though it differs, and the record has no number.
    """

    record: DayRecord
    is_new: bool
    follows: int = 0  # the latest version when this was decided
    refusal: Problem | None = None

    @property
    def version(self) -> int:
        """The number of the version that stands afterwards."""
        return self.follows + self.is_new


def why_what_if(record: DayRecord, configured: Config) -> str:
    """What keeps a result out of the store, if anything. `configured` is the file's settings."""
    options = record.options
    if record.price_status is PriceStatus.MODELED:
        return "its prices are modeled"
    if (options.price_test, options.exemption_cap) != (
        configured.price_test,
        configured.exemption_cap,
    ):
        return (
            f"the configured reading is price test {configured.price_test}, "
            f"exemption cap {configured.exemption_cap}"
        )
    return ""


class Additions:
    """Freshly settled days on their way into the store: written together, added one by one."""

    def __init__(
        self,
        store: Store,
        results: Results,
        read_at: datetime,
        folder: Path,
        days: Collection[date],
        may_lose: bool,
    ) -> None:
        self._store, self._results, self._read_at, self._folder = store, results, read_at, folder
        self._may_lose = may_lose
        self._planned = self._plan(days)
        self._drafted: set[date] = set()

    @contextmanager
    def adding(
        self, day: date, meanwhile: Callable[[DayRecord], object] = lambda _: None
    ) -> Iterator[Saved]:
        """Store a day when the block ends, unless it fails or nothing has changed.

        The block is for the exports: once a version is there, they are too. `meanwhile` may draft
        them while the version is written.
        """
        store = self._store
        with ExitStack() as stack:
            with write_failures(store.path):
                stack.enter_context(scratch.locked(store.path, str(day)))
                saved = self._planned[day]
                if _latest_number(store, day) != saved.follows:  # another run has added one
                    saved = self._planned[day] = self._plan([day])[day]
                    self._drafted.discard(day)
            if saved.is_new and day not in self._drafted:
                self._draft(lambda: meanwhile(saved.record))
            else:
                meanwhile(saved.record)
            yield saved
            if saved.is_new:
                target = store.folder(day) / f"v{saved.version}"
                with write_failures(store.path):
                    publish(draft_folder(self._folder, day), target, store)

    def _plan(self, days: Collection[date]) -> dict[date, Saved]:
        store, con = self._store, self._results.con
        planned = _plan(store, con, [r for r in self._results.days if r.day in days])
        changed = [day for day, saved in planned.items() if saved.is_new and saved.follows]
        # A damaged version cannot be compared with, so the last sound one stands in for it.
        sound = [version for day in changed if (version := store.last_sound(day))]
        refusals = {} if self._may_lose else losses(con, sound)
        for version in sound:
            # A reading from the future is a wrong clock's, and must not hold the day for ever.
            if self._read_at < version.manifest.read_at <= datetime.now(UTC):
                cause = "Another run read the input after this one did, so its version stands."
                refusals[version.day] = Problem(cause, kind=OVERTAKEN)
        for day, refusal in refusals.items():
            record = replace(planned[day].record, version=None)
            planned[day] = Saved(record, False, planned[day].follows, refusal)
        return planned

    def _draft(self, meanwhile: Callable[[], object]) -> None:
        due = [s.record for d, s in self._planned.items() if s.is_new and d not in self._drafted]
        write_drafts(self._results, due, self._store.path, self._folder, self._read_at, meanwhile)
        self._drafted.update(record.day for record in due)


@contextmanager
def additions(
    store: Store,
    results: Results,
    read_at: datetime,
    days: Collection[date],
    *,
    may_lose: bool = False,
) -> Iterator[Additions]:
    """Compare some settled days with their latest versions, ready to add those that differ.

    A version from a later reading than `read_at` is never replaced. Nor is one that has input
    which the results lack, unless they `may_lose` it.
    """
    refuse_other_folders(store.path)
    with unless_it_fails(store.path), ExitStack() as stack:
        with write_failures(store.path):
            folder = stack.enter_context(scratch.scratch_folder(store.path))
            ready = Additions(store, results, read_at, folder, days, may_lose)
        yield ready


@contextmanager
def adding(
    store: Store,
    results: Results,
    read_at: datetime,
    meanwhile: Callable[[DayRecord], object] = lambda _: None,
    *,
    may_lose: bool = False,
) -> Iterator[Saved]:
    """`Additions.adding`, for a run of one day."""
    (record,) = results.days
    scratch.sweep(store.path)
    with (
        additions(store, results, read_at, [record.day], may_lose=may_lose) as ready,
        ready.adding(record.day, meanwhile) as saved,
    ):
        yield saved


def _plan(store: Store, con: Connection, records: Sequence[DayRecord]) -> dict[date, Saved]:
    """Each day's version number, and whether it is a new one. A damaged version is followed."""
    planned, comparable = {}, []
    for record in with_sources_used(con, records):
        latest = next(reversed(store.history(record.day)), None)
        number, damage = latest.number + 1 if latest else 1, []
        try:
            if latest and _is_comparable(latest, record):
                comparable.append(latest)
        except DamageError as error:
            remedy = f"It is followed by version {number}. Restore it from a backup."
            damage.append(replace(error.problem, remedy=remedy))
        numbered = replace(record, version=number, warnings=(*record.warnings, *damage))
        planned[record.day] = Saved(numbered, True, number - 1)
    changed = differences(
        con, {name: tables.rows_to_keep(name) for name in tables.COMPARED}, comparable
    )
    for same in (version for version in comparable if version.day not in changed):
        record = replace(planned[same.day].record, version=same.number)
        planned[same.day] = Saved(record, False, same.number)
    return planned


def _is_comparable(latest: Version, record: DayRecord) -> bool:
    """Whether it was settled with the same options, and is as final. Raises DamageError."""
    latest.check()
    if record.final_prices and latest.manifest.record.final_prices is False:
        return False
    # That flag decides only whether a day with no demand is settled at all.
    stored = replace(latest.manifest.record.options, no_da_position=record.options.no_da_position)
    return stored == record.options


def _latest_number(store: Store, day: date) -> int:
    return max((version.number for version in store.history(day)), default=0)
