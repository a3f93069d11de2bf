"""Stored tables as queries that have all of today's columns, whichever release wrote them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.store import tables

if TYPE_CHECKING:
    from prd_settle.store.reading import Version

_FIGURE = "decimal(18, 6)"
# The columns that release 0.1.0 did not write.
_ADDED = {
    "charges": {
        "quantity_mw_days": _FIGURE,
        "rate_usd_per_mw_day": _FIGURE,
        "contract_id": "varchar",
    },
    "statement": {"billing_month": "varchar", "lines_left_out": "varchar"},
    "da_demand": {"increment_mw": _FIGURE},
    "rt_load": {"with_losses_mw": _FIGURE},
    "prd_registrations": {"plc_mw": _FIGURE, "fsl_mw": _FIGURE, "loss_factor": _FIGURE},
}
# What its versions mean by having none, where that is not a blank.
_IMPLIED = {
    "statement": "coalesce(billing_month, strftime(operating_day, '%Y-%m')) as billing_month",
    "da_demand": "coalesce(increment_mw, 0) as increment_mw",
}


def as_stored(versions: Sequence[Version], name: str) -> str:
    """The query of a table across versions, with just the columns that their files have."""
    holders = [version for version in versions if name in version.manifest.tables]
    if not holders:
        return database.no_rows(tables.OPTIONAL[name])
    alike = len({version.manifest.product_version for version in holders}) == 1
    return f"from {tables.parquet([version.file(name) for version in holders], alike=alike)}"


def rows_of(versions: Sequence[Version], name: str) -> str:
    """The same, with the columns that were added since."""
    rows = as_stored(versions, name)
    if name in _ADDED:
        rows += f" union all by name ({database.no_rows(_ADDED[name])})"
    return f"select * replace ({_IMPLIED[name]}) from ({rows})" if name in _IMPLIED else rows


def columns_never_stored(con: Connection, versions: Sequence[Version]) -> dict[str, list[str]]:
    """For each result table, the added columns that none of the versions was written with."""
    one_of_each = list({version.manifest.product_version: version for version in versions}.values())
    return {
        name: sorted(_ADDED[name].keys() - tables.columns_of(con, as_stored(one_of_each, name)))
        for name in _ADDED.keys() & tables.OUTPUTS.keys()
    }
