"""`prd-settle schedule`."""

import sys
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from pathlib import Path
from typing import Annotated

import typer

from prd_settle.batch.schedule import (
    GRACE_DAYS,
    LOOK_BACK_DAYS,
    Job,
    System,
    after_posting,
    definition,
    instructions,
    program,
    unmapped,
)
from prd_settle.cli import common
from prd_settle.cli.nightly_options import Fetch, FiveMinute, Grace, Member, download_flags
from prd_settle.config import Config
from prd_settle.errors import Problem

app = typer.Typer()


def _parse_time(text: str) -> time:
    try:
        return datetime.strptime(text, "%H:%M").time()
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a time such as 06:00 or 18:30.") from None


@app.command()
def schedule(
    system: Annotated[
        System | None,
        typer.Option("--for", help="The scheduler.", show_default="windows on Windows, else cron"),
    ] = None,
    at: Annotated[
        time | None,
        typer.Option(
            parser=_parse_time,
            metavar="HH:MM",
            help="When to run each day, by this computer's clock.",
            show_default="13:00 Eastern, after PJM posts",
        ),
    ] = None,
    inputs: common.Inputs = None,
    store: common.StoreFolder = None,
    out: common.OptionalOut = None,
    fetch: Fetch = False,
    five_minute: FiveMinute = False,
    member: Member = False,
    grace: Grace = GRACE_DAYS,
    config_file: common.ConfigFile = None,
) -> None:
    """Print a cron line, systemd timer or Windows task that runs the batch every day.

    Nothing is installed. How to install it goes to standard error.

    Example: prd-settle schedule --input data --out statements --fetch
    """
    config = common.settings(config_file, inputs)
    # What the settings file says is left to it, so that a later change there takes effect.
    paths = [
        ("--config", config.path),
        *(("--input", path) for path in inputs or ()),
        ("--store", store or (None if config.path else config.store)),
        ("--out", out),
    ]
    options = [word for flag, path in paths if path for word in (flag, _in_full(path))]
    options += ["--look-back", str(LOOK_BACK_DAYS)] * (not config.look_back_days)
    options += ["--grace", str(grace), *download_flags(fetch, five_minute, member)]
    executable, *arguments = program()
    command = [unmapped(executable), *arguments, "batch", *options]
    job = Job(command, _in_full(Path.cwd()), after_posting() if at is None else at, fetch)
    system = system or (System.WINDOWS if sys.platform == "win32" else System.CRON)
    typer.echo(definition(job, system))  # `say` would turn a no-break space in a path into a space
    common.say("\n" + "\n".join(instructions(job, system)), err=True)
    common.warn(_doubts(config))
    left_to_file = [*(() if inputs else config.inputs), *[config.store] * (not store)]
    left_to_file += [config.out] if config.out and not out else []
    common.warn(_mapped_drives(config.path, left_to_file))


def _in_full(path: Path) -> str:
    return unmapped(str(path.absolute()))


def _mapped_drives(file: Path | None, folders: Iterable[Path]) -> Iterator[Problem]:
    """The settings file's folders that are on a mapped drive. Those below the file go with it."""
    for folder in folders:
        share = unmapped(str(folder))
        if file and share != str(folder) and not folder.is_relative_to(file.absolute().parent):
            cause = f"{folder} is on a mapped drive, which a scheduled task cannot see."
            yield Problem(cause, f"Write it as '{share}'.", str(file))


def _doubts(config: Config) -> Iterator[Problem]:
    """What would make the job fail or fall short. It may yet be put right before the job runs."""
    if not config.inputs:
        remedy = "Give --input DIR, or set input in prd-settle.toml."
        yield Problem("No input folder is named, so the job will fail.", remedy)
    for path in config.inputs:
        if not path.exists():
            yield Problem("does not exist, so the job will fail.", "Check the path.", str(path))
