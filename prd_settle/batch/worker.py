"""Settling, exporting and storing a share of the days. Every kind of worker runs this."""

import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

from prd_settle import __version__, database
from prd_settle.batch.outcomes import Outcome, Status, trouble
from prd_settle.batch.shares import Share
from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, RunError, is_interruption
from prd_settle.inputs import TypedRows, tables_of
from prd_settle.market.choices import Format
from prd_settle.output.folder import staged_folder
from prd_settle.reports.export import write_results
from prd_settle.settlement import Options, Results, settle
from prd_settle.store import Store, adding, why_what_if
from prd_settle.store.manifest import DamageError, Manifest

NOT_STORED = "not-stored"


@dataclass(frozen=True)
class Plan:
    """What to do with each day. `configured` is `config` before the command line's readings."""

    config: Config
    configured: Config
    formats: tuple[Format, ...] = tuple(Format)
    per_account: bool = False
    no_da_position: bool = False
    no_store: bool = False


@dataclass(frozen=True)
class Task:
    """One share of one batch. `read_at` tells this batch's versions from any other's."""

    plan: Plan
    share: Share
    read_at: datetime
    release: str = __version__

    def failed(self, error: Exception) -> list[Outcome]:
        """Its days, when none of them could be tried."""
        problems = trouble(error)[1]
        return [Outcome(day, Status.FAILED, problems=problems) for day in self.share.days]


class _OvertakenError(Exception):
    """Another run has stored the day from a later reading of the input."""


def run_task(task: Task) -> list[Outcome]:
    """What a process or a Dask worker is asked to do. Doing it twice does no harm."""
    return list(outcomes(task))


def outcomes(task: Task) -> Iterator[Outcome]:
    """Each day's outcome as it comes. No day's error stops the next."""
    try:
        if task.release != __version__:
            raise RunError(
                f"a worker has prd-settle {__version__}, and this machine {task.release}.\n"
                "  Install the same release on both."
            )
        typed = task.share.load()
    except Exception as error:
        unless_interrupted(error)
        yield from task.failed(error)
        return
    with typed:
        # A day is too small for DuckDB's threads to pay their way; days go side by side instead.
        typed.con.execute("set threads = 1")
        for day in task.share.days:
            latest = None
            try:
                latest = _manifest(Store(task.plan.config.store), day)
                outcome = _settle(task, typed, day, latest)
            except Exception as error:
                unless_interrupted(error)
                status, problems = trouble(error)
                outcome = Outcome(day, status, _number(latest), problems=problems)
            yield outcome


def unless_interrupted(error: Exception) -> None:
    """Ctrl+C must not pass for one bad day."""
    if is_interruption(error):
        raise KeyboardInterrupt from None
    if os.environ.get("PRD_SETTLE_DEBUG") and not isinstance(error, InputError | RunError):
        raise error


def _settle(task: Task, typed: TypedRows, day: date, latest: Manifest | None) -> Outcome:
    plan = task.plan
    # Someone has said that nothing cleared on this day, and need not say so every night.
    was_meant = latest is not None and latest.tables["da_demand"].rows == 0
    options = Options.of(plan.config, day, no_da_position=plan.no_da_position or was_meant)
    with tables_of(typed, day, plan.config) as data:
        results = settle(data, options)
        (record,) = results.days
        if not (why := why_what_if(record, plan.configured)) and not plan.no_store:
            return _store(task, results)
        what_if = [Problem(f"A what-if is not stored: {why}.", kind="what-if")] if why else []
        return Outcome(
            day,
            Status.NOT_STORED,
            _number(latest),
            database.scalar(data.con, "select coalesce(sum(amount_usd), 0) from statement"),
            exports=_export(plan, results),
            warnings=(*what_if, *record.warnings),
        )


def _store(task: Task, results: Results) -> Outcome:
    store, (record,) = Store(task.plan.config.store), results.days
    try:
        with adding(store, results, task.read_at) as saved:
            if saved.is_new:
                latest = _manifest(store, record.day)
                if latest and task.read_at < latest.read_at <= datetime.now(UTC):
                    raise _OvertakenError
                _export(task.plan, saved.results)
        version, warnings = saved.version, saved.results.days[0].warnings
    except _OvertakenError:
        cause = "Another run read the input after this one did, so its version stands."
        version, warnings = None, (Problem(cause, kind="overtaken"),)
    now = store.version(record.day, version).manifest
    number, net = now.record.version, Decimal(now.net_amount_usd)
    outcome = Outcome(record.day, Status.UNCHANGED, number, net, warnings=warnings)
    # The version may also be from this batch's own earlier try, on a worker that died.
    if now.read_at != task.read_at:
        return outcome
    before = _manifest(store, record.day, number - 1) if number and number > 1 else None
    return replace(
        outcome,
        status=Status.STORED,
        change_usd=net - Decimal(before.net_amount_usd) if before else None,
        exports=_export_folder(task.plan, record.day, number),
    )


def _manifest(store: Store, day: date, number: int | None = None) -> Manifest | None:
    """That version's or the latest's, if it is there and sound."""
    found = [version for version in store.history(day) if number in (None, version.number)]
    with suppress(DamageError):
        return found[-1].manifest if found else None
    return None


def _number(manifest: Manifest | None) -> int | None:
    return manifest.record.version if manifest else None


def _export_folder(plan: Plan, day: date, version: int | None) -> Path | None:
    """Each version has a folder of its own, so a workbook open in Excel is never in the way."""
    name = f"v{version}" if version else NOT_STORED
    return plan.config.out and plan.config.out / day.isoformat() / name


def _export(plan: Plan, results: Results) -> Path | None:
    (record,) = results.days
    if target := _export_folder(plan, record.day, record.version):
        for abandoned in target.glob(".prd-settle-*") if record.version else ():
            shutil.rmtree(abandoned, ignore_errors=True)  # the day's lock is held: none is in use
        try:
            with staged_folder(target) as folder:
                write_results(results, folder, plan.formats, per_account=plan.per_account)
        except InputError as error:  # no fault of the day's data
            raise RunError(str(error)) from None
    return target
