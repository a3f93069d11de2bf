"""The steps that take one grid, whose header is known, into its typed table."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path

from prd_settle.config import Config
from prd_settle.database import Connection, literal, scalar
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault, Faults, UnreadableError
from prd_settle.inputs.files.grid import Grid
from prd_settle.inputs.rows import (
    cells,
    conventions,
    conversion,
    finality,
    habits,
    half_dates,
    losses,
    numbered,
    placing,
    totals,
    whole_hours,
    wide,
)
from prd_settle.inputs.rows.data_rows import Remarks
from prd_settle.inputs.rows.instants import Habits
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.rows.intervals import measure_rows
from prd_settle.inputs.rows.raw_rows import load_raw
from prd_settle.inputs.tables.schema import Kind


def type_rows(con: Connection, grid: Grid, intake: Intake, remarks: Remarks, config: Config) -> int:
    """Add the rows of `raw` that are for the wanted days to the typed table. Returns how many."""

    def one_pass(own: Intake) -> int:
        return _type_rows(con, grid, own, remarks, config)

    formats = grid.number_formats(intake.layout.header_row)
    intake = replace(intake, layout=replace(intake.layout, formats=formats))
    if rows := one_pass(intake):
        losses.add_load_with_losses(con, intake, one_pass)
    return rows


def _type_rows(
    con: Connection, grid: Grid, intake: Intake, remarks: Remarks, config: Config
) -> int:
    table = intake.table
    mark = conventions.find_decimal_mark(con, intake, grid.delimiter, config)
    intake = _with_habits(con, grid, replace(intake, decimal_mark=mark), config)
    _check_constants(con, intake)
    wanted = f"{cells.wanted_rows(intake)} and {conversion.without_reactive(con, intake)}"
    if table.needs_time:
        wanted += totals.not_of_a_whole_day(intake)
    moments = placing.read_times(con, intake, wanted)
    if whole_hours.is_in_parts(intake, moments.values()):
        intake = replace(intake, is_in_parts=True)
        moments = placing.read_times(con, intake, wanted)
    days = placing.place_rows(con, intake, wanted, moments)
    intake = replace(intake, days=frozenset(days))
    if statuses := listing(map(repr, cells.other_statuses(con, intake))):
        cause = f"rows whose Status is {statuses} are not used."
        intake.warn(cause, "Only Load without Losses is load.")
    if remarks.cut_short:
        _stop(remarks.cut_short.about(intake.name), intake, days, spoils=False)
    if table.needs_time and not days:
        return 0
    is_hourly = measure_rows(con, intake, moments)
    try:
        factors = conversion.factors(con, intake, remarks.notes, is_hourly=is_hourly)
    except UnreadableError as error:
        _stop(error.about(intake.name), intake, days, spoils=True)
        return 0
    rows = cells.add_typed_rows(con, intake, factors)
    finality.warn_of_early_days(intake)
    rows -= totals.take_out_totals(con, intake)
    if intake.is_in_parts:
        whole_hours.join_parts(con, intake)
    for warning in _warnings(grid, intake, remarks) if rows else ():
        for day in sorted(days) if table.needs_time else [None]:
            intake.faults.warn(warning, table.name, day)
    return rows


def _with_habits(con: Connection, grid: Grid, intake: Intake, config: Config) -> Intake:
    entry = intake.entry
    known = Habits(
        day_first=conventions.find_day_first(con, intake, grid.delimiter, config),
        has_entry=bool(entry.match),
        is_zone_confirmed=bool(entry.time_zone),
        has_typed_times=not intake.layout.names_row,
        hour_25=entry.hour_25,
    )
    intake = replace(intake, habits=known)
    half_dates.mend(con, intake, known.day_first)
    intake = numbered.with_labels(con, intake)
    if intake.layout.wide_hours:
        return wide.with_clock_changes(con, intake)
    return habits.with_habits(con, intake) if intake.layout.clocks else intake


def _check_constants(con: Connection, intake: Intake) -> None:
    """A constant fills a column's blanks. It does not overrule what the column says."""
    for column in intake.table.columns:
        place = intake.layout.columns.get(column.name)
        if place is None or (constant := intake.layout.constants.get(column.name)) is None:
            continue
        own, other = f"tidy(c{place})", literal(constant)
        if column.kind is Kind.ZONE:
            own, other = (f"coalesce({cells.zone_named(text)}, {text})" for text in (own, other))
        query = f"select min((source_row, c{place})) from raw where {own} != {other}"
        if found := scalar(con, query):
            header = intake.layout.header[place]
            raise UnreadableError(
                f"{header} is {found[1][:80]!r}, but its [[files]] entry has {constant!r}.",
                f'Take the constant out of the entry; or, if it is right, add "{header}" = "" to '
                "the entry's columns.",
                found[0],
            )


def _warnings(grid: Grid, intake: Intake, remarks: Remarks) -> Iterable[Problem]:
    yield from (warning.about(intake.name) for warning in remarks.warnings)
    if grid.guessed_encoding:
        cause = f"is not UTF-8, and was read as {grid.guessed_encoding}."
        remedy = "If names look wrong, save it as CSV UTF-8, or set encoding in prd-settle.toml."
        yield Problem(cause, remedy, intake.name, kind="file form")
    if intake.layout.unused and not intake.feed.is_pjm:
        cause = f"these columns are not used: {listing(intake.layout.unused, 12)}."
        yield Problem(cause, "", intake.name, kind="unused column")


def _stop(problem: Problem, intake: Intake, days: set[date], *, spoils: bool) -> None:
    """A fault of the whole file stops the days that it has rows for; any other is only warned."""
    table = intake.table.name
    if not intake.table.needs_time:
        intake.faults.add(Fault(problem, table, spoils=True))
        return
    for day in days:
        intake.faults.add(Fault(problem, table, day, day, spoils=spoils))
    intake.faults.warn(problem, table)


def has_only_rto_rows(con: Connection, intake: Intake) -> bool:
    """Whether `raw` has PJM's total, and no load."""
    total = cells.rto_total(intake)
    return bool(total and scalar(con, f"select bool_and(({total}) is true) from raw"))


def days_of_refused(
    con: Connection, grid: Grid, intake: Intake, config: Config, scratch: Path
) -> list[date] | None:
    """The wanted days of a grid whose header will not do, if its times can be read at all."""
    layout = intake.layout
    if not (intake.table.needs_time and layout.clocks) or layout.doubled or layout.contradictions:
        return None
    intake = replace(intake, layout=replace(layout, columns={}), faults=Faults())
    try:
        load_raw(con, grid, intake.layout, None, scratch)
        if layout.wide_hours:
            con.execute(f"alter table raw add column c{len(layout.header) + 1} varchar")
        intake = _with_habits(con, grid, intake, config)
    except UnreadableError:
        return None
    days = {moment.day for moment in placing.read_times(con, intake).values()}
    if None in days or not days:
        return None
    return sorted(day for day in days if day and intake.covers(day))
