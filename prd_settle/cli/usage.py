"""Help and usage errors in the user's terms, where typer would give Python's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer

_UsageError: Any = typer.BadParameter.__base__  # typer does not export it
_QUOTES = "Put a path that has spaces in quotes, and each value after its option, such as --input."
_SEVERAL_DAYS = ("--month", "--start", "--end")


def show_flags_bare(command: Any, context: Any) -> None:
    """Typer would show `--help <bool>`, as if a value were to follow."""
    for option in command.get_params(context):
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for below in getattr(command, "commands", {}).values():
        show_flags_bare(below, context)


@contextmanager
def with_hints() -> Iterator[None]:
    """Add the remedy to the slips that people make most."""
    try:
        yield
    except _UsageError as error:
        error.message = error.message.removeprefix("Value error, ")
        is_compute = error.ctx and error.ctx.info_name == "compute"
        if error.message.startswith("Got unexpected extra argument"):
            error.message += f". {_QUOTES}"
        elif is_compute and getattr(error, "option_name", "") in _SEVERAL_DAYS:
            error.message += ". compute settles one --day, and batch settles several."
            error.possibilities = None
        raise
