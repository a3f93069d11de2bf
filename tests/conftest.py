import gc
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
import typer.main
from hypothesis import HealthCheck, settings

import prd_settle.cli
from prd_settle.cli import main

gc.set_threshold(1_000_000)  # as the command line does

pytest_plugins = ["tests.together"]

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# typer builds every command anew for each run, which is a fifth of a short test.
prd_settle.cli.build_app = cache(prd_settle.cli.build_app)
typer.main.get_command = cache(typer.main.get_command)


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _own_working_folder(tmp_path, monkeypatch):
    """No test may find a configuration in the checkout, or leave a store there."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Run `prd-settle` with the given arguments, in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Run(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def sample():
    """A made-up day of three LSEs, with a bill and a case. Copy it before changing anything."""
    return ROOT / "tests" / "one_day"


@pytest.fixture(scope="session")
def shared():
    """The reference folder beside the checkout, which holds PJM's own data."""
    folder = ROOT.parent / "shared"
    if not (folder / "days").is_dir():
        pytest.skip("the reference folder ../shared is absent: PJM's data cannot be republished")
    return folder
