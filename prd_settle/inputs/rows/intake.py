"""One grid on its way into one table."""

from dataclasses import dataclass, field
from datetime import date

from prd_settle.errors import Problem
from prd_settle.file_entries import FileEntry
from prd_settle.inputs.faults import Faults
from prd_settle.inputs.rows.layout import Layout
from prd_settle.inputs.tables.feeds import Feed
from prd_settle.inputs.tables.schema import Table


@dataclass
class Intake:
    """What the steps of reading a grid share. `first` and `last` bound the days that are wanted."""

    name: str
    modified: float
    feed: Feed
    layout: Layout
    faults: Faults
    first: date | None
    last: date | None
    entry: FileEntry = field(default_factory=FileEntry)
    day_first: bool = False
    decimal_mark: str = "."
    has_five_minutes: bool = False  # on any day

    @property
    def table(self) -> Table:
        """The table that the rows are for."""
        return self.layout.table

    @property
    def pnode_sql(self) -> str:
        """A row's pnode, in a price table, where only faults at needed pnodes count."""
        if not self.table.is_prices:
            return "null::bigint"
        return f"read_integer(c{self.layout.columns['pnode_id']}, '{self.decimal_mark}')"

    def cell(self, column: str) -> str | None:
        """The column of `raw` that holds a declared or selecting column, if the file has it."""
        place = (self.layout.columns | self.layout.selectors).get(column)
        return None if place is None else f"c{place}"

    def covers(self, day: date) -> bool:
        """Whether the day is wanted. Rates of any day are: they show which have lapsed."""
        return self.table.has_period or (self.first or day) <= day <= (self.last or day)

    def warn(self, cause: str, remedy: str, day: date | None = None) -> None:
        """Note a warning about the file."""
        self.faults.warn(Problem(cause, remedy, self.name, kind="file form"), self.table.name, day)
