"""The study's input, checked across its tables and laid out as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs import Location, Tables, describe_hours, read_tables
from prd_settle.inputs.tables.interchange import TABLES
from prd_settle.inputs.tables.schema import TIME
from prd_settle.market import calendar
from prd_settle.studies.interchange.curves import Floats, Markets
from prd_settle.studies.interchange.flows import Ties


@dataclass(frozen=True)
class Case:
    """Areas in the order of their table, and hours in order. P̄ is not yet known."""

    areas: tuple[str, ...]
    hours: pd.DatetimeIndex
    markets: Markets
    ties: Ties
    limit: Floats
    reverse_limit: Floats
    warnings: tuple[Problem, ...] = ()

    @property
    def tie_names(self) -> list[tuple[str, str]]:
        """Each tie's two ends."""
        ends = zip(self.ties.start, self.ties.end, strict=True)
        return [(self.areas[start], self.areas[end]) for start, end in ends]


def read_case(locations: Sequence[Location], config: Config) -> Case:
    """The case in `areas`, `area_hours` and `ties`. Raises InputError with every problem."""
    with read_tables(locations, TABLES, None, config, required=TABLES, check=False) as data:
        areas, rows, ties = (data.frame(table.name, exact=False) for table in TABLES)
        if problems := [*data.problems, *_problems(data, areas, rows, ties)]:
            raise InputError(*problems)
        warnings = data.warnings
    names = pd.Index(areas["area"])
    hourly = rows.pivot(index="area", columns=TIME, values=["load_mw", "must_run_mw"]).loc[names]
    load, must_run = (np.ascontiguousarray(hourly[c], float) for c in ("load_mw", "must_run_mw"))
    curve = ("q_max_mw", "c1", "c2", "c3", "price_cap", "responsive_share", "elasticity")
    constants = (areas[[name]].to_numpy(float) for name in curve)
    markets = Markets(load, must_run, np.ones_like(load), *constants)
    network = Ties(
        len(names), *(names.get_indexer(pd.Index(ties[c])) for c in ("from_area", "to_area"))
    )
    hours = pd.DatetimeIndex(hourly["load_mw"].columns)
    return Case(
        tuple(names),
        hours,
        markets,
        network,
        ties["limit_mw"].to_numpy(float),
        ties["reverse_limit_mw"].fillna(ties["limit_mw"]).to_numpy(float),
        (*warnings, *_doubts(names, hours, network, ties)),
    )


def _problems(
    data: Tables, areas: pd.DataFrame, rows: pd.DataFrame, ties: pd.DataFrame
) -> Iterator[Problem]:
    faulty = {fault.table for fault in data.faults if not fault.is_warning}
    for table, frame in zip(TABLES, (areas, rows, ties), strict=True):
        if frame.empty and table.name not in faulty:
            file = next(source.name for source in data.sources if source.table == table.name)
            remedy = "The study needs at least two areas, a tie between them, and an hour."
            yield Problem("has no rows.", remedy, file, kind="no rows")
    if areas.empty or data.is_spoilt("areas"):
        return
    known = list(areas["area"])
    for frame, column in ((rows, "area"), (ties, "from_area"), (ties, "to_area")):
        for row in frame[~frame[column].isin(known)].drop_duplicates(column).to_dict("records"):
            cause = f"{column} {row[column]!r} is not in areas."
            remedy = f"Add it there, or use one of {listing(known)}."
            yield Problem(cause, remedy, row["source_file"], row["source_row"], "unknown area")
    if not rows.empty and not data.is_spoilt("area_hours"):
        yield from _missing_hours(known, rows)


def _missing_hours(areas: Sequence[str], rows: pd.DataFrame) -> Iterator[Problem]:
    every_hour = pd.DatetimeIndex(rows[TIME].unique())
    for area in areas:
        own = rows[rows["area"] == area]
        absent = every_hour.difference(pd.DatetimeIndex(own[TIME]))
        if len(absent):
            found = f"{len(every_hour) - len(absent):,} of {len(every_hour):,} hours found"
            yield Problem(
                f"{area} has no row for {_describe(absent)} ({found}).",
                "Every area needs the same hours. Add the rows, with 0 if there was no load.",
                (rows if own.empty else own)["source_file"].iloc[0],
                kind="missing hour",
                missing=True,
            )


def _describe(hours: pd.DatetimeIndex) -> str:
    """The first day's hours, and a count of the rest."""
    day = calendar.operating_day(hours.min())
    first = [hour for hour in hours.sort_values()[:25] if calendar.operating_day(hour) == day]
    rest = len(hours) - len(first)
    return describe_hours(first) + (f", and {rest:,} later" if rest else "")


def _doubts(
    names: pd.Index, hours: pd.DatetimeIndex, network: Ties, ties: pd.DataFrame
) -> Iterator[Problem]:
    absent = pd.date_range(hours[0], hours[-1], freq="h").difference(hours)
    if len(absent):
        cause = f"No area has a row for {_describe(absent)}."
        yield Problem(cause, f"The totals are for the {len(hours):,} hours given.", kind="gap")
    if len(apart := names[network.islands != 0]):
        cause = f"No chain of ties joins {names[0]} to {listing(apart)}, even on the copper sheet."
        yield Problem(
            cause, "For a tie that is only planned, add a row with limit_mw 0.", kind="island"
        )
    seen = set()
    for tie in ties.to_dict("records"):
        start, end = tie["from_area"], tie["to_area"]
        if (end, start) in seen:
            yield Problem(
                f"{start} to {end} is taken as a second tie, beside {end} to {start}.",
                "For one tie with a limit each way, give one row with reverse_limit_mw.",
                tie["source_file"],
                tie["source_row"],
                "parallel tie",
            )
        seen.add((start, end))
