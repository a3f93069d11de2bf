"""`prd-settle batch`: settle a run of days, unattended."""

from __future__ import annotations

import json
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.nightly_options import Fetch, FiveMinute, Grace, Member, download_flags
from prd_settle.cli.periods import Month, due_days
from prd_settle.cli.store_options import (
    AsJson,
    NoStore,
    PerAccount,
    Replace,
    formats_of,
    warn_if_unwritten,
)
from prd_settle.errors import InputError, Problem

app = typer.Typer()


@app.command()
def batch(
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    look_back: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=3660,
            metavar="DAYS",
            help="With no --start, also settle this many days before the last.",
            show_default="look_back_days, or 0",
        ),
    ] = None,
    inputs: common.Inputs = None,
    store: common.StoreFolder = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder to export each changed day to.")
    ] = None,
    formats: common.Formats = None,
    per_account: PerAccount = False,
    fetch: Fetch = False,
    five_minute: FiveMinute = False,
    member: Member = False,
    grace: Grace = None,
    jobs: Annotated[int, typer.Option(min=1, metavar="N", help="Processes to settle with.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Settle on this Dask cluster.")
    ] = None,
    no_store: NoStore = False,
    may_lose: Replace = False,
    price_test: common.PriceTestOption = None,
    exemption_cap: common.ExemptionCapOption = None,
    prefer: common.PreferOption = None,
    no_da_position: common.NoDaPosition = False,
    as_json: AsJson = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Settle many days, and store and export those that changed. By default, yesterday.

    Exit status: 0 all settled; 3 some data has not arrived; 2 some is wrong; 1 anything else.

    Example: prd-settle batch --month 2025-07 --input demo
    """
    from prd_settle.batch.due import Patience
    from prd_settle.batch.run import Download, run_batch
    from prd_settle.batch.worker import Plan
    from prd_settle.cli.batch_printing import print_batch

    has_first_day = bool(day or month or start)
    _refuse_together(
        (
            "--look-back cannot go with --day, --month or --start.",
            look_back is not None and has_first_day,
        ),
        ("--jobs cannot go with --scheduler.", jobs > 1 and scheduler is not None),
    )
    download_flags(fetch, five_minute, member)
    configured = common.settings(
        config_file, inputs, store=store, out=out, prefer=prefer, look_back_days=look_back
    )
    common.input_folders(configured)
    config = common.with_reading(configured, price_test, exemption_cap)
    days = due_days(day, month, start, end, config.look_back_days)
    plan = Plan(
        config,
        configured,
        formats_of(formats, per_account),
        per_account,
        no_da_position,
        no_store,
        may_lose,
    )
    warn_if_unwritten(formats, per_account, config.out)
    done = count(1)
    with common.progress(f"Settling {days[0]} to {days[-1]}") as advance:
        summary = run_batch(
            days,
            plan,
            Patience(grace, is_look_back=not has_first_day),
            download=Download(five_minute, member) if fetch else None,
            jobs=jobs,
            scheduler=scheduler,
            tell=lambda line: common.say(line, err=True),
            on_day=lambda outcome: advance(next(done), len(days)),
        )
    print_batch(summary, err=as_json)
    if as_json:
        typer.echo(json.dumps(summary.as_json(), indent=2))
    raise typer.Exit(summary.exit_status)


def _refuse_together(*clashes: tuple[str, object]) -> None:
    if found := [Problem(cause, "Leave one out.") for cause, is_so in clashes if is_so]:
        raise InputError(*found)
