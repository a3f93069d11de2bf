"""A network file and the tables beside it, matched to each other as a `Case`."""

from dataclasses import replace
from datetime import date

import pandas as pd

from prd_settle.errors import InputError, Problem
from prd_settle.inputs import Tables
from prd_settle.inputs.tables import dispatch
from prd_settle.inputs.tables.schema import Table
from prd_settle.market.choices import Market
from prd_settle.programs.emergency import Event
from prd_settle.sced.case import checks
from prd_settle.sced.case.contingencies import read_contingencies
from prd_settle.sced.case.demand import read_bids, read_prd
from prd_settle.sced.case.interfaces import read_interfaces
from prd_settle.sced.case.load import load_of_file, read_load
from prd_settle.sced.case.matpower import CaseFile
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.network import build_network
from prd_settle.sced.case.outages import Topology, read_outages
from prd_settle.sced.case.places import read_places
from prd_settle.sced.case.reserves import read_requirements
from prd_settle.sced.case.supply import may_run, read_supply
from prd_settle.sced.case.timeline import Timeline
from prd_settle.sced.case.transactions import read_transactions


def assemble(
    file: CaseFile,
    data: Tables,
    events: list[Event],
    market: Market,
    day: date | None,
    interpolate: bool,
    problems: list[Problem],
    warnings: list[Problem],
) -> Case:
    """Raises InputError if there is any problem, new or old."""
    has_forecast = data.has_file(dispatch.LOAD_FORECAST.name)
    timeline = Timeline.of_day(day, market) if day and has_forecast else Timeline.one_hour(day)
    rows = {table: data.frame(table.name, exact=False) for table in dispatch.TABLES}
    units = rows[dispatch.UNITS]
    network = build_network(file, may_run(file, units))
    if data.problems:  # rows with a cell unread cannot be matched to the network
        raise InputError
    warnings += network.warnings + _empty_tables(data, rows)
    places = read_places(network, rows[dispatch.BUSES], problems, warnings)
    if has_forecast:
        load = read_load(
            rows[dispatch.LOAD_FORECAST],
            places,
            timeline,
            problems,
            warnings,
            interpolate=interpolate,
        )
    else:
        load = load_of_file(network)
    if load.is_by_bus:
        places = replace(places, weight=load.mean_mw)
    contingencies = read_contingencies(rows[dispatch.CONTINGENCIES], network, problems, warnings)
    whole = Topology(network, contingencies)
    interfaces = rows[dispatch.INTERFACES], rows[dispatch.INTERFACE_LIMITS]
    case = Case(
        market,
        timeline,
        places,
        load,
        read_transactions(rows[dispatch.TRANSACTIONS], network, timeline, problems, warnings),
        read_supply(network, units, rows[dispatch.OFFERS], timeline, problems, warnings),
        read_requirements(rows[dispatch.RESERVE_REQUIREMENTS], timeline, warnings),
        read_outages(rows[dispatch.BRANCH_OUTAGES], whole, timeline, problems, warnings),
        read_interfaces(*interfaces, network, timeline, problems, warnings),
        read_prd(data, events if market is Market.RT else [], places, timeline, problems, warnings),
        read_bids(
            rows[dispatch.PRICE_SENSITIVE_BIDS], market, places, timeline, problems, warnings
        ),
        warnings,
    )
    if problems:
        raise InputError
    if unsupplied := checks.unsupplied_islands(case):
        raise InputError(*unsupplied)
    return replace(case, warnings=warnings + checks.demand_warnings(case))


def _empty_tables(data: Tables, rows: dict[Table, pd.DataFrame]) -> list[Problem]:
    """A case has these files for what they hold on every day, so one with nothing is a slip."""
    remedy = "Add the rows, or take the file out of the case."
    return [
        Problem(f"{table.name} has no rows for the day, and the case is cleared without.", remedy)
        for table in (dispatch.BUSES, dispatch.RESERVE_REQUIREMENTS, dispatch.CONTINGENCIES)
        if rows[table].empty and data.has_file(table.name)
    ]
