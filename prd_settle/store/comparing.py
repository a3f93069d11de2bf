"""Whether stored versions say the same as tables that were just worked out."""

from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby

from prd_settle.database import Connection, is_one_of, quoted
from prd_settle.store import tables
from prd_settle.store.reading import Version
from prd_settle.store.views import as_stored


def differences(
    con: Connection, fresh: Mapping[str, str], versions: Sequence[Version]
) -> dict[date, str]:
    """For each day that differs from its version, the first table of `fresh` in which it does.

    `fresh` gives each table's query. The versions are of different days.
    """

    def release(version: Version) -> str:
        return version.manifest.product_version

    found: dict[date, str] = {}
    held = {name for version in versions for name in version.manifest.tables}
    held.update(tables.with_rows(con, fresh) if versions else ())
    fresh = {name: query for name, query in fresh.items() if name in held}
    for _, group in groupby(sorted(versions, key=release), release):
        alike = list(group)
        for name, query in fresh.items():
            if left := [version for version in alike if version.day not in found]:
                own = f"from ({query}) where {is_one_of(version.day for version in left)}"
                days = days_that_differ(con, own, as_stored(left, name), tables.NOT_COMPARED)
                found |= dict.fromkeys(days, name)
    return found


def days_that_differ(con: Connection, one: str, other: str, ignored: Sequence[str]) -> list[date]:
    """The days on which two queries' rows differ, in the columns that both have."""
    shared = set(tables.columns_of(con, one)) & set(tables.columns_of(con, other))
    columns = ", ".join(map(quoted, sorted(shared.difference(ignored))))
    rows = con.execute(
        f"select distinct operating_day from (select {columns}, 1 as tally from ({one}) "
        f"union all select {columns}, -1 from ({other})) "
        f"group by {columns} having sum(tally) != 0"
    )
    return [day for (day,) in rows.fetchall()]
