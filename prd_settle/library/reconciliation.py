"""Comparing stored results with PJM's bill."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle import database
from prd_settle.api import read_day, read_month
from prd_settle.errors import InputError, Problem
from prd_settle.library.arguments import AnyPath, paths, settings
from prd_settle.market.calendar import month_end
from prd_settle.reports.reconcile import Request, reconciled
from prd_settle.reports.reconcile.tables import COLUMNS, Tables

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A bill beside the stored results. Amounts are `Decimal`, and positive is owed to PJM.

    `differs` is what makes the command end with status 3, and `summary` is what it says. `lines`
    is `reconciliation.csv`, and `totals` its sums by status. `hours` has any billed deviation MWh,
    `weeks` what each month-to-date bill added, and `pjm_hours` the hours in which PJM's own load
    or price is not ours. `files` are those written to `out`.
    """

    differs: bool
    summary: tuple[str, ...]
    warnings: tuple[Problem, ...]
    files: tuple[Path, ...]
    lines: pd.DataFrame = field(repr=False)
    totals: pd.DataFrame = field(repr=False)
    hours: pd.DataFrame = field(repr=False)
    weeks: pd.DataFrame = field(repr=False)
    pjm_hours: pd.DataFrame = field(repr=False)


def reconcile(
    bills: AnyPath | Sequence[AnyPath],
    *,
    store: AnyPath | None = None,
    lse: str | None = None,
    month: str | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    tolerance: Decimal | float | str = "0.01",
    tolerance_mwh: Decimal | float | str = "0.001",
    out: AnyPath | None = None,
    name_by_account: bool = False,
    config: AnyPath | None = None,
) -> Reconciliation:
    """Compare stored results with what PJM billed, as `prd-settle reconcile` does.

    `bills` is a file, a folder or a list of those, and may include PJM's hourly load or prices.
    `month` is such as "2025-07". `tolerance` is dollars a line, or "rounding". Nothing is written
    unless `out` is given. Raises `InputError` for a bad bill, or if nothing can be compared.
    """
    passes_rounding = tolerance == "rounding"
    request = Request(
        paths(bills),
        Request.tolerance_usd if passes_rounding else _tolerance("tolerance", tolerance),
        _tolerance("tolerance_mwh", tolerance_mwh),
        lse,
        *_period(month, start, end),
        passes_rounding=passes_rounding,
    )
    with reconciled(request, settings(config, store)) as found:
        tables, warnings, files = Tables(found), tuple(found.warnings), tuple[Path, ...]()
        frames = {name: database.frame(found.results.con, tables.query(name)) for name in COLUMNS}
        if out is not None:
            from prd_settle.reports.reconcile.files import write_files

            written = write_files(found, Path(out), name_by_account=name_by_account)
            warnings, files = (*warnings, *written.warnings), tuple(written.paths)
    summary = (*found.outcome(), *found.explanations(), *found.untied())
    return Reconciliation(found.differs, summary, warnings, files, **frames)


def _tolerance(name: str, given: Decimal | float | str) -> Decimal:
    try:
        if (tolerance := Decimal(str(given))).is_finite() and 0 <= tolerance < 10**12:
            return tolerance
    except InvalidOperation:
        pass
    raise InputError(Problem(f"{name} cannot be {given!r}.", "Give a number of 0 or more."))


def _period(
    month: str | None, start: date | str | None, end: date | str | None
) -> tuple[date | None, date | None]:
    if month is None:
        return read_day(start) if start else None, read_day(end) if end else None
    if start or end:
        raise InputError(
            Problem("The days are given in two ways.", "Give month, or start and end.")
        )
    first = read_month(month)
    return first, month_end(first)
