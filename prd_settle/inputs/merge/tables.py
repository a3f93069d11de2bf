"""The rows that stand for a set of days, as tables of a connection, and what is wrong with them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Self

from prd_settle import database
from prd_settle.database import Connection, quoted
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.sources import Source, explain_stop
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.schema import TIME
from prd_settle.market import calendar

if TYPE_CHECKING:
    import pandas as pd


@dataclass
class Tables:
    """The input of some days. Every table has `operating_day`; `days` and `hours` are there too.

    A row that holds on several days is there once for each. With no `days`, the tables have all
    rows, each once.
    """

    con: Connection
    days: tuple[date, ...]
    faults: list[Fault] = field(default_factory=list)
    sources: tuple[Source, ...] = ()
    held: ExitStack = field(default_factory=ExitStack)  # what is closed with these tables

    @property
    def day(self) -> date | None:
        """The day, if there is just one."""
        return self.days[0] if len(self.days) == 1 else None

    @property
    def problems(self) -> list[Problem]:
        """What must be put right before the tables can be used."""
        return problems_of(self.faults)

    @property
    def warnings(self) -> list[Problem]:
        """What the user should know, and is not a problem already."""
        return warnings_of(self.faults)

    def warn(self, warnings: Iterable[Problem]) -> None:
        """Add warnings from elsewhere."""
        self.faults += [Fault(warning, "", is_warning=True) for warning in warnings]

    def is_spoilt(self, *tables: str) -> bool:
        """Whether a fault has left one of these tables with gaps that need no report too."""
        return any(fault.spoils and fault.table in tables for fault in self.faults)

    def has_file(self, table: str) -> bool:
        """Whether anything was taken for that table, even with no rows for the days."""
        return any(source.table == table for source in self.sources)

    def frame(self, table: str, *, exact: bool = True) -> pd.DataFrame:
        """A table as a DataFrame, in the order of its files and rows."""
        columns = ", ".join(map(quoted, ALL_TABLES[table].sql_types))
        query = f"select {columns} from {table} order by source_file, source_row"
        return database.frame(
            self.con, query + f", {TIME}" * ALL_TABLES[table].is_timed, exact=exact
        )

    def close(self) -> None:
        """Free the tables."""
        self.held.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: object, _trace: object) -> None:
        if isinstance(error, InputError):
            explain_stop(error, self.sources, self.warnings)
        self.close()


def problems_of(faults: Sequence[Fault]) -> list[Problem]:
    """The faults that stop the work, each once."""
    return list(dict.fromkeys(fault.problem for fault in faults if not fault.is_warning))


def warnings_of(faults: Sequence[Fault]) -> list[Problem]:
    """The other faults, each once."""
    stops = set(problems_of(faults))
    return list(dict.fromkeys(f.problem for f in faults if f.is_warning and f.problem not in stops))


def create_calendar(con: Connection, days: Sequence[date]) -> None:
    """Make the tables `days` and `hours`."""
    database.create(
        con,
        "hours",
        {"operating_day": "date", TIME: "timestamp", "hour_ending": "varchar"},
        ((day, at, calendar.hour_ending(at)) for day in days for at in calendar.intervals(day)),
    )
    database.build(con, "staging/days")
