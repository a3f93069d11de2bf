"""`prd-settle close`: book a month."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import number, print_table, say
from prd_settle.cli.periods import RequiredMonth
from prd_settle.errors import day_spans

if TYPE_CHECKING:
    from prd_settle.database import Connection

app = typer.Typer()


@app.command()
def close(
    month: RequiredMonth,
    out: common.Out,
    accrue: Annotated[
        bool, typer.Option("--accrue", help="Estimate the days and lines that have no result.")
    ] = False,
    inputs: common.Inputs = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Write the files, and record nothing.")
    ] = False,
    first: Annotated[
        bool, typer.Option("--first", help="Begin the books here, after the store's first month.")
    ] = False,
    store: common.StoreFolder = None,
    prefer: common.PreferOption = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Book a month for good, with what has changed in earlier ones, and write its journal.

    Example: prd-settle close --month 2025-07 --out books/2025-07
    """
    from prd_settle.books import Request
    from prd_settle.reports.close import closed_month

    config = common.settings(config_file, inputs, store=store, prefer=prefer)
    with closed_month(Request(month, config, accrue, dry_run, first), out) as (closed, con):
        common.warn(closed.close.warnings)
        _print_booked(con)
    period = closed.close.period
    begins = min((*closed.close.versions, *closed.close.estimated))
    if begins > month:
        say(f"The store begins on {begins}, so the month's earlier days are not booked.")
    if not closed.is_new:
        when = closed.close.record["closed_at"][:10]
        say(f"\n{period} was closed on {when}, and nothing is changed. Its files are in {out}.")
    elif dry_run:
        say(f"\nA dry run: {period} is not closed. The draft files are in {out}.")
    else:
        say(f"\n{period} is closed. Its files are in {out}.")


def _print_booked(con: Connection) -> None:
    from prd_settle.reports.close.page import sums

    rows = sums(con, "kinds")
    rows.append(("All", "", "", sum(row[-1] for row in rows)))
    cells = ([month, kind, cause or "", number(usd)] for month, kind, cause, usd in rows)
    print_table(["Operating month", "Kind", "Cause", "Amount $"], cells, left=3)
    for _, is_whole_day, how, days, _ in sums(con, "estimates"):
        say(f"Accrued: {'lines left out on ' * (not is_whole_day)}{day_spans(days)}, with {how}.")
