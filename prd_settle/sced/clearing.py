"""From a case's files to the cleared case. The solver is loaded only once reading has begun."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle.config import Config
from prd_settle.market.choices import Market
from prd_settle.sced.case.reading import read_case

if TYPE_CHECKING:
    from prd_settle.sced.cleared import ClearedCase
    from prd_settle.sced.engine.day import Progress

FLOW_PENALTY = 2000.0


def clear_case(
    case: Path,
    day: date | None,
    config: Config,
    *,
    market: Market = Market.RT,
    flow_penalty: float = FLOW_PENALTY,
    with_prd: bool = True,
    interpolate: bool = False,
    with_flows: bool = False,
    progress: Progress | None = None,
    write_to: Path | None = None,
) -> ClearedCase:
    """Clear a case folder's day, or one hour of a network file at its own loads.

    `interpolate` draws an hourly forecast as straight lines between the middles of its hours.
    `with_flows` adds the tables `branch_flows` and `interface_flows`.
    `progress` is called with the intervals done and their number.
    `write_to` is a folder that gets every table. That is quicker than to `write` them afterwards.
    """
    read = read_case(case, day, config, market, interpolate=interpolate)
    from prd_settle.sced.cleared import clear

    return clear(read, flow_penalty, with_prd, progress, with_flows=with_flows, write_to=write_to)
