"""The options that `schedule` passes on to `batch`."""

from typing import Annotated

import typer

from prd_settle.errors import InputError, Problem

Fetch = Annotated[bool, typer.Option("--fetch", help="Download PJM's prices first.")]
FiveMinute = Annotated[
    bool, typer.Option("--five-minute", help="With --fetch: five-minute prices too.")
]
Member = Annotated[bool, typer.Option("--member", help="With --fetch: the key is a PJM member's.")]
Grace = Annotated[
    int | None,
    typer.Option(
        min=0,
        max=250,
        metavar="DAYS",
        help="A day that lacks data is no failure until so many business days after PJM posts it.",
    ),
]


def download_flags(fetch: bool, five_minute: bool, member: bool) -> list[str]:
    """Those of the download's flags that were given. Raises InputError if they make no sense."""
    if (five_minute or member) and not fetch:
        cause = "--five-minute and --member go only with --fetch."
        raise InputError(Problem(cause, "Add --fetch, or leave them out."))
    given = {"--fetch": fetch, "--five-minute": five_minute, "--member": member}
    return [flag for flag, is_given in given.items() if is_given]
