"""Settling one day from files or DataFrames."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from prd_settle import database
from prd_settle.config import Config, find_config
from prd_settle.errors import InputError, Problem
from prd_settle.inputs import Location, Tables, files_of, read_tables
from prd_settle.market import calendar
from prd_settle.market.choices import ExemptionCap, Prefer, PriceTest
from prd_settle.settlement import INPUT_TABLES, RESULT_TABLES, Options, Results, settle

if TYPE_CHECKING:
    import pandas as pd

    from prd_settle.sced.cleared import ClearedCase

Progress = Callable[[int, int], None]
_Choice = TypeVar("_Choice", bound=StrEnum)
_FRAMES = (*RESULT_TABLES, "left_out", "capacity_obligations", "prd_capacity", "prd_credits")


def _no_frame() -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame()


@dataclass(frozen=True, eq=False)
class Settlement:
    """One settled day. Quantities, prices and amounts are `Decimal`; a missing one is None."""

    day: date
    price_test: str
    exemption_cap: str
    price_status: str
    reading_range_usd: Decimal | None
    warnings: tuple[Problem, ...]
    summary: pd.DataFrame = field(repr=False)
    deviations: pd.DataFrame = field(repr=False)
    charges: pd.DataFrame = field(repr=False)
    prd_attribution: pd.DataFrame = field(repr=False)
    statement: pd.DataFrame = field(repr=False)
    left_out: pd.DataFrame = field(repr=False, default_factory=_no_frame)
    capacity_obligations: pd.DataFrame = field(repr=False, default_factory=_no_frame)
    prd_capacity: pd.DataFrame = field(repr=False, default_factory=_no_frame)
    prd_credits: pd.DataFrame = field(repr=False, default_factory=_no_frame)


def compute(
    day: date | str,
    inputs: Location | Sequence[Location],
    *,
    price_test: str | None = None,
    exemption_cap: str | None = None,
    prefer: str | None = None,
    no_da_position: bool = False,
    case: str | os.PathLike[str] | None = None,
    interpolate: bool = False,
    config: str | os.PathLike[str] | None = None,
) -> Settlement:
    """Settle an operating day, as `prd-settle compute` does, but store and write nothing.

    `inputs` is a folder, a file, a dict of DataFrames by table name, or a list of those. Settings
    that are not given come from `prd-settle.toml`. Raises `InputError` with every problem found.
    """
    locations = [inputs] if isinstance(inputs, str | os.PathLike | Mapping) else list(inputs)
    folders = [Path(place) for place in locations if not isinstance(place, Mapping)]
    settings = find_config(Path(config) if config else None, folders)
    settings = replace(
        settings,
        price_test=read_choice("price_test", PriceTest, price_test or settings.price_test),
        exemption_cap=read_choice(
            "exemption_cap", ExemptionCap, exemption_cap or settings.exemption_cap
        ),
        prefer=read_choice("prefer", Prefer, prefer or settings.prefer),
    )
    with settled_day(
        read_day(day),
        locations,
        settings,
        no_da_position,
        Path(case) if case else None,
        interpolate=interpolate,
    ) as results:
        record, con = results.days[0], results.con
        by_lse = f"from (\n{database.sql_text('results/summary')}\n) where lse is not null"
        return Settlement(
            record.day,
            record.options.price_test.value,
            record.options.exemption_cap.value,
            record.price_status.value,
            results.summary()[-1]["reading_range_usd"],
            record.warnings,
            database.frame(con, f"{by_lse} order by lse"),
            **{table: database.frame(con, results.query(table)) for table in _FRAMES},
        )


@contextmanager
def settled_day(
    day: date,
    locations: Sequence[Location],
    config: Config,
    no_da_position: bool = False,
    case: Path | None = None,
    progress: Progress | None = None,
    *,
    interpolate: bool = False,
) -> Iterator[Results]:
    """A day's results and input tables in DuckDB, for the length of a `with` block."""
    if case:
        from prd_settle.sced import clear_case

        cleared = clear_case(case, day, config, interpolate=interpolate, progress=progress)
        data = read_with_case(day, locations, config, case, cleared)
    elif interpolate:
        cause = "--interpolate slopes the forecast of a case, and no case is named."
        raise InputError(Problem(cause, "Give --case, or leave it out."))
    else:
        data = read_tables(locations, INPUT_TABLES, day, config, check=False)
    with data:
        yield settle(data, Options.of(config, day, no_da_position=no_da_position))


def read_with_case(
    day: date, locations: Sequence[Location], config: Config, case: Path, cleared: ClearedCase
) -> Tables:
    """The case's prices and PRD MW come in as the files that `sced` writes, and so no otherwise."""
    from prd_settle.sced.case.checks import settled_otherwise

    warnings, tables = list(cleared.warnings), ("rt_lmp", "prd_dispatch")
    with tempfile.TemporaryDirectory(prefix="prd-settle-") as scratch:
        cleared.write(Path(scratch), tables)
        modeled = [
            Path(scratch, f"{table}.csv").rename(Path(scratch, f"{table} of the cleared case"))
            for table in tables
        ]
        data = read_tables([*locations, *modeled], INPUT_TABLES, day, config, check=False)
        prd = files_of(case, "prd_registrations", "prd_curves")
        if prd and not data.has_file("prd_registrations"):
            data.close()
            data = read_tables([*locations, *modeled, *prd], INPUT_TABLES, day, config, check=False)
            cause = "The input has no prd_registrations, so the case's are used."
            warnings.append(Problem(cause, kind="registrations of the case"))
    gone = {path.name for path in modeled}
    data.sources = tuple(replace(s, path="") if s.name in gone else s for s in data.sources)
    data.warn(warnings + settled_otherwise(cleared.case, data, config.rules))
    return data


def read_day(day: date | str) -> date:
    """An argument as an operating day. Raises InputError."""
    try:
        read = date.fromisoformat(day) if isinstance(day, str) else day
        read = read.date() if isinstance(read, datetime) else read
        if calendar.FIRST_YEAR <= read.year <= calendar.LAST_YEAR:
            return read
    except (ValueError, AttributeError):
        pass
    raise InputError(Problem(f"{day!r} is not an operating day.", "Give a date: 2025-06-24."))


def read_month(month: str) -> date:
    """The first day of a month that a caller names. Raises InputError."""
    try:
        return read_day(f"{month}-01")
    except InputError:
        raise InputError(
            Problem(f"{month!r} is not a month.", "Give one such as 2025-06.")
        ) from None


def read_choice(name: str, kind: type[_Choice], given: str) -> _Choice:
    """A word from a caller, as one of its kind. Raises InputError."""
    try:
        return kind(given)
    except ValueError:
        remedy = f"Use one of: {', '.join(kind)}."
        raise InputError(Problem(f"{name} cannot be {given!r}.", remedy)) from None
