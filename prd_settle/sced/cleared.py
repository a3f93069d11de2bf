"""Clearing a case that has been read, and the cleared case."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pandas as pd

from prd_settle.errors import InputError, Problem
from prd_settle.sced.case.model import Case
from prd_settle.sced.engine.day import Progress, clear_intervals
from prd_settle.sced.engine.outcome import Outcome
from prd_settle.sced.results.columns import frame_of
from prd_settle.sced.results.files import write_tables
from prd_settle.sced.results.shortages import shortage_warnings
from prd_settle.sced.results.tables import result_tables

_HIGHEST_FLOW_PENALTY = 1e6  # past this the solver loses the cents


@dataclass(frozen=True)
class Totals:
    """A cleared day in a few figures, each worked out from the rows of `summary`."""

    cost_usd: Decimal
    load_payment_usd: Decimal
    load_mwh: Decimal
    peak_load_mw: Decimal
    mean_price: Decimal  # weighted by time
    lowest_price: Decimal
    highest_price: Decimal
    prd_reduction_mwh: Decimal
    peak_prd_reduction_mw: Decimal
    rounding_gap_usd: Decimal


@dataclass(frozen=True)
class ClearedCase:
    """A case with its dispatch and prices. `warnings` are of the input, then of any shortage."""

    case: Case
    outcome: Outcome
    warnings: list[Problem]

    @property
    def table_names(self) -> list[str]:
        """The result tables that there are."""
        return list(result_tables(self.case, self.outcome))

    def write(self, folder: Path, names: Sequence[str] = ()) -> None:
        """Write the result tables, all unless some are named, as CSV into a folder that exists."""
        intervals = range(len(self.case.timeline))
        write_tables(folder, names or self.table_names, self.case, self.outcome, intervals)

    def table(self, name: str) -> pd.DataFrame:
        """One result table, with its figures as `Decimal`."""
        return frame_of(*result_tables(self.case, self.outcome)[name](self.case, self.outcome))

    def totals(self) -> Totals:
        """The day's figures."""
        summary, an_hour = self.table("summary"), 60 // self.case.timeline.minutes
        return Totals(
            cost_usd=summary.cost_usd.sum(),
            load_payment_usd=summary.load_payment_usd.sum(),
            load_mwh=summary.load_mw.sum() / an_hour,
            peak_load_mw=summary.load_mw.max(),
            mean_price=summary.system_price.sum() / len(summary),
            lowest_price=summary.system_price.min(),
            highest_price=summary.system_price.max(),
            prd_reduction_mwh=summary.prd_reduction_mw.sum() / an_hour,
            peak_prd_reduction_mw=summary.prd_reduction_mw.max(),
            rounding_gap_usd=summary.rounding_gap_usd.sum(),
        )


def clear(
    case: Case,
    flow_penalty: float,
    with_prd: bool,
    progress: Progress | None,
    *,
    with_flows: bool = False,
    write_to: Path | None = None,
) -> ClearedCase:
    """Clear a case that has been read."""
    if not (0 < flow_penalty <= _HIGHEST_FLOW_PENALTY or flow_penalty == float("inf")):
        remedy = (
            f"Give $/MWh above 0 and up to {_HIGHEST_FLOW_PENALTY:,.0f}, or inf for hard limits."
        )
        raise InputError(Problem(f"--flow-penalty cannot be {flow_penalty:g}.", remedy))
    outcome = Outcome(case, with_flows=with_flows)
    cleared = clear_intervals(case, outcome, flow_penalty, with_prd, progress)
    if write_to:
        write_tables(write_to, list(result_tables(case, outcome)), case, outcome, cleared)
    else:
        list(cleared)
    return ClearedCase(case, outcome, case.warnings + shortage_warnings(case, outcome))
