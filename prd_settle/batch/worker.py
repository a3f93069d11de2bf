"""Settling, exporting and storing a chunk of the days. Every kind of worker runs this."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from pathlib import Path

from prd_settle import __version__
from prd_settle.batch.outcomes import Outcome, Status, trouble
from prd_settle.batch.shares import Share
from prd_settle.config import Config
from prd_settle.database import keep_to_one_core
from prd_settle.errors import InputError, Problem, RunError, is_interruption
from prd_settle.inputs import Tables, TypedRows, tables_of
from prd_settle.market.choices import Format
from prd_settle.output.folder import clear_abandoned, staged_folder
from prd_settle.reports.export import write_results
from prd_settle.settlement import DayRecord, Options, Results, check_days, settle_days
from prd_settle.store import Additions, Store, Version, additions, recognition, why_what_if
from prd_settle.store.manifest import DamageError, Manifest

NOT_STORED = "not-stored"


@dataclass(frozen=True)
class Plan:
    """What to do with each day. `configured` is `config` before the command line's readings.

    `remarks` are warnings that only the days around a day can show.
    """

    config: Config
    configured: Config
    formats: tuple[Format, ...] = tuple(Format)
    per_account: bool = False
    no_da_position: bool = False
    no_store: bool = False
    may_lose: bool = False
    remarks: Mapping[date, Sequence[Problem]] = field(default_factory=dict)


@dataclass(frozen=True)
class Task:
    """One share of one batch, for another process."""

    plan: Plan
    share: Share
    read_at: datetime
    release: str = __version__

    def failed(self, error: Exception) -> list[Outcome]:
        """Its days, when none of them could be tried."""
        problems = trouble(error)[1]
        return [Outcome(day, Status.FAILED, problems=problems) for day in self.share.days]


def run_task(task: Task) -> list[Outcome]:
    """What a process or a Dask worker is asked to do. Doing it twice does no harm."""
    try:
        if task.release != __version__:
            raise RunError(
                f"a worker has prd-settle {__version__}, and this machine {task.release}.\n"
                "  Install the same release on both."
            )
        typed = task.share.load()
    except Exception as error:
        unless_interrupted(error)
        return task.failed(error)
    with typed:
        keep_to_one_core(typed.con)
        return run_chunk(task.plan, typed, task.share.days, task.read_at)


def run_chunk(
    plan: Plan, typed: TypedRows, days: Sequence[date], read_at: datetime
) -> list[Outcome]:
    """Each day's outcome. No day's error stops another. `read_at` marks this batch's versions."""
    try:
        with tables_of(typed, days, plan.config) as data:
            return sorted(_outcomes(plan, data, read_at), key=lambda outcome: outcome.day)
    except Exception as error:
        unless_interrupted(error)
        if len(days) == 1:
            return [_troubled(plan, days[0], error)]
    halves = (days[: len(days) // 2], days[len(days) // 2 :])  # until the day at fault is alone
    return [outcome for half in halves for outcome in run_chunk(plan, typed, half, read_at)]


def unless_interrupted(error: Exception) -> None:
    """Ctrl+C must not pass for one bad day."""
    if is_interruption(error):
        raise KeyboardInterrupt from None
    if os.environ.get("PRD_SETTLE_DEBUG") and not isinstance(error, InputError | RunError):
        raise error


def _outcomes(plan: Plan, data: Tables, read_at: datetime) -> Iterator[Outcome]:
    store = Store(plan.config.store)
    checked = check_days(data, {day: _options(plan, store, day) for day in data.days})
    for bad in (day for day in checked if day.problems):
        yield _troubled(plan, bad.record.day, InputError(*bad.problems))
    sound = [_remarked(plan, day.record) for day in checked if not day.problems]
    kept = [r for r in sound if not plan.no_store and not why_what_if(r, plan.configured)]
    marks = recognition.fingerprints(data, kept) if kept else {}
    known = recognition.recognised(store, marks)
    for record in (record for record in sound if record.day in known):
        yield _in_store(plan, known[record.day], record.warnings, read_at)
    if not (due := [record for record in sound if record.day not in known]):
        return
    results, withheld = settle_days(data, due)
    yield from (_troubled(plan, day, error) for day, error in withheld.items())
    nets = results.net_amounts()
    for record in (record for record in results.days if record.day not in marks):
        yield _guarded(plan, record.day, partial(_not_stored, plan, results, record, nets))
    if days := [record.day for record in results.days if record.day in marks]:
        with additions(store, results, read_at, days, may_lose=plan.may_lose) as ready:
            for day in days:
                add = partial(_store, plan, results, ready, day, marks[day], read_at)
                yield _guarded(plan, day, add)


def _remarked(plan: Plan, record: DayRecord) -> DayRecord:
    return replace(record, warnings=(*plan.remarks.get(record.day, ()), *record.warnings))


def _options(plan: Plan, store: Store, day: date) -> Options:
    # Someone has said that nothing cleared on this day, and need not say so every night.
    latest = _manifest(store, day)
    was_meant = latest is not None and latest.tables["da_demand"].rows == 0
    return Options.of(plan.config, day, no_da_position=plan.no_da_position or was_meant)


def _guarded(plan: Plan, day: date, finish: Callable[[], Outcome]) -> Outcome:
    try:
        return finish()
    except Exception as error:
        unless_interrupted(error)
        return _troubled(plan, day, error)


def _troubled(plan: Plan, day: date, error: Exception) -> Outcome:
    status, problems = trouble(error)
    return Outcome(day, status, _latest_number(plan, day), problems=problems)


def _not_stored(
    plan: Plan, results: Results, record: DayRecord, nets: Mapping[date, Decimal]
) -> Outcome:
    why = why_what_if(record, plan.configured)
    what_if = [Problem(f"A what-if is not stored: {why}.", kind="what-if")] if why else []
    return Outcome(
        record.day,
        Status.NOT_STORED,
        _latest_number(plan, record.day),
        nets[record.day],
        exports=_export(plan, results, record),
        warnings=(*what_if, *record.warnings),
    )


def _store(
    plan: Plan, results: Results, ready: Additions, day: date, mark: str, read_at: datetime
) -> Outcome:
    store = Store(plan.config.store)
    with ready.adding(day) as saved:
        if saved.is_new:
            _export(plan, results, saved.record)
    if saved.refusal and saved.refusal.missing:
        return Outcome(day, Status.MISSING, saved.version, problems=(saved.refusal,))
    if saved.refusal:
        return _in_store(plan, store.version(day), (saved.refusal,), read_at)
    version = store.version(day, saved.version)
    recognition.remember(store, version, mark)
    return _in_store(plan, version, saved.record.warnings, read_at)


def _in_store(
    plan: Plan, version: Version, warnings: tuple[Problem, ...], read_at: datetime
) -> Outcome:
    day, net = version.day, Decimal(version.manifest.net_amount_usd)
    outcome = Outcome(day, Status.UNCHANGED, version.number, net, warnings=warnings)
    # The version may also be from this batch's own earlier try, on a worker that died.
    if version.manifest.read_at != read_at:
        return replace(outcome, known=version.manifest.record.warnings)
    before = _manifest(Store(plan.config.store), day, version.number - 1)
    return replace(
        outcome,
        status=Status.STORED,
        change_usd=net - Decimal(before.net_amount_usd) if before else None,
        exports=_export_folder(plan, day, version.number),
    )


def _manifest(store: Store, day: date, number: int | None = None) -> Manifest | None:
    """That version's or the latest's, if it is there and sound."""
    found = [version for version in store.history(day) if number in (None, version.number)]
    with suppress(DamageError):
        return found[-1].manifest if found else None
    return None


def _latest_number(plan: Plan, day: date) -> int | None:
    with suppress(InputError):  # a store from a newer release, which is reported already
        latest = _manifest(Store(plan.config.store), day)
        return latest.record.version if latest else None
    return None


def _export_folder(plan: Plan, day: date, version: int | None) -> Path | None:
    """Each version has a folder of its own, so a workbook open in Excel is never in the way."""
    name = f"v{version}" if version else NOT_STORED
    return plan.config.out and plan.config.out / day.isoformat() / name


def _export(plan: Plan, results: Results, record: DayRecord) -> Path | None:
    if target := _export_folder(plan, record.day, record.version):
        if record.version:  # the day's lock is held
            clear_abandoned(target)
        try:
            with results.of_day(record) as own, staged_folder(target) as folder:
                write_results(own, folder, plan.formats, per_account=plan.per_account)
        except InputError as error:  # no fault of the day's data
            raise RunError(str(error)) from None
    return target
