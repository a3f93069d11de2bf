"""What the user's own tables call for: which pnodes, and which days' rates."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from prd_settle import database
from prd_settle.config import Config
from prd_settle.data_miner import files
from prd_settle.database import literal
from prd_settle.errors import InputError, Problem
from prd_settle.inputs import TypedRows, read_rows
from prd_settle.inputs.tables import invoice, prd
from prd_settle.inputs.tables import settlement as tables
from prd_settle.market.zones import ZONES

_OWN_TABLES = (
    tables.DA_DEMAND,
    tables.RT_LOAD,
    tables.PRICING_POINTS,
    prd.PRD_REGISTRATIONS,
    tables.BOR_RATES,
    invoice.BILATERALS,
    invoice.RECONCILED_LOAD,
)


def needs(days: Collection[date], config: Config) -> tuple[set[int], set[date]]:
    """The pnodes to ask for, and the days whose rates the user has in files of their own."""
    first, last = min(days), max(days)
    with read_rows(config.inputs, _OWN_TABLES, config, first, last) as typed:
        # A faulty row is for `compute` to report. An unread file could hide any number of pnodes.
        unread = [f for f in typed.faults if f.spoils and f.first is f.last is None]
        if unread:
            raise InputError(*dict.fromkeys(fault.problem for fault in unread))
        pnodes, own_rates = _pnodes(typed, first, last), _own_rates(typed)
        has_positions = bool(typed.days("da_demand", "rt_load"))
    if not has_positions:  # prices can be had before the day's own files arrive
        with read_rows(config.inputs, _OWN_TABLES, config) as typed:
            pnodes |= _pnodes(typed, first, last)
    if not pnodes:
        cause = "The input names no zone or pnode, so there are no prices to ask for."
        remedy = "Add da_demand, rt_load, pricing_points or prd_registrations."
        raise InputError(Problem(cause, remedy, kind="no table", missing=True))
    return pnodes, own_rates


def _pnodes(typed: TypedRows, first: date, last: date) -> set[int]:
    """Every pnode that is named, and each zone's own where a row could fall back to it."""
    days = f"select {literal(first)}::date as first_day, {literal(last)}::date as last_day"
    query = f"with days as ({days}) from (\n{database.sql_text('fetch/pnodes')}\n)"
    rows = typed.con.execute(query).fetchall()
    named = {pnode for pnode, _ in rows if pnode is not None}
    return named | {ZONES[zone].pnode_id for _, zone in rows if zone in ZONES}


def _own_rates(typed: TypedRows) -> set[date]:
    ours = {s.name for s in typed.sources if files.is_fetched(Path(s.path))}
    rows = database.records(typed.con, "select source_file, operating_day from typed_bor_rates")
    return {
        row["operating_day"]
        for row in rows
        if row["operating_day"] and row["source_file"] not in ours
    }
