"""One grid on its way into one table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from prd_settle.database import literal
from prd_settle.errors import Problem
from prd_settle.file_entries import FileEntry
from prd_settle.inputs.faults import Faults
from prd_settle.inputs.rows.instants import Habits
from prd_settle.inputs.rows.layout import Layout
from prd_settle.inputs.tables.feeds import Feed
from prd_settle.inputs.tables.schema import Table
from prd_settle.market.calendar import DAY


@dataclass(frozen=True)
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
    pnode_ids: Mapping[tuple[str, str], int] = field(default_factory=dict)  # by name and type
    habits: Habits = field(default_factory=Habits)
    decimal_mark: str = "."
    days: frozenset[date] = frozenset()  # the wanted ones that it has, once its rows are placed
    has_stars: bool = False  # some hour is labelled 2*
    is_in_parts: bool = False  # its table is hourly, but its rows are not
    is_with_losses: bool = False  # this pass takes the load report's other status

    @property
    def table(self) -> Table:
        """The table that the rows are for."""
        return self.layout.table

    @property
    def pnode_sql(self) -> str:
        """A row's pnode, in a price table, where only faults at needed pnodes count."""
        if not self.table.is_prices:
            return "null::bigint"
        return f"read_integer({self.cell('pnode_id')}, '{self.decimal_mark}')"

    def cell(self, column: str) -> str | None:
        """SQL for the text of a declared or selecting column in `raw`, if the file has it."""
        place = (self.layout.columns | self.layout.selectors).get(column)
        if (constant := self.layout.constants.get(column)) is not None:
            own = "null" if place is None else f"tidy(c{place})"
            return f"coalesce({own}, {literal(constant)})"
        if column == "pnode_id" and place is None and self.layout.has(column):
            return self._pnode_by_name()
        return None if place is None else f"c{place}"

    def selector(self, name: str) -> str | None:
        """The column of `raw` that says something of its row, and is no column of the table."""
        return self.cell(name) if name in self.layout.selectors else None

    def _pnode_by_name(self) -> str:
        name, kind = (
            f"upper(trim({self.cell(n) or 'null'}))" for n in ("pnode_name", "pnode_type")
        )
        cases = "".join(
            f"when {name} = {literal(own)} and ({kind} != {literal(sort or None)}) is not true "
            f"then '{pnode}' "
            for (own, sort), pnode in self.pnode_ids.items()
        )
        return f"(case {cases} end)" if cases else "null::varchar"

    def is_near(self, day: date) -> bool:
        """Whether a day on another clock, or a row beside that day's, can bear on a wanted one."""
        return self.covers(day) or (self.first or day) - DAY <= day <= (self.last or day) + DAY

    def covers(self, day: date) -> bool:
        """Whether the day is wanted. Rates of any day are: they show which have lapsed."""
        return self.table.has_period or (self.first or day) <= day <= (self.last or day)

    def warn(self, cause: str, remedy: str, day: date | None = None) -> None:
        """Note a warning about the file: for that day, else for its days, else for any day."""
        problem = Problem(cause, remedy, self.name, kind="file form")
        is_for_its_days = self.table.needs_time and self.days and not day
        for each in sorted(self.days) if is_for_its_days else [day]:
            self.faults.warn(problem, self.table.name, each)
