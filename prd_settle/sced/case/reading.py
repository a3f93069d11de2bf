"""From a case folder, or a lone network file, to a `Case`, or to one report of what is wrong."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs import Tables, read_tables
from prd_settle.inputs.tables import dispatch
from prd_settle.inputs.tables.prd import PRD_CURVES, PRD_REGISTRATIONS
from prd_settle.inputs.tables.programs import EMERGENCY_EVENTS
from prd_settle.market.choices import Market
from prd_settle.programs.curve_rules import curve_findings
from prd_settle.programs.curves import model_prd
from prd_settle.programs.emergency import Event, read_events
from prd_settle.sced.case.matpower import CaseFile, read_matpower

if TYPE_CHECKING:
    from prd_settle.sced.case.model import Case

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
    locations, required = ([path], [dispatch.LOAD_FORECAST]) if is_folder else ([], [])
    with ThreadPoolExecutor(1) as aside:
        file = aside.submit(_read_network, network_file)
        with read_tables(
            locations, _TABLES, day or _ANY_DAY, config, required=required, check=False
        ) as data:
            events, problems, warnings = _check_tables(data, config)
            try:
                read = file.result()
                from prd_settle.sced.case.assembly import assemble

                return assemble(read, data, events, market, day, interpolate, problems, warnings)
            except InputError as error:
                raise InputError(*dict.fromkeys([*error.problems, *problems])) from None


def _read_network(path: Path) -> CaseFile:
    """Loading pandas and SciPy, and parsing, take Python as long as the tables take DuckDB."""
    import_module("prd_settle.sced.case.assembly")
    return read_matpower(path)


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
