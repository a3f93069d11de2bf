"""Which column of a header is which of a table's."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from prd_settle.file_entries import FileEntry
from prd_settle.inputs.rows import clock_columns
from prd_settle.inputs.rows.clock_columns import Said
from prd_settle.inputs.rows.layout import OF_DAY, OF_HOUR, SELECTORS, Layout
from prd_settle.inputs.tables import describing, headers, units
from prd_settle.inputs.tables.headers import VERSION_COLUMNS, key, stem
from prd_settle.inputs.tables.schema import PERIOD_COLUMNS, PERIOD_WAYS, Column, Kind
from prd_settle.inputs.tables.time_headers import TIME_WAYS, Clock, Edge, said_of
from prd_settle.inputs.tables.wide_headers import wide_header

_CONTRACT_HEADERS = ("contractid", "scheduleid", "transactionid")
_NUMBERING = re.compile(
    r"(?:interval|int|period|quarter|min|minute)(?:number|num|nbr|no|id|index)?"
)


class Matcher:
    """Claims the columns of one header row, the surest first."""

    def __init__(self, layout: Layout, own: Mapping[str, str], entry: FileEntry) -> None:
        self._layout, self._entry = layout, entry
        self._named = {n: own[key(h)] for n, h in enumerate(layout.header) if h and key(h) in own}
        self._keys = [key(self._named.get(n, cell)) for n, cell in enumerate(layout.header)]
        self._free = {n for n, name in enumerate(self._keys) if name}
        self._said = Said(entry, layout.titles, layout.contradictions)

    def match(self) -> Layout:
        """The layout, with its columns, and with what is missing or unused."""
        layout, table = self._layout, self._layout.table
        self._take_declared()
        self._take_describing()
        if table.is_timed:
            self._take_times()
        self._take_zoned_texts()
        for column in table.columns:
            if column.unit and not layout.has(column.name):
                self._take_in_other_unit(column)
        if layout.is_load_report:
            _find_contract(layout, self._keys, self._free)
        expected = headers.expected_extras(table.name)
        _account_for(layout, [n for n in sorted(self._free) if self._keys[n] not in expected])
        return layout

    def _take(self, into: dict[str, int], name: str, *choices: Iterable[str]) -> None:
        """Claim the column under the first choice of headers that is there."""
        for names in choices:
            wanted = set(map(key, names))
            if places := sorted(n for n in self._free if self._keys[n] in wanted):
                self._claim(into, name, places)
                return

    def _claim(self, into: dict[str, int], name: str, places: Sequence[int]) -> None:
        self._free.difference_update(places)
        into[name] = places[0]
        if len(places) > 1:
            self._layout.doubled[name] = [self._layout.header[n] for n in places]

    def _take_declared(self) -> None:
        """With a constant for `lse`, a column headed Account is the utility's, and not the LSE."""
        layout = self._layout
        constants = {key(name): value for name, value in self._entry.constants.items()}
        for column in (*layout.table.columns, *VERSION_COLUMNS):
            if (constant := constants.get(key(column.name))) is not None:
                layout.constants[column.name] = constant
            aliases = column.aliases if constant is None else ()
            self._take(layout.columns, column.name, [column.name], aliases)
        for name in SELECTORS.get(layout.table.name, ()):
            self._take(layout.selectors, name, [name])
        if layout.table.is_prices and not layout.has("pnode_id"):
            self._take(layout.selectors, "pnode_name", ["pnode_name"], ["location_name"])
            if "pnode_name" in layout.selectors:
                self._take(layout.selectors, "pnode_type", ["type"], ["location_type"])

    def _take_describing(self) -> None:
        table = self._layout.table
        applies = {
            "unit": any(column.unit or column.is_per_mw_day for column in table.columns),
            "time_zone": table.is_timed or any(c.kind is Kind.UTC_TIME for c in table.columns),
            "minutes": table.is_timed,
        }
        layout, found = self._layout, defaultdict(list)
        for n in sorted(self._free):
            cell = "" if n in self._named else "".join(layout.sample[n : n + 1]).strip()
            found[describing.described_by(self._named.get(n, layout.header[n]), cell)].append(n)
        for name in describing.NAMES:
            if applies[name] and found[name]:
                self._claim(
                    layout.selectors, name, [max(found[name], key=self._named.__contains__)]
                )

    def _take_times(self) -> None:
        layout = self._layout
        found = clock_columns.time_columns(
            layout.header, self._named, layout.units_row, layout.sample, self._free
        )
        found = self._said.overruling(found, self._named)
        if not self._take_wide_hours(found):
            layout.clocks = clock_columns.pair_up(
                found,
                layout.sample,
                self._said,
                day=layout.columns.get("day"),  # a period's day serves an hour too
                must_be_sure=layout.table.time_optional,
            )
            self._take_numbered(found)
            layout.is_loose |= bool(layout.clocks) and not any(c.is_own for c in layout.clocks)
        used = {place for places in layout.clocks.values() for place in places}
        for n in used.intersection(found):
            twins = [layout.header[m] for m in found if self._keys[m] == self._keys[n]]
            if len(twins) > 1:
                layout.doubled["date" if found[n].is_date else "the time"] = twins
        if layout.clocks:
            self._free -= used | {n for n in found if found[n].is_own or self._keys[n] == "date"}
            return
        self._free |= {
            layout.selectors.pop(n) for n in ("minutes", "time_zone") if n in layout.selectors
        }
        if any(not clock.is_date and clock.is_own for clock in found.values()):
            layout.missing.append("date")
            self._free -= {n for n in found if found[n].is_own}

    def _take_numbered(self, found: Mapping[int, Clock]) -> None:
        """A column that numbers the intervals of a date, or divides the hours of another."""
        layout = self._layout
        cells = {n: "".join(layout.sample[n : n + 1]).strip() for n in sorted(self._free)}
        numbering = (n for n, cell in cells.items() if _NUMBERING.fullmatch(self._keys[n]))
        place = next((n for n in numbering if re.fullmatch(r"\d{1,3}(\.0)?", cells[n])), None)
        if place is None or not layout.table.needs_time or len(layout.clocks) > 1:
            return
        if layout.clocks:
            ((clock, places),) = layout.clocks.items()
            if clock.counts_hours and len(places) == 2 and layout.divides_the_time(place):
                self._claim(layout.selectors, OF_HOUR, [place])
            return
        day = clock_columns.date_column(found)
        if day is not None and not self._keys[place].startswith("min"):
            zone = self._said.zone(layout.header[day], found[day].zone)
            clock = Clock(layout.header[place], Edge.ENDING, zone, counts_hours=True)
            layout.clocks = {clock: (day, place)}
            self._claim(layout.selectors, OF_DAY, [place])

    def _take_wide_hours(self, found: Mapping[int, Clock]) -> bool:
        """A wide report is read as if each row had two more cells: a label, and its value."""
        layout, width = self._layout, len(self._keys)
        wide = wide_header({n: self._named.get(n, layout.header[n]) for n in sorted(self._free)})
        day = layout.columns.get("day", clock_columns.date_column(found))
        values = [
            column.name
            for column in layout.table.columns
            if column.required and column.kind is Kind.NUMBER and not layout.has(column.name)
        ]
        if wide is None or day is None or len(values) != 1:
            return False
        edge = self._said.edge("its header", wide.edge) or Edge.BEGINNING
        zone = self._said.zone(
            "its header", wide.zone or (found[day].zone if day in found else None)
        )
        clock = Clock("", Edge.ENDING, zone, counts_hours=True, is_own=True)
        layout.wide_hours, layout.wide_minutes = wide.labels(edge), wide.minutes
        layout.clocks, layout.columns[values[0]] = {clock: (day, width)}, width + 1
        layout.is_loose |= not all("he" in self._keys[n] for n in wide.marks)
        totals = (n for n in self._free if headers.WHOLE_DAY.fullmatch(stem(layout.header[n])))
        self._free -= {*wide.marks, *totals}
        return True

    def _take_zoned_texts(self) -> None:
        """A time such as an event's `start` is its `start_utc`, once its zone is known."""
        layout = self._layout
        for column in (c for c in layout.table.columns if c.kind is Kind.UTC_TIME):
            text = column.name.removesuffix("_utc")
            if text in layout.columns and column.name not in layout.columns:
                header = layout.heading(text)
                layout.zone = self._said.zone(header, said_of(header).zone) or layout.zone
                if layout.zone or "time_zone" in layout.selectors:
                    layout.columns[column.name] = layout.columns.pop(text)

    def _take_in_other_unit(self, column: Column) -> None:
        """`Fixed (kW)` is fixed_mw, and so is `Fixed` where something else gives its unit."""
        layout, is_price = self._layout, column.unit.startswith("$")
        stems = {stem(name) for name in (column.name, *column.aliases)}
        said = [units.UNITS.get(self._entry.unit)]
        said += [unit for title in layout.titles for unit in units.in_title(title)]
        is_said = "unit" in layout.selectors or any(u and u.is_price == is_price for u in said)
        # In PJM's own feed, another name shows that someone has been at the column.
        may_be_loose = column.name.endswith("load_mw") and not layout.is_headed("lse", "load_area")
        is_energy = {}
        for n in sorted(self._free - self._named.keys()):
            header, under = layout.header[n], "".join(layout.units_row[n : n + 1])
            own = [u for u in units.in_header(f"{header} {under}") if u.is_price == is_price]
            by_stem = stem(header) in stems and (stem(header) or own)
            is_it = by_stem or (
                may_be_loose and (stem(header) or own) and headers.means_load(header)
            )
            if is_it and (is_said or any(unit.scale for unit in own)):
                is_energy[n] = any(unit.is_energy for unit in own)
        # Beside an interval's energy, a utility's kW is often its peak.
        if places := [n for n in is_energy if is_energy[n] == max(is_energy.values())]:
            self._claim(layout.columns, column.name, places)
            layout.is_loose = True


def _find_contract(layout: Layout, keys: list[str], free: set[int]) -> None:
    """In the load report, each contract of a buyer is a series of its own."""
    place = next((n for n in sorted(free) if keys[n].endswith(_CONTRACT_HEADERS)), None)
    if place is not None:
        layout.columns.setdefault("meter_id", place)
        free.remove(place)


def _account_for(layout: Layout, unused: list[int]) -> None:
    layout.unused = [layout.header[n] for n in unused]
    layout.missing += [
        column.name
        for column in layout.table.columns
        if column.required
        and not layout.has(column.name)
        and not (column.name == "zone" and layout.is_load_report)
    ]
    layout.missing += [
        " or ".join(group) for group in layout.table.needs_one_of if not any(map(layout.has, group))
    ]
    is_dated = layout.clocks or any(layout.has(column.name) for column in PERIOD_COLUMNS)
    if layout.table.has_period and not (layout.table.period_optional or is_dated):
        layout.missing.append(f"the period ({PERIOD_WAYS})")
    if layout.table.needs_time and not layout.clocks and "date" not in layout.missing:
        layout.missing.append(f"the time ({TIME_WAYS})")
