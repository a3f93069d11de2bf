"""Options and printing that the commands share. Nothing heavy is imported here."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from prd_settle.config import Config, find_config, unread_settings
from prd_settle.errors import InputError, Problem
from prd_settle.market import calendar
from prd_settle.market.choices import ExemptionCap, Format, Prefer, PriceTest


def parse_day(text: str) -> date:
    """An operating day from the command line."""
    if text == "yesterday":
        return calendar.yesterday()
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(_why_no_day(text)) from None
    if not calendar.FIRST_YEAR <= day.year <= calendar.LAST_YEAR:
        raise typer.BadParameter(
            f"the year must be from {calendar.FIRST_YEAR} to {calendar.LAST_YEAR}."
        )
    return day


def _why_no_day(text: str) -> str:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return f"{text!r} is not a date: the calendar has no such day."
    for form in ("%m/%d/%Y", "%m/%d/%y", "%m-%d-%Y", "%Y-%m-%d", "%Y/%m/%d"):
        with suppress(ValueError):
            day = datetime.strptime(text, form).date()
            return f"{text!r} is not a date as YYYY-MM-DD. For {day:%B} {day.day}, write {day}."
    return f"{text!r} is not a date such as 2025-06-24."


def day_option(flag: str, text: str) -> Any:
    """An option that takes a day."""
    return typer.Option(flag, parser=parse_day, metavar="YYYY-MM-DD", help=text)


_DAY = day_option("--day", "The operating day, or 'yesterday'.")
_OUT = typer.Option("--out", metavar="DIR", help="Folder to write the results to.")

Day = Annotated[date, _DAY]
OptionalDay = Annotated[date | None, _DAY]
Start = Annotated[date | None, day_option("--start", "First operating day.")]
End = Annotated[date | None, day_option("--end", "Last operating day.")]
Out = Annotated[Path, _OUT]
OptionalOut = Annotated[Path | None, _OUT]
Inputs = Annotated[
    list[Path] | None,
    typer.Option("--input", metavar="DIR", help="Folder or file to read. May be repeated."),
]
StoreFolder = Annotated[
    Path | None,
    typer.Option(
        "--store", metavar="DIR", help="Where versions are kept.", show_default="settlements"
    ),
]
Formats = Annotated[
    list[Format] | None,
    typer.Option(
        "--format", metavar="csv|xlsx", help="What to write. May be repeated.", show_default="both"
    ),
]
ConfigFile = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="Settings.", show_default="prd-settle.toml"),
]
PriceTestOption = Annotated[
    PriceTest | None,
    typer.Option(
        metavar="TEST",
        help="Reading of the price test for PRD at several pnodes: weighted, all or any.",
        show_default="weighted",
    ),
]
ExemptionCapOption = Annotated[
    ExemptionCap | None,
    typer.Option(
        metavar="CAP",
        help="Reading of what limits the exemption: none, price-sensitive or prd-mw.",
        show_default="none",
    ),
]
PreferOption = Annotated[
    Prefer | None,
    typer.Option(
        metavar="none|newest",
        help="Where two files disagree: stop, or take the newest.",
        show_default="none",
    ),
]
NoDaPosition = Annotated[
    bool, typer.Option("--no-da-position", help="Nothing cleared day-ahead, and that is meant.")
]


def account_option(text: str) -> Any:
    """The option that names an account, which may be a PRD provider and no LSE."""
    return typer.Option("--lse", "--account", metavar="NAME", help=text)


def settings(file: Path | None, inputs: Sequence[Path] | None = None, **options: Any) -> Config:
    """The configuration, with the options that were given laid over it."""
    given = {name: value for name, value in options.items() if value is not None}
    if inputs:
        given["inputs"] = tuple(inputs)
    found = find_config(file, inputs or ())
    if file is None:
        warn(unread_settings(found, inputs or ()))
    return replace(found, **given)


def with_reading(config: Config, test: PriceTest | None, cap: ExemptionCap | None) -> Config:
    """These are laid over it apart, since a reading other than the configured one is a what-if."""
    return replace(
        config, price_test=test or config.price_test, exemption_cap=cap or config.exemption_cap
    )


def input_folders(config: Config) -> tuple[Path, ...]:
    """The folders to read, of which there must be one."""
    if not config.inputs:
        remedy = "Give --input DIR, or set input in prd-settle.toml."
        raise InputError(Problem("No input folder is named.", remedy))
    return config.inputs


def say(text: str = "", *, err: bool = False) -> None:
    """Print text as it is, but for control characters that a terminal would act on."""
    typer.echo("".join(c if c.isprintable() or c == "\n" else " " for c in text), err=err)


def warn(warnings: Iterable[Problem]) -> None:
    """Print warnings to standard error. A remedy that several in a row share follows the last."""
    for _, alike in groupby(warnings, lambda warning: warning.remedy):
        *others, last = alike
        for text in (*(warning.headline for warning in others), last):
            say(f"Warning: {text}", err=True)


def number(value: Decimal | float | None, places: int = 2) -> str:
    """A figure with thousands separators, or `n/a` for a missing one."""
    return "n/a" if value is None else f"{value:z,.{places}f}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1) -> None:
    """Print columns that line up and are never cut; all but the first `left` align right."""
    say("\n".join(table_lines(header, rows, left)))


def table_lines(header: Sequence[str], rows: Iterable[Sequence[object]], left: int) -> list[str]:
    """The header, a rule, and a line for each row."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(line[n]) for line in lines) for n in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return [
        "  ".join(
            cell.ljust(width) if n < left else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error if that is a terminal. Call what it yields with (done, total)."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
