"""Units on columns that are not converted, such as a capacity price: they are refused."""

import re
from collections.abc import Iterator, Sequence

from prd_settle.database import Connection
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.schema import Column

SMALL_UNIT = re.compile(r"(?i)(?<![a-z])(kwh?|cents?)(?![a-z])|¢")


def check_unconverted(
    con: Connection, intake: Intake, given: Sequence[Column], notes: Sequence[str]
) -> None:
    """A unit that would not be applied to one of these columns must not be passed over."""
    layout = intake.layout
    for column in (column for column in given if not column.unit):
        place = layout.columns[column.name]
        said = " ".join([layout.heading(column.name), *layout.units_row[place : place + 1]])
        texts = {said: f"under {said}"}
        for form in layout.formats.get(place, ()):
            texts[units.text_of_format(form)] = f"in the number format {form[:60]}"
        for text, where in texts.items():
            if small := SMALL_UNIT.search(text):
                raise _refusal(intake, column, where, small[0])
            if column.is_per_mw_day and (other := units.capacity_prices(text) - {"MW-day"}):
                raise _refusal(intake, column, where, f"$/{min(other)}")
    if any(column.unit for column in intake.table.columns):
        return  # what is said of the whole table is said of those
    for column in (c for c in given if c.is_per_mw_day or c.name == "rate"):
        for where, text in _of_the_whole(con, intake, notes):
            if unit := _other_unit(column, text):
                raise _refusal(intake, column, f"with {text[:60]!r} in {where}", unit)


def _of_the_whole(
    con: Connection, intake: Intake, notes: Sequence[str]
) -> Iterator[tuple[str, str]]:
    yield from (("its title", line) for line in (*intake.layout.titles, *notes))
    if cell := intake.selector("unit"):
        texts = con.execute(f"select distinct {cell} from timed where {cell} != '' order by 1")
        yield from (("its column of units", text) for (text,) in texts.fetchall())


def _other_unit(column: Column, text: str) -> str:
    """A unit of price that the text names, and that the column cannot be in."""
    prices = {u.name for u in units.in_title(text) if u.is_price} - {"$/MWh"}
    usual = {"MW-day"} if column.is_per_mw_day else {"MW-day", "MW-year"}
    return min(prices | {f"$/{per}" for per in units.capacity_prices(text) - usual}, default="")


def _refusal(intake: Intake, column: Column, where: str, unit: str) -> UnreadableError:
    wanted = "$/MW-day" if column.is_per_mw_day else "dollars and MW or MWh"
    return UnreadableError(
        f"gives {column.name} {where}, but it cannot be converted from {unit}.",
        f"Convert its figures to {wanted}, and then correct the unit that the file names.",
        intake.layout.names_row or None,
    )
