"""Writing results into a folder, as CSV files and workbooks."""

from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path

from prd_settle.api import Progress
from prd_settle.errors import Problem, listing
from prd_settle.market.choices import Format, PriceStatus
from prd_settle.output.csv_files import copy_slices
from prd_settle.reports import words
from prd_settle.reports.absences import absences
from prd_settle.reports.file_names import account_paths, period_name
from prd_settle.reports.scope import Scope, accounts, find_name
from prd_settle.settlement.results import RESULT_TABLES, Results

_WRITTEN_IF_FILLED = ("left_out", "prd_credits")


def write_results(
    results: Results,
    folder: Path,
    formats: Collection[Format],
    *,
    account: str | None = None,
    per_account: bool = False,
    name_by_account: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Write the tables, the workbook, or both into an existing folder. Returns the files.

    `account` narrows everything to one LSE or PRD provider, and `name_by_account` puts it in each
    file's name. `per_account` gives each account a workbook of its own, in place of the common
    one. `progress` is called with (done, total).
    """
    if account is not None:
        account = find_name(account, accounts(results), "account")
    scope = Scope(results, account)

    def named(file: str) -> Path:
        if name_by_account and account is not None:
            return account_paths(folder / file, [account])[0]
        return folder / file

    written = []
    if Format.CSV in formats:
        filled = (table for table in _WRITTEN_IF_FILLED if scope.count(scope.table(table)))
        for table in (*RESULT_TABLES, *filled):
            written.append(named(f"{table}.csv"))
            copy_slices(results.con, scope.slices(table), written[-1])
    if Format.XLSX not in formats:
        return written
    from prd_settle.reports.workbook import write_statement

    book = f"statement_{period_name(scope.first, scope.last)}.xlsx"
    if not per_account:
        write_statement(scope, named(book), progress)
        return [*written, named(book)]
    names = accounts(results) if account is None else [account]
    paths = account_paths(folder / book, names)
    for done, (name, path) in enumerate(zip(names, paths, strict=True), 1):
        write_statement(Scope(results, name), path)
        if progress:
            progress(done, len(names))
    return [*written, *paths]


def cautions(results: Results, asked: Sequence[date], account: str | None) -> list[Problem]:
    """What to know before taking the results' totals for those of the days `asked` for."""
    found = []
    stored = {record.day for record in results.days}
    if absent := [day for day in asked if day not in stored]:
        cause = f"The totals leave out {words.counted(len(absent), 'day')} with no version: "
        found.append(Problem(f"{cause}{listing(absent)}.", "Settle them with batch."))
    if account is not None:
        account = find_name(account, accounts(results), "account")
    if lacking := absences(Scope(results, account)):
        remedy = "If it had load or demand then, add the rows and settle those days again."
        found.append(Problem(f"There are no results for {listing(map(str, lacking))}.", remedy))
    if early := [r.day for r in results.days if r.price_status is not PriceStatus.POSTED]:
        found.append(Problem(f"Prices are preliminary on {listing(early)}."))
    if len(readings := {(r.options.price_test, r.options.exemption_cap) for r in results.days}) > 1:
        cause = f"The days were settled under {len(readings)} different readings."
        found.append(Problem(cause, "prd-settle runs lists them."))
    return found
