"""Three made-up days of two accounts in PSEG. COM has PRD, and RES has none.

Each day RES owes $48,221.52. COM owes $20.76 less: in 12 hours, 1 MWh is exempt from $1.73.
"""

import shutil
from pathlib import Path

import pytest

from prd_settle.cli import main
from tests.store.support import STORE

A, B, C = "2025-10-01", "2025-10-02", "2025-10-03"
DAYS = ("--start", A, "--end", C)
DATA = Path("data")
NET = "96422.28"


@pytest.fixture(autouse=True)
def _data(_own_working_folder):
    shutil.copytree(Path(__file__).parent / "data", DATA)


@pytest.fixture(scope="session")
def _first_store(tmp_path_factory):
    store = tmp_path_factory.mktemp("months") / "store"
    with pytest.raises(SystemExit, match="0"):
        main(
            ["batch", "--input", str(Path(__file__).parent / "data"), "--store", str(store), *DAYS]
        )
    return store


@pytest.fixture
def settled(_first_store, _data):
    """The store, after a first batch."""
    shutil.copytree(_first_store, STORE)


@pytest.fixture
def batch(cli):
    def run(*options, days=DAYS, status=0):
        result = cli("batch", "--input", DATA, *days, *options)
        assert result.status == status, result.out + result.err
        return result

    return run


def edit(name, old, new):
    path = DATA / name
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def drop(day, *names):
    for path in (DATA / name for name in names):
        lines = path.read_text("utf-8").splitlines(keepends=True)
        path.write_text("".join(line for line in lines if day not in line), "utf-8")
