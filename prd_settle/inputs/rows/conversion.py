"""The unit of each column, from all that the file and the user say of it, and the factor to MW."""

from collections.abc import Sequence
from typing import NamedTuple

from prd_settle.database import Connection, literal
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.unconverted import check_unconverted
from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.headers import WHOLE_DAY, stem
from prd_settle.inputs.tables.schema import Column, Kind
from prd_settle.inputs.tables.units import UNITS, Unit

_REACTIVE = "[km]?va(rh?|h)?"
_USABLE = "Give quantities in kW, kWh, MW or MWh, and prices in $/MWh, $/kWh or cents/kWh."


class _Claim(NamedTuple):
    unit: Unit
    where: str


def without_reactive(con: Connection, intake: Intake) -> str:
    """The condition under which a row is not of a meter's kVAR or kVA channel."""
    cell = intake.selector("unit")
    is_reactive = f"regexp_full_match(lower(trim({cell})), '{_REACTIVE}')"
    if not cell or not (found := con.execute(f"select min({cell}) from raw where {is_reactive}")):
        return "true"
    if example := found.fetchall()[0][0]:
        intake.warn(f"its rows in {example.strip()} are not real power, and are not used.", "")
    return f"{is_reactive} is not true"


def factors(
    con: Connection, intake: Intake, notes: Sequence[str], *, is_hourly: bool
) -> dict[str, str]:
    """For each column that is not in its own unit, SQL for the factor on a row of `timed`."""
    layout = intake.layout
    given = [c for c in intake.table.columns if c.name in layout.columns and c.kind is Kind.NUMBER]
    measured = [column for column in given if column.unit]
    check_unconverted(con, intake, given, notes)
    _check_entry(intake, measured)
    judge = _Judge(intake, [*layout.titles, *notes], is_hourly)
    of_rows = _units_of_rows(con, intake, measured)
    result = {}
    for text, of_row in of_rows.items():
        chosen = {column: judge.unit_of(column, of_row) for column in measured}
        for column in measured:  # a part is in the unit of the whole, if nothing says otherwise
            alike = (unit for other, unit in chosen.items() if unit and other.unit == column.unit)
            unit = chosen[column] or next(alike, UNITS[column.unit])
            result[column.name, text] = _factor(unit, is_hourly)
    by_column = {c.name: {text: result[c.name, text] for text in of_rows} for c in measured}
    return {
        name: _by_row(intake, each) for name, each in by_column.items() if {*each.values()} != {"1"}
    }


def _factor(unit: Unit, is_hourly: bool) -> str:
    if unit.is_energy and not is_hourly:
        return f"({unit.scale} * (60 // row_minutes))"
    return "1" if unit.scale == 1 else str(unit.scale)


def _by_row(intake: Intake, by_text: dict[str, str]) -> str:
    if len(set(by_text.values())) == 1:
        return next(iter(by_text.values()))
    cases = " ".join(f"when {literal(text)} then {factor}" for text, factor in by_text.items())
    return f"(case coalesce(tidy({intake.selector('unit')}), '') {cases} end)"


def _check_entry(intake: Intake, measured: list[Column]) -> None:
    named = UNITS.get(intake.entry.unit)
    if named and intake.entry.table and not any(_suits(named, column) for column in measured):
        cause = f"has no column that could be in {named.name}, which its [[files]] entry gives."
        raise UnreadableError(cause, "Correct the unit, or take it out of the entry.")


def _suits(unit: Unit, column: Column) -> bool:
    return unit.is_price == column.unit.startswith("$")


def _units_of_rows(
    con: Connection, intake: Intake, measured: list[Column]
) -> dict[str, Unit | None]:
    """What each different cell of a column of units says."""
    if not (cell := intake.selector("unit")) or not any(c.unit for c in intake.table.columns):
        return {"": None}
    rows = con.execute(
        f"select coalesce(tidy({cell}), ''), min(source_row) from timed group by 1 order by 2"
    ).fetchall()
    found = {text: units.in_cell(text) for text, _ in rows}
    header = intake.layout.header[intake.layout.selectors["unit"]]
    if not any(found.values()):
        headings = (intake.layout.heading(c.name) for c in measured if c.unit == "MW")
        if any(found) and intake.table.needs_time and not all(map(units.in_header, headings)):
            text, row = next(pair for pair in rows if pair[0])
            remedy = f'{_USABLE} If it holds no units, name it "" under columns {IN_ENTRY}.'
            raise UnreadableError(f"{header} is {text[:40]!r}, which is not a unit.", remedy, row)
        if any(found):
            intake.warn(f"its column {header} holds no unit that is known, and is not used.", "")
        return {"": None}
    known = set(filter(None, found.values()))
    for text, row in rows:
        unit = found[text] = found[text] or (next(iter(known)) if not text else None)
        is_usable = unit and (unit.name == "MWh" or any(_suits(unit, c) for c in measured))
        if not is_usable or (not text and len(known) > 1):
            cause = f"{header} is {repr(text[:40]) if text else 'blank'} here."
            raise UnreadableError(cause, _USABLE, row)
    return found


class _Judge:
    """Weighs what is said of a column's unit. Its own name, such as `load_mw`, weighs least."""

    def __init__(self, intake: Intake, titles: Sequence[str], is_hourly: bool) -> None:
        self._intake, self._layout, self._is_hourly = intake, intake.layout, is_hourly
        self._titled = [unit for line in titles for unit in units.in_title(line)]
        # These count where nothing else speaks: the name of the file or sheet, a Total column.
        names = [intake.name.rpartition("/")[2].replace(".", " ")]
        names += [header for header in intake.layout.header if WHOLE_DAY.fullmatch(stem(header))]
        self._hinted = [unit for name in names for unit in units.in_title(name) if unit.scale]

    def unit_of(self, column: Column, of_row: Unit | None) -> Unit | None:
        """None if nothing says."""
        firm = self._at_the_column(column)
        titled = [_Claim(unit, "its title") for unit in self._titled if _suits(unit, column)]
        own = [_Claim(UNITS[column.unit], "its header")] if self._has_own_name(column) else []
        named = UNITS.get(self._intake.entry.unit)
        by_user = [_Claim(named, "[[files]]")] if named and _suits(named, column) else []
        if of_row and _suits(of_row, column):
            firm.append(_Claim(of_row, "its column of units"))
            self._agreed(column, [firm[-1], *by_user])
        if by_user:
            in_file = [*firm, *titled]
            tie_break = self._agreeing(by_user[0], in_file if firm else [*titled, *own])
            return self._agreed(column, by_user if tie_break else [*in_file[:1], *by_user])
        hinted = [_Claim(unit, "its name") for unit in self._hinted if _suits(unit, column)]
        if not (claims := firm or own or titled or hinted):
            return None
        unit = self._agreed(column, claims)
        if titled and not self._agreeing(claims[0], titled):
            self._agreed(column, [claims[0], titled[0]])
        if firm and own and not self._agreeing(firm[0], own):
            cause = f"{column.name} was read in {unit.name}, as {firm[0].where} says."
            self._intake.warn(cause, f'If that is right, set unit = "{unit.name}" {IN_ENTRY}.')
        return unit

    def _has_own_name(self, column: Column) -> bool:
        header = self._layout.heading(column.name)
        return bool(units.in_header(header)) and header.casefold().replace(" ", "_") == column.name

    def _at_the_column(self, column: Column) -> list[_Claim]:
        layout = self._layout
        place = layout.columns[column.name]
        places = [place] if place < len(layout.header) else list(layout.wide_hours)
        texts = {layout.header[n]: "its header" for n in places if not self._has_own_name(column)}
        texts |= {layout.units_row[n]: "its row of units" for n in places if layout.units_row[n:]}
        claims = [_Claim(u, where) for text, where in texts.items() for u in units.in_header(text)]
        formats = (form for n in places for form in layout.formats.get(n, ()))
        claims += [_Claim(u, "its number format") for f in formats for u in units.in_format(f)]
        for claim in claims:
            if not _suits(claim.unit, column) and claim.unit.name not in ("MW", "MWh"):
                raise self._unusable(column, claim)
        return [claim for claim in dict.fromkeys(claims) if _suits(claim.unit, column)]

    def _agreeing(self, claim: _Claim, others: list[_Claim]) -> bool:
        return any(claim.unit.agrees(other.unit, is_hourly=self._is_hourly) for other in others)

    def _agreed(self, column: Column, claims: list[_Claim]) -> Unit:
        first = claims[0]
        for other in claims:
            if other.unit.scale is None:
                raise self._unusable(column, other)
            if not self._agreeing(first, [other]):
                remedy = "Correct whichever is wrong"
                if other.where != "[[files]]":
                    remedy += f", or set the figures' true unit {IN_ENTRY}"
                raise UnreadableError(
                    f"{column.name} is in {first.unit.name} by {first.where}, but in "
                    f"{other.unit.name} by {other.where}.",
                    f"{remedy}.",
                    self._layout.names_row or None,
                    "unit",
                )
        return first.unit

    def _unusable(self, column: Column, claim: _Claim) -> UnreadableError:
        cause = f"{column.name} is in {claim.unit.name} by {claim.where}, which cannot be used."
        return UnreadableError(cause, _USABLE, self._layout.names_row or None, "unit")
