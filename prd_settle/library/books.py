"""Closing a month."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle import database
from prd_settle.api import read_month
from prd_settle.books import Request
from prd_settle.errors import Problem
from prd_settle.library.arguments import AnyPath, paths, settings
from prd_settle.reports.close import QUERIES, closed_month

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ClosedMonth:
    """What a close booked, as its CSV files have it. `was_closed` if an earlier run had done so."""

    period: str
    was_closed: bool
    warnings: tuple[Problem, ...]
    booked: pd.DataFrame = field(repr=False)
    journal: pd.DataFrame = field(repr=False)
    accruals: pd.DataFrame = field(repr=False)


def close(
    month: str,
    *,
    store: AnyPath | None = None,
    out: AnyPath | None = None,
    accrue: bool = False,
    inputs: AnyPath | Sequence[AnyPath] = (),
    dry_run: bool = False,
    first: bool = False,
    config: AnyPath | None = None,
) -> ClosedMonth:
    """Close a month such as "2025-07", for good unless `dry_run`, as `prd-settle close` does.

    Files are written only with `out`. Raises `InputError` if a day or a line has no result, unless
    it is to `accrue` an estimate from `inputs`.
    """
    found = settings(config, store, paths(inputs))
    request = Request(read_month(month), found, accrue, dry_run, first)
    with closed_month(request, Path(out) if out else None) as (closed, con):
        frames = {name: database.frame(con, query) for name, query in QUERIES.items()}
        return ClosedMonth(closed.close.period, not closed.is_new, closed.close.warnings, **frames)
