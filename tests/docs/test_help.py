"""`--help`, shell completion, and options that are alike across commands."""

import re
from datetime import date

import pytest
import typer.main

from prd_settle.cli import build_app
from prd_settle.cli.periods import due_days
from prd_settle.market import calendar
from tests.docs.test_docs import ROOT


def leaves(command, name=""):
    for word, below in getattr(command, "commands", {}).items():
        yield from leaves(below, f"{name} {word}".strip())
    if not hasattr(command, "commands"):
        yield name, command


COMMANDS = dict(leaves(typer.main.get_command(build_app())))


def test_help_is_in_the_order_of_the_guide(cli):
    guide = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")
    steps = re.findall(r"^## (\d.*)", guide, re.MULTILINE)
    assert len(steps) == 5
    assert re.findall(r"\d\. [A-Za-z ]*[a-z]", cli("--help").out) == steps


@pytest.mark.parametrize(
    ("typed", "offered"), [("rec", ["reconcile"]), ("close --a", ["--accrue"])]
)
def test_the_shell_completes_commands_and_options(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_PRD_SETTLE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"prd-settle {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert cli().out.split() == offered


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_an_example_and_the_options_that_go_together(name):
    command = COMMANDS[name]
    flags = {flag for option in command.params for flag in option.opts}
    example = command.help.partition(f"Example: prd-settle {name}")[1:]
    assert example[0] and set(re.findall(r"--[a-z-]+", example[1])) <= flags
    assert all(option.help for option in command.params)
    together = {"--start": {"--day", "--month", "--end"}, "--lse": {"--account"}}
    assert all(others <= flags for flag, others in together.items() if flag in flags)
    assert "--config" in flags or name == "init"


def test_a_month_that_is_under_way_ends_yesterday(monkeypatch):
    monkeypatch.setattr(calendar, "yesterday", lambda: date(2025, 7, 10))
    assert due_days(None, date(2025, 7, 1), None, None, 90)[::9] == [
        date(2025, 7, 1),
        date(2025, 7, 10),
    ]
    assert len(due_days(None, date(2025, 6, 1), None, None, 90)) == 30
