"""Names that join tables: zones must be known, and one account must have one spelling."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from itertools import groupby

from prd_settle.database import Connection, quoted
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.tables.schema import Kind, Table
from prd_settle.market.zones import BY_ANY_NAME, ZONES

_ACCOUNT_COLUMNS = ("lse", "provider", "account")
# What utilities call themselves. These are only suggested: PJM does not use them for zones.
_UTILITIES = {
    "ACE": "AECO",
    "ATLANTICCITY": "AECO",
    "DELMARVA": "DPL",
    "DOMINION": "DOM",
    "DUKE": "DEOK",
    "DUQUESNE": "DUQ",
    "ROCKLAND": "RECO",
}


@dataclass(frozen=True)
class Use:
    """A value of a name or zone column, and the first row of a file that has it."""

    table: Table
    column: str
    value: str
    file: str
    row: int
    day: date | None


def name_faults(
    con: Connection, rows: dict[Table, str], hubs: Sequence[str], has_prd: bool, by_day: bool
) -> list[Fault]:
    """What is wrong with the names in each table's rows, on each day if `by_day`."""
    registered = None
    if has_prd:
        query = "select distinct prd_id from typed_prd_registrations"
        registered = {prd for (prd,) in con.execute(query).fetchall()}

    def faults(found: Sequence[Use]) -> list[Fault]:
        return [
            *_spelling_faults(found),
            *_zone_faults(found, hubs),
            *(_unregistered(found, registered) if registered is not None else ()),
        ]

    of_all_days = faults(_uses(con, rows, "null"))
    if not (of_all_days and by_day):
        return of_all_days
    days = groupby(_uses(con, rows, "operating_day"), lambda use: use.day)
    return [fault.on(day) for day, found in days for fault in faults(list(found))]


def _uses(con: Connection, rows: dict[Table, str], day: str) -> list[Use]:
    """Every different name and zone in each table's rows, for each value of the SQL `day`."""
    uses = []
    for table, query in rows.items():
        columns = [c.name for c in table.columns if c.kind in (Kind.NAME, Kind.ZONE)]
        cells = ", ".join(map(quoted, columns))
        firsts = f"select {day} as day, source_file, {cells}, min(source_row) as first_row"
        each = f"unnest(range({len(columns)})) as n, unnest([{cells}]) as name"
        found = (
            "select n, source_file, min(first_row), name, day "
            f"from (select *, {each} from ({firsts} from ({query}) group by all)) "
            "where name is not null group by all order by all"
        )
        for n, file, row, name, when in con.execute(found).fetchall() if columns else ():
            uses.append(Use(table, columns[n], name, file, row, when))
    return sorted(uses, key=lambda use: use.day or date.min)


def fold(name: str) -> str:
    """What is left of a name without its case and spacing."""
    return re.sub(r"[\s\u200b-\u200d\u2060]+", "", unicodedata.normalize("NFKC", name).casefold())


def _spelling_faults(found: Sequence[Use]) -> Iterator[Fault]:
    """Names that differ only in case or spacing. Whether they are one is the user's to say."""
    spellings: dict[tuple[str, str], dict[str, Use]] = defaultdict(dict)
    for use in found:
        if use.table.column(use.column).kind is Kind.NAME:
            sort = "account" if use.column in _ACCOUNT_COLUMNS else use.column
            spellings[sort, fold(use.value)].setdefault(use.value, use)
    for first, *others in (same.values() for same in spellings.values()):
        for use in others:
            problem = Problem(
                f"{use.column} {use.value!r} differs only in case or spacing from "
                f"{first.value!r} in {first.file}, row {first.row}.",
                "Spell them alike if they are one, or tell them apart more clearly.",
                use.file,
                use.row,
                "two spellings",
            )
            yield Fault(problem, use.table.name, spoils=True)


def _zone_faults(found: Sequence[Use], hubs: Sequence[str]) -> Iterator[Fault]:
    """Zones that are neither PJM's nor declared in `pricing_points`."""
    for use in found:
        is_zone = use.table.column(use.column).kind is Kind.ZONE
        if is_zone and use.value not in ZONES and use.value not in hubs and use.value:
            cause = f"zone {use.value!r} is unknown."
            problem = Problem(cause, _zone_remedy(use), use.file, use.row, "unknown zone")
            yield Fault(problem, use.table.name, spoils=True)


def _zone_remedy(use: Use) -> str:
    name = fold(use.value).upper()
    if use.table.name == "emergency_events" and name in ("PJM", "RTO", "PJM-RTO", "PJMRTO"):
        return "Leave it blank for all of PJM."
    known = {alias: zone.name for alias, zone in BY_ANY_NAME.items()} | _UTILITIES
    close = get_close_matches(name, known, n=1, cutoff=0.75)
    remedy = f"Did you mean {known[close[0]]}? " if close else ""
    remedy += f"Use one of {', '.join(sorted(ZONES))}"
    if use.table.name in ("da_demand", "rt_load", "pricing_points"):
        remedy += "; or declare a hub or interface in pricing_points, with its region"
    return f"{remedy}."


def _unregistered(found: Sequence[Use], registered: set[str]) -> Iterator[Fault]:
    """Rows for a PRD that is registered on no day at all: most likely a mistyped id."""
    unknown = [use for use in found if use.column == "prd_id" and use.value not in registered]
    for file in sorted({use.file for use in unknown}):
        own = [use for use in unknown if use.file == file]
        cause = f"rows for {listing(u.value for u in own)} are not used: no such PRD is registered."
        remedy = "Check the id against prd_registrations."
        problem = Problem(cause, remedy, file, kind="unregistered PRD")
        yield Fault(problem, own[0].table.name, is_warning=True)
