"""Settling a run of days into a store, and reading its results back."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle import database
from prd_settle.api import read_choice, read_day
from prd_settle.batch.due import Patience
from prd_settle.batch.outcomes import Status, Summary
from prd_settle.batch.run import run_batch
from prd_settle.batch.worker import Plan
from prd_settle.errors import InputError, Problem, RunError, report
from prd_settle.library.arguments import AnyPath, paths, settings
from prd_settle.market import calendar
from prd_settle.market.choices import Prefer
from prd_settle.reports.scope import Scope, accounts, find_name
from prd_settle.settlement.results import KEYS
from prd_settle.store import Store

if TYPE_CHECKING:
    import pandas as pd

_TABLES = ("statement", "charges", "deviations", "prd_attribution", "left_out", "prd_credits")


@dataclass(frozen=True, eq=False)
class SettledRange:
    """What became of each day. `days` has a row for each, with the words of `batch --json`.

    `problems` has the days that were not settled, and `warnings` those that have any.
    """

    all_settled: bool
    days: pd.DataFrame = field(repr=False)
    problems: Mapping[date, tuple[Problem, ...]] = field(repr=False)
    warnings: Mapping[date, tuple[Problem, ...]] = field(repr=False)


@dataclass(frozen=True, eq=False)
class StoredResults:
    """The latest version of each stored day. Figures are `Decimal`; a missing one is None.

    `missing_days` are those of the range that the store lacks, and so that no total includes.
    """

    versions: Mapping[date, int] = field(repr=False)
    missing_days: tuple[date, ...]
    warnings: Mapping[date, tuple[Problem, ...]] = field(repr=False)
    statement: pd.DataFrame = field(repr=False)
    charges: pd.DataFrame = field(repr=False)
    deviations: pd.DataFrame = field(repr=False)
    prd_attribution: pd.DataFrame = field(repr=False)
    left_out: pd.DataFrame = field(repr=False)
    prd_credits: pd.DataFrame = field(repr=False)


def settle_range(
    start: date | str,
    end: date | str,
    inputs: AnyPath | Sequence[AnyPath],
    *,
    store: AnyPath | None = None,
    out: AnyPath | None = None,
    prefer: str | None = None,
    no_da_position: bool = False,
    replace_lost: bool = False,
    jobs: int = 1,
    config: AnyPath | None = None,
) -> SettledRange:
    """Settle and store the days from `start` to `end`, as `prd-settle batch` does.

    A day with missing or wrong data stops no other: see `all_settled` and `problems`. Raises
    `InputError` or `RunError` only for what is no one day's fault, such as an absent folder.
    """
    days = calendar.days_between(*_range(start, end))
    places = [inputs] if isinstance(inputs, str | os.PathLike | Mapping) else inputs
    if not places or not all(isinstance(place, str | os.PathLike) for place in places):
        remedy = "Give folders or files. For DataFrames, use compute, which stores nothing."
        raise InputError(Problem("settle_range needs its input on disk.", remedy))
    if type(jobs) is not int or jobs < 1:
        raise InputError(Problem(f"jobs cannot be {jobs!r}.", "Give a whole number from 1."))
    found = settings(config, store, paths(inputs))
    chosen = replace(
        found,
        out=Path(out) if out else found.out,
        prefer=read_choice("prefer", Prefer, prefer or found.prefer),
    )
    plan = Plan(chosen, chosen, no_da_position=no_da_position, may_lose=replace_lost)
    return _settled(run_batch(days, plan, Patience(None, is_look_back=False), jobs=jobs))


def read_results(
    store: AnyPath,
    start: date | str | None = None,
    end: date | str | None = None,
    *,
    account: str | None = None,
) -> StoredResults:
    """A store's latest results, of all its days or a range, as `prd-settle export` gives them.

    `account` narrows them to one LSE or provider. Raises `InputError` if there are none.
    """
    kept = Store(Path(store))
    if start and end:
        _range(start, end)
    chosen = kept.latest(read_day(start) if start else None, read_day(end) if end else None)
    days = calendar.days_between(*_range(start or chosen[0].day, end or chosen[-1].day))
    versions = {version.day: version.number for version in chosen}
    with kept.results_of(chosen) as results:
        name = None if account is None else find_name(account, accounts(results), "account")
        rows = Scope(results, name).table
        queries = {table: f"from {rows(table)} order by {KEYS[table]}" for table in _TABLES}
        return StoredResults(
            versions,
            tuple(day for day in days if day not in versions),
            {record.day: record.warnings for record in results.days if record.warnings},
            **{table: database.frame(results.con, query) for table, query in queries.items()},
        )


def _range(start: date | str, end: date | str) -> tuple[date, date]:
    first, last = read_day(start), read_day(end)
    if first > last:
        raise InputError(Problem(f"start, {first}, is after end, {last}.", "Swap them."))
    return first, last


def _settled(summary: Summary) -> SettledRange:
    import pandas as pd

    if errors := [problem for _, problem in summary.errors]:
        is_failure = any(status is Status.FAILED for status, _ in summary.errors)
        raise RunError(report(errors)) if is_failure else InputError(*errors)
    days = sorted(summary.days, key=lambda outcome: outcome.day)
    rows = [(d.day, d.status.value, d.version, d.net_amount_usd, d.change_usd) for d in days]
    columns = ["operating_day", "status", "version", "net_amount_usd", "change_usd"]
    return SettledRange(
        summary.exit_status == 0,
        pd.DataFrame(rows, columns=columns, dtype=object).astype({"version": "Int64"}),
        {outcome.day: outcome.problems for outcome in days if outcome.problems},
        {outcome.day: outcome.warnings for outcome in days if outcome.warnings},
    )
