"""One settled day's tables, to look rows up in."""

from functools import cached_property
from typing import Any

from prd_settle import database
from prd_settle.database import literal
from prd_settle.market import lines
from prd_settle.market.lines import Line
from prd_settle.settlement.results import Results

Row = dict[str, Any]
_HOUR = "interval_start_utc"


class Evidence:
    """The results of one day, and the account that a proof is of."""

    def __init__(self, results: Results, account: str) -> None:
        self._con, (self.record,), self.account = results.con, results.days, account

    def rows(self, table: str, order: str = "all", /, **equal: object) -> list[Row]:
        """The rows that have those values. A time stands for its whole hour."""
        hour = {_HOUR: f"date_trunc('hour', {_HOUR})"}
        tests = (f"{hour.get(n, n)} is not distinct from {literal(v)}" for n, v in equal.items())
        where = " and ".join(tests) or "true"
        return database.records(self._con, f"from {table} where {where} order by {order}")

    @cached_property
    def charges(self) -> list[Row]:
        """All the account's charges."""
        return self.rows(
            "charges", "line_item, determinant, zone, pnode_id, contract_id", lse=self.account
        )

    @cached_property
    def statement(self) -> dict[int, Row]:
        """The account's statement, by line."""
        return {row["line_item"]: row for row in self.rows("statement", account=self.account)}

    def line(self, charge: Row) -> Line:
        """The line that a charge is of."""
        name = self.statement[charge["line_item"]]["name"]
        return lines.describe(charge["line_item"], name, charge["determinant"])
