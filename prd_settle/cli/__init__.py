"""The command line: parse, call one function, print. The only place that prints or exits."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from prd_settle import __version__
from prd_settle.cli.common import say, warn
from prd_settle.cli.panels import InOrderOfWork
from prd_settle.errors import InputError, RunError, is_interruption
from prd_settle.output import disk

_MODULES = (
    *("compute", "validate", "init", "explain", "reconcile", "export", "store", "close"),
    *("batch", "fetch", "schedule", "sced", "programs"),
)
_NOT_COMMANDS = ("store", "programs")  # each other module is named after its command


def _show_version(asked: bool) -> None:
    if asked:
        say(f"prd-settle {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Work out what PJM should bill for load, and why.

    Try it: prd-settle init demo, then prd-settle compute --day 2025-07-15 --input demo
    """


def build_app(command: str = "") -> typer.Typer:
    """All commands, or if it can be only the one named: each takes a while to load and build."""
    app = typer.Typer(cls=InOrderOfWork, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_options)
    is_alone = command in _MODULES and command not in _NOT_COMMANDS
    for module in [command] if is_alone else _MODULES:
        app.add_typer(_commands_of(module))
    if not is_alone:
        about = "Work out what PRD is worth, or a tie-line."
        study = typer.Typer(no_args_is_help=True, help=about)
        study.add_typer(_commands_of("study_prd"))
        study.add_typer(_commands_of("study_interchange"))
        app.add_typer(study, name="study")
    return app


def _commands_of(module: str) -> typer.Typer:
    app: typer.Typer = import_module(f"{__name__}.{module}").app
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 2 bad input or usage, 1 anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page lacks many characters
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        # Collecting garbage while pandas loads, and again at exit, takes a fifth of a short run.
        gc.set_threshold(1_000_000)
        atexit.register(gc.freeze)
        # A query that ends would otherwise wait up to 5 ms for a thread that is running Python.
        sys.setswitchinterval(0.0002)
        # NumPy's idle threads would otherwise spin on the other cores for a tenth of a second.
        os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    app = build_app(*(sys.argv[1:] if arguments is None else arguments)[:1])
    try:
        # On Windows, typer would expand %NAME%, $NAME and [...] in paths that were quoted.
        app(arguments, prog_name="prd-settle", windows_expand_args=False)
    except InputError as error:
        warn(error.warnings)
        count = len(error.problems)
        say(f"{error}\n\nStopped: {count:,} problem{'s' * (count != 1)} to fix.", err=True)
        sys.exit(2)
    except Exception as error:
        if is_interruption(error):
            sys.exit(130)
        if os.environ.get("PRD_SETTLE_DEBUG"):
            raise
        if isinstance(error, RunError | OSError) or disk.is_full(error):
            say(f"Error: {disk.explained(error)}", err=True)
        else:
            say(f"Error: {type(error).__name__}: {error}", err=True)
            say("  Set PRD_SETTLE_DEBUG=1 and run again to see where it happened.", err=True)
        sys.exit(1)
