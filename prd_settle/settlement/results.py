"""Settled days: their tables, and what is recorded with each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal
from typing import Any, Self

from prd_settle import database
from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import Problem
from prd_settle.inputs import Source
from prd_settle.inputs.tables import invoice, settlement
from prd_settle.market.choices import ExemptionCap, PriceStatus, PriceTest
from prd_settle.settlement.invoice_tables import INVOICE_TABLES

INPUT_TABLES = (*settlement.TABLES, *invoice.TABLES)
# Each table with its key. All of them have `operating_day`.
RESULT_TABLES = {
    "deviations": "lse, zone, interval_start_utc",
    "charges": "lse, zone, pnode_id, interval_start_utc, line_item, determinant, contract_id, "
    "operating_day",
    "prd_attribution": "prd_id, interval_start_utc",
    "statement": "operating_day, account, line_item",
}
EVIDENCE_TABLES = {
    "prices": "market, pnode_id, interval_start_utc",
    "readings": "lse, zone, interval_start_utc, price_test, exemption_cap",
}
KEYS = (
    RESULT_TABLES | EVIDENCE_TABLES | {n: f"operating_day, {k}" for n, k in INVOICE_TABLES.items()}
)


@dataclass(frozen=True)
class Options:
    """All that decides a day's results, besides its input tables."""

    price_test: PriceTest
    exemption_cap: ExemptionCap
    bid_deadline: time
    no_da_position: bool = False

    @classmethod
    def of(cls, config: Config, day: date, *, no_da_position: bool = False) -> Self:
        """The options that a configuration gives for a day."""
        deadline = config.rules.bid_deadline(day).value
        return cls(config.price_test, config.exemption_cap, deadline, no_da_position)


@dataclass(frozen=True)
class DayRecord:
    """How one day was settled. It has a `version` once it is in the store."""

    day: date
    options: Options
    price_status: PriceStatus
    warnings: tuple[Problem, ...]
    sources: tuple[Source, ...]
    version: int | None = None
    final_prices: bool | None = None  # at zones and aggregates; None with none, or if not recorded

    @property
    def price_standing(self) -> str:
        """`price_status`, but `final` or `estimated` for posted prices that are known to be."""
        if self.price_status is PriceStatus.POSTED and self.final_prices is not None:
            return "final" if self.final_prices else "estimated"
        return self.price_status.value


@dataclass(frozen=True)
class Results:
    """One or more settled days, as the result, evidence and input tables on `con`."""

    con: Connection
    days: tuple[DayRecord, ...]
    in_order: tuple[str, ...] = ()  # tables that are sorted already, by day and then by key
    # Columns that an older release did not have, and that its results are given back without.
    never_stored: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def query(self, table: str) -> str:
        """A result or evidence table, sorted by its key."""
        if table in self.in_order and len(self.days) == 1:
            return f"from {table}"
        absent = ", ".join(self.never_stored.get(table, ()))
        return (
            f"select *{f' exclude ({absent})' * bool(absent)} from {table} order by {KEYS[table]}"
        )

    @contextmanager
    def of_day(self, record: DayRecord) -> Iterator["Results"]:
        """One of the days that were settled together, under that record."""
        if len(self.days) == 1:
            yield replace(self, days=(record,))
            return
        schema = database.scalar(self.con, "select current_schema()")
        with database.workspace(self.con, schema) as con:
            for table in database.dated_tables(self.con):
                rows = f"from {schema}.{table} where operating_day = {database.literal(record.day)}"
                con.execute(f"create view {table} as {rows}")
            yield Results(con, (record,))

    def net_amounts(self) -> dict[date, Decimal]:
        """What each day comes to, over all accounts."""
        query = "select operating_day, sum(amount_usd) from statement group by all"
        nets = dict(self.con.execute(query).fetchall())
        return {record.day: nets.get(record.day, Decimal("0.00")) for record in self.days}

    def summary(self) -> list[dict[str, Any]]:
        """A row of totals for each account, and last a row with no `lse` for all of them."""
        return database.records(self.con, database.sql_text("results/summary"))
