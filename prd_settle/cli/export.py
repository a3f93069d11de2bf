"""`prd-settle export`: stored results as CSV files and workbooks."""

from typing import Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import say
from prd_settle.cli.periods import Month, period
from prd_settle.cli.store_options import NameByAccount, PerAccount, formats_of
from prd_settle.errors import InputError, Problem
from prd_settle.market.calendar import days_between

app = typer.Typer()


@app.command()
def export(
    out: common.Out,
    day: common.OptionalDay = None,
    version: Annotated[
        int | None, typer.Option(metavar="N", help="The day's version.", show_default="latest")
    ] = None,
    month: Month = None,
    as_closed: Annotated[
        bool, typer.Option("--as-closed", help="With --month: what its close booked.")
    ] = False,
    start: common.Start = None,
    end: common.End = None,
    lse: Annotated[str | None, common.account_option("This account alone.")] = None,
    name_by_account: NameByAccount = False,
    formats: common.Formats = None,
    per_account: PerAccount = False,
    store: common.StoreFolder = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Write a stored day, or the latest versions of many, as CSV files and a workbook.

    Example: prd-settle export --month 2025-07 --lse ACME --out july
    """
    from prd_settle.output.folder import staged_folder
    from prd_settle.reports.close.as_closed import booked_results, write_accruals
    from prd_settle.reports.export import cautions, write_results
    from prd_settle.reports.file_names import replaced_accounts
    from prd_settle.reports.words import counted
    from prd_settle.store import Store
    from prd_settle.store.closes import close_of

    first, last = period(day, month, start, end)
    if not first or not last:
        cause = "The days to export are not given."
        raise InputError(Problem(cause, "Give --day, --month, or both --start and --end."))
    if name_by_account and lse is None:
        remedy = "Give --lse NAME; or --per-account, for a workbook of each."
        raise InputError(Problem("--name-by-account is for the files of one account.", remedy))
    wanted = formats_of(formats, per_account)
    kept = Store(common.settings(config_file, store=store).store)
    if as_closed and (not month or version is not None):
        raise InputError(Problem("--as-closed is for a month.", "Give --month, and no --version."))
    close = close_of(kept, first) if as_closed else None
    with (
        booked_results(kept, close) if close else kept.results(first, last, version) as results,
        staged_folder(out) as folder,
        common.progress("Writing") as advance,
    ):
        files = write_results(
            results,
            folder,
            wanted,
            account=lse,
            per_account=per_account,
            name_by_account=name_by_account,
            progress=advance,
        )
        asked = [d for d in days_between(first, last) if not (close and d in close.estimated)]
        warnings = cautions(results, asked, lse)
        warnings += write_accruals(close, folder, lse) if close else []
        warnings += replaced_accounts(folder, out) if lse is not None else []
    common.warn(warnings)
    if first == last:
        say(f"Version {results.days[0].version} of {first}:")
    else:
        which = "booked" if close else "latest"
        say(f"The {which} versions of {counted(len(results.days), 'day')}:")
    for file in files:
        say(f"  {out / file.name}")
