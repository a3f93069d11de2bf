"""Names that join tables: zones must be known, and one account must have one spelling."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from prd_settle.database import Connection, literal, quoted
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.tables.schema import Kind, Table
from prd_settle.market.zones import ZONES

_ACCOUNT_COLUMNS = ("lse", "provider", "account")


@dataclass(frozen=True)
class Use:
    """A value of a name or zone column, and the first row of a file that has it."""

    table: Table
    column: str
    value: str
    file: str
    row: int


def uses(con: Connection, rows: dict[Table, str]) -> list[Use]:
    """Every different name and zone in each table's rows."""
    columns = [
        (table, column.name)
        for table in rows
        for column in table.columns
        if column.kind in (Kind.NAME, Kind.ZONE)
    ]
    if not columns:
        return []
    cells = " union all ".join(
        f"select unnest({[n for n, _ in own]}) as n, "
        f"unnest([{', '.join(quoted(name) for _, (_, name) in own)}]) as name, "
        f"source_file, source_row from ({rows[table]})"
        for table, group in groupby(enumerate(columns), lambda column: column[1][0])
        if (own := list(group))
    )
    found = con.execute(
        f"select n, name, source_file, min(source_row) as first_row from ({cells}) "
        "where name is not null group by all order by n, source_file, first_row"
    ).fetchall()
    return [Use(columns[n][0], columns[n][1], value, file, row) for n, value, file, row in found]


def fold(name: str) -> str:
    """What is left of a name without its case and spacing."""
    return re.sub(r"[\s\u200b-\u200d\u2060]+", "", unicodedata.normalize("NFKC", name).casefold())


def spelling_faults(found: Sequence[Use]) -> Iterator[Fault]:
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


def zone_faults(found: Sequence[Use], hubs: Sequence[str]) -> Iterator[Fault]:
    """Zones that are neither PJM's nor declared in `pricing_points`."""
    for use in found:
        is_zone = use.table.column(use.column).kind is Kind.ZONE
        if is_zone and use.value not in ZONES and use.value not in hubs and use.value:
            problem = Problem(
                f"zone {use.value!r} is unknown.",
                f"Use one of {', '.join(sorted(ZONES))}; "
                "or declare a hub or interface in pricing_points, with its region.",
                use.file,
                use.row,
                "unknown zone",
            )
            yield Fault(problem, use.table.name, spoils=True)


def as_declared(column: str, hubs: Sequence[str]) -> str:
    """SQL for a zone column, with each hub in the spelling that declared it."""
    cases = " ".join(f"when upper({literal(hub)}) then {literal(hub)}" for hub in hubs)
    return f"case upper({column}) {cases} else {column} end"
