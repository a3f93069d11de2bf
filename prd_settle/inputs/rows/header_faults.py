"""What is wrong with a header, or with what the settings say of headers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches

from prd_settle.config import Config
from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY, FileEntry
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.rows.layout import SELECTORS, Layout
from prd_settle.inputs.rows.unconverted import SMALL_UNIT
from prd_settle.inputs.tables import ALL_TABLES, describing, headers, units
from prd_settle.inputs.tables.headers import VERSION_COLUMNS, key
from prd_settle.inputs.tables.schema import Column, Table
from prd_settle.inputs.tables.time_headers import TIME_WAYS, clock_of, said_of

SEE_DRAFT = "prd-settle validate drafts a [[files]] entry that reads the file as it is."
_SET_ASIDE = f'To set one aside, name it "" under columns {IN_ENTRY}.'
_TIME_NAMES = ("time", "date", "hour_ending", "interval_start_utc", "interval_end")


def past_titles(head: Sequence[Row]) -> str:
    """Where no row at the top of a long grid is like a header, words that name the limit."""
    if len(head) <= limits.TITLE_ROWS or any(headers.familiarity(row) > 2 for _, row in head):
        return ""
    if sum(any(map(str.isdigit, cell)) for cell in head[-1][1]) > 1:  # figures, so no title
        return ""
    return (
        f". No header is looked for below row {head[-1][0]}, as there is a limit of "
        f"{limits.TITLE_ROWS} rows above it; delete those rows if it is lower down"
    )


def header_problems(layout: Layout, file: str, grid: Grid) -> list[Problem]:
    """What keeps the grid from being read as its table."""
    table, row = layout.table, layout.names_row or None
    there = listing(filter(None, layout.header), 40)
    alias = f"name it under [aliases.{table.name}] in prd-settle.toml"
    problems = []
    if layout.missing:
        there += past_titles(grid.head()) if layout.found < 2 else ""
        cause = (
            f"{table.name} is missing {', '.join(layout.missing)}. The columns there are: {there}."
        )
        hint = " (PJM's name for load_mw is mw)" * (layout.missing == ["load_mw"])
        remedy = f"Add or rename the column{hint}, or {alias}. {SEE_DRAFT}"
        if any(map(_says_more, layout.unused)):
            remedy = f"If it is there, {alias}: what its header says then still holds. {SEE_DRAFT}"
        problems.append(Problem(cause, remedy, file, row, "missing column"))
    for name, given in layout.doubled.items():
        cause = f"more than one column gives {name}: {listing(given)}."
        problems.append(
            Problem(cause, f"Keep one of them. {_SET_ASIDE}", file, row, "doubled column")
        )
    for cause, remedy in dict.fromkeys(layout.contradictions):
        problems.append(Problem(cause, remedy, file, row, "contradiction"))
    if header := _dividing_the_hour(layout):
        cause = f"has several rows for an hour, told apart only by {header}, which is not read."
        remedy = "Give each row's start, such as 18:15, in a column headed Start Time."
        problems.append(Problem(cause, remedy, file, row, "divided hour"))
    for header in layout.unused:
        if meant := _meant(header, layout):
            cause = f"column {header} is not used, but looks like {meant}, which is absent."
            how = alias.capitalize() if _says_more(header) else f"Rename it, or {alias}"
            remedy = f'{how} ("" there sets it aside).'
            problems.append(Problem(cause, remedy, file, row, "mistyped column"))
    return problems


def _dividing_the_hour(layout: Layout) -> str | None:
    """A column such as Minute. Its rows would pass for repeats, and be deleted as such."""
    for header in layout.unused if layout.clocks and not layout.wide_hours else ():
        is_of_time = re.search(r"(?i)^min|interval|quarter|period", header)
        if is_of_time and layout.divides_the_time(layout.header.index(header)):
            return header
    return None


def _says_more(header: str) -> bool:
    """Whether renaming a column would lose a unit, a time zone, or that its stamps are ends."""
    clock = said_of(header)
    has_unit = any(unit.name not in ("MW", "$/MWh") for unit in units.in_header(header))
    return has_unit or bool(SMALL_UNIT.search(header)) or clock.is_ending or clock.zone is not None


def _meant(header: str, layout: Layout) -> str | None:
    if layout.table.time_optional and not layout.clocks and headers.looks_like_time(header):
        return f"the time ({TIME_WAYS})"
    absent: list[Column] = [
        column
        for column in layout.table.columns
        if not column.required and not layout.has(column.name)
    ]
    alike = [column.name for column in absent if headers.looks_like(header, column)]
    return next(iter(get_close_matches(header.casefold(), alike, cutoff=0)), None)


def setting_problems(config: Config) -> list[Problem]:
    """Aliases and entries that name no table, or no column of it."""
    found: list[tuple[str, str]] = []
    for name, given in config.aliases.items():
        found += _table_faults(f"[aliases.{name}]", name) or _name_faults(
            f"[aliases.{name}]", given.items(), [ALL_TABLES[name]]
        )
    for entry in config.files:
        found += _entry_faults(entry)
    return [Problem(*fault, str(config.path) if config.path else None) for fault in found]


def _table_faults(where: str, name: str) -> list[tuple[str, str]]:
    remedy = f"Use one of: {', '.join(ALL_TABLES)}."
    return [] if name in ALL_TABLES else [(f"{where} names no table.", remedy)]


def _entry_faults(entry: FileEntry) -> Iterator[tuple[str, str]]:
    where = f"The [[files]] entry for {entry.match}"
    if entry.table and entry.table not in ALL_TABLES:
        yield from _table_faults(f"{where} has table {entry.table}, which", entry.table)
        return
    tables = [ALL_TABLES[entry.table]] if entry.table else list(ALL_TABLES.values())
    yield from _name_faults(where, entry.columns.items(), tables)
    for name, value in entry.constants.items():
        if key(name) not in map(key, _columns(tables)):
            cause = f"{where} has a constant {name}, which is not a column of {_which(tables)}."
            yield cause, _use(_columns(tables), tables)
        elif value.strip() in ("", "?"):
            yield f"{where} has no value for {name}.", "Fill it in, under constants."


def _name_faults(
    where: str, given: Iterable[tuple[str, str]], tables: list[Table]
) -> Iterator[tuple[str, str]]:
    known = [*_columns(tables), *_TIME_NAMES, *describing.NAMES]
    known += [name for table in tables for name in SELECTORS.get(table.name, ())]
    for header, name in given:
        if name and key(name) not in map(key, known) and not clock_of(name):
            yield (
                f"{where} turns {header} into {name}, which is not a column of {_which(tables)}.",
                f'Write "the header in your file" = "the column". {_use(known, tables)}',
            )


def _columns(tables: list[Table]) -> list[str]:
    return [column.name for table in tables for column in (*table.columns, *VERSION_COLUMNS)]


def _which(tables: list[Table]) -> str:
    return tables[0].name if len(tables) == 1 else "any table"


def _use(names: list[str], tables: list[Table]) -> str:
    return f"Use one of: {', '.join(names)}." if len(tables) == 1 else "Check its spelling."
