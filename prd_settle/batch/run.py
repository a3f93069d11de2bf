"""A batch from end to end: download, read each file once, settle the days, keep a record."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path

from prd_settle import __version__
from prd_settle.batch.due import Patience, before_first
from prd_settle.batch.journal import Journal
from prd_settle.batch.outcomes import Outcome, Summary, trouble
from prd_settle.batch.runners import Runner, runner
from prd_settle.batch.shares import share_out
from prd_settle.batch.worker import Plan, Task, run_chunk, unless_interrupted
from prd_settle.digest import Dated, digest
from prd_settle.errors import Problem, day_spans, report
from prd_settle.inputs import TypedRows, discovery, read_rows, rows_by_day, unused_files
from prd_settle.output.folder import staged_folder
from prd_settle.settlement import INPUT_TABLES, chunks
from prd_settle.settlement.absences import presence
from prd_settle.store import Store, scratch
from prd_settle.store.neighbours import absent_accounts
from prd_settle.store.root import write_failures


@dataclass(frozen=True)
class Download:
    """The options of `fetch`, for a batch that begins with it."""

    five_minute: bool = False
    member: bool = False


def run_batch(
    days: Sequence[date],
    plan: Plan,
    patience: Patience,
    *,
    download: Download | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    tell: Callable[[str], None] = lambda line: None,
    on_day: Callable[[Outcome], None] = lambda outcome: None,
) -> Summary:
    """Settle the days, which are in order. Once the log is open, errors go in the summary."""
    config = plan.config
    summary = Summary(days[0], days[-1], datetime.now(UTC))
    store = None if plan.no_store and not scheduler else Store(config.store)
    if not (config.store / discovery.STORE_MARKER).exists():
        discovery.find_files(config.inputs)  # a mistyped first run leaves no store behind
        _check_out(config.out)
    journal = Journal(None if plan.no_store else store, summary.started_at)
    summary.log = journal.log
    inputs = ", ".join(str(path.absolute()) for path in config.inputs)
    journal.note(f"prd-settle {__version__}: {days[0]} to {days[-1]}, from {inputs}")

    def say(line: str) -> None:
        journal.note(line)
        tell(line)

    with _scratch(store) as folder:
        if patience.is_look_back:
            with _noting_errors(summary, journal):
                summary.passed_over = before_first(days, config)
        if summary.passed_over:
            journal.note(f"Passed over, as before the first: {day_spans(summary.passed_over)}")
        days = days[len(summary.passed_over) :]
        if download:
            with _noting_errors(summary, journal):  # what has arrived is settled all the same
                _fetch(days, plan, download, patience, say)
        with _noting_errors(summary, journal), runner(jobs, scheduler, len(days)) as workers:
            _check_out(config.out)
            read_at = datetime.now(UTC)
            with read_rows(config.inputs, INPUT_TABLES, config, days[0], days[-1]) as typed:
                summary.warnings = _standing_warnings(typed, days, store)
                for warning in digest(summary.warnings):
                    journal.note(f"Warning: {warning}")
                settling = _for_workers(plan, summary.warnings)
                outcomes = _outcomes(typed, days, settling, read_at, folder, workers)
                for outcome in map(patience.judged, outcomes):
                    summary.days.append(outcome)
                    journal.note_day(outcome)
                    on_day(outcome)
        summary.finished_at = datetime.now(UTC)
        with _noting_errors(summary, journal), write_failures(config.store):
            journal.finish(summary, folder)
    return summary


def _check_out(out: Path | None) -> None:
    if out:
        with staged_folder(out):
            pass


@contextmanager
def _scratch(store: Store | None) -> Iterator[Path]:
    """In the store, which a cluster shares, and where the next run clears up after a killed one."""
    if store is None:
        with tempfile.TemporaryDirectory(prefix="prd-settle-", ignore_cleanup_errors=True) as name:
            yield Path(name)
        return
    scratch.sweep(store.path)
    with (
        write_failures(store.path),
        scratch.scratch_folder(store.path) as folder,
    ):
        yield folder


@contextmanager
def _noting_errors(summary: Summary, journal: Journal) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        unless_interrupted(error)
        status, problems = trouble(error)
        summary.errors += [(status, problem) for problem in problems]
        journal.note(f"Error: {report(problems)}")


def _fetch(
    days: Sequence[date],
    plan: Plan,
    download: Download,
    patience: Patience,
    say: Callable[[str], None],
) -> None:
    from prd_settle.data_miner.fetch import fetch_days

    fetched = fetch_days(
        days,
        plan.config,
        five_minute=download.five_minute,
        member=download.member,
        not_due=[day for day in days if not patience.is_due(day)],
        tell=say,
    )
    for warning in fetched.warnings:
        say(f"Warning: {warning}")
    say(f"Files written in {fetched.folder}: {len(fetched.changed):,}.")


def _standing_warnings(typed: TypedRows, days: Sequence[date], store: Store | None) -> list[Dated]:
    given = presence(typed.con, "typed_da_demand", "typed_rt_load")
    absent = absent_accounts(typed.con, store, given, days[0], days[-1])
    return [*absent, *((None, warning) for warning in unused_files(typed.sources))]


def _for_workers(plan: Plan, warnings: Sequence[Dated]) -> Plan:
    """With each day's remarks, and whole paths: a worker has a working folder of its own."""
    remarks: dict[date, list[Problem]] = {}
    for day, warning in warnings:
        if day:
            remarks.setdefault(day, []).append(warning)
    store, out = plan.config.store.absolute(), plan.config.out and plan.config.out.absolute()
    return replace(plan, config=replace(plan.config, store=store, out=out), remarks=remarks)


def _outcomes(
    typed: TypedRows,
    days: Sequence[date],
    plan: Plan,
    read_at: datetime,
    folder: Path,
    workers: Runner,
) -> Iterator[Outcome]:
    divided = chunks(days, rows_by_day(typed, days), workers.workers)
    if workers.is_local and min(workers.workers, len(divided)) == 1:
        for chunk in divided:
            yield from run_chunk(plan, typed, chunk, read_at)
        return
    with write_failures(plan.config.store):
        shares = share_out(typed, folder, divided)
    typed.close()  # its memory is for the workers
    yield from workers.run([Task(plan, share, read_at) for share in shares])
