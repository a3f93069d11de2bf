"""From a case folder, or a lone network file, to a `Case`, or to one report of what is wrong."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs import Tables, read_tables
from prd_settle.inputs.tables import dispatch
from prd_settle.inputs.tables.prd import PRD_CURVES, PRD_REGISTRATIONS
from prd_settle.inputs.tables.programs import EMERGENCY_EVENTS
from prd_settle.market import calendar
from prd_settle.market.choices import Market
from prd_settle.programs.curve_rules import curve_findings
from prd_settle.programs.curves import model_prd
from prd_settle.programs.emergency import Event, read_events
from prd_settle.sced.case import checks
from prd_settle.sced.case.contingencies import read_contingencies
from prd_settle.sced.case.demand import read_bids, read_prd
from prd_settle.sced.case.interfaces import read_interfaces
from prd_settle.sced.case.load import load_of_file, read_load
from prd_settle.sced.case.matpower import read_matpower
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.network import build_network
from prd_settle.sced.case.outages import Topology, read_outages
from prd_settle.sced.case.places import read_places
from prd_settle.sced.case.reserves import read_requirements
from prd_settle.sced.case.supply import may_run, read_supply
from prd_settle.sced.case.timeline import Timeline
from prd_settle.sced.case.transactions import read_transactions

NETWORK_FILE = "network.m"
_TABLES = (*dispatch.TABLES, PRD_REGISTRATIONS, PRD_CURVES, EMERGENCY_EVENTS)
_PSSE = (".raw", ".rawx")
_ANY_DAY = date(2000, 1, 1)  # for the empty tables of a lone network file


def read_case(
    path: Path, day: date | None, config: Config, market: Market, *, interpolate: bool = False
) -> Case:
    """A folder's day; or, of a network file, one hour at its own loads."""
    is_folder = path.is_dir()
    if is_folder and day is None:
        remedy = f"Give --day; or name {NETWORK_FILE} itself, to clear one interval at its loads."
        raise InputError(Problem("is a case folder, and no day is named.", remedy, str(path)))
    network_file = _network_file(path) if is_folder else path
    if is_folder and day:
        timeline = Timeline.of_day(day, market)
    else:
        timeline = Timeline((calendar.day_start(day) if day else None,), 60)
    locations, required = ([path], [dispatch.LOAD_FORECAST]) if is_folder else ([], [])
    with read_tables(
        locations, _TABLES, day or _ANY_DAY, config, required=required, check=False
    ) as data:
        events, problems, warnings = _check_tables(data, config)
        try:
            case = _assemble(
                network_file, data, events, market, timeline, interpolate, problems, warnings
            )
        except InputError as error:
            raise InputError(*dict.fromkeys([*error.problems, *problems])) from None
    if problems := checks.unsupplied_islands(case):
        raise InputError(*problems)
    warnings += checks.demand_warnings(case)
    return case


def _network_file(folder: Path) -> Path:
    """`network.m`, or failing that the folder's only MATPOWER file."""
    files = sorted(f for f in folder.iterdir() if f.suffix.lower() == ".m" and f.name[0] != ".")
    named = [file for file in files if file.name.lower() == NETWORK_FILE] or files
    if len(named) == 1:
        return named[0]
    if not files and (psse := sorted(f for f in folder.iterdir() if f.suffix.lower() in _PSSE)):
        return psse[0]  # to be refused as what it is
    others = f", only {listing(file.name for file in files)}" if files else ""
    remedy = f"Put the MATPOWER case in the folder as {NETWORK_FILE}."
    raise InputError(Problem(f"has no {NETWORK_FILE}{others}.", remedy, str(folder)))


def _check_tables(data: Tables, config: Config) -> tuple[list[Event], list[Problem], list[Problem]]:
    """The day's emergency events, and the problems and warnings that need no network to see."""
    remedy = "Use a PJM zone, or one that the buses table has."
    problems = [replace(p, remedy=remedy) if p.kind == "unknown zone" else p for p in data.problems]
    warnings = data.warnings
    curve_problems, curve_warnings = model_prd(data, config.rules)
    events, event_problems, event_warnings = read_events(data)
    curve_files = {s.name for s in data.sources if s.table.startswith("prd_")}
    if not curve_problems and not any(problem.file in curve_files for problem in problems):
        # A curve that is marked unavailable is never used, so its bands may be anything.
        query = "select prd_id, interval_start_utc from prd_hours where not is_modeled"
        unused = set(data.con.execute(query).fetchall())
        curve_problems = [
            finding.problem
            for finding in curve_findings(data, config.rules)
            if any((finding.prd_id, hour) not in unused for hour in finding.hours)
        ]
    problems += curve_problems + event_problems
    return events, problems, warnings + curve_warnings + event_warnings


def _assemble(
    network_file: Path,
    data: Tables,
    events: list[Event],
    market: Market,
    timeline: Timeline,
    interpolate: bool,
    problems: list[Problem],
    warnings: list[Problem],
) -> Case:
    """Raises InputError if there is any problem, new or old."""
    file = read_matpower(network_file)
    rows = {table: data.frame(table.name, exact=False) for table in dispatch.TABLES}
    units = rows[dispatch.UNITS]
    network = build_network(file, may_run(file, units))
    if data.problems:  # rows with a cell unread cannot be matched to the network
        raise InputError
    warnings += network.warnings
    places = read_places(network, rows[dispatch.BUSES], problems, warnings)
    if data.has_file(dispatch.LOAD_FORECAST.name):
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
        read_transactions(rows[dispatch.TRANSACTIONS], network, timeline, problems),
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
    return case
