"""Which columns of a header give the time, and what the file or the user says of their clock."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo

from prd_settle.file_entries import IN_ENTRY, FileEntry
from prd_settle.inputs.rows import times
from prd_settle.inputs.tables import time_headers
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.time_headers import DATE_HEADERS, OWN_HEADERS, Clock, Edge, clock_of
from prd_settle.market.clocks import name_of, prevailing, zone_named

_OWN = {key(header): header for header in OWN_HEADERS}
_DATES = [key(header) for header in DATE_HEADERS]


@dataclass
class Said:
    """What the user's entry and a grid's titles say of its times, and what is at odds with it."""

    entry: FileEntry
    titles: Sequence[str]
    contradictions: list[tuple[str, str]] = field(default_factory=list)

    def zone(self, header: str, own: tzinfo | None) -> tzinfo | None:
        """A column's time zone. `own` is what its header says."""
        if own is UTC:
            return own
        named = zone_named(self.entry.time_zone)
        titled = self._titled_zone()
        if named:
            if (in_file := own or titled) and not _is_same_place(in_file, named):
                self._contradict(header if own else "its title", in_file, "[[files]]", named)
            return named
        if own and titled and not _is_offset(titled) and not _is_same_place(own, titled):
            self._contradict(header, own, "its title", titled)
        return own or titled

    def _titled_zone(self) -> tzinfo | None:
        """`(UTC-6) Central Time` and `CST or CDT` are both the clock on the wall."""
        zones = [zone for line in self.titles for zone in time_headers.zones_in_title(line)]
        local = list(dict.fromkeys(zone for zone in zones if not _is_offset(zone)))
        places = list(dict.fromkeys(map(prevailing, local)))
        if len(places) > 1 and not self.entry.time_zone:
            self._contradict("its title", places[0], "its title", places[1])
        return places[0] if len(local) > 1 else next(iter(local or zones), None)

    def overruling(self, found: dict[int, Clock], named: Collection[int]) -> dict[int, Clock]:
        """The entry's zone and stamps go before what is only in a name that the user gave."""
        stamps = [n for n, clock in found.items() if not clock.is_date]
        if len(stamps) != 1 or stamps[0] not in named:
            return found
        clock = found[stamps[0]]
        own = time_headers.said_of(clock.header)
        if self.entry.time_zone and not own.zone:
            clock = replace(clock, zone=None, is_zone_in_header=False)
        if self.entry.stamps or any(map(time_headers.edges_in_title, self.titles)):
            clock = replace(clock, edge=own.edge)
        return found | {stamps[0]: clock}

    def _contradict(self, here: str, one: tzinfo, there: str, other: tzinfo) -> None:
        cause = f"{here} says {name_of(one)}, but {there} says {name_of(other)}."
        remedy = "Correct whichever is wrong."
        if there != "[[files]]":
            remedy = f"Correct whichever is wrong, or set the right time_zone {IN_ENTRY}."
        self.contradictions.append((cause, remedy))

    def edge(self, header: str, own: Edge | None) -> Edge | None:
        """The end of the interval that the chief time column marks."""
        named = Edge(self.entry.stamps) if self.entry.stamps else None
        if own and named and own is not named:
            cause = f'{header} gives the {own} time, but [[files]] has stamps = "{named}".'
            self.contradictions.append((cause, "Correct whichever is wrong."))
        titled = {edge for line in self.titles for edge in time_headers.edges_in_title(line)}
        return own or named or (titled.pop() if len(titled) == 1 else None)


def _is_offset(zone: tzinfo) -> bool:
    return str(zone).startswith("UTC")


def _is_same_place(one: tzinfo, other: tzinfo) -> bool:
    return prevailing(one) == prevailing(other)


def time_columns(
    header: Sequence[str],
    named: Mapping[int, str],
    units_row: Sequence[str],
    sample: Sequence[str],
    free: set[int],
) -> dict[int, Clock]:
    """The free columns that are about time. `named` has what the user calls some of them."""
    found = {}
    for n in sorted(free):
        name = named.get(n, header[n])
        clock = clock_of(_OWN.get(key(name), name))
        if key(name) in ("interval", "period") and ":" in _cell(sample, n):
            clock = Clock(name)
        if clock is None:
            continue
        clock = replace(clock, header=header[n], is_own=n in named or key(name) in _OWN)
        if n in named:  # a new name does not undo what the file's own says
            own = time_headers.said_of(header[n])
            is_utc = clock.zone is UTC and not own.zone
            clock = replace(
                clock,
                edge=own.edge or clock.edge,
                zone=own.zone or (UTC if is_utc else None),
                counts_hours=own.counts_hours or clock.counts_hours,
                is_zone_in_header=own.is_zone_in_header or is_utc,
            )
        if n < len(units_row) and not clock.zone:
            clock = replace(clock, zone=time_headers.split_zone(units_row[n])[1])
        found[n] = clock
    return found


def date_column(found: Mapping[int, Clock], edge: Edge | None = None) -> int | None:
    """The column with the date of a start, of an end, or of a whole row."""

    def rank(n: int) -> tuple[bool, bool, bool, int]:
        clock, name = found[n], key(found[n].header)
        usual = _DATES.index(name) if name in _DATES else len(_DATES)
        return not (edge and clock.edge is edge), not clock.is_own, bool(clock.edge), usual

    dates = [n for n, c in found.items() if c.is_date and (edge is c.edge or not c.is_ending)]
    return min(dates, key=rank, default=None)


def pair_up(
    found: Mapping[int, Clock],
    sample: Sequence[str],
    said: Said,
    *,
    day: int | None = None,
    must_be_sure: bool = False,
) -> dict[Clock, tuple[int, ...]]:
    """Each way of giving the time, the most trusted first, with its date column if it needs one.

    `sample` is a row of data. A header as vague as `Time` counts only if there is no other.
    """
    chosen = {n: c for n, c in found.items() if not c.is_date and (c.edge or c.is_own)}
    if not must_be_sure and all(not c.is_own and c.is_ending for c in chosen.values()):
        vague = {n: c for n, c in found.items() if not c.is_date and n not in chosen}
        stamps = {n: c for n, c in found.items() if c.is_date and _has_time(_cell(sample, n))}
        chosen = chosen or dict(list(vague.items())[:1]) or stamps
    clocks: dict[Clock, tuple[int, ...]] = {}
    for n, clock in sorted(chosen.items(), key=lambda item: item[1].trust):
        date = None if clock.is_date else date_column(found, clock.edge)
        date = day if date is None else date
        is_whole = key(clock.header) in _OWN and key(clock.header) not in ("he", "hourending")
        if date is None or (is_whole and not _lacks_date(sample, n)) or _has_date(sample, n):
            if _lacks_date(sample, n) or (clock.counts_hours and not (is_whole or any(sample))):
                continue
            places: tuple[int, ...] = (n,)
        else:
            places = (date, n)
        zone = clock.zone or found.get(places[0], clock).zone
        first = next(iter(clocks), None)
        if first and not zone and clock.is_ending and not clock.counts_hours:
            zone = list(clocks)[-1].zone  # an end is on the clock of its start
        elif not (first and zone):
            zone = said.zone(clock.header, zone)
        edge = clock.edge if first else said.edge(clock.header, clock.edge)
        clocks[replace(clock, edge=edge, zone=zone)] = places
    return clocks


def _cell(sample: Sequence[str], n: int) -> str:
    return sample[n].strip() if n < len(sample) else ""


def _has_date(sample: Sequence[str], n: int) -> bool:
    return times.has_date(_cell(sample, n)[:100])


def _lacks_date(sample: Sequence[str], n: int) -> bool:
    """Whether the cell is plainly a time of day, or an hour's number."""
    return times.is_time_alone(_cell(sample, n)[:100])


def _has_time(cell: str) -> bool:
    return ":" in cell and times.has_date(cell[:100])
