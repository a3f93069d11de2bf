"""The tables in which `query` sees more than the latest versions: earlier ones, and the closes."""

from itertools import groupby
from operator import attrgetter

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.store import closes, tables, views
from prd_settle.store.reading import Store

_OF_CLOSES = {"booked": "entries", "accruals": "accruals", "journal": "journal"}
NAMES = (*_OF_CLOSES, "closes", "closed_days")


def load(con: Connection, store: Store, sql: str) -> None:
    """Make those that the query names. `<table>_versions` has a table's rows in every version."""
    for name in (name for name in tables.NAMES if f"{name}_versions" in sql):
        every = [version for day in store.days() for version in store.history(day)]
        each = []
        for number, group in groupby(sorted(every, key=attrgetter("number")), attrgetter("number")):
            alike = list(group)
            for version in (version for version in alike if name in version.manifest.tables):
                version.check(name)
            each.append(f"select {number} as version, * from ({views.rows_of(alike, name)})")
        con.execute(f"create table {name}_versions as {' union all by name '.join(each)}")
    if not any(name in sql for name in NAMES):
        return
    closed, text = closes.closes_of(store), "varchar"
    database.create(
        con,
        "closes",
        {"period": text, "closed_at": "timestamp", "product_version": text},
        ((c.period, c.record["closed_at"], c.record["product_version"]) for c in closed),
    )
    database.create(
        con,
        "closed_days",
        {"period": text, "operating_day": "date", "version": "integer"},
        ((close.period, *booked) for close in closed for booked in close.versions.items()),
    )
    for name, table in _OF_CLOSES.items():
        closes.define(con, name, table, closed)
