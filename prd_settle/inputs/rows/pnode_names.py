"""The ids of pnodes that a price file gives by name alone, as the unverified hourly feed does."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from prd_settle.database import Connection
from prd_settle.inputs.files.grid import Grid
from prd_settle.inputs.rows.layout import Layout
from prd_settle.inputs.rows.raw_rows import load_raw
from prd_settle.inputs.tables.headers import key
from prd_settle.market.zones import BY_ANY_NAME

Named = tuple[str, str, int]  # a pnode's name, its type, and its id
_BUSES = ("LOAD", "GEN", "BUS", "EXT")  # several buses of one station share its name


def names_in(
    con: Connection, grid: Grid, layout: Layout, pnodes: frozenset[int] | None, scratch: Path
) -> list[Named]:
    """The names that a price file with ids gives the wanted pnodes."""
    keys = list(map(key, layout.header))
    name, kind = (
        next((keys.index(header) for header in headers if header in keys), None)
        for headers in (("pnodename", "locationname"), ("type", "locationtype"))
    )
    if name is None or (place := layout.columns.get("pnode_id")) is None:
        return []
    selectors = {"pnode_name": name} | ({} if kind is None else {"pnode_type": kind})
    load_raw(con, grid, replace(layout, selectors=selectors), pnodes, scratch)
    sort = "''" if kind is None else f"upper(trim(coalesce(c{kind}, '')))"
    return con.execute(
        f"select distinct upper(trim(c{name})) as name, {sort}, read_integer(c{place}, '.') as id "
        "from raw where name is not null and id is not null"
    ).fetchall()


def ids_by_name(learnt: Iterable[Named]) -> dict[tuple[str, str], int]:
    """By name and type: the zones, and whatever other aggregate a name can only be."""
    ids = defaultdict(set)
    for name, kind, pnode in learnt:
        if kind not in _BUSES:
            ids[name, kind].add(pnode)
    zones = {(name, "ZONE"): zone.pnode_id for name, zone in BY_ANY_NAME.items()}
    return zones | {named: min(own) for named, own in sorted(ids.items()) if len(own) == 1}
