"""The few figures that say how a settled day came out."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

from prd_settle.market.lines import Group
from prd_settle.reports.scope import Scope, accounts
from prd_settle.reports.stated_lines import for_statement, is_invoice, per_mwh, total
from prd_settle.settlement.results import Results


@dataclass(frozen=True)
class Overview:
    """`groups` has each group's amount and $/MWh, where there is more than energy and reserve."""

    accounts: list[dict[str, Any]]
    total: dict[str, Any]
    with_load: set[str]
    groups: list[tuple[Group, Decimal | None, Decimal | None]]
    commitments: list[dict[str, Any]]
    unbilled: list[str]
    left_out: dict[int, set[str]]


def overview(results: Results) -> Overview:
    """Everyone's totals."""
    scope = Scope(results)
    scope.define_tables()
    *billed, everyone = results.summary() or [{}]
    mwh = scope.report("load_totals")[0]["load_mwh"]
    lines = for_statement(scope.lines, has_load=False) if is_invoice(scope.lines) else []
    amounts = {group: total(list(each)) for group, each in groupby(lines, lambda s: s.line.group)}
    commitments = scope.report("provider_totals")
    left_out: dict[int, set[str]] = {}
    for row in scope.report("left_out_lines"):
        left_out.setdefault(row["line_item"], set()).update(row["accounts"])
    known = {row["lse"] for row in billed}.union(*left_out.values())
    return Overview(
        billed,
        everyone,
        {row["lse"] for row in scope.records("select distinct lse from own_deviations")},
        [(group, amount, per_mwh(amount, mwh)) for group, amount in amounts.items()],
        commitments,
        [name for name in accounts(results) if name not in known],
        left_out,
    )
