"""`prd-settle explain`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import say
from prd_settle.errors import InputError, Problem

app = typer.Typer()


@app.command()
def explain(
    day: common.Day,
    lse: Annotated[
        str | None, common.account_option("The LSE or PRD provider, if there are several.")
    ] = None,
    hour: Annotated[
        str | None,
        typer.Option(
            metavar="H",
            help="Hour ending: 1 to 24, or 2* for autumn's repeat.",
            show_default="the whole day",
        ),
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="NAME", help="The zone, if the account has several.")
    ] = None,
    version: Annotated[
        int | None, typer.Option(metavar="N", help="The day's version.", show_default="latest")
    ] = None,
    store: common.StoreFolder = None,
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--input", metavar="DIR", help="Settle these files; do not read the store."),
    ] = None,
    prefer: common.PreferOption = None,
    no_da_position: common.NoDaPosition = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Prove one hour, or with no --hour the daily lines: from the source rows to each amount.

    Example: prd-settle explain --day 2025-07-15 --lse ACME --zone PSEG --hour 18
    """
    from prd_settle.api import settled_day
    from prd_settle.reports.explain import explain as proof_of
    from prd_settle.reports.explain import hour_start
    from prd_settle.store import Store

    if inputs and version is not None:
        cause = "--version is of a stored day, and --input settles the day afresh."
        raise InputError(Problem(cause, "Give one of them."))
    config = common.settings(config_file, inputs, store=store, prefer=prefer)
    start = None if hour is None else hour_start(day, hour)
    with (
        settled_day(day, inputs, config, no_da_position)
        if inputs
        else Store(config.store).results(day, day, version)
    ) as results:
        proof = proof_of(results, lse, zone, start)
    common.warn(results.days[0].warnings)
    say(proof)
