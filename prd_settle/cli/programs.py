"""`prd check`, `prd compliance` and `dr schedule`."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prd_settle.cli import programs_printing as printing
from prd_settle.cli.common import (
    ConfigFile,
    Day,
    End,
    Formats,
    Inputs,
    OptionalDay,
    OptionalOut,
    PreferOption,
    Start,
    input_folders,
    say,
    settings,
    warn,
)
from prd_settle.cli.periods import Month, period
from prd_settle.errors import InputError, Problem
from prd_settle.market.choices import Format, Market

if TYPE_CHECKING:
    from prd_settle.output.sheets import Sheet

app = typer.Typer()
_prd = typer.Typer(no_args_is_help=True, help="Check PRD against the rules of Manuals 11 and 18.")
_dr = typer.Typer(no_args_is_help=True, help="Work out when Economic Demand Response is curtailed.")
app.add_typer(_prd, name="prd")
app.add_typer(_dr, name="dr")


@_prd.command("check")
def check(
    day: Day,
    inputs: Inputs = None,
    out: OptionalOut = None,
    formats: Formats = None,
    prefer: PreferOption = None,
    config_file: ConfigFile = None,
) -> None:
    """Find registrations, curves and commitments that break a rule.

    Exit status: 0 all are valid; 2 one is not, or bad input; 1 anything else.

    Example: prd-settle prd check --input demo --day 2025-07-15
    """
    from prd_settle.programs.check import check_prd
    from prd_settle.programs.findings import Severity

    config = settings(config_file, inputs, prefer=prefer, out=out)
    result = check_prd(day, input_folders(config), config)
    written = _write(result.sheets(), "prd_check", config.out, formats)
    warn(result.warnings)
    printing.show_check(result)
    say(written)
    if result.count(Severity.ERROR):
        raise typer.Exit(2)


@_prd.command("compliance")
def compliance(
    day: OptionalDay = None,
    month: Month = None,
    start: Start = None,
    end: End = None,
    inputs: Inputs = None,
    out: OptionalOut = None,
    formats: Formats = None,
    prefer: PreferOption = None,
    config_file: ConfigFile = None,
) -> None:
    """Find each PRD's shortfall in emergencies and tests, its cost, and the compliance degree.

    Example: prd-settle prd compliance --input demo --day 2025-07-15 --out compliance
    """
    from prd_settle.programs.compliance import assess_compliance

    first, last = _days(day, month, start, end)
    config = settings(config_file, inputs, prefer=prefer, out=out)
    result = assess_compliance(first, last, input_folders(config), config)
    written = _write(result.sheets(), "prd_compliance", config.out, formats)
    warn(result.warnings)
    printing.show_compliance(result)
    say(written)


@_dr.command("schedule")
def schedule(
    day: OptionalDay = None,
    month: Month = None,
    start: Start = None,
    end: End = None,
    inputs: Inputs = None,
    market: Annotated[Market, typer.Option(help="Whose prices and rules apply.")] = Market.RT,
    start_hour: Annotated[
        str | None,
        typer.Option(
            metavar="H",
            help="Real time: the hour ending in which notification time starts to run.",
            show_default="1",
        ),
    ] = None,
    optimal: Annotated[
        bool, typer.Option("--optimal", help="Give the best schedule in hindsight.")
    ] = False,
    out: OptionalOut = None,
    formats: Formats = None,
    prefer: PreferOption = None,
    config_file: ConfigFile = None,
) -> None:
    """Give the hours in which each resource is curtailed under its duration limits, and why.

    Example: prd-settle dr schedule --input demo --day 2025-07-15 --market rt --out dr
    """
    from prd_settle.programs.dr.run import schedule_dr

    days = _days(day, month, start, end)
    config = settings(config_file, inputs, prefer=prefer, out=out)
    folders = input_folders(config)
    result = schedule_dr(*days, folders, config, market, start_hour=start_hour, optimal=optimal)
    written = _write(result.sheets(), "dr_schedule", config.out, formats)
    warn(result.warnings)
    printing.show_schedules(result)
    say(written)


def _days(
    day: date | None, month: date | None, start: date | None, end: date | None
) -> tuple[date, date]:
    first, last = period(day, month, start, end)
    if not first or not last:
        remedy = "Give --day, --month, or both --start and --end."
        raise InputError(Problem("Which days are meant?", remedy))
    return first, last


def _write(
    sheets: Sequence[Sheet], workbook: str, out: Path | None, formats: list[Format] | None
) -> str:
    """Write the results if there is a folder for them. Returns the closing line that says so."""
    from prd_settle.programs.results import write_results

    if out is None:
        if formats:
            warn([Problem("No file is written.", "--format needs --out DIR.")])
        return "Add --out DIR to save the tables."
    write_results(sheets, workbook, out, formats or [*Format])
    return f"The results are in {out}."
