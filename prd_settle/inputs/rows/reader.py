"""Reading files into the typed tables: what each one is, and its rows for the days asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path, PurePosixPath

from prd_settle.config import Config
from prd_settle.database import Connection
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault, Faults, UnreadableError
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.checksums import Checksums
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.files.opening import Member, Opener, OwnWorkbookError
from prd_settle.inputs.rows import cells, conventions, placing
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.layout import Layout, find_layout, header_problems, recognise
from prd_settle.inputs.rows.raw_rows import load_raw
from prd_settle.inputs.rows.schedule_rates import ScheduleRates
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.feeds import SCHEDULE_RATES, Feed, Rank, feed_named

_COVER_ROWS = 20  # fewer than a day has hours
PRICE_TABLES = tuple(name for name, table in ALL_TABLES.items() if table.is_prices)


@dataclass(frozen=True)
class Source:
    """What a file, a sheet or a file in a zip was taken for. With no `table`, `note` says why."""

    name: str
    table: str = ""
    note: str = ""
    rows: int = 0  # of the days and pnodes asked for
    path: str = ""  # of the file on disk that it is, or is in; empty for a DataFrame
    size: int = 0
    sha256: str = ""


@dataclass(frozen=True)
class Item:
    """Something to read: `feed` is what its name says, and `on_disk` the file that holds it."""

    name: str
    feed: Feed | None
    on_disk: Path | None = None
    depth: int = 0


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

    def read_file(self, path: Path, item: Item) -> None:
        """Read whatever a file holds for `tables`."""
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

    def read_frame(self, grid: Grid, item: Item) -> None:
        """Read a DataFrame, if it is for one of `tables`."""
        if item.feed and self._wants(item, item.feed):
            self._guarded(item, lambda: self._read_grids([grid], item))

    def _read_member(self, member: Member, archive: Item) -> None:
        inner = PurePosixPath(member.name.replace("\\", "/"))
        if any(map(discovery.is_hidden, inner.parts)):
            return
        feed = feed_named(inner.name) or archive.feed
        item = Item(f"{archive.name}/{inner}", feed, archive.on_disk, archive.depth + 1)
        reason = discovery.why_not_input(inner.name)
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
            self.note(item, discovery.OWN_RESULT)
        except (UnreadableError, PermissionError, FileNotFoundError) as error:
            fault = error
            if not isinstance(fault, UnreadableError):
                remedy = "If it is open in Excel, close it. Check that you may read it."
                fault = UnreadableError(f"cannot be opened: {fault.strerror}.", remedy)
            if item.feed is None:
                self.note(item, f"it {fault.cause.rstrip('.')}")
            for table in self.tables.intersection(item.feed.tables if item.feed else ()):
                self._refuse(item, table, [fault.about(item.name)])

    def _read_grids(self, grids: Sequence[Grid], item: Item) -> None:
        """Read each grid as the table that its file's name, its own name or its header shows."""
        matches: list[tuple[Grid, Item, list[Layout]]] = []
        for grid in grids:
            own = replace(item, name=f"{item.name} [{grid.sheet}]") if len(grids) > 1 else item
            if head := grid.head():
                matches += self._match(grid, head, own, is_only=len(grids) == 1)
        if item.feed and not matches:
            raise UnreadableError("is empty.", "Replace it, or take it out of the folder.")
        fitting = [m for m in matches if not any(layout.missing for layout in m[2])]
        closest = max(matches, key=lambda m: m[2][0].found, default=None)
        for match in matches:
            grid, own, layouts = match
            # A sheet that has most of a table's header is a faulty part of it, not a cover sheet.
            is_near = layouts[0].found > len(layouts[0].missing) + 1 or feed_named(grid.sheet)
            if match in fitting or is_near or (match is closest and not fitting):
                for layout in layouts:
                    self._read_table(grid, own, layout)
            elif len(grid.head()) < _COVER_ROWS:
                self.note(own, discovery.COVER_SHEET)
            else:
                self.note(own, f"this sheet has no header of {layouts[0].table.name}")

    def _match(
        self, grid: Grid, head: list[Row], item: Item, *, is_only: bool
    ) -> Iterable[tuple[Grid, Item, list[Layout]]]:
        by_sheet = feed_named(grid.sheet)
        feed = (item.feed or by_sheet) if is_only else (by_sheet or item.feed)
        said = feed_named(grid.feed_name)  # a reply knows its feed, whatever the file is called
        if said and (feed is None or set(said.tables) & set(feed.tables)):
            feed = said
        if feed is None:
            recognised = recognise(head, self.config.aliases)
            if isinstance(recognised, str):
                self.note(item, recognised)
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
            layouts = [find_layout(ALL_TABLES[name], head, self.config.aliases) for name in names]
            yield grid, replace(item, feed=feed), layouts

    def _read_table(self, grid: Grid, item: Item, layout: Layout) -> None:
        assert item.feed is not None
        table = layout.table.name
        modified = item.on_disk.stat().st_mtime if item.on_disk else 0.0
        intake = Intake(item.name, modified, item.feed, layout, self.faults, self.first, self.last)
        intake.entry = next((e for e in self.config.files if e.matches(item.name)), intake.entry)
        if problems := header_problems(layout, item.name):
            self._refuse(item, table, problems, self._days_of_refused(grid, intake))
            return
        try:
            if layout.table.is_prices and self.pnodes and not layout.wide_hours:
                place, scratch = layout.columns["pnode_id"], self.opener.scratch
                grid = grid.sifted(layout.header_row, place, self.pnodes, scratch)
            rows = self._type_rows(grid, intake, item.on_disk)
        except UnreadableError as error:
            self._refuse(item, table, [error.about(item.name)])
        else:
            note = "unverified, so preliminary" if item.feed.rank is Rank.UNVERIFIED else ""
            self._record(item, Source(item.name, table, note, rows))

    def _type_rows(self, grid: Grid, intake: Intake, on_disk: Path | None) -> int:
        con, table = self.con, intake.table
        pnodes = self.pnodes if table.is_prices else None
        remarks = load_raw(con, grid, intake.layout, pnodes, self.opener.scratch)
        if on_disk and not remarks.cut_short:
            self.checksums.start(on_disk)
        intake.decimal_mark = conventions.find_decimal_mark(
            con, intake, grid.delimiter, self.config
        )
        intake.day_first = conventions.find_day_first(con, intake, grid.delimiter, self.config)
        days = placing.place_rows(con, intake, cells.wanted_rows(intake))
        _check_unit(intake)
        if statuses := listing(map(repr, cells.other_statuses(con, intake))):
            cause = f"rows whose Status is {statuses} are not used."
            intake.warn(cause, "Only Load without Losses is load.")
        rows = cells.add_typed_rows(con, intake) if days or not table.needs_time else 0
        if remarks.cut_short:
            _note_cut(remarks.cut_short.about(intake.name), intake, days)
        if not rows:
            return 0
        warnings = [warning.about(intake.name) for warning in remarks.warnings]
        if grid.guessed_encoding:
            cause = f"is not UTF-8, and was read as {grid.guessed_encoding}."
            remedy = (
                "If names look wrong, save it as CSV UTF-8, or set encoding in prd-settle.toml."
            )
            warnings.append(Problem(cause, remedy, intake.name, kind="file form"))
        if intake.layout.unused and not intake.feed.is_pjm:
            cause = f"these columns are not used: {listing(intake.layout.unused, 12)}."
            warnings.append(Problem(cause, "", intake.name, kind="unused column"))
        for warning in warnings:
            for day in sorted(days) if table.needs_time else [None]:
                self.faults.warn(warning, table.name, day)
        return rows

    def _days_of_refused(self, grid: Grid, intake: Intake) -> list[date] | None:
        """The wanted days of a grid whose header will not do, if its times can be read at all."""
        layout = intake.layout
        if not (intake.table.needs_time and layout.clocks) or layout.doubled:
            return None
        times_only = replace(intake, layout=replace(layout, columns={}), faults=Faults())
        try:
            load_raw(self.con, grid, times_only.layout, None, self.opener.scratch)
            times_only.day_first = conventions.find_day_first(
                self.con, times_only, grid.delimiter, self.config
            )
        except UnreadableError:
            return None
        days = placing.days_in(self.con, times_only)
        if None in days or not days:
            return None
        return sorted(day for day in days if day and intake.covers(day))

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
        self.sources[source.name, source.table] = replace(source, path=path)


def _check_unit(intake: Intake) -> None:
    """Over an hour, MWh and MW are the same figure. Over five minutes they are not."""
    for name in intake.layout.columns if intake.has_five_minutes else ():
        if name.endswith("_mw") and intake.layout.header_of(name).endswith("mwh"):
            raise UnreadableError(
                f"has five-minute rows, and gives {name} under a header in MWh.",
                f"Give the mean MW, which is 12 times the interval's MWh, and head it {name}.",
                intake.layout.header_row or None,
            )


def _note_cut(problem: Problem, intake: Intake, days: set[date]) -> None:
    """A truncated file stops the days that it has rows for; any other day is only warned."""
    table = intake.table.name
    if not intake.table.needs_time:
        intake.faults.add(Fault(problem, table, spoils=True))
        return
    for day in days:
        intake.faults.add(Fault(problem, table, day, day))
    intake.faults.warn(problem, table)
