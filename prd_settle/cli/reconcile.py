"""`prd-settle reconcile`."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import say
from prd_settle.cli.periods import Month, period
from prd_settle.cli.store_options import NameByAccount

app = typer.Typer()
DIFFERS = 3  # the exit status
_ROUNDING = "rounding"


def _tolerance(text: str) -> Decimal:
    try:
        if (tolerance := Decimal(text)).is_finite() and 0 <= tolerance < 10**12:
            return tolerance
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a number of 0 or more, such as 0.50.")


def _tolerance_or_rounding(text: str) -> str:
    return _ROUNDING if text.lower() == _ROUNDING else str(_tolerance(text))


@app.command()
def reconcile(
    bills: Annotated[
        list[Path],
        typer.Option(
            "--bill",
            metavar="FILE",
            help="PJM's monthly bill CSV, a table of amounts by day and line item, a table of "
            "hourly deviation MWh, PJM's hourly load or prices, or a folder of those. "
            "May be repeated.",
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder for the dispute workbook and reconciliation.csv."),
    ] = None,
    name_by_account: NameByAccount = False,
    tolerance: Annotated[
        str,
        typer.Option(
            parser=_tolerance_or_rounding,
            metavar="USD",
            help="For each line; or 'rounding', to pass what rounding explains.",
        ),
    ] = "0.01",
    tolerance_mwh: Annotated[
        Decimal, typer.Option(parser=_tolerance, metavar="MWH", help="For each hour.")
    ] = Decimal("0.001"),
    lse: Annotated[
        str | None,
        common.account_option("This account alone; also for a bill that names none."),
    ] = None,
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    store: common.StoreFolder = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Compare stored results with PJM's bill: tie out its total, and say why lines differ.

    Exit status: 0 nothing differs; 3 something differs; 2 bad input; 1 anything else.

    Example: prd-settle reconcile --bill demo/billing --out disputes
    """
    from prd_settle.cli.reconcile_printing import print_reconciliation
    from prd_settle.reports.reconcile import Request, reconciled

    config = common.settings(config_file, store=store, out=out)
    passes_rounding = tolerance == _ROUNDING
    usd = Request.tolerance_usd if passes_rounding else Decimal(tolerance)
    days = period(day, month, start, end)
    request = Request(bills, usd, tolerance_mwh, lse, *days, passes_rounding=passes_rounding)
    written = None
    with reconciled(request, config) as found:
        if config.out:
            from prd_settle.reports.reconcile.files import write_files

            with common.progress("Writing") as advance:
                written = write_files(
                    found, config.out, name_by_account=name_by_account, progress=advance
                )
    common.warn([*found.warnings, *(written.warnings if written else ())])
    print_reconciliation(found)
    for path in written.paths if written else ():
        say(f"Wrote {path}")
    if found.differs and not written:
        say("Give --out DIR for a dispute workbook with the evidence.")
    if found.differs:
        raise typer.Exit(DIFFERS)
