"""A day whose load and demand change by the hour, and what it costs, for tests of rival files."""

from decimal import Decimal
from pathlib import Path

import prd_settle
from tests.days import DAY, flat_day, series, write_tables


def shape(hour):
    return 100 + hour


ENERGY = sum(map(shape, range(24)))  # MWh
RIGHT = 50 * ENERGY  # load is just what cleared, at $50


def load(mw=shape, day=DAY, minutes=60, **cells):
    return series(day, minutes, **{"lse": "ACME", "zone": "PSEG", "load_mw": mw} | cells)


def demand(mw=shape, day=DAY, **cells):
    return series(day, **{"lse": "ACME", "zone": "PSEG", "fixed_mw": mw} | cells)


def registration(prd_id, **cells):
    place = {"lse": "ACME", "zone": "PSEG", "pnode_id": 7, "max_mw": 10}
    return {"prd_id": prd_id, "provider": "ACME", "provider_type": "LSE"} | place | cells


def shaped_day():
    return flat_day() | {"da_demand": demand(), "rt_load": load()}


def write_day(**files):
    """The day in `input`, with these files added or in the place of its own."""
    return write_tables(Path("input"), shaped_day() | files)


def set_entry(match, setting):
    """Follow a remedy: add a [[files]] entry."""
    with Path("prd-settle.toml").open("a", encoding="utf-8") as file:
        file.write(f'[[files]]\nmatch = "{match}"\n{setting}\n')


def settled(**options):
    """The net amount, and the warnings."""
    result = prd_settle.compute(DAY, "input", config=_config(), **options)
    return sum(result.statement.amount_usd, Decimal(0)), list(result.warnings)


def _config():
    return path if (path := Path("prd-settle.toml")).exists() else None


def cost_of_more(mwh):
    """Load above what cleared costs $50, and $2 as a deviation."""
    return 52 * mwh
