"""Options of the commands that store and export results."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from prd_settle.cli.common import warn
from prd_settle.errors import InputError, Problem
from prd_settle.market.choices import Format

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for a script to read.")]
Replace = Annotated[
    bool,
    typer.Option("--replace", help="Store a day even if its input has lost an account or a table."),
]
NoStore = Annotated[bool, typer.Option("--no-store", help="Keep no version.")]
NameByAccount = Annotated[
    bool,
    typer.Option("--name-by-account", help="Put the account in each file's name."),
]
PerAccount = Annotated[
    bool, typer.Option("--per-account", help="Write a workbook for each account, not one for all.")
]


def warn_if_unwritten(
    formats: Sequence[Format] | None, per_account: bool, out: Path | None
) -> None:
    """Say so, if the options choose among files and there is no folder for any."""
    if (formats or per_account) and not out:
        warn([Problem("No file is written.", "--format and --per-account need --out DIR.")])


def formats_of(formats: Sequence[Format] | None, per_account: bool) -> tuple[Format, ...]:
    """What to write: unless it is narrowed, everything."""
    if per_account and formats and Format.XLSX not in formats:
        cause = "--per-account divides the workbook, and --format leaves the workbook out."
        raise InputError(Problem(cause, "Add --format xlsx. For one account's CSV, export --lse."))
    return tuple(formats or Format)
