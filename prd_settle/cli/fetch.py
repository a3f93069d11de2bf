"""`prd-settle fetch`."""

from pathlib import Path
from typing import Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.periods import Month, due_days

app = typer.Typer()


@app.command()
def fetch(
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    inputs: common.Inputs = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Folder to download to.", show_default="pjm in --input"),
    ] = None,
    five_minute: Annotated[
        bool, typer.Option("--five-minute", help="Also get five-minute real-time prices.")
    ] = False,
    member: Annotated[
        bool, typer.Option("--member", help="A PJM member's key: 600 requests a minute, not 6.")
    ] = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Download the prices and rates that your tables need from PJM's Data Miner 2.

    The key is read from PJM_API_KEY. With no days given: yesterday and the configured look-back.

    Example: prd-settle fetch --month 2025-07 --input data
    """
    from prd_settle.data_miner.fetch import fetch_days

    config = common.settings(config_file, inputs)
    common.input_folders(config)
    fetched = fetch_days(
        due_days(day, month, start, end, config.look_back_days),
        config,
        out=out,
        five_minute=five_minute,
        member=member,
        tell=lambda line: common.say(line, err=True),
    )
    common.warn(fetched.warnings)
    common.print_table(["Feed", "Rows"], ((feed, f"{n:,}") for feed, n in fetched.rows.items()))
    common.say(f"\nPnodes: {len(fetched.pnodes):,}")
    for path in fetched.changed:
        common.say(f"Wrote {path}")
    if not fetched.changed:
        common.say(f"Nothing new for {fetched.folder}")
