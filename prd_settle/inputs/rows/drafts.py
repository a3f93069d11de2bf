"""A `[[files]]` entry to paste, for a grid that could not be used. Its guesses are marked."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median

from prd_settle.file_entries import FileEntry
from prd_settle.inputs.files.grid import Row
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.header_row import find_layout
from prd_settle.inputs.rows.layout import Aliases, Layout
from prd_settle.inputs.tables import ALL_TABLES, headers, units
from prd_settle.inputs.tables.schema import Column, Kind, Table
from prd_settle.inputs.tables.time_headers import said_of
from prd_settle.market.zones import BY_ANY_NAME

_CLEARED = r"clear|award|day.?ahead|(?<![a-z])da(?![a-z])"
# What utilities and spreadsheets call a column, where that is not like its name.
_OTHER_NAMES = {
    "lse": r"supplier|lse|company|participant",
    "zone": r"zone",
    "meter_id": r"meter|premise|service ?point|account|acct|customer|site|esi ?id|channel"
    r"|class|profile",
    "fixed_mw": _CLEARED,
    "pnode_id": r"node",
    "prd_id": r"registration|prd",
    "provider": r"provider|csp",
    "provider_type": r"type",
    "lmp": r"lmp|price",
}
_NUMBER = re.compile(r"-?[\d,]*\.?\d+")
_LIKELY_KILO = 2_000  # few single series are of so many MW


def draft(
    match: str,
    head: Sequence[Row],
    table: Table | None,
    aliases: Aliases,
    entry: FileEntry,
    known: Mapping[str, str],
) -> str:
    """The entry. `known` has the columns that have just one value in the rest of the input."""
    tried = [
        _guess(each, head, aliases, entry) for each in ([table] if table else ALL_TABLES.values())
    ]
    layout, columns = max(tried, key=lambda guess: _fit(guess[0], match))
    lines = ["[[files]]", f"match = {_quoted(entry.match or match)}"]
    if table is None and (layout.found < 2 or len(layout.missing) > layout.found):
        return "\n".join([*lines, "ignore = true  # guess: it is like no table"])
    lines.append(f'table = "{layout.table.name}"' + "  # guess; or: ignore = true" * (not table))
    lines += _unit_line(layout, head, entry)
    if zone := _zone_in(match):
        known = {**known, "zone": zone}
    lines += _clock_lines(layout, entry, entry.constants.get("zone", known.get("zone", "")))
    if columns:
        lines.append(f"columns = {_inline(columns)}" + "  # guess" * (columns != entry.columns))
    absent = [c.name for c in layout.table.columns if c.name in layout.missing and _may_be_fixed(c)]
    if constants := {**entry.constants, **{name: known.get(name, "?") for name in absent}}:
        mark = "  # guess" + ": fill in each ?" * ("?" in constants.values())
        lines.append(f"constants = {_inline(constants)}" + mark * bool(absent))
    lines += [
        f"{k} = {_quoted(v)}"
        for k in ("minutes", "hour_25", "priority")
        if (v := getattr(entry, k))
    ]
    if lacking := [name for name in layout.missing if name not in absent]:
        lines.append(f"# No column was found for {'; '.join(lacking)}.")
    return "\n".join(lines)


def _fit(layout: Layout, path: str) -> tuple[int, bool]:
    """Utilities' files lack the account and the zone, so those count for little."""
    lacking = sum(2 for name in layout.missing if name not in ("lse", "zone"))
    is_cleared = re.search(_CLEARED, " ".join([path.rpartition("/")[2], *layout.header]), re.I)
    return layout.found - lacking, layout.table.name == ("da_demand" if is_cleared else "rt_load")


def _zone_in(path: str) -> str | None:
    """The zone that a file or its folder is named after. `DAY` and short aliases are mere words."""
    words = {word for word in re.findall(r"[A-Z&]{3,}", path.upper()) if word != "DAY"}
    zones = {BY_ANY_NAME[word].name for word in words if word in BY_ANY_NAME}
    return zones.pop() if len(zones) == 1 else None


def _may_be_fixed(column: Column) -> bool:
    return column.kind is not Kind.NUMBER


def _guess(
    table: Table, head: Sequence[Row], aliases: Aliases, entry: FileEntry
) -> tuple[Layout, dict[str, str]]:
    """The layout, once the unused headers are given the names that they most likely stand for."""
    layout = find_layout(table, head, aliases, entry)
    free = {h: _cell(layout, h) for h in layout.unused if h}
    columns = dict(entry.columns)
    if table.needs_time and not layout.clocks:
        dated = [h for h, cell in free.items() if times.has_date(cell) and not cell.isdigit()]
        timed = [h for h, cell in free.items() if ":" in cell and times.is_time_alone(cell)]
        columns |= dict(zip([*dated[:1], *timed[:1]], ["date", "time"][not timed :], strict=False))
    for column in sorted(table.columns, key=lambda column: not column.required):
        if not layout.has(column.name):
            fitting = (h for h, cell in free.items() if h not in columns and _fits(h, cell, column))
            if header := next(fitting, None):
                columns[header] = column.name
    numbers = [h for h, cell in free.items() if h not in columns and _NUMBER.fullmatch(cell)]
    lacking = [c.name for c in table.columns if c.name in layout.missing and c.unit]
    if len(numbers) == len(lacking) == 1 and lacking[0] not in columns.values():
        columns[numbers[0]] = lacking[0]
    for name, given in layout.doubled.items():
        columns |= {header: "" if n else name for n, header in enumerate(given) if n}
    if columns != entry.columns:
        layout = find_layout(table, head, aliases, replace(entry, columns=columns))
    return layout, columns


def _cell(layout: Layout, header: str) -> str:
    place = layout.header.index(header)
    return "".join(layout.sample[place : place + 1]).strip()[:100]


def _fits(header: str, cell: str, column: Column) -> bool:
    if column.kind is Kind.NUMBER and cell and not _NUMBER.fullmatch(cell):
        return False
    if column.name.endswith("load_mw") and headers.means_load(header):
        return True
    other = _OTHER_NAMES.get(column.name)
    return headers.looks_like(header, column) or bool(other and re.search(other, header, re.I))


def _unit_line(layout: Layout, head: Sequence[Row], entry: FileEntry) -> Iterator[str]:
    if entry.unit:
        yield f'unit = "{entry.unit}"'
        return
    measured = [c for c in layout.table.columns if c.unit == "MW" and c.name in layout.columns]
    texts = [*layout.header, *layout.units_row]
    is_said = any(map(units.in_header, texts)) or any(map(units.in_title, layout.titles))
    if not measured or is_said or "unit" in layout.selectors:
        return
    place = next(iter(layout.wide_hours), layout.columns[measured[0].name])
    cells = ("".join(row[place : place + 1]) for number, row in head if number > layout.header_row)
    sizes = [abs(float(cell.replace(",", ""))) for cell in cells if _NUMBER.fullmatch(cell)]
    unit = "kWh" if sizes and median(sizes) >= _LIKELY_KILO else "MW"
    yield f'unit = "{unit}"  # guess, from its figures: kW, kWh, MW or MWh'


def _clock_lines(layout: Layout, entry: FileEntry, zone: str) -> Iterator[str]:
    clock, places = next(iter(layout.clocks.items()), (said_of(""), ()))
    first = "".join(layout.sample[places[-1] :][:1]).strip() if places else ""
    has_offset = re.search(r"(?i):\d\d ?(z|[+-]\d\d(:?\d\d)?|[ecmp][sd]t|utc)$", first)
    if entry.time_zone:
        yield f"time_zone = {_quoted(entry.time_zone)}"
    elif places and not (clock.zone or has_offset or "time_zone" in layout.selectors):
        if zone.upper() == "COMED" and layout.table.name == "rt_load":
            yield 'time_zone = "America/Chicago"  # guess, as it is ComEd; or "America/New_York"'
        else:
            yield 'time_zone = "America/New_York"  # guess: the file does not say'
    if entry.stamps:
        yield f'stamps = "{entry.stamps}"'
    elif places and not clock.edge:
        is_late = re.search(
            r"(^|[ T])(0?0:(05|15|30)|12:(05|15|30).*AM|0?1:00(?!.*PM)|0?1$)", first
        )
        edge, other = ("ending", "beginning") if is_late else ("beginning", "ending")
        yield f'stamps = "{edge}"  # guess, from its first row; or "{other}"'


def _quoted(value: str | int) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _inline(pairs: Mapping[str, str]) -> str:
    each = (
        f"{name if re.fullmatch('[A-Za-z0-9_]+', name) else _quoted(name)} = {_quoted(value)}"
        for name, value in pairs.items()
    )
    return f"{{ {', '.join(each)} }}"
