"""What is read, and what each file, sheet or member of a zip was taken for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from prd_settle.errors import InputError, Problem
from prd_settle.file_entries import FileEntry
from prd_settle.inputs.files import discovery
from prd_settle.inputs.rows.layout import NO_ENTRY
from prd_settle.inputs.tables.feeds import Feed

SET_ASIDE = "set aside by its [[files]] entry"
ONLY_RTO = "it has only RTO rows, which are PJM's total and no account's load"
UNUSED, FILE_FORM = "unused file", "file form"  # kinds of warning
_IGNORE = "To set it aside, give it a [[files]] entry with ignore = true in prd-settle.toml."
_USE = (
    "To use it, start its name with its table's, such as rt_load, or paste the [[files]] entry "
    "that prd-settle validate drafts."
)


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
    entry: str = ""  # the `match` of its [[files]] entry
    draft: str = ""  # a [[files]] entry, if it could not be used

    @property
    def warning(self) -> Problem | None:
        """That it is unused, unless that can be no surprise."""
        if self.table or self.note in (*discovery.NO_SURPRISE, SET_ASIDE):
            return None
        use = "Download the load of your own load areas." if self.note == ONLY_RTO else _USE
        remedy = f"{use} {_IGNORE}" if self.draft or self.note == ONLY_RTO else _IGNORE
        return Problem(f"unused: {self.note}.", remedy, self.name, kind=UNUSED)


def explain_stop(
    error: object, sources: Iterable[Source], warnings: Iterable[Problem] = ()
) -> None:
    """Put on an InputError what may be its cause: files not used, or read on an assumption."""
    if isinstance(error, InputError):
        unused = filter(None, (source.warning for source in sources))
        assumed = (warning for warning in warnings if warning.kind == FILE_FORM)
        error.warnings = tuple(dict.fromkeys((*error.warnings, *unused, *assumed)))


@dataclass(frozen=True)
class Item:
    """Something to read: `feed` is what its name says, and `on_disk` the file that holds it."""

    name: str
    feed: Feed | None
    on_disk: Path | None = None
    depth: int = 0
    below_input: str = ""  # its path, as `[[files]]` matches it
    above: tuple[str, ...] = ()  # the folders over that path
    entry: FileEntry = NO_ENTRY

    def with_entry(self, entries: Sequence[FileEntry], *others: str) -> "Item":
        """The item under the first entry that matches it, or another of its names."""
        names = [name for name in (self.below_input, *others) if name]
        fitting = (e for e in entries if any(e.matches(name, self.above) for name in names))
        entry = next(fitting, NO_ENTRY)
        return replace(self, entry=entry, feed=self.feed_for(entry.table))

    def feed_for(self, table: str) -> Feed | None:
        """The feed, if the user names that table. What PJM's name says of it still holds."""
        if table and self.feed and table in self.feed.tables:
            return replace(self.feed, tables=(table,))
        return Feed((table,)) if table else self.feed
