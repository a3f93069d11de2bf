"""Which table a grid is for, where nothing but its header says."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from prd_settle.file_entries import FileEntry
from prd_settle.inputs.files.grid import Row
from prd_settle.inputs.rows.header_row import find_layout
from prd_settle.inputs.rows.layout import NO_ENTRY, Aliases, Layout
from prd_settle.inputs.rows.sources import Item
from prd_settle.inputs.tables import ALL_TABLES, feeds, units
from prd_settle.inputs.tables.feeds import Feed
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.time_headers import edges_in_title, zones_in_title

_BOTH_MARKETS = ({"totallmpda", "totallmprt"}, {"lmpda", "lmprt"})  # PJM's, and gridstatus's


def recognise(head: Sequence[Row], aliases: Aliases, entry: FileEntry = NO_ENTRY) -> Feed | str:
    """The feed that a header shows for certain, or else why it shows none."""
    layouts = [find_layout(table, head, aliases, entry) for table in ALL_TABLES.values()]
    is_described = bool(entry.columns or entry.constants or entry.unit)
    fits = [each for each in layouts if not each.missing and (is_described or _is_telling(each))]
    if not fits:
        return "neither its name nor its header is that of a table"
    most = max(layout.found for layout in fits)
    best = [layout for layout in fits if layout.found == most]
    names = tuple(layout.table.name for layout in best)
    header = set(map(key, best[0].header))
    if set(names) == {"da_lmp", "rt_lmp"}:
        if "market" in header:
            return Feed(names)
        if any(both <= header for both in _BOTH_MARKETS):
            return replace(feeds.FINAL_MONTHLY, rank=_monthly_rank(header))
    if len(names) > 1:
        return f"its header fits {' and '.join(names)} alike: start its name with one of them"
    if "totallmprt" in header and not header & {"systemenergypricert", "rowiscurrent"}:
        return feeds.UNVERIFIED  # as far as can be told, so the results say "preliminary"
    return Feed(names, is_pjm=best[0].is_headed("lse", "load_area"))


def _monthly_rank(header: set[str]) -> feeds.Rank:
    """A user's own join of two daily feeds keeps their version columns, and is not final."""
    return feeds.Rank.POSTED if header & {"rowiscurrent", "versionnbr"} else feeds.Rank.FINAL


def _is_telling(layout: Layout) -> bool:
    """Whether so much of the header is the table's that it could hardly be something else."""
    if layout.is_headed("load_mw", "mw") and not layout.is_headed("lse", "load_area"):
        return False
    if layout.is_loose:
        return False
    if layout.wide_hours and sum(column.required for column in layout.table.columns) == 1:
        return False  # a table that needs only a figure would fit any day-by-hour sheet
    return not layout.unused or (layout.found >= 4 and len(layout.unused) <= 2)


class HeadersInUse:
    """The headers of the files that were read. A file of no name with one of them is their like.

    Prices are left out, as one header serves both markets. So is a file that needs more than its
    header to be read rightly, since its like may not have a title or an entry to say the same.
    """

    def __init__(self) -> None:
        self._feeds: dict[tuple[str, ...], set[Feed]] = defaultdict(set)
        self.is_whole = False  # until then, another table may yet prove to have the same header

    def add(self, layout: Layout, feed: Feed, item: Item) -> None:
        """Note a header that was read as that feed's."""
        said = replace(item.entry, match="", table="", priority=0) != FileEntry()
        for line in (*layout.titles, item.name.rpartition("/")[2].replace(".", " ")):
            said |= bool(units.in_title(line) or zones_in_title(line) or edges_in_title(line))
        if not (said or layout.units_row or layout.table.is_prices or self.is_whole):
            self._feeds[_keys(layout.header)].add(feed)

    def feed_of(self, head: Sequence[Row]) -> Feed | None:
        """The feed whose header is among these rows, if just one table has it."""
        for _, cells in head if self.is_whole else ():
            alike = self._feeds.get(_keys(cells), set())
            if len({feed.tables for feed in alike}) == 1:
                return min(alike, key=lambda feed: feed.is_pjm)
        return None


def _keys(header: Sequence[str]) -> tuple[str, ...]:
    return tuple(filter(None, map(key, header)))
