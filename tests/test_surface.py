"""What was released stays: commands, options, Python names, files, columns, JSON keys, settings.

`surface/<version>.json` holds the surface of each release. Additions pass. To record a release,
run `python -m tests.test_surface > tests/surface/<version>.json`, and never edit the file.
"""

import csv
import dataclasses
import enum
import inspect
import io
import json
import pkgutil
import shutil
import sys
import tempfile
import typing
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path

import openpyxl
import pytest
import typer.main

import prd_settle
from prd_settle import resources
from prd_settle.cli import build_app, main
from prd_settle.inputs import tables

RELEASES = sorted((Path(__file__).parent / "surface").glob("*.json"))
DAY = "--day 2025-07-15"
# In order, in one folder. `{out}` is a new folder each time. `later` is `demo` with other rates,
# and a column that is warned of.
RUNS = (
    f"compute {DAY} --input demo --out {{out}}",
    f"batch {DAY} --input later --out {{out}} --format csv --json",
    "batch --day 2025-07-16 --input demo --json",
    "runs --json",
    f"diff {DAY} --json --out {{out}}",
    f"export {DAY} --version 1 --per-account --format xlsx --out {{out}}",
    "export --month 2025-07 --lse CEDAR --out {out}",
    "reconcile --bill demo/billing --out {out}",
    f"prd check {DAY} --input demo --out {{out}}",
    f"prd compliance {DAY} --input demo --out {{out}}",
    f"dr schedule {DAY} --input demo --market rt --start-hour 3 --optimal --out {{out}}",
    f"sced {DAY} --case demo/case --out {{out}}",
    f"sced {DAY} --case demo/case --market da --out {{out}}",
    f"study prd {DAY} --case demo/case --input demo --out {{out}}",
    "study interchange --input demo/interchange --expand 1000 --out {out}",
)
SETTINGS = """
input = ["demo"]
store = "kept"
out = "results"
price_test = "any"
exemption_cap = "prd-mw"
prefer = "newest"
look_back_days = 3
date_order = "day-first"
decimal_mark = ","
encoding = "cp1252"
offer_cap = { 2016-04-01 = 2000 }
bid_deadline = "11:00"
aliases = { rt_load = { Customer = "lse" } }
"""


def printed(command):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        try:
            main(command.split())
        except SystemExit as stopped:
            return stopped.code, out.getvalue()
    raise AssertionError("the command line always exits")


def choices(kind):
    if isinstance(kind, enum.EnumMeta):
        return [member.value for member in kind]
    return [choice for inner in typing.get_args(kind) for choice in choices(inner)]


def commands(command, name="prd-settle"):
    """Each command's options, with their choices."""
    options, hints = [], typing.get_type_hints(command.callback) if command.callback else {}
    for option in command.params:
        kind = hints.get(option.name)
        flags = [*option.opts, *option.secondary_opts]
        options += [*flags, *(f"{flags[0]} {choice}" for choice in choices(kind))]
        options += [f"{flags[0]} may be left out"] * (not option.required)
        options += [f"{flags[0]} may be repeated"] * option.multiple
    yield name, options
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{name} {word}")


def python_names():
    yield "prd_settle", [name for name in prd_settle.__all__ if hasattr(prd_settle, name)]
    for name in prd_settle.__all__:
        thing = getattr(prd_settle, name)
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield f"prd_settle.{name}()", list(parameters(thing))
        if inspect.isclass(thing):
            own = [member for member in vars(thing) if not member.startswith("_")]
            yield f"prd_settle.{name}", [*own, *(f"is a {b.__name__}" for b in thing.__mro__[1:])]


def parameters(function):
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        yield each.name
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{each.name} is at position {position}"
        if each.default is not each.empty:
            yield f"{each.name} = {each.default!r}"


def input_tables():
    for module in pkgutil.iter_modules(tables.__path__):
        for table in getattr(import_module(f"{tables.__name__}.{module.name}"), "TABLES", ()):
            names = [name for column in table.columns for name in (column.name, *column.aliases)]
            yield f"table {table.name}", names


def json_keys(content, path=""):
    if isinstance(content, list):
        return {key for item in content for key in json_keys(item, f"{path}[]")}
    if isinstance(content, dict):
        below = (json_keys(value, f"{path}.{key}") for key, value in content.items())
        return {f"{path}.{key}" for key in content}.union(*below)
    return set()


def contents(path):
    """A CSV file's columns, each in its place; a workbook's sheets, and its tables' columns."""
    if path.suffix == ".csv":
        with path.open(encoding="utf-8", newline="") as file:
            return [f"{n}: {name}" for n, name in enumerate(next(csv.reader(file)), 1)]
    if path.suffix != ".xlsx":
        return []
    book = openpyxl.load_workbook(path, read_only=True)
    found = list(book.sheetnames)
    for sheet in book:
        header = next(sheet.iter_rows(max_row=1, values_only=True), ())
        if len(header) > 1 and all(header):
            found += [f"{sheet.title}: {title}" for title in header]
    book.close()
    return found


def outputs():
    shutil.copytree(Path(__file__).parent / "one_day", "demo")
    shutil.copytree(resources.folder("sample_data") / "interchange", "demo/interchange")
    rates = Path(shutil.copytree("demo", "later"), "bor_rates.csv")
    header, *rows = rates.read_text("utf-8").splitlines()
    rows = [row.partition(",")[0] + ",9" * (header.count(",") + 1) for row in rows]
    rates.write_text("\n".join([f"{header},note", *rows, ""]), "utf-8")
    for number, command in enumerate(RUNS):
        out = Path(f"out{number}")
        status, text = printed(command.format(out=out))
        keys = sorted(json_keys(json.loads(text))) if "--json" in command else []
        yield command, [f"exit status {status}", *keys]
        for path in sorted(each for each in out.rglob("*") if each.is_file()):
            if path.suffix not in (".png", ".svg"):  # those need an extra
                yield f"{command} writes {path.relative_to(out).as_posix()}", contents(path)
    Path("all.toml").write_text(SETTINGS, "utf-8")
    yield "prd-settle.toml", [f"exit status {printed('runs --config all.toml')[0]}"]
    result = prd_settle.compute("2025-07-15", "demo")
    for name in ("summary", "deviations", "charges", "prd_attribution", "statement"):
        yield f"Settlement.{name}", list(getattr(result, name).columns)


def surface():
    """Everything that a script may depend on, as facts under the thing that they are of."""
    app = typer.main.get_command(build_app())
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, chdir(scratch):
        return dict([*commands(app), *python_names(), *input_tables(), *outputs()])


def lost(released, found):
    gone = [thing for thing in released if thing not in found]
    kept = (thing for thing in released if thing in found)
    return gone + [f"{t}: {fact}" for t in kept for fact in released[t] if fact not in found[t]]


@pytest.fixture(scope="module")
def today():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)  # drawing takes a third of the time
        return surface()


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_that_was_released_has_gone(release, today):
    assert lost(json.loads(release.read_text("utf-8")), today) == []


def test_a_loss_is_found_and_an_addition_is_not():
    released = {"runs": ["--json", "--day"], "diff": []}
    assert lost(released, {"runs": ["--day", "--new"], "close": []}) == ["diff", "runs: --json"]
    assert RELEASES


if __name__ == "__main__":
    lines = (f"{json.dumps(thing)}: {json.dumps(facts)}" for thing, facts in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")  # noqa: T201
