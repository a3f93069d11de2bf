"""Reading the input once, for any run of days, into typed rows."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from prd_settle import database
from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.checksums import Checksums
from prd_settle.inputs.files.opening import Opener
from prd_settle.inputs.files.records import FrameGrid
from prd_settle.inputs.rows import cells, periods
from prd_settle.inputs.rows.layout import check_aliases
from prd_settle.inputs.rows.reader import Item, Reader, Source
from prd_settle.inputs.rows.typed_rows import Findings, TypedRows
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.feeds import Feed, feed_named
from prd_settle.inputs.tables.schema import Kind, Table
from prd_settle.market.zones import ZONES

if TYPE_CHECKING:
    import pandas as pd

# A folder or file, or tables by name, each a DataFrame or a file.
Location: TypeAlias = "str | os.PathLike[str] | Mapping[str, pd.DataFrame | str | os.PathLike[str]]"


def read_rows(
    locations: Sequence[Location],
    tables: Sequence[Table],
    config: Config,
    first: date | None = None,
    last: date | None = None,
) -> TypedRows:
    """Read the tables' rows from `first` to `last`. Faults are noted for their days, not raised."""
    if problems := check_aliases(config.aliases, str(config.path) if config.path else None):
        raise InputError(*problems)
    items = _items(locations, config)
    with closing(Checksums()) as checksums, ExitStack() as on_failure:
        typed = on_failure.enter_context(TypedRows(Findings(tuple(t.name for t in tables), (), ())))
        if first and first == last:
            typed.expect_one_day()
        typed.load_validator()
        with database.workspace(typed.con) as con:
            con.execute(database.sql_text("cells"))
            opener = Opener(con, typed.scratch, config.encoding)
            reader = Reader(con, opener, checksums, config, first, last)
            _read_all(reader, items, tables)
        typed.validate(reader.faults)
        typed.sources = tuple(_measured(s, checksums) for _, s in sorted(reader.sources.items()))
        on_failure.pop_all()
    return typed


def _items(
    locations: Sequence[Location], config: Config
) -> list[tuple[Item, discovery.Found | FrameGrid]]:
    roots = [Path(place) for place in locations if not isinstance(place, Mapping)]
    items: list[tuple[Item, discovery.Found | FrameGrid]] = [
        (Item(file.name, feed_named(file.path.name), file.path), file)
        for file in discovery.find_files(roots, never=[config.store])
    ]
    for named in (place for place in locations if isinstance(place, Mapping)):
        for name, content in named.items():
            feed = _feed_of_key(name)
            if isinstance(content, str | os.PathLike):
                for file in discovery.find_files([Path(content)]):
                    items.append((Item(file.name, feed, file.path), file))
            elif content is not None and not hasattr(content, "columns"):
                raise InputError(Problem(f"{name} is neither a DataFrame nor a path."))
            elif content is not None and len(content.columns):
                items.append((Item(name, feed), FrameGrid(content)))
    return items


def _feed_of_key(name: str) -> Feed:
    if feed := feed_named(name):
        return feed
    raise InputError(Problem(f"{name!r} is not a table.", f"Use one of: {', '.join(ALL_TABLES)}."))


def _read_all(
    reader: Reader, items: list[tuple[Item, discovery.Found | FrameGrid]], tables: Sequence[Table]
) -> None:
    def read(item: Item, content: discovery.Found | FrameGrid) -> None:
        if isinstance(content, FrameGrid):
            reader.read_frame(content, item)
        elif content.passed_over:
            reader.note(item, content.passed_over)
        else:
            reader.read_file(content.path, item)

    for table in tables:
        cells.create_typed(reader.con, table)
    others = [table for table in tables if not table.is_prices]
    reader.tables = frozenset(table.name for table in others)
    for item, content in items:
        read(item, content)
    for table in (table for table in others if table.has_period):
        reader.faults.found += periods.resolve(reader.con, table)
    reader.tables = frozenset(table.name for table in tables if table.is_prices)
    reader.pnodes = _named_pnodes(reader.con, others)
    for item, content in items:
        if reader.tables and item.on_disk in reader.put_off:
            read(item, content)


def _named_pnodes(con: Connection, tables: Sequence[Table]) -> frozenset[int] | None:
    """The pnodes that the tables name, and their zones' own. None if they name none at all."""
    pnodes: set[int] = set()
    for table in (t for t in tables if t.name != "pnodes"):  # which lists them all
        for column in table.columns:
            if column.name == "pnode_id" or column.kind is Kind.ZONE:
                query = f"select distinct {column.name} from typed_{table.name}"
                for (value,) in con.execute(query).fetchall():
                    pnodes.add(ZONES[value].pnode_id if value in ZONES else value)
    named = frozenset(pnode for pnode in pnodes if isinstance(pnode, int))
    database.create(con, "named_pnodes", {"pnode_id": "bigint"}, ([pnode] for pnode in named))
    return named or None


def _measured(source: Source, checksums: Checksums) -> Source:
    if not source.rows or not source.path:
        return source
    path = Path(source.path)
    return replace(source, size=path.stat().st_size, sha256=checksums.sha256(path))
