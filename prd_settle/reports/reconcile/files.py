"""Writing a reconciliation into a folder."""

from dataclasses import dataclass
from pathlib import Path

from prd_settle.api import Progress
from prd_settle.errors import InputError, Problem, listing
from prd_settle.output.csv_files import copy_csv
from prd_settle.output.folder import staged_folder
from prd_settle.reports.file_names import account_paths, period_name, replaced_accounts
from prd_settle.reports.reconcile.dispute import write_dispute
from prd_settle.reports.reconcile.result import Reconciliation
from prd_settle.reports.reconcile.tables import Tables


@dataclass(frozen=True)
class Written:
    """The files, and a warning if they took the place of another account's."""

    paths: list[Path]
    warnings: list[Problem]


def write_files(
    found: Reconciliation,
    out: Path,
    *,
    name_by_account: bool = False,
    progress: Progress | None = None,
) -> Written:
    """Write the dispute workbook and `reconciliation.csv`: both, or on any failure neither."""
    paths = [out / f"dispute_{period_name(*found.period)}.xlsx", out / "reconciliation.csv"]
    if name_by_account and len(found.accounts) > 1:
        cause = f"--name-by-account is for one account, and the bill has {listing(found.accounts)}."
        raise InputError(Problem(cause, "Give --lse NAME."))
    if name_by_account:
        paths = [account_paths(path, found.accounts)[0] for path in paths]
    with staged_folder(out) as folder:
        workbook, table = (folder / path.name for path in paths)
        write_dispute(found, workbook, progress)
        copy_csv(found.results.con, Tables(found).query("lines"), table)
        return Written(paths, replaced_accounts(folder, out))
