"""`prd-settle validate`: look over the input without settling it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

import typer

from prd_settle.cli import common
from prd_settle.cli.common import print_table, say
from prd_settle.cli.periods import Month, period
from prd_settle.config import FILE_NAME, Config
from prd_settle.errors import InputError, Problem
from prd_settle.file_entries import FileEntry
from prd_settle.market import calendar

if TYPE_CHECKING:
    from prd_settle.inputs import Source

app = typer.Typer()


@app.command()
def validate(
    inputs: common.Inputs = None,
    day: common.OptionalDay = None,
    month: Month = None,
    start: common.Start = None,
    end: common.End = None,
    prefer: common.PreferOption = None,
    no_da_position: common.NoDaPosition = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Say what each file was taken for, which days are ready, and all that is wrong.

    Exit status: 0 no problem; 2 a problem is listed; 1 anything else.

    Example: prd-settle validate --input demo --day 2025-07-15
    """
    from prd_settle.settlement.readiness import survey

    config = common.settings(config_file, inputs, prefer=prefer)
    first, last = period(day, month, start, end)
    with common.progress("Checking days") as progress:
        found = survey(common.input_folders(config), first, last, config, no_da_position, progress)
    files = [
        (
            file.source.name,
            file.source.table or "unused",
            f"{file.source.rows:,}" if file.source.table else "",
            "; ".join(filter(None, (file.covers, file.source.note))),
        )
        for file in found.files
    ]
    print_table(["File", "Taken for", "Rows used", "Notes"], files, left=4)
    if found.days:
        say()
        print_table(["Operating day", "State"], _runs(found.days), left=2)
    sources = [file.source for file in found.files]
    if drafts := list(dict.fromkeys(source.draft for source in sources if source.draft)):
        where = config.path or FILE_NAME
        say(f"\n# To use these files, paste this at the end of {where}, in place of any entry that")
        say("# they have, and check each guess.\n")
        say("\n\n".join(drafts))
    warnings = [*found.warnings, *_idle_entries(config, sources)]
    common.warn(warnings)
    if found.problems:
        raise InputError(*found.problems)
    if waiting := [day for day, state in found.days.items() if not state.startswith("ready")]:
        count = f"{len(waiting):,} of {len(found.days):,} day{'s' * (len(found.days) != 1)}"
        say(f"\nNo problems in what was read, but {count} cannot be settled from it.")
    else:
        say("\nNo problems, but see the warnings." if warnings else "\nNothing is wrong.")


def _idle_entries(config: Config, sources: Sequence[Source]) -> Iterator[Problem]:
    """Entries that no file came under: a mistyped path, or one that an earlier entry takes.

    A folder for corrections may well be empty. Were its path wrong, the conflict would show.
    """
    used = {source.entry for source in sources}
    for entry in config.files:
        only_ranks = entry.priority > 0 and entry == FileEntry(entry.match, priority=entry.priority)
        if entry.match not in used and not (entry.ignore or only_ranks):
            yield Problem(
                f"the [[files]] entry for {entry.match} applies to no file.",
                "Give the path below the input folder. A file goes by the first entry to match.",
                str(config.path),
            )


def _runs(states: dict[date, str]) -> list[tuple[str, str]]:
    """Days that follow each other in the same state share a line."""
    runs: list[list[date]] = []
    for day, state in states.items():
        if runs and states.get(day - calendar.DAY) == state:
            runs[-1].append(day)
        else:
            runs.append([day])
    return [(" to ".join(map(str, sorted({run[0], run[-1]}))), states[run[0]]) for run in runs]
