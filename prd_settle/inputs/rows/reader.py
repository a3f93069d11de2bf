"""Reading files into the typed tables: what each one is, and its rows for the days asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault, Faults, UnreadableError
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.checksums import Checksums
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.files.opening import OTHER_XML, Member, Opener
from prd_settle.inputs.files.workbook import OwnWorkbookError
from prd_settle.inputs.rows import filling, pnode_names
from prd_settle.inputs.rows.header_faults import header_problems, past_titles
from prd_settle.inputs.rows.header_row import find_layout
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.layout import Layout
from prd_settle.inputs.rows.pages import PageRead
from prd_settle.inputs.rows.raw_rows import load_raw
from prd_settle.inputs.rows.recognition import HeadersInUse, recognise
from prd_settle.inputs.rows.schedule_rates import ScheduleRates
from prd_settle.inputs.rows.sources import ONLY_RTO, SET_ASIDE, Item, Source
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.billing import has_billed_lines
from prd_settle.inputs.tables.feeds import SCHEDULE_RATES, Feed, Rank, feed_named
from prd_settle.inputs.tables.schema import Table
from prd_settle.inputs.tables.time_headers import edges_in_title, zones_in_title

_COVER_ROWS = 20  # fewer than a day has hours
_NAMED_RESULT = "it is a result of prd-settle, and no sheet of it has the header of a table"
_HIDDEN = "it is hidden. To have it used, unhide it"
PRICE_TABLES = tuple(name for name, table in ALL_TABLES.items() if table.is_prices)


class Unused(NamedTuple):
    """A grid that was not used, and the table that it was meant for, if that is known."""

    item: Item
    head: list[Row]
    table: Table | None


@dataclass
class Reader:
    """One pass over the input. Prices get a later pass, once it is known which pnodes matter."""

    con: Connection
    opener: Opener
    checksums: Checksums
    config: Config
    first: date | None
    last: date | None
    faults: Faults = field(default_factory=Faults)
    sources: dict[tuple[str, str], Source] = field(default_factory=dict)
    tables: frozenset[str] = frozenset()
    pnodes: frozenset[int] | None = None
    put_off: set[Path | None] = field(default_factory=set)
    unused: dict[str, Unused] = field(default_factory=dict)
    pages: list[PageRead] = field(default_factory=list)
    in_use: HeadersInUse = field(default_factory=HeadersInUse)
    by_name: set[Path | None] = field(default_factory=set)  # price files that wait for `pnode_ids`
    learnt: list[pnode_names.Named] | None = None  # in a pass that only learns pnodes' names
    pnode_ids: dict[tuple[str, str], int] | None = None

    def read_file(self, path: Path, item: Item) -> None:
        """Read whatever a file holds for `tables`."""
        if self.is_set_aside(item):
            self.note(item, SET_ASIDE)
            return
        if item.feed and not self._wants(item, item.feed):
            return

        def read() -> None:
            with self.opener.open(path, item.depth) as parts:
                for member in (part for part in parts if isinstance(part, Member)):
                    self._read_member(member, item)
                if grids := [part for part in parts if isinstance(part, Grid)]:
                    self._read_grids(grids, item)
                if not parts:
                    raise UnreadableError("is empty.", "Replace it, or take it out of the folder.")

        self._guarded(item, read)

    def is_set_aside(self, item: Item) -> bool:
        """Whether its entry says to ignore it, and none before that may be for a part of it."""
        if not item.entry.ignore:
            return False
        earlier = self.config.files[: self.config.files.index(item.entry)]
        return not any(entry.is_for_part_of(item.below_input) for entry in earlier)

    def read_frame(self, grid: Grid, item: Item) -> None:
        """Read a DataFrame, if it is for one of `tables`."""
        if item.feed and self._wants(item, item.feed):
            self._guarded(item, lambda: self._read_grids([grid], item))

    def _read_member(self, member: Member, archive: Item) -> None:
        inner = PurePosixPath(member.name.replace("\\", "/"))
        if any(map(discovery.is_hidden, inner.parts)):
            return
        item = replace(
            archive,
            name=f"{archive.name}/{inner}",
            feed=feed_named(inner.name) or archive.feed,
            depth=archive.depth + 1,
            below_input=f"{archive.below_input}/{inner}",
        ).with_entry(self.config.files)
        feed, reason = item.feed, discovery.why_not_input(inner.name)
        if reason and (inner.suffix or not feed):
            self.note(item, reason)
        elif not feed or self._wants(item, feed):

            def read() -> None:
                with member.unpack() as path:
                    self.read_file(path, item)

            self._guarded(item, read)

    def _wants(self, item: Item, feed: Feed) -> bool:
        """Whether this pass should open it. A file with prices is marked for the later pass."""
        tables = set(feed.tables)
        if tables & set(PRICE_TABLES):
            self.put_off.add(item.on_disk)
        return bool(tables & self.tables)

    def _guarded(self, item: Item, read: Callable[[], None]) -> None:
        """An unreadable file stops the run if it is known to be input; else it is unused."""
        try:
            read()
        except OwnWorkbookError:
            self.note(item, _NAMED_RESULT if item.feed else discovery.OWN_RESULT)
        except (UnreadableError, PermissionError, FileNotFoundError) as error:
            fault = error
            if not isinstance(fault, UnreadableError):
                remedy = "If it is open in Excel, close it. Check that you may read it."
                fault = UnreadableError(f"cannot be opened: {fault.strerror}.", remedy)
            if item.feed is None:
                why = f"it {fault.cause.rstrip('.')}"
                self.note(item, discovery.NOT_A_TABLE if fault.kind == OTHER_XML else why)
            for table in self.tables.intersection(item.feed.tables if item.feed else ()):
                self._refuse(item, table, [fault.about(item.name)])

    def _read_grids(self, grids: Sequence[Grid], item: Item) -> None:
        """Read each grid as the table that its file's name, its own name or its header shows."""
        matches: list[tuple[Grid, Item, list[Layout]]] = []
        is_any_set_aside = False
        shown = [grid for grid in grids if not grid.is_hidden]
        for grid in grids:
            own = self._sheet(item, grid, is_only=shown == [grid])
            if own.entry.ignore:
                self.note(own, SET_ASIDE)
                is_any_set_aside = True
            elif grid.is_hidden:
                if grid.has_table():
                    self.note(own, _HIDDEN)
            elif head := grid.head():
                matches += self._match(grid, head, own)
        if item.feed and not (matches or is_any_set_aside):
            raise UnreadableError("is empty.", "Replace it, or take it out of the folder.")
        fitting = [m for m in matches if not any(layout.missing for layout in m[2])]
        closest = max(matches, key=lambda m: m[2][0].found, default=None)
        for match in matches:
            grid, own, layouts = match
            # A sheet that has most of a table's header is a faulty part of it, not a cover sheet.
            is_near = layouts[0].found > len(layouts[0].missing) + 1 or feed_named(grid.sheet)
            is_meant = is_near or own.entry != item.entry
            if match in fitting or is_meant or (match is closest and not fitting):
                for layout in layouts:
                    self._read_table(grid, own, layout)
            elif len(grid.head()) < _COVER_ROWS and not grid.has_table():
                self.note(own, discovery.COVER_SHEET)
            else:
                self.note(own, f"this sheet has no header of {layouts[0].table.name}")
                self.unused[own.name] = Unused(own, grid.head(), layouts[0].table)

    def _sheet(self, item: Item, grid: Grid, *, is_only: bool) -> Item:
        """A sheet goes by its own entry, then by its own name, and then by its workbook's."""
        if not grid.sheet:
            return item
        path = f"{item.below_input} [{grid.sheet}]"
        own = item.with_entry(self.config.files, path)
        by_sheet = feed_named(grid.sheet)
        if by_sheet and not (own.entry.table and own.entry != item.entry):
            own = replace(own, feed=own.feed or by_sheet if is_only else by_sheet)
        return (
            own if is_only else replace(own, name=f"{item.name} [{grid.sheet}]", below_input=path)
        )

    def _match(
        self, grid: Grid, head: list[Row], item: Item
    ) -> Iterable[tuple[Grid, Item, list[Layout]]]:
        feed, aliases = item.feed, self.config.aliases
        said = feed_named(grid.feed_name)  # a reply knows its feed, whatever the file is called
        if said and (feed is None or set(said.tables) & set(feed.tables)):
            feed = said
        if feed is None:
            recognised = self.in_use.feed_of(head) or recognise(head, aliases, item.entry)
            if isinstance(recognised, str) and has_billed_lines(head):
                self.note(item, discovery.A_BILL)
                return
            if isinstance(recognised, str):
                self.note(item, recognised + past_titles(head))
                self.unused[item.name] = Unused(item, head, None)
                return
            feed = recognised
        if "unverified" in item.name.rpartition("/")[2].lower() and feed.tables == ("rt_lmp",):
            feed = replace(feed, rank=Rank.UNVERIFIED)
        if self._wants(item, feed):
            if feed == SCHEDULE_RATES:
                grid = ScheduleRates(grid)
                head = grid.head()
                self.faults.found += grid.left_out(item.name)
            names = [name for name in feed.tables if name in self.tables]
            layouts = [find_layout(ALL_TABLES[name], head, aliases, item.entry) for name in names]
            yield grid, replace(item, feed=feed), layouts

    def _read_table(self, grid: Grid, item: Item, layout: Layout) -> None:
        assert item.feed is not None
        table = layout.table.name
        if self.learnt is not None:
            grid = self._sifted(grid, layout)
            self.learnt += pnode_names.names_in(self.con, grid, layout, self.pnodes, self._scratch)
            return
        if (item.name, table) in self.sources:  # in an earlier pass over its file
            return
        if "pnode_name" in layout.selectors and self.pnode_ids is None:
            self.by_name.add(item.on_disk)
            return
        modified = item.on_disk.stat().st_mtime if item.on_disk else 0.0
        intake = Intake(item.name, modified, item.feed, layout, self.faults, self.first, self.last)
        intake = replace(intake, entry=item.entry, pnode_ids=self.pnode_ids or {})
        self.sources.pop((item.name, ""), None)
        self.unused.pop(item.name, None)
        try:
            if problems := header_problems(layout, item.name, grid):
                days = filling.days_of_refused(self.con, grid, intake, self.config, self._scratch)
                self._refuse(item, table, problems, days)
            else:
                self._type_rows(self._sifted(grid, layout), item, intake)
                return
        except UnreadableError as error:
            self._refuse(item, table, [error.about(item.name)])
            if error.kind != "stamps":
                return
        self.unused[item.name] = Unused(item, grid.head(), layout.table)

    @property
    def _scratch(self) -> Path:
        return self.opener.scratch

    def _sifted(self, grid: Grid, layout: Layout) -> Grid:
        place = layout.columns.get("pnode_id")
        if layout.table.is_prices and self.pnodes and place is not None and not layout.wide_hours:
            return grid.sifted(layout.header_row, place, self.pnodes, self._scratch)
        return grid

    def _type_rows(self, grid: Grid, item: Item, intake: Intake) -> None:
        layout = intake.layout
        pnodes = self.pnodes if layout.table.is_prices and "pnode_id" in layout.columns else None
        remarks = load_raw(self.con, grid, layout, pnodes, self._scratch)
        if item.on_disk and not remarks.cut_short:
            self.checksums.start(item.on_disk)
        if any(zones_in_title(note) or edges_in_title(note) for note in remarks.notes):
            intake = replace(intake, layout=self._with_notes(grid, item, layout, remarks.notes))
        rows = filling.type_rows(self.con, grid, intake, remarks, self.config)
        self.pages += (PageRead(page, item.name, layout.table.name) for page in grid.pages)
        if not rows and filling.has_only_rto_rows(self.con, intake):
            self.note(item, ONLY_RTO)
            return
        note = "unverified, so preliminary" if intake.feed.rank is Rank.UNVERIFIED else ""
        self._record(item, Source(item.name, layout.table.name, note, rows))
        self.in_use.add(layout, intake.feed, item)

    def _with_notes(self, grid: Grid, item: Item, layout: Layout, notes: list[str]) -> Layout:
        """A footnote may give the clock, as a title would."""
        noted = find_layout(layout.table, grid.head(), self.config.aliases, item.entry, notes)
        for cause, remedy in noted.contradictions:
            raise UnreadableError(cause, remedy, kind="contradiction")
        is_alike = list(noted.clocks.values()) == list(layout.clocks.values())
        return replace(layout, clocks=noted.clocks) if is_alike else layout

    def _refuse(
        self, item: Item, table: str, problems: list[Problem], days: list[date] | None = None
    ) -> None:
        """Stop those days, and warn any other; with no days given, stop them all."""
        for problem in problems:
            for day in [None] if days is None else days:
                self.faults.add(Fault(problem, table, day, day, spoils=True))
            self.faults.warn(problem, table)
        self._record(item, Source(item.name, table, "cannot be read"))

    def note(self, item: Item, why_unused: str) -> None:
        """Record something that is not input."""
        self._record(item, Source(item.name, note=why_unused))

    def _record(self, item: Item, source: Source) -> None:
        path = str(item.on_disk.absolute()) if item.on_disk else ""
        self.sources[source.name, source.table] = replace(source, path=path, entry=item.entry.match)
