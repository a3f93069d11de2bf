"""Green Button's CSV: the account, then TYPE, DATE, START TIME, END TIME, USAGE."""

import re
from collections.abc import Collection, Iterator
from contextlib import closing

from prd_settle.errors import listing
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files.green_button_xml import NETTED, RECEIVED, SET_ASIDE
from prd_settle.inputs.files.grid import Grid, Rows
from prd_settle.inputs.tables.headers import key

_ABOUT_THE_CUSTOMER = ("name", "address", "accountnumber", "service")
_NOT_READ = ("type", "cost", "notes")
_USAGE = re.compile(r"(electric(ity)?)?(usage|consumption)?")


def as_green_button(grid: Grid) -> Grid:
    """The grid as a table of load, if it has Green Button's header; otherwise as it is."""
    header = next((cells for _, cells in grid.head() if _is_header(cells)), None)
    return grid if header is None else _UsageGrid(grid, header)


def _is_header(cells: list[str]) -> bool:
    keys = [key(cell) for cell in cells[:5]]
    has_usage = any(name.startswith(("usage", "import")) for name in keys)
    return keys[:3] == ["type", "date", "starttime"] and has_usage


class _UsageGrid(Grid):
    """The rows of electricity, with the account above them as their `meter_id`.

    An export becomes a row of its own, of the other sign.
    """

    def __init__(self, source: Grid, header: list[str]) -> None:
        self._source, self._header = source, header
        self.delimiter, self.ends_in_mid_line = source.delimiter, source.ends_in_mid_line
        keys = [key(cell) for cell in header]
        self._export = next((n for n, name in enumerate(keys) if name.startswith("export")), None)
        self._usage = next(n for n, name in enumerate(keys) if name.startswith(("usage", "import")))
        self._kept = [n for n, k in enumerate(keys) if k not in _NOT_READ and n != self._export]
        self._other_types: set[str] = set()
        self._has_exports = False
        unit = keys[self._usage].removeprefix("import")
        if self._export is not None and keys[self._export].removeprefix("export") != unit:
            cause = f"has {header[self._export]}, but no column of imports in the same unit."
            raise UnreadableError(cause, "Keep one column, of the net usage.")

    def rows(self) -> Rows:
        """A file may hold several accounts, each with its own header."""
        about: dict[str, str] = {}
        is_past_header = has_usage = False
        with closing(self._source.rows()) as rows:
            for number, cells in rows:
                first = key(cells[0]) if cells else ""
                if first in _ABOUT_THE_CUSTOMER:
                    about[first] = "".join(cells[1:2]).strip()
                elif _is_header(cells):
                    yield number, self._names(cells, number)
                    is_past_header = True
                elif not is_past_header or (sum(map(bool, cells)) < 2 and "usage" not in first):
                    yield number, cells  # a title or a footer
                elif _USAGE.fullmatch(first):
                    has_usage = True
                    meter = " ".join(filter(None, map(about.get, _ABOUT_THE_CUSTOMER[2:])))
                    yield from ((number, row) for row in self._usage_rows(meter, cells))
                elif first != "total":
                    self._other_types.add(cells[0])
        self.guessed_encoding = self._source.guessed_encoding
        if self._other_types and not has_usage:
            raise UnreadableError(f"has no Electric usage, only {self._others}.", SET_ASIDE)

    @property
    def _others(self) -> str:
        types = listing(repr(name[:40]) for name in sorted(self._other_types))
        return f"rows whose TYPE is {types}"

    def _names(self, cells: list[str], number: int) -> list[str]:
        if list(map(key, cells)) != list(map(key, self._header)):
            remedy = "Save the electricity's part as a file of its own."
            raise UnreadableError("has a second header with other columns.", remedy, number)
        names = (re.sub("(?i)^import", "Usage", cells[n]) for n in self._kept)
        return ["meter_id", *names]

    def _usage_rows(self, meter: str, cells: list[str]) -> Iterator[list[str]]:
        def row(meter: str, cells: list[str]) -> list[str]:
            kept = (cells[n] for n in self._kept if n < len(cells))
            return [meter, *kept, *cells[len(self._header) :]]

        yield row(meter, cells)
        if self._export is not None:
            sent = "".join(cells[self._export : self._export + 1]).strip()
            self._has_exports |= bool(sent.strip("0.,"))
            before, after = cells[: self._usage], cells[self._usage + 1 :]
            yield row(meter + RECEIVED, [*before, sent and f"-{sent}", *after])

    def remarks(self, header_row: int, used: Collection[int]) -> Iterator[tuple[str, str]]:
        """What was left out, or taken off."""
        if self._other_types:
            yield f"{self._others} are not used.", "Only Electric usage is load."
        if self._has_exports:
            yield NETTED, ""
