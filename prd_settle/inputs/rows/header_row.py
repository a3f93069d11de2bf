"""Which row of a grid is the header, and which are its titles and its units."""

from collections.abc import Sequence

from prd_settle.file_entries import FileEntry
from prd_settle.inputs.files.grid import Row
from prd_settle.inputs.rows.layout import NO_ENTRY, Aliases, Layout
from prd_settle.inputs.rows.matching import Matcher
from prd_settle.inputs.tables import headers, units
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.schema import Kind, Table
from prd_settle.inputs.tables.wide_headers import wide_header


def find_layout(
    table: Table,
    head: Sequence[Row],
    aliases: Aliases,
    entry: FileEntry = NO_ENTRY,
    notes: Sequence[str] = (),
) -> Layout:
    """The table's layout under the row that is most like its header. Notes count as titles."""
    head = _with_names_from_above(head)
    given = {**aliases.get(table.name, {}), **entry.columns}
    own = {key(header): name for header, name in given.items()}

    def likeness(cells: list[str]) -> int:
        is_wide = wide_header(dict(enumerate(cells))) is not None
        return headers.familiarity(own.get(key(cell), cell) for cell in cells) + 2 * is_wide

    scores = [likeness(cells) for _, cells in head]
    places = [n for n, score in enumerate(scores) if score == max(scores)][:3]
    if max(scores) == 0:
        places = [max(range(len(head)), key=lambda n: sum(map(bool, head[n][1])))]
    layouts = (Matcher(_around(table, head, n, notes), own, entry).match() for n in places)
    return max(layouts, key=lambda layout: layout.found)


def _around(table: Table, head: Sequence[Row], place: int, notes: Sequence[str]) -> Layout:
    """A header row with its titles, and the row of units that may be under it or over it."""
    number, cells = head[place]
    layout = Layout(table, number, [cell.strip() for cell in cells], names_row=number)
    above, below = list(head[:place]), list(head[place + 1 :])
    has_numbers = any(column.kind is Kind.NUMBER for column in table.columns)
    if has_numbers and below and is_units_row(below[0][1]):
        layout.header_row, layout.units_row = below.pop(0)
    elif above and is_units_row(above[-1][1]) and not above[-1][1][0].strip():
        layout.units_row = above.pop()[1]
    layout.titles = [" ".join(filter(None, map(str.strip, cells))) for _, cells in above]
    layout.titles += notes
    layout.samples = [cells for _, cells in below if sum(map(bool, cells)) > 1]
    return layout


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether a row has units and no figures."""
    has_figure = any(cell.strip(" $-(")[:1].isdigit() for cell in cells)
    return not has_figure and any(map(_is_unit, filter(None, cells)))


def _is_unit(cell: str) -> bool:
    """Such as `kW`, `kWh delivered` or `$/MW-day`."""
    if len(units.in_header(cell)) == 1:
        return headers.means_load(cell)
    return " " not in cell.strip() and bool(units.capacity_prices(cell))


def _with_names_from_above(head: Sequence[Row]) -> list[Row]:
    """Under `Date, Hour Ending`, a row of hours has blanks where the other names are."""
    rows = list(head)
    for n in range(1, len(rows)):
        (number, cells), above = rows[n], rows[n - 1][1]
        if not cells[0].strip() and wide_header(dict(enumerate(cells))):
            first = next(place for place, cell in enumerate(cells) if cell.strip())
            if headers.familiarity(above[:first]) and len(above) >= first:
                rows[n] = (number, [*above[:first], *cells[first:]])
                rows[n - 1] = (rows[n - 1][0], [""] * first + above[first:])
                break
    return rows
