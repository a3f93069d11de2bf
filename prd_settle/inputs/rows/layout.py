"""Where a table's columns are in a grid."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo

from prd_settle.file_entries import FileEntry
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.schema import Table
from prd_settle.inputs.tables.time_headers import Clock

Aliases = Mapping[str, Mapping[str, str]]
NO_ENTRY = FileEntry()

# Columns that are no part of a table, but say which rows belong to it.
SELECTORS = {
    "da_lmp": ("market",),
    "rt_lmp": ("market",),
    "prd_dispatch": ("market",),
    "rt_load": ("status", "seller"),
}
OF_DAY, OF_HOUR = "interval of the day", "interval of the hour"  # selectors that number them


@dataclass
class Layout:
    """Where a table's columns are in a grid, by position. Its data begin after `header_row`."""

    table: Table
    header_row: int
    header: list[str]
    names_row: int = 0  # above `header_row` if a row of units follows it
    titles: list[str] = field(default_factory=list)
    units_row: list[str] = field(default_factory=list)
    formats: dict[int, list[str]] = field(default_factory=dict)  # a sheet's, once its rows are read
    samples: list[list[str]] = field(default_factory=list)  # its first rows, if they are at hand
    columns: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    clocks: dict[Clock, tuple[int, ...]] = field(default_factory=dict)
    zone: tzinfo | None = None  # of the times in columns of its own
    selectors: dict[str, int] = field(default_factory=dict)
    wide_hours: dict[int, str] = field(default_factory=dict)
    wide_minutes: int = 0
    is_loose: bool = False  # a column was known by its words, and not by a name of the table's
    missing: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    doubled: dict[str, list[str]] = field(default_factory=dict)
    contradictions: list[tuple[str, str]] = field(default_factory=list)

    @property
    def sample(self) -> list[str]:
        """The first row of data, or an empty one."""
        return next(iter(self.samples), [])

    @property
    def found(self) -> int:
        """How many of the table's columns are there, counting the time as one."""
        return len(self.columns) + bool(self.clocks)

    @property
    def is_load_report(self) -> bool:
        """Whether it is MSRS's load report, with and without losses."""
        return "status" in self.selectors and self.is_headed("lse", "buyer")

    def has(self, column: str) -> bool:
        """Whether the grid or the user's entry gives a column."""
        by_name = column == "pnode_id" and "pnode_name" in self.selectors
        return column in self.columns or column in self.constants or by_name

    def divides_the_time(self, place: int) -> bool:
        """Whether some of the first rows have one time and one key, and differ in that column."""
        known = [place for places in self.clocks.values() for place in places]
        known += [self.columns[name] for name in self.table.key if name in self.columns]
        rows = [row + [""] * len(self.header) for row in self.samples]
        whole = {tuple(row[n] for n in known) for row in rows}
        return len(whole) < len({tuple(row[n] for n in (*known, place)) for row in rows})

    def heading(self, column: str) -> str:
        """The header that a column was found under; empty if it has none."""
        position = self.columns.get(column, len(self.header))
        return self.header[position] if position < len(self.header) else ""

    def is_headed(self, column: str, header: str) -> bool:
        """Whether a column was found under that header."""
        return key(self.heading(column)) == key(header)
