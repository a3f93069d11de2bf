"""One series of load, written as a utility might write it."""

from datetime import timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from tests.days import DAY, starts
from tests.inputs.reading import read

CENTRAL = ZoneInfo("America/Chicago")


def load_mw(day=DAY, minutes=60):
    """Each interval's mean MW by its UTC start. No two are alike; a twelfth of each is exact."""
    return {at: 60 + n * Decimal("0.12") for n, at in enumerate(starts(day, minutes))}


def lines(header, row, day=DAY, minutes=60):
    """A file of ACME's load. `row(start, end, mw)` gives the cells under `header`."""
    step = timedelta(minutes=minutes)
    rows = [f"{row(at, at + step, mw)},ACME,PSEG" for at, mw in load_mw(day, minutes).items()]
    return "\n".join([f"{header},lse,zone", *rows, ""])


def entry(keys):
    return f'[[files]]\nmatch = "rt_load.csv"\n{keys}\n'


def read_load(text, day=DAY, keys=""):
    return read("rt_load", {"rt_load.csv": text}, day, toml=entry(keys) if keys else "")


def assert_exact(reading, day=DAY, minutes=60, warning=""):
    assert reading.problems == ""
    assert warning in reading.warnings if warning else reading.warnings == ""
    assert sorted((r["interval_start_utc"], r["minutes"], r["load_mw"]) for r in reading.rows) == [
        (at.replace(tzinfo=None), minutes, mw) for at, mw in load_mw(day, minutes).items()
    ]
