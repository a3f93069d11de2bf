"""A close from end to end. Its record is drafted in a scratch folder, and renamed into place."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from prd_settle import database
from prd_settle.books import accruals, causes, cautions, unsettled
from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem, day_spans
from prd_settle.market import calendar, lines
from prd_settle.store import Store, Version, closes, scratch
from prd_settle.store.closes import Close
from prd_settle.store.manifest import DamageError
from prd_settle.store.root import publish, write_failures

_ROLES = {"payable": "PJM payable", "accrued": "PJM accrued"}


@dataclass(frozen=True)
class Request:
    """`month` is its first day. `is_first` begins the books after the store's first month."""

    month: date
    config: Config
    accrue: bool = False
    dry_run: bool = False
    is_first: bool = False


@dataclass(frozen=True)
class Closed:
    """A month's record. It `is_new` unless the month was closed before."""

    close: Close
    is_new: bool


@contextmanager
def closing(request: Request) -> Iterator[Closed]:
    """Close a month when the block ends, unless it fails, is a dry run, or was done before."""
    store = Store(request.config.store)
    store.latest()  # an empty store has nothing to close, and is left as it is
    with ExitStack() as stack:
        if not request.dry_run and not _done(store, request.month):
            with write_failures(store.path):
                stack.enter_context(scratch.locked(store.path, closes.CLOSES))
        earlier = closes.closes_of(store)  # another run may have closed it while this one waited
        if done := [close for close in earlier if close.month == request.month]:
            yield Closed(done[0], is_new=False)
            return
        _check_order(request, store, earlier)
        with write_failures(store.path):
            draft = Close(request.month, stack.enter_context(_draft_folder(store, request)))
            _draft(request, store, earlier, draft)
        yield Closed(draft, is_new=True)
        if not request.dry_run:
            with write_failures(store.path):
                publish(draft.folder, store.path / closes.CLOSES / draft.period, store)


def _done(store: Store, month: date) -> bool:
    return any(close.month == month for close in closes.closes_of(store))


@contextmanager
def _draft_folder(store: Store, request: Request) -> Iterator[Path]:
    """A dry run writes nothing to the store, which may be read-only."""
    if request.dry_run:
        with TemporaryDirectory(prefix="prd-settle-", ignore_cleanup_errors=True) as name:
            yield Path(name)
    else:
        scratch.sweep(store.path)
        with scratch.scratch_folder(store.path) as folder:
            yield folder


def _check_order(request: Request, store: Store, earlier: Sequence[Close]) -> None:
    if earlier:
        due = calendar.month_end(earlier[-1].month) + calendar.DAY
        cause = f"Months close in order. The last one closed is {earlier[-1].period}."
        remedy = f"Close {due:%Y-%m} next."
    else:
        begins = store.days()[0]
        due = max(begins.replace(day=1), request.month if request.is_first else date.min)
        cause = f"Months close in order, and the store begins on {begins}."
        remedy = f"Close {due:%Y-%m} first."
        if request.month > due:
            remedy += " Or give --first: the books then begin here, and earlier months never close."
    if request.month != due:
        raise InputError(Problem(cause, remedy, str(store.path), kind="out of order"))
    closes.check_chain(earlier)


def _draft(request: Request, store: Store, earlier: Sequence[Close], draft: Close) -> None:
    month, last = request.month, calendar.month_end(request.month)
    # One look at the store: a batch that is running may add versions, which the next close books.
    days = store.days(last=last)
    known = [store.history(day)[-1] for day in days]
    booked = [v for v in known if v.day >= (earlier[0].month if earlier else month)]
    previous = earlier[-1] if earlier else None
    if previous:
        _check_none_is_lost(store, previous, days)
    fresh = [version for version in booked if not (previous and previous.has_booked(version))]
    for version in booked:
        version.check("statement")
    for version in fresh:
        version.check()
    with database.connect() as con:
        _declare(con, draft, earlier, booked, known)
        lacks = unsettled.find(con, month, known, booked, fresh)
        if (lacks.days or lacks.versions) and not request.accrue:
            raise InputError(*lacks.problems)
        estimates = accruals.estimate(con, request.config, lacks, known, draft)
        database.build(con, "books/accruals")
        unexplained = causes.explain(con, store, earlier, [v for v in fresh if v.day < month])
        database.build(con, "books/entries", "books/zones")
        _declare_ledger(con, request.config)
        database.build(con, "books/journal")
        warnings = [
            *lacks.warnings,
            *cautions.of_history(earlier, known, fresh, unexplained),
            *cautions.of_uneven_days(con, month, known),
            *cautions.of_versions([version for version in booked if version.day >= month]),
        ]
        closes.write_close(con, draft, previous, booked, estimates, warnings)


def _check_none_is_lost(store: Store, previous: Close, days: Sequence[date]) -> None:
    """Otherwise a day whose folder was deleted would be booked as a refund of all that it cost."""
    if lost := sorted(previous.versions.keys() - set(days)):
        cause = f"has no version of {day_spans(lost)}, which the close of {previous.period} booked."
        remedy = "Restore it from a backup, or settle it again with batch."
        raise DamageError(store.path, cause, remedy)


def _declare(
    con: Connection,
    draft: Close,
    earlier: Sequence[Close],
    booked: Sequence[Version],
    known: Sequence[Version],
) -> None:
    """The tables that `sql/books` reads of the store."""
    database.create(con, "this_close", {"period": "varchar"}, [[draft.period]])
    closes.define(con, "booked_so_far", "entries", earlier)
    closes.define(con, "accrued_before", "accruals", earlier[-1:])
    own = [version for version in booked if version.day >= draft.month]
    for name, versions in (("statement", booked), ("charges", own), ("deviations", own)):
        con.execute(f"create view {name} as {unsettled.rows_of(versions, name, known)}")


def _declare_ledger(con: Connection, config: Config) -> None:
    """A line goes to its own account, else to its group's, else to the default."""
    ledger, text = config.ledger, "varchar"

    def account(line: lines.Line) -> str:
        wider = ledger.get(line.group) or ledger.get("default") or f"PJM {line.group}"
        return ledger.get(str(line.id), wider)

    used = con.execute("select distinct line_item from entries").fetchall()
    rows = ((number, account(lines.describe(number))) for (number,) in used)
    database.create(con, "ledger_lines", {"line_item": "integer", "ledger_account": text}, rows)
    roles = [[ledger.get(role, usual) for role, usual in _ROLES.items()]]
    database.create(con, "ledger_roles", dict.fromkeys(_ROLES, text), roles)
