"""`prd-settle init`: write out the sample data."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from prd_settle import resources
from prd_settle.cli.common import say
from prd_settle.errors import InputError, Problem, listing
from prd_settle.output.folder import staged_folder

app = typer.Typer()
_LATE = (Path("comed/usage_late.csv"), Path("corrections/rt_load_2025-07-22.csv"))


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Folder to write it to.")],
    late: Annotated[
        bool, typer.Option("--late", help="Add the two files that arrive after month end.")
    ] = False,
) -> None:
    """Write the made-up sample data, to try things on and as a template for your own.

    Example: prd-settle init demo
    """
    sample = resources.folder("sample_data")
    names = sorted(path.relative_to(sample) for path in sample.rglob("*") if path.is_file())
    if late and not (folder / "comed" / "usage.csv").is_file():
        remedy = "Run init without --late first."
        raise InputError(Problem("does not hold the sample.", remedy, str(folder)))
    names = [name for name in names if (name in _LATE) == late]
    changed = [
        name.as_posix()
        for name in names
        if (folder / name).exists() and not _is_same(folder / name, sample / name)
    ]
    if changed:
        cause = f"already has its own {listing(changed)}. Nothing was written."
        raise InputError(Problem(cause, "Name a new or empty folder.", str(folder)))
    with staged_folder(folder) as new:
        for name in names:
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(sample / name, new / name)
    if late:
        say(f"Added {listing([name.as_posix() for name in names])} to {folder}.")
        return
    shown = f'"{folder}"' if " " in str(folder) else folder
    say(f"Wrote {len(names)} files of made-up data to {folder}. Its README.md describes them.")
    say(f"Next: prd-settle compute --day 2025-07-15 --input {shown} --out results")


def _is_same(one: Path, other: Path) -> bool:
    return one.is_file() and one.read_bytes() == other.read_bytes()
