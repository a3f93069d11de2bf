"""Reading the input once, for any run of days, into typed rows."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from prd_settle import database
from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.changes import Watch
from prd_settle.inputs.files.checksums import Checksums
from prd_settle.inputs.files.opening import Opener
from prd_settle.inputs.files.records import FrameGrid
from prd_settle.inputs.rows import cells, drafts, periods, pnode_names, validation
from prd_settle.inputs.rows.header_faults import setting_problems
from prd_settle.inputs.rows.pages import missing_pages
from prd_settle.inputs.rows.reader import Reader
from prd_settle.inputs.rows.sources import Item, Source
from prd_settle.inputs.rows.typed_rows import Findings, TypedRows
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.feeds import Feed, feed_named
from prd_settle.inputs.tables.schema import Kind, Table
from prd_settle.inputs.tables.settlement import DA_DEMAND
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
    if problems := setting_problems(config):
        raise InputError(*problems)
    items = _items(locations, config)
    watch = Watch(item.on_disk for item, _ in items if item.on_disk)
    with closing(Checksums()) as checksums, ExitStack() as on_failure:
        typed = on_failure.enter_context(TypedRows(Findings(tuple(t.name for t in tables), (), ())))
        if first and first == last:
            typed.expect_one_day()
        prices = {table.name for table in tables if table.is_prices}
        for item, _ in items:  # the long checksums go beside the reading of the short files
            if item.on_disk and item.feed and prices.intersection(item.feed.tables):
                checksums.start(item.on_disk)
        with database.workspace(typed.con) as con:
            con.execute(database.sql_text("cells"))
            opener = Opener(con, typed.scratch, config.encoding)
            reader = Reader(con, opener, checksums, config, first, last)
            _read_all(reader, items, tables)
            reader.faults.found += missing_pages(con, reader.pages)
            sources = _with_drafts(reader, tables)
            for table in _with_rows(reader, tables):
                validation.validate(con, table, reader.faults)
        checksums.keep_only(Path(source.path) for source in sources if source.rows)
        typed.sources = tuple(_measured(s, checksums) for s in sources)
        typed.faults = (*reader.faults.found, *_changed_files(sources, watch))
        on_failure.pop_all()
    return typed


def _items(
    locations: Sequence[Location], config: Config
) -> list[tuple[Item, discovery.Found | FrameGrid]]:
    roots = [Path(place) for place in locations if not isinstance(place, Mapping)]
    items: list[tuple[Item, discovery.Found | FrameGrid]] = [
        _with_entry(file, roots, config)
        for file in discovery.find_files(roots, never=[config.store])
    ]
    for named in (place for place in locations if isinstance(place, Mapping)):
        for name, content in named.items():
            feed = _feed_of_key(name)
            if isinstance(content, str | os.PathLike):
                for file in discovery.find_files([Path(content)]):
                    item, found = _with_entry(file, [Path(content)], config)
                    items.append((replace(item, feed=feed), found))
            elif content is not None and not hasattr(content, "columns"):
                raise InputError(Problem(f"{name} is neither a DataFrame nor a path."))
            elif content is not None and len(content.columns):
                items.append((Item(name, feed), FrameGrid(content)))
    return items


def _with_entry(
    file: discovery.Found, roots: Sequence[Path], config: Config
) -> tuple[Item, discovery.Found]:
    """A file that an entry gives a table is opened as if its name began with that table's."""
    root = next((root for root in roots if root in file.path.parents), file.path.parent)
    path = file.path.relative_to(root).as_posix().encode(errors="replace").decode()
    item = Item(file.name, feed_named(file.path.name), file.path, 0, path, root.absolute().parts)
    item = item.with_entry(config.files)
    if item.entry.table and file.passed_over == discovery.NOT_A_TABLE and file.path.is_file():
        why = discovery.why_not_input(f"{item.entry.table} {file.path.name}")
        file = replace(file, passed_over=why and file.passed_over)
    return item, file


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
        elif content.passed_over and not item.entry.ignore:
            reader.note(item, content.passed_over)
        else:
            reader.read_file(content.path, item)

    def read_again(files: Collection[Path | None]) -> None:
        for item, content in items:
            if reader.tables and item.on_disk in files:
                read(item, content)

    for table in tables:
        cells.create_typed(reader.con, table)
    others = [table for table in tables if not table.is_prices]
    reader.tables = frozenset(table.name for table in others)
    for item, content in items:
        read(item, content)
    reader.in_use.is_whole = True
    read_again({u.item.on_disk for u in reader.unused.values() if reader.in_use.feed_of(u.head)})
    for table in (table for table in _with_rows(reader, others) if table.has_period):
        reader.faults.found += periods.resolve(reader.con, table)
    reader.tables = frozenset(table.name for table in tables if table.is_prices)
    reader.pnodes = _named_pnodes(reader.con, _with_rows(reader, others))
    read_again(reader.put_off)
    if reader.by_name:
        reader.learnt = []
        read_again(reader.put_off)
        reader.pnode_ids, reader.learnt = pnode_names.ids_by_name(reader.learnt), None
        read_again(reader.by_name)


def _with_rows(reader: Reader, tables: Sequence[Table]) -> list[Table]:
    """Those that some file was taken for. Most input has few, and each query takes a moment."""
    taken = {source.table for source in reader.sources.values()}
    return [table for table in tables if table.name in taken]


def _with_drafts(reader: Reader, tables: Sequence[Table]) -> list[Source]:
    """The sources in order, each that could not be used with an entry that might do for it."""
    known = {}
    for name in ("lse", "zone") if reader.unused and DA_DEMAND in tables else ():
        query = f"select min({name}) from typed_da_demand having min({name}) = max({name})"
        if only := database.scalar(reader.con, query):
            known[name] = only
    drafted = {
        name: drafts.draft(item.below_input, head, table, reader.config.aliases, item.entry, known)
        for name, (item, head, table) in reader.unused.items()
        if item.below_input
    }
    return [replace(s, draft=drafted.get(s.name, "")) for _, s in sorted(reader.sources.items())]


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
    try:
        return replace(source, size=path.stat().st_size, sha256=checksums.sha256(path))
    except FileNotFoundError:  # one of `_changed_files`
        return source


def _changed_files(sources: Sequence[Source], watch: Watch) -> list[Fault]:
    """Each stops every day, since the rows that it gained or lost might be of any."""
    cause = "changed while it was being read."
    remedy = "Run again once it has been saved or copied whole."
    return [
        Fault(Problem(cause, remedy, source.name, kind="changed"), source.table, spoils=True)
        for source in sources
        if source.table and source.path and watch.has_changed(Path(source.path))
    ]
