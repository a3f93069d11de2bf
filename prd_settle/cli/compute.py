"""`prd-settle compute`: settle one day."""

from __future__ import annotations

from contextlib import ExitStack, nullcontext
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.sced import Interpolate
from prd_settle.cli.store_options import NoStore, PerAccount, Replace, formats_of, warn_if_unwritten
from prd_settle.cli.summary import print_summary
from prd_settle.digest import digest
from prd_settle.errors import Problem

if TYPE_CHECKING:
    from prd_settle.settlement import DayRecord
    from prd_settle.store import Saved

app = typer.Typer()


@app.command()
def compute(
    day: common.Day,
    inputs: common.Inputs = None,
    out: common.OptionalOut = None,
    formats: common.Formats = None,
    per_account: PerAccount = False,
    store: common.StoreFolder = None,
    no_store: NoStore = False,
    may_lose: Replace = False,
    price_test: common.PriceTestOption = None,
    exemption_cap: common.ExemptionCapOption = None,
    prefer: common.PreferOption = None,
    no_da_position: common.NoDaPosition = False,
    case: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Clear this case, and settle at its real-time prices."),
    ] = None,
    interpolate: Interpolate = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Settle one operating day: what PJM should bill, and why.

    Example: prd-settle compute --day 2025-07-15 --input demo --out results
    """
    from prd_settle.api import settled_day
    from prd_settle.output.folder import staged_folder
    from prd_settle.reports.export import write_results
    from prd_settle.store import Store, adding, why_what_if
    from prd_settle.store.neighbours import with_absences

    configured = common.settings(config_file, inputs, out=out, store=store, prefer=prefer)
    config = common.with_reading(configured, price_test, exemption_cap)
    folders, wanted = common.input_folders(config), formats_of(formats, per_account)
    warn_if_unwritten(formats, per_account, config.out)
    kept, read_at = None if no_store else Store(config.store), datetime.now(UTC)
    with ExitStack() as stack:
        with common.progress("Clearing the case") if case else nullcontext() as advance:
            results = stack.enter_context(
                settled_day(
                    day, folders, config, no_da_position, case, advance, interpolate=interpolate
                )
            )
        results, of_other_days = with_absences(results, kept)
        refusals: list[Problem] = []
        if why := why_what_if(results.days[0], configured):
            fate = f"Not stored: this is a what-if, as {why}."
        elif kept is None:
            fate = "Not stored."
        # The version is committed last, so a file that is open in Excel leaves the store as it was.
        with (
            ExitStack() as commit,
            staged_folder(config.out) if config.out else nullcontext() as to,
        ):

            def export(record: DayRecord) -> None:
                if to:
                    numbered = replace(results, days=(record,))
                    with common.progress("Writing") as step:
                        write_results(numbered, to, wanted, per_account=per_account, progress=step)

            if kept and not why:
                saved = commit.enter_context(
                    adding(kept, results, read_at, export, may_lose=may_lose)
                )
                results, fate = replace(results, days=(saved.record,)), _stored(saved, config.store)
                if saved.refusal:
                    cause = f"{saved.refusal.cause} This result is not stored."
                    refusals.append(replace(saved.refusal, cause=cause))
            else:
                export(results.days[0])
        common.warn([*results.days[0].warnings, *digest(of_other_days), *refusals])
        print_summary(results)
    common.say(f"\n{fate}" + f"\nThe results are in {config.out}." * bool(config.out))


def _stored(saved: Saved, store: Path) -> str:
    if saved.refusal:
        return f"Not stored: version {saved.version} in {store} stands. See the warning."
    if not saved.is_new:
        return f"Unchanged: this is version {saved.version} in {store}."
    hint = " prd-settle diff shows what changed." * (saved.version != 1)
    return f"Stored as version {saved.version} in {store}.{hint}"
