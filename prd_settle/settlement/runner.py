"""Running a list of queries as quickly as may be. Nothing here changes what a query gives."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from prd_settle import database
from prd_settle.database import Connection

# The long tables keep these texts as enums, which saves a tenth of a large day's run.
_LABELLED = {
    "nodal_positions": ("lse", "zone"),
    "zonal_positions": ("lse", "zone", "hour_ending"),
    "readings": ("price_test", "exemption_cap", "reason"),
    "deviations": ("reason",),
    "charges": ("hour_ending",),
    "day_statuses": ("price_status",),
}


def define_labels(con: Connection) -> None:
    """Make the enums, once `places` is there."""
    con.execute(database.sql_text("staging/labels"))


def run(con: Connection, names: Sequence[str], keys: Mapping[str, str] | None = None) -> None:
    """Make each query's table, sorted if it has a key. Independent ones run side by side."""
    for wave in _waves(names):
        jobs = (partial(_build, name, (keys or {}).get(_table(name))) for name in wave)
        database.together(con, *jobs)


def _waves(names: Sequence[str]) -> Iterator[list[str]]:
    """A query waits for every earlier one whose table it names."""
    depths: dict[str, int] = {}
    for name in names:
        words = set(re.findall(r"\w+", re.sub("--.*", "", database.sql_text(name))))
        depths[name] = 1 + max(
            (n for other, n in depths.items() if _table(other) in words), default=0
        )
    for depth in sorted(set(depths.values())):
        yield [name for name in names if depths[name] == depth]


def _build(name: str, key: str | None, con: Connection) -> None:
    query = database.sql_text(name)
    if columns := _LABELLED.get(_table(name)):
        casts = ", ".join(f"{column}::{column}_label as {column}" for column in columns)
        query = f"select * replace ({casts}) from (\n{query}\n)"
    if key:
        query = f"from (\n{query}\n) order by {key}"
    con.execute(f"create or replace table {_table(name)} as\n{query}")


def _table(name: str) -> str:
    return name.rpartition("/")[2]
