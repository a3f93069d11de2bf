"""How an input table is declared. Reading, validation and the reference page come from this."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import Enum
from typing import Any

TIME = "interval_start_utc"


class Kind(Enum):
    """What a cell holds. The value is how the reference page says it."""

    TEXT = "text"
    NAME = "name"  # text that joins tables: spellings that differ in case or spacing are refused
    ZONE = "zone"  # PJM's aliases become the price name; an unknown zone is refused
    CHOICE = "choice"  # one of `Column.choices`, in any case
    INTEGER = "whole number"
    NUMBER = "number"
    FLAG = "true or false"
    DATE = "date"
    LOCAL_TIME = "Eastern time"  # kept as the Eastern clock shows it
    UTC_TIME = "UTC time"  # UTC unless the value has an offset


class Timing(Enum):
    """The intervals that a table's rows may be for."""

    NONE = "none"
    HOURLY = "hourly"
    FIVE_MINUTE = "5, 15, 30 or 60 minutes"


@dataclass(frozen=True)
class Column:
    """One column. A `required` one must be in the header and, unless `blank_ok`, in each row."""

    name: str
    kind: Kind
    doc: str
    required: bool = False
    blank_ok: bool = False
    default: str | None = None  # what a blank cell or an absent column means; otherwise null
    aliases: tuple[str, ...] = ()  # headers match in any case, spacing and punctuation
    choices: tuple[str, ...] = ()
    minimum: Decimal | int | None = None
    maximum: Decimal | int | None = None
    places: int = 6
    remedy: str = ""  # for a value out of range, where there is more to say than the range
    is_price: bool = False  # in $/MWh, so that cents/kWh and the like are converted
    is_per_mw_day: bool = False  # a price of capacity, which is refused in any other unit

    @property
    def unit(self) -> str:
        """MW, MWh or $/MWh, for a column that a file may give in another unit; else empty."""
        if self.is_price or self.name.endswith("usd_per_mwh"):
            return "$/MWh"
        if self.kind is not Kind.NUMBER or "_per_" in self.name:
            return ""
        return {"mw": "MW", "mwh": "MWh"}.get(self.name.rpartition("_")[2], "")

    @property
    def sql_type(self) -> str:
        """The column's type in DuckDB."""
        return {
            Kind.INTEGER: "bigint",
            Kind.NUMBER: f"decimal(18, {self.places})",
            Kind.FLAG: "boolean",
            Kind.DATE: "date",
            Kind.LOCAL_TIME: "timestamp",
            Kind.UTC_TIME: "timestamp",
        }.get(self.kind, "varchar")


Values = Callable[[str], list[Any]]  # gives the different values that a column has


@dataclass(frozen=True)
class RowRule:
    """A rule across a row's columns. `broken` is the SQL condition of a row that breaks it.

    `cause` may name the row's values in braces.
    """

    broken: str | Callable[[Values], str]
    cause: str
    remedy: str


@dataclass(frozen=True)
class Table:
    """One input table. A file belongs to it when the file's name starts with `name`.

    With its time, if it has one, `key` tells one row from another. Rows with one key and the
    same values count once, except inside one file of a table that has a `repeat_remedy`: there
    they could as well be two quantities, and are refused.
    """

    name: str
    doc: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    timing: Timing = Timing.NONE
    time_optional: bool = False  # rows with no time hold for every day
    day_column: str | None = None  # for a table by day: the date column that says which
    in_force: tuple[str, str] | None = None  # the columns of a row's first and last day
    has_period: bool = False  # see `with_period`
    period_optional: bool = False  # rows with no period hold for every day
    needs_one_of: tuple[tuple[str, ...], ...] = ()  # the header must have a column of each group
    rules: tuple[RowRule, ...] = ()
    repeat_remedy: str = ""
    fills_blanks: bool = False  # rows with one key are merged where one has a value and one none
    takes_parts: bool = False  # it is hourly, but an hour may be given as the parts of one
    is_prices: bool = False  # only the pnodes that the other tables name are read

    def column(self, name: str) -> Column:
        """The column of that name."""
        return next(column for column in self.columns if column.name == name)

    @property
    def standing(self) -> tuple[Column, ...]:
        """The columns that a row keeps once it is placed on its days: all but its period."""
        return self.columns[: -len(PERIOD_COLUMNS)] if self.has_period else self.columns

    @property
    def is_timed(self) -> bool:
        """Whether rows are for intervals."""
        return self.timing is not Timing.NONE

    @property
    def needs_time(self) -> bool:
        """Whether every row must give its interval."""
        return self.is_timed and not self.time_optional

    @property
    def sql_types(self) -> dict[str, str]:
        """The columns of the table once it is read, with their types in DuckDB."""
        time = {TIME: "timestamp", "minutes": "integer"} if self.is_timed else {}
        declared = {column.name: column.sql_type for column in self.standing}
        return time | declared | {"source_file": "varchar", "source_row": "bigint"}


PERIOD_WAYS = "operating_day, start_date and end_date, delivery_year or month"
PERIOD_COLUMNS = (
    Column("day", Kind.DATE, "The one day", aliases=("operating_day", "operating_date", "date")),
    Column("start_date", Kind.DATE, "First day"),
    Column("end_date", Kind.DATE, "Last day; blank is open"),
    Column("delivery_year", Kind.TEXT, "June to May"),
    Column("month", Kind.TEXT, "A calendar month"),
)


def with_period(table: Table, *, optional: bool = False) -> Table:
    """The table, with each row for a period. Once read, that is its `start_date` and `end_date`."""
    return replace(
        table,
        columns=(*table.columns, *PERIOD_COLUMNS),
        in_force=("start_date", "end_date"),
        has_period=True,
        period_optional=optional,
    )
