"""The commands that read the store: `runs`, `diff`, `verify` and `query`."""

from __future__ import annotations

from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prd_settle.cli import common, store_printing
from prd_settle.cli.common import say
from prd_settle.cli.periods import Month, period
from prd_settle.cli.store_options import AsJson
from prd_settle.errors import InputError, Problem, listing, report

if TYPE_CHECKING:
    from prd_settle.store import Store

app = typer.Typer()


def _open(folder: Path | None, config_file: Path | None) -> Store:
    from prd_settle.store import Store

    return Store(common.settings(config_file, store=folder).store)


@app.command()
def runs(
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    store: common.StoreFolder = None,
    as_json: AsJson = False,
    config_file: common.ConfigFile = None,
) -> None:
    """List the stored versions of each day, their total, and the days that have none.

    Example: prd-settle runs --month 2025-07
    """
    from prd_settle.store.manifest import DamageError

    kept, found, damage = _open(store, config_file), [], []
    first, last = period(day, month, start, end)
    for history in map(kept.history, days := kept.days(first, last)):
        for version in history:
            try:
                found.append(version.manifest.as_json() | {"is_latest": version is history[-1]})
            except DamageError as error:
                damage.append(error.problem)
    if as_json:
        store_printing.print_json(found)
    elif found:
        store_printing.print_runs(found)
        store_printing.print_run_totals(found, days, first, last)
    if damage:
        say(f"Error: {report(damage)}", err=True)
        raise typer.Exit(1)
    if not found:
        absent = " There is no such folder." * (not kept.path.exists())
        remedy = "\n  Give --store DIR, or work in the folder where you settled." * bool(absent)
        say(f"No versions in {kept.path}.{absent}{remedy}", err=as_json)


@app.command()
def diff(
    day: common.OptionalDay = None,
    month: Month = None,
    since: Annotated[
        date | None,
        common.day_option("--since", "With --month: compare with the end of this date."),
    ] = None,
    before: Annotated[
        int | None,
        typer.Option("--from", metavar="N", help="Earlier version.", show_default="the one before"),
    ] = None,
    after: Annotated[
        int | None, typer.Option("--to", metavar="N", help="Later version.", show_default="latest")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Folder to write every change to, as CSV.")
    ] = None,
    store: common.StoreFolder = None,
    as_json: AsJson = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Say what changed between two versions of a day, or in a month since its close.

    Example: prd-settle diff --day 2025-07-15
    """
    from prd_settle.output.folder import staged_folder
    from prd_settle.store.diff import compare, versions_to_compare

    if bool(day) == bool(month) or (since if day else before is not None or after is not None):
        remedy = "Give --day, with any of --from and --to; or --month, with or without --since."
        raise InputError(Problem("diff compares one day or one month.", remedy))
    if not day:
        _diff_month(_open(store, config_file), month or date.min, since, out, as_json)
        return
    old, new = versions_to_compare(_open(store, config_file), day, before, after)
    if old is None:
        say(f"{day} has no version before {new.number}, so nothing has changed.", err=as_json)
        if not as_json and not out:
            return
    if old and before is None and old.number < new.number - 1:
        skipped = listing(f"v{number}" for number in range(old.number + 1, new.number))
        cause = f"{skipped} is damaged or gone, so version {old.number} is compared."
        common.warn([Problem(cause, "prd-settle verify says what is wrong.")])
    difference = compare(old or new, new)
    if out:
        with staged_folder(out) as folder:
            difference.write_csv(folder)
    if as_json:
        store_printing.print_json(difference.as_json())
    elif old:
        store_printing.print_difference(difference)


def _diff_month(
    store: Store, month: date, since: date | None, out: Path | None, as_json: bool
) -> None:
    from prd_settle.books.changes import month_change
    from prd_settle.output.folder import staged_folder

    with staged_folder(out) if out else nullcontext() as folder:
        change = month_change(store, month, since, folder)
    common.warn(change.warnings)
    if as_json:
        store_printing.print_json(change.as_json())
    else:
        store_printing.print_month_change(change)


@app.command()
def verify(
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    quick: Annotated[bool, typer.Option("--quick", help="Check the checksums only.")] = False,
    store: common.StoreFolder = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Check every version's checksums, and settle it again from its stored input.

    Exit status: 0 sound; 1 damaged.

    Example: prd-settle verify
    """
    from prd_settle.reports.words import counted
    from prd_settle.store import verify as checking

    kept, (first, last) = _open(store, config_file), period(day, month, start, end)
    with common.progress("Verifying") as advance:
        verdict = checking.verify(kept, first, last, recompute=not quick, progress=advance)
    common.warn(verdict.strays)
    checked = f"{counted(verdict.versions, 'version')} of {counted(verdict.days, 'day')}"
    checked += f" and {counted(verdict.closes, 'close')}" * bool(verdict.closes)
    if verdict.problems:
        faults = counted(len(verdict.problems), "fault")
        say(f"{report(verdict.problems)}\n\nFailed: {faults} in {checked}.", err=True)
        raise typer.Exit(1)
    how = "checksums match" + ", and the stored input gives the stored results" * (not quick)
    say(f"Verified {checked}: {how}." if verdict.versions else f"No versions in {kept.path}.")


@app.command()
def query(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="One SELECT, in DuckDB's SQL.")],
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_json: AsJson = False,
    store: common.StoreFolder = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Ask a read-only SQL question of the latest versions, earlier ones, and the closes.

    Example: prd-settle query "select account, sum(amount_usd) from statement group by all"
    """
    from prd_settle.store.query import answered

    if as_csv and as_json:
        raise InputError(Problem("--csv cannot go with --json.", "Give one or the other."))
    with answered(_open(store, config_file), sql) as answer:
        if as_csv:
            for block in answer.csv():
                typer.echo(block, nl=False)
        elif as_json:
            store_printing.print_json(
                [dict(zip(answer.columns, r, strict=True)) for r in answer.rows()]
            )
        else:
            store_printing.print_answer(answer)
