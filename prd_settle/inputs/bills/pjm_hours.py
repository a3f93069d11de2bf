"""PJM's own hourly load and prices, given beside a bill. They are read as any input is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.hourly import average_prices
from prd_settle.inputs.merge.standing import tables_of
from prd_settle.inputs.rows.reading import Location, read_rows
from prd_settle.inputs.tables.settlement import DA_DEMAND, DA_LMP, RT_LMP, RT_LOAD

if TYPE_CHECKING:
    import pandas as pd

    from prd_settle.database import Connection

HOURLY_TABLES = (RT_LOAD, DA_LMP, RT_LMP)


@dataclass(frozen=True)
class HourlyFile:
    """A file of hourly load or prices. Unless it `is_named`, it was found in a folder of bills."""

    path: Path
    is_named: bool


@contextmanager
def read_pjm_hours(
    files: Sequence[HourlyFile], places: pd.DataFrame, days: Sequence[date], config: Config
) -> Iterator[tuple[Connection | None, list[Problem]]]:
    """A connection with `rt_load`, `hourly_da_lmp` and `hourly_rt_lmp`, and any warnings.

    `places`, in the form of `da_demand`, says which pnodes matter, and gives its zone to a load
    report that has none. A fault raises InputError if any file was named. Files that only lay
    beside the bill are then set aside with a warning, and there is no connection.
    """
    locations: list[Location] = [*(file.path for file in files), {DA_DEMAND.name: places}]
    with (
        read_rows(locations, [DA_DEMAND, *HOURLY_TABLES], config, days[0], days[-1]) as typed,
        tables_of(typed, days, config) as data,
    ):
        if data.problems and any(file.is_named for file in files):
            raise InputError(*data.problems)
        if data.problems:
            first = data.problems[0]
            cause = f"{first.cause} So the hourly load and prices beside the bill were not used."
            yield None, [replace(first, cause=cause)]
            return
        for table in (DA_LMP, RT_LMP):
            average_prices(data.con, table.name)
        yield data.con, [warning for warning in data.warnings if warning.kind != "no zone"]
