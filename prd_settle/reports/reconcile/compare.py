"""The steps of a reconciliation, in order."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from prd_settle import database
from prd_settle.config import Config
from prd_settle.errors import InputError, Problem
from prd_settle.inputs import Billed, Bills, read_bills
from prd_settle.reports import words
from prd_settle.reports.reconcile import matching, weeks
from prd_settle.reports.reconcile.adjustments import check_adjustments
from prd_settle.reports.reconcile.causes import explain
from prd_settle.reports.reconcile.causes.pjm_hours import load_pjm_hours
from prd_settle.reports.reconcile.figures import CENT, Outcome, Status
from prd_settle.reports.reconcile.history import History
from prd_settle.reports.reconcile.ours import Ours
from prd_settle.reports.reconcile.pairing import Pairing, cautions
from prd_settle.reports.reconcile.result import Reconciliation
from prd_settle.reports.scope import accounts
from prd_settle.settlement.results import Results
from prd_settle.store import Store


@dataclass(frozen=True)
class Request:
    """What to compare. `account`, `first` and `last` narrow a bill, and fill in what it omits."""

    bills: Sequence[Path]
    tolerance_usd: Decimal = CENT
    tolerance_mwh: Decimal = Decimal("0.001")
    account: str | None = None
    first: date | None = None
    last: date | None = None
    passes_rounding: bool = False


@contextmanager
def reconciled(request: Request, config: Config) -> Iterator[Reconciliation]:
    """Compare bills with the latest stored versions. Raises InputError if nothing can be."""
    first, last = request.first, request.last
    bills = read_bills(request.bills, config, (first, last) if first and last else None)
    rows = [b for b in bills.rows if b.last >= (first or b.last) and b.first <= (last or b.first)]
    if not rows:
        held = words.spans(day for row in bills.rows for day in row.days)
        raise InputError(Problem(f"The bill is for {held}.", "Ask for days among those."))
    store = Store(config.store)
    with database.connect() as con:
        history = History(store, con)
        versions = matching.versions_billed(rows, history) or store.latest(
            min(row.first for row in rows), max(row.last for row in rows)
        )
        with store.results_of(versions) as results:
            yield _reconcile(rows, bills, results, history, request, config)


def _reconcile(
    rows: list[Billed],
    bills: Bills,
    results: Results,
    history: History,
    request: Request,
    config: Config,
) -> Reconciliation:
    names = matching.line_names(results)
    rows, of_accounts = matching.with_accounts(rows, results, request.account)
    rows = matching.merged(matching.with_lines(rows, names, config.billed_as))
    runs = weeks.month_to_date(rows)
    superseded = weeks.superseded(runs)
    rows = [row for row in rows if row.bill not in superseded]

    ours = Ours(results, rows)
    tolerances = request.tolerance_usd, request.tolerance_mwh
    pairing = Pairing(ours, set(accounts(results)), names, *tolerances)
    compared, rest = pairing.pair([row for row in rows if not row.is_adjustment])
    adjustments, of_adjustments = check_adjustments(
        [row for row in rows if row.is_adjustment], history, request.tolerance_usd
    )
    if not compared and all(one.status is Status.NOT_CHECKED for one in adjustments):
        raise _nothing_checked([*rest, *adjustments])

    has_hours, of_hours = load_pjm_hours(bills.hourly_files, ours, request.tolerance_mwh, config)
    explained = explain(compared, rest, ours, history, has_pjm_hours=has_hours)
    warnings = [*bills.warnings, *of_accounts, *of_hours]
    warnings += cautions([one.billed for one in compared], rest, ours.days)
    return Reconciliation(
        results,
        outcomes=[*explained.outcomes, *rest, *adjustments],
        fit=explained.fit,
        pjm_differences=explained.pjm_differences,
        weeks=[week for run in runs for week in weeks.weeks(run, ours)],
        superseded=sorted(bill.file for bill in superseded),
        tolerances=tolerances,
        passes_rounding=request.passes_rounding,
        warnings=[*warnings, *of_adjustments, *history.warnings()],
    )


def _nothing_checked(outcomes: Sequence[Outcome]) -> InputError:
    billed = (one for one in outcomes if one.billed.row)
    reasons = list(dict.fromkeys(one.finding.detail for one in billed))
    cause = f"Nothing on the bill can be checked: {'; '.join(reasons[:4])}."
    return InputError(Problem(cause, "Check --bill and --store, and settle the bill's days."))
