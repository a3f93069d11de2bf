"""Settling both outcomes, to find what each LSE saves."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from prd_settle import database
from prd_settle.api import read_with_case
from prd_settle.config import Config
from prd_settle.database import records, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.inputs import Location, Tables
from prd_settle.sced.arrays import MW_TOLERANCE
from prd_settle.sced.cleared import ClearedCase
from prd_settle.settlement import Options, settle
from prd_settle.studies.prd.outcomes import Outcomes


@dataclass(frozen=True)
class Savings:
    """What the settlements show. `load` is `rt_load` as it was settled with PRD."""

    by_lse: pd.DataFrame
    load: pd.DataFrame
    options: Options
    warnings: list[Problem]


def settle_both(
    outcomes: Outcomes, locations: Sequence[Location], config: Config, *, no_da_position: bool
) -> Savings:
    """`rt_load` is taken as unrestricted: with PRD, each reduction comes off its LSE's load."""
    day = outcomes.day
    options = Options.of(config, day, no_da_position=no_da_position)

    def read(cleared: ClearedCase) -> Tables:
        return read_with_case(day, locations, config, outcomes.folder, cleared)

    with read(outcomes.without_prd) as data:
        warnings = list(settle(data, options).days[0].warnings)
        before = _bills(data)
    with read(outcomes.with_prd) as data:
        unsettled = _subtract_reductions(data, outcomes.with_prd)
        warnings += [*settle(data, options).days[0].warnings, *unsettled]
        after, load = _bills(data), database.frame(data.con, sql_text("studies/settled_load"))
    said = {warning for cleared in outcomes for warning in cleared.warnings}
    own = [warning for warning in dict.fromkeys(warnings) if warning not in said]
    if any(cleared.outcome.shortage_mw.max() > MW_TOLERANCE for cleared in outcomes):
        cause = "The LSEs' bills are for all of rt_load, though the case leaves some load unserved."
        own.append(Problem(cause, "A case does not say whose load is shed. Remove the shortage."))
    return Savings(_savings(before, after), load, options, own)


def _bills(data: Tables) -> pd.DataFrame:
    return database.frame(data.con, sql_text("studies/bills"))


def _savings(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """Both have the same LSEs and the same rates, so an amount is missing from both or neither."""

    def saved(column: str) -> list[object]:
        pairs = zip(before[column], after[column], strict=True)
        return [None if old is None else old - new for old, new in pairs]

    return pd.DataFrame(
        {
            "lse": before.lse,
            "without_prd_usd": before.net_usd,
            "with_prd_usd": after.net_usd,
            "saving_usd": saved("net_usd"),
            "energy_saving_usd": saved("energy_usd"),
            "bor_saving_usd": saved("bor_usd"),
            "reduction_mwh": saved("rt_load_mwh"),
            "without_prd_exempt_mwh": before.exempt_mwh,
            "with_prd_exempt_mwh": after.exempt_mwh,
        }
    )


def _subtract_reductions(data: Tables, cleared: ClearedCase) -> list[Problem]:
    """Lower `rt_load` in place. Returns warnings."""
    con, text, mw = data.con, "varchar", "decimal(18, 6)"
    response = cleared.table("prd_response").merge(
        cleared.case.prd.registrations[["prd_id", "lse", "zone"]], on="prd_id"
    )
    types = {"prd_id": text, "lse": text, "zone": text, "pnode_id": "bigint"}
    types |= {"interval_start_utc": "timestamp", "max_mw": mw, "prd_load_mw": mw}
    database.create(con, "prd_response", types, response[list(types)].itertuples(index=False))
    database.build(con, "studies/prd_meters", "studies/restricted_load")
    unmetered = records(con, sql_text("studies/unmetered_prd"))
    negative = records(con, sql_text("studies/negative_load"))
    con.execute(
        "create or replace table rt_load as select * exclude (reduction_mw) from restricted_load"
    )
    warnings = []
    if unmetered:
        names = listing(row["prd_id"] for row in unmetered)
        cause = f"These PRD reduce no LSE's bill, as their LSE has no load in their zone: {names}."
        warnings.append(Problem(cause, "Check lse and zone in the case's prd_registrations."))
    if negative:
        cause = f"PRD takes load below zero for {listing(row['whose'] for row in negative)}."
        warnings.append(Problem(cause, "For this study, rt_load must hold every PRD at max_mw."))
    return warnings
