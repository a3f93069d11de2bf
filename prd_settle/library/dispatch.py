"""Clearing a case with the SCED."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle import sced
from prd_settle.api import read_choice, read_day
from prd_settle.config import find_config
from prd_settle.errors import Problem
from prd_settle.market.choices import Market

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A cleared case. `tables` has what `prd-settle sced` writes, by name. Figures are exact."""

    warnings: tuple[Problem, ...]
    tables: Mapping[str, pd.DataFrame] = field(repr=False)


def clear_case(
    case: str | os.PathLike[str],
    day: date | str | None = None,
    *,
    market: str = "rt",
    flow_penalty: float = sced.FLOW_PENALTY,
    with_prd: bool = True,
    interpolate: bool = False,
    with_flows: bool = False,
    config: str | os.PathLike[str] | None = None,
) -> Dispatch:
    """Clear a case folder's day, or one hour of a network file, as `prd-settle sced` does.

    It writes nothing. Raises `InputError` with every problem found.
    """
    cleared = sced.clear_case(
        Path(case),
        read_day(day) if day else None,
        find_config(Path(config) if config else None, [Path(case)]),
        market=read_choice("market", Market, market),
        flow_penalty=flow_penalty,
        with_prd=with_prd,
        interpolate=interpolate,
        with_flows=with_flows,
    )
    tables = {name: cleared.table(name) for name in cleared.table_names}
    return Dispatch(tuple(cleared.warnings), tables)
