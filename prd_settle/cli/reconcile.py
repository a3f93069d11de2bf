"""`prd-settle reconcile`."""

from __future__ import annotations

from collections import Counter
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import REVIEW, number, print_table, say
from prd_settle.cli.periods import Month, period

if TYPE_CHECKING:
    from prd_settle.reports.reconcile import Reconciliation

app = typer.Typer()
DIFFERS = 3  # the exit status
_SHOWN = 50


def _tolerance(text: str) -> Decimal:
    try:
        if (tolerance := Decimal(text)).is_finite() and 0 <= tolerance < 10**12:
            return tolerance
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a number of 0 or more, such as 0.50.")


@app.command(rich_help_panel=REVIEW)
def reconcile(
    bills: Annotated[
        list[Path],
        typer.Option(
            "--bill",
            metavar="FILE",
            help="PJM's monthly bill CSV, a table of amounts by day and line item, a table of "
            "hourly deviation MWh, or a folder of those. May be repeated.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder to write the dispute workbook to.")
    ] = None,
    tolerance: Annotated[
        Decimal, typer.Option(parser=_tolerance, metavar="USD", help="For each line.")
    ] = Decimal("0.01"),
    tolerance_mwh: Annotated[
        Decimal, typer.Option(parser=_tolerance, metavar="MWH", help="For each hour.")
    ] = Decimal("0.001"),
    lse: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="This account alone; also for a bill that names none."),
    ] = None,
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    store: common.StoreFolder = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Compare stored results with what PJM billed, and list what differs with its likely cause.

    Exit status: 0 nothing differs; 3 something differs; 2 bad input; 1 anything else.

    Example: prd-settle reconcile --bill july.csv --out disputes
    """
    from prd_settle.output.folder import staged_folder
    from prd_settle.reports.export import period_name
    from prd_settle.reports.reconcile import Request, reconciled

    config = common.settings(config_file, store=store, out=out)
    request = Request(bills, tolerance, tolerance_mwh, lse, *period(day, month, start, end))
    with reconciled(request, config) as found:
        name = f"dispute_{period_name(*found.period)}.xlsx"
        if config.out:
            from prd_settle.reports.reconcile.dispute import write_dispute

            with staged_folder(config.out) as folder, common.progress("Writing") as advance:
                write_dispute(found, folder / name, advance)
    common.warn(found.warnings)
    _print_differences(found)
    _print_the_rest(found)
    say("\n".join(filter(None, [*found.outcome(), found.fit.verdict])))
    if config.out:
        say(f"Wrote {config.out / name}")
    elif found.differs:
        say("Give --out DIR for a dispute workbook with the evidence.")
    if found.differs:
        raise typer.Exit(DIFFERS)


def _print_differences(found: Reconciliation) -> None:
    for hourly, what, unit, places in ((False, "Line", "$", 2), (True, "Hour", "MWh", 3)):
        differences = found.differences(hourly=hourly)
        if not differences:
            continue
        titles = [f"{title} {unit}" for title in ("Billed", "Computed", "Difference")]
        rows = [
            (
                one.billed.account,
                one.billed.period,
                one.billed.what,
                one.cause,
                *(number(v, places) for v in (one.billed.value, one.computed, one.difference)),
            )
            for one in differences[:_SHOWN]
        ]
        print_table(["Account", "Period", what, "Likely cause", *titles], rows, left=4)
        for cause, count in Counter(one.cause for one in differences[_SHOWN:]).most_common(10):
            say(f"and {count:,} smaller: {cause}")
        say()


def _print_the_rest(found: Reconciliation) -> None:
    """What was not compared, a line item at a time."""
    apart = [(b, f"it adjusts {b.adjusts or 'an earlier bill'}") for b in found.adjustments]
    for title, rows in (("Not checked", found.not_checked), ("Adjustments, set apart", apart)):
        groups: dict[tuple[str, str], list[Decimal | None]] = {}
        for billed, why in rows:
            what = "Hourly deviation MWh" if billed.start else billed.what
            groups.setdefault((what, why), []).append(billed.value)
        if groups:
            lines = [
                (*key, len(values), "" if None in values else number(sum(filter(None, values))))
                for key, values in groups.items()
            ]
            print_table([title, "Why", "Rows", "Billed"], lines, left=2)
            say()
