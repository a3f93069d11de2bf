"""Matching a grid to a table: which row is the header, and which column is which."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from prd_settle.errors import Problem, listing
from prd_settle.inputs.files.grid import Row
from prd_settle.inputs.tables import ALL_TABLES, feeds, headers
from prd_settle.inputs.tables.feeds import Feed
from prd_settle.inputs.tables.headers import VERSION_COLUMNS, Clock, key
from prd_settle.inputs.tables.schema import PERIOD_COLUMNS, PERIOD_WAYS, Column, Kind, Table

Aliases = Mapping[str, Mapping[str, str]]

# Columns that are no part of a table, but say which rows belong to it.
_SELECTORS = {
    "da_lmp": ("market",),
    "rt_lmp": ("market",),
    "prd_dispatch": ("market",),
    "rt_load": ("status", "seller"),
}
_CONTRACT_HEADERS = ("contractid", "scheduleid", "transactionid")


@dataclass
class Layout:
    """Where a table's columns are in a grid, by position."""

    table: Table
    header_row: int
    header: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    clocks: dict[Clock, tuple[int, ...]] = field(default_factory=dict)
    selectors: dict[str, int] = field(default_factory=dict)
    wide_hours: dict[int, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    doubled: dict[str, list[str]] = field(default_factory=dict)

    @property
    def found(self) -> int:
        """How many of the table's columns are there, counting the time as one."""
        return len(self.columns) + bool(self.clocks)

    @property
    def is_load_report(self) -> bool:
        """Whether it is MSRS's load report, with and without losses."""
        return "status" in self.selectors and self.is_headed("lse", "buyer")

    def header_of(self, column: str) -> str:
        """The header that a column was found under, as `key` gives it; empty if it has none."""
        position = self.columns.get(column, len(self.header))
        return key(self.header[position]) if position < len(self.header) else ""

    def is_headed(self, column: str, header: str) -> bool:
        """Whether a column was found under that header."""
        return self.header_of(column) == key(header)


def find_layout(table: Table, head: Sequence[Row], aliases: Aliases) -> Layout:
    """The table's layout under the row that is most like its header."""
    own = {key(given): name for given, name in aliases.get(table.name, {}).items()}

    def likeness(row: Row) -> int:
        return headers.familiarity(own.get(key(cell), cell) for cell in row[1])

    best = max(map(likeness, head))
    rows = [row for row in head if likeness(row) == best][:3]
    if best == 0:
        rows = [max(head, key=lambda row: sum(map(bool, row[1])))]
    return max((_match(table, row, own) for row in rows), key=lambda layout: layout.found)


def _match(table: Table, row: Row, own: Mapping[str, str]) -> Layout:
    layout = Layout(table, row[0], [cell.strip() for cell in row[1]])
    keys = [key(own.get(key(cell), cell)) for cell in layout.header]
    free = {n for n, name in enumerate(keys) if name}

    def take(name: str, *choices: Sequence[str]) -> int | None:
        """Claim the column under the first choice of headers that is there."""
        for names in choices:
            if places := sorted(n for n in free if keys[n] in map(key, names)):
                free.difference_update(places)
                if len(places) > 1:
                    layout.doubled[name] = [layout.header[n] for n in places]
                return places[0]
        return None

    for column in (*table.columns, *VERSION_COLUMNS):
        if (place := take(column.name, [column.name], column.aliases)) is not None:
            layout.columns[column.name] = place
    for name in _SELECTORS.get(table.name, ()):
        if (place := take(name, [name])) is not None:
            layout.selectors[name] = place
    if table.is_timed:
        day = take("date", *([name] for name in headers.DATE_HEADERS))
        dated = layout.columns.get("day", day)  # a period's day serves an hour too
        _find_clocks(layout, {c: take("the time", *([n] for n in c.value)) for c in Clock}, dated)
        _find_wide_hours(layout, keys, free, dated)
        if day is not None and not layout.clocks:
            free.add(day)
        time_names = {key(name) for clock in Clock for name in clock.value}
        free -= {n for n in free if keys[n] in time_names}
    if layout.is_load_report:
        _find_contract(layout, keys, free)
    _account_for(
        layout, [n for n in sorted(free) if keys[n] not in headers.expected_extras(table.name)]
    )
    return layout


def _find_contract(layout: Layout, keys: list[str], free: set[int]) -> None:
    """In the load report, each contract of a buyer is a series of its own."""
    place = next((n for n in sorted(free) if keys[n].endswith(_CONTRACT_HEADERS)), None)
    if place is not None:
        layout.columns.setdefault("meter_id", place)
        free.remove(place)


def _find_clocks(layout: Layout, places: Mapping[Clock, int | None], day: int | None) -> None:
    for clock, place in places.items():
        if place is not None and clock is not Clock.HOUR_ENDING:
            layout.clocks[clock] = (place,)
        elif place is not None and day is not None:
            layout.clocks[clock] = (day, place)
        elif place is not None and not layout.clocks:
            layout.missing.append("date")


def _find_wide_hours(layout: Layout, keys: list[str], free: set[int], day: int | None) -> None:
    """A wide report is read as if each row had two more cells: an hour, and its value."""
    hours = {n: hour for n in sorted(free) if (hour := headers.wide_hour(keys[n]))}
    values = [
        column.name
        for column in layout.table.columns
        if column.required and column.kind is Kind.NUMBER and column.name not in layout.columns
    ]
    if len(hours) >= 23 and len(values) == 1 and day is not None and not layout.clocks:
        layout.wide_hours = hours
        layout.clocks[Clock.HOUR_ENDING] = (day, len(keys))
        layout.columns[values[0]] = len(keys) + 1
        free.difference_update(hours)


def _account_for(layout: Layout, unused: list[int]) -> None:
    layout.unused = [layout.header[n] for n in unused]
    layout.missing += [
        column.name
        for column in layout.table.columns
        if column.required
        and column.name not in layout.columns
        and not (column.name == "zone" and layout.is_load_report)
    ]
    layout.missing += [
        " or ".join(group)
        for group in layout.table.needs_one_of
        if layout.columns.keys().isdisjoint(group)
    ]
    is_dated = layout.clocks or any(column.name in layout.columns for column in PERIOD_COLUMNS)
    if layout.table.has_period and not (layout.table.period_optional or is_dated):
        layout.missing.append(f"the period ({PERIOD_WAYS})")
    if layout.table.needs_time and not layout.clocks and "date" not in layout.missing:
        layout.missing.append(f"the time ({headers.TIME_WAYS})")


def header_problems(layout: Layout, file: str) -> list[Problem]:
    """What keeps the grid from being read as its table."""
    table, row = layout.table, layout.header_row or None
    there = listing(filter(None, layout.header), 40)
    alias = f"or name it under [aliases.{table.name}] in prd-settle.toml"
    problems = []
    if layout.missing:
        cause = (
            f"{table.name} is missing {', '.join(layout.missing)}. The columns there are: {there}."
        )
        feed_name = {"rt_load": " (PJM's name for load_mw is mw)"}.get(table.name, "")
        hint = feed_name if "load_mw" in layout.missing else ""
        remedy = f"Add or rename the column{hint}, {alias}."
        problems.append(Problem(cause, remedy, file, row, "missing column"))
    for name, given in layout.doubled.items():
        cause = f"more than one column gives {name}: {listing(given)}."
        problems.append(Problem(cause, "Keep one of them.", file, row, "doubled column"))
    for header in layout.unused:
        if meant := _meant(header, layout):
            cause = f"column {header} is not used, but looks like {meant}, which is absent."
            remedy = f'Rename it, {alias} ("" there sets it aside).'
            problems.append(Problem(cause, remedy, file, row, "mistyped column"))
    return problems


def _meant(header: str, layout: Layout) -> str | None:
    if layout.table.time_optional and not layout.clocks and headers.looks_like_time(header):
        return f"the time ({headers.TIME_WAYS})"
    absent: list[Column] = [
        column
        for column in layout.table.columns
        if not column.required and column.name not in layout.columns
    ]
    return next((column.name for column in absent if headers.looks_like(header, column)), None)


def recognise(head: Sequence[Row], aliases: Aliases) -> Feed | str:
    """The feed that a header shows for certain, or else why it shows none."""
    layouts = [find_layout(table, head, aliases) for table in ALL_TABLES.values()]
    fits = [layout for layout in layouts if not layout.missing and _is_telling(layout)]
    if not fits:
        return "neither its name nor its header is that of a table"
    most = max(layout.found for layout in fits)
    best = [layout for layout in fits if layout.found == most]
    names = tuple(layout.table.name for layout in best)
    header = set(map(key, best[0].header))
    if set(names) == {"da_lmp", "rt_lmp"}:
        if "market" in header:
            return Feed(names)
        if {"totallmpda", "totallmprt"} <= header:
            return replace(feeds.FINAL_MONTHLY, rank=_monthly_rank(header))
    if len(names) > 1:
        return f"its header fits {' and '.join(names)} alike: start its name with one of them"
    if "totallmprt" in header and not header & {"systemenergypricert", "rowiscurrent"}:
        return feeds.UNVERIFIED  # as far as can be told, so the results say "preliminary"
    return Feed(names, is_pjm=best[0].is_headed("lse", "load_area"))


def _monthly_rank(header: set[str]) -> feeds.Rank:
    """A user's own join of two daily feeds keeps their version columns, and is not final."""
    return feeds.Rank.POSTED if header & {"rowiscurrent", "versionnbr"} else feeds.Rank.FINAL


def _is_telling(layout: Layout) -> bool:
    """Whether so much of the header is the table's that it could hardly be something else."""
    if layout.is_headed("load_mw", "mw") and not layout.is_headed("lse", "load_area"):
        return False
    return not layout.unused or (layout.found >= 4 and len(layout.unused) <= 2)


def check_aliases(aliases: Aliases, file: str | None) -> list[Problem]:
    """Aliases that name no table, or no column of it."""
    problems = []
    for name, given in aliases.items():
        if name not in ALL_TABLES:
            remedy = f"Use one of: {', '.join(ALL_TABLES)}."
            problems.append(Problem(f"[aliases.{name}] names no table.", remedy, file))
            continue
        known = [column.name for column in (*ALL_TABLES[name].columns, *VERSION_COLUMNS)]
        known += ["date", *(header for clock in Clock for header in clock.value)]
        problems += [
            Problem(
                f"[aliases.{name}] turns {header} into {column}, which is not a column of {name}.",
                f'Write "the header in your file" = "the column", one of: {", ".join(known)}.',
                file,
            )
            for header, column in given.items()
            if column and key(column) not in map(key, known)
        ]
    return problems
