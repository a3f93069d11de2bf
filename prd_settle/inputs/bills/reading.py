"""Reading bills, whatever their files are called: what is in a file shows which form it has."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from prd_settle import database
from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs.bills.billed import Bill, Billed, Period, id_and_name
from prd_settle.inputs.bills.loose_headers import FORMS, table_of
from prd_settle.inputs.bills.monthly import Found, read_monthly_bill, without_margin
from prd_settle.inputs.bills.pjm_hours import HOURLY_TABLES, HourlyFile
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.files.opening import OTHER_XML, Member, Opener
from prd_settle.inputs.files.workbook import OwnWorkbookError
from prd_settle.inputs.merge.standing import tables_of
from prd_settle.inputs.rows.reading import read_rows
from prd_settle.inputs.rows.recognition import recognise
from prd_settle.inputs.tables.billing import BILLED_DEVIATIONS, TABLES, is_monthly_bill
from prd_settle.inputs.tables.feeds import Feed, feed_named
from prd_settle.inputs.tables.schema import Table
from prd_settle.market import calendar
from prd_settle.market.zones import find_zone

_RESULTS_THAT_ARE_BILLS = ("statement.csv", "deviations.csv")
_BATCH = 10_000
_ADJUSTMENTS = ("A", "ADJ", "ADJUSTMENT", "Y", "YES", "TRUE", "1")
_NO_ADJUSTMENTS = ("", "-", "N", "NO", "FALSE", "0")


@dataclass(frozen=True)
class Bills:
    """All that was billed, and the files of PJM's hourly load or prices that came with it."""

    rows: list[Billed]
    hourly_files: list[HourlyFile]
    warnings: list[Problem]


def read_bills(paths: Sequence[Path], config: Config, period: Period | None) -> Bills:
    """Read files and folders. Raises InputError with every problem found."""
    parts: list[Found] = []
    hourly_files = []
    with _opener(config) as opener:
        for file in discovery.find_files(paths, never=[config.store]):
            is_named = file.path in paths
            read = _read_guarded(file, opener, config, period, is_named=is_named)
            if read is None:
                hourly_files.append(HourlyFile(file.path, is_named))
            parts += read or []
    if problems := [problem for part in parts for problem in part.problems]:
        raise InputError(*problems)
    rows = [row for part in parts for row in part.rows]
    warnings = [warning for part in parts for warning in part.warnings]
    if not rows:
        raise InputError(
            *warnings, Problem("no billed figure was found there.", FORMS, listing(paths))
        )
    return Bills(rows, hourly_files, warnings)


@contextmanager
def _opener(config: Config) -> Iterator[Opener]:
    with (
        tempfile.TemporaryDirectory(prefix="prd-settle-") as scratch,
        database.connect() as con,
    ):
        con.execute(database.sql_text("cells"))
        yield Opener(con, Path(scratch), config.encoding)


def _read_guarded(
    file: discovery.Found, opener: Opener, config: Config, period: Period | None, *, is_named: bool
) -> list[Found] | None:
    """The bills in a file, or None if it has hourly load or prices."""
    if not file.passed_over and _is_hourly(feed_named(file.path.name)):
        return None
    if not is_named and _is_something_else(file):
        return []
    try:
        return _read_file(file, opener, config, period)
    except OwnWorkbookError:
        cause = "is a workbook that prd-settle wrote, not a bill."
        return [Found(problems=[Problem(cause, FORMS, file.name)])] * is_named
    except UnreadableError as error:
        if error.kind in ("no bill", OTHER_XML) and not is_named:
            return [Found(warnings=[error.about(file.name)])]
        return [Found(problems=[error.about(file.name)])]


def _is_hourly(feed: Feed | str | None) -> bool:
    names = {table.name for table in HOURLY_TABLES}
    return isinstance(feed, Feed) and names.issuperset(feed.tables)


def _is_something_else(file: discovery.Found) -> bool:
    """Whether the name of a file in a folder shows that it is no bill."""
    if feed := feed_named(file.path.name):
        return bool(file.passed_over) or feed.tables[0] not in {table.name for table in TABLES}
    return bool(file.passed_over) and file.path.name.lower() not in _RESULTS_THAT_ARE_BILLS


def _read_file(
    file: discovery.Found, opener: Opener, config: Config, period: Period | None
) -> list[Found] | None:
    with opener.open(file.path) as parts:
        if any(isinstance(part, Member) for part in parts):
            raise UnreadableError("is a zip file.", "Unpack it, and give the bills in it.")
        shown = [part for part in parts if isinstance(part, Grid) and not part.is_hidden]
        heads = [(grid, head) for grid in shown if (head := grid.head())]
        if monthly := [grid for grid, head in heads if is_monthly_bill(without_margin(head))]:
            names = [file.name + f" [{grid.sheet}]" * (len(monthly) > 1) for grid in monthly]
            return [
                read_monthly_bill(opener.con, grid, name, period)
                for grid, name in zip(monthly, names, strict=True)
            ]
    if not heads:
        raise UnreadableError("is empty.", "Download or export it again.")
    return _read_tabular(file, [head for _, head in heads], config)


def _read_tabular(
    file: discovery.Found, heads: Sequence[list[Row]], config: Config
) -> list[Found] | None:
    if all(_is_hourly(recognise(head, config.aliases)) for head in heads):
        return None
    table, aliases = table_of(heads, config)
    return [_read_table(file, table, replace(config, aliases={table.name: aliases}))]


def _read_table(file: discovery.Found, table: Table, config: Config) -> Found:
    def renamed(name: str | None) -> str:
        return (name or file.path.name).replace(file.path.name, file.name, 1)

    with (
        read_rows([{table.name: file.path}], [table], config) as typed,
        tables_of(typed, None, config) as data,
    ):
        found = Found(
            problems=[replace(p, file=renamed(p.file)) for p in data.problems],
            warnings=[replace(p, file=renamed(p.file)) for p in data.warnings],
        )
        if found.problems:
            return found
        if table is not BILLED_DEVIATIONS:
            found.warnings += (
                replace(p, file=renamed(p.file)) for p in _odd_flags(data.con, table)
            )
        sheets = data.con.execute(f"select distinct source_file from {table.name}").fetchall()
        bills = {name: Bill(renamed(name)) for (name,) in sheets}
        as_billed = _hour if table is BILLED_DEVIATIONS else _amount
        data.con.execute(f"from {table.name} order by source_file, source_row")
        columns = [column[0] for column in data.con.description]
        while batch := data.con.fetchmany(_BATCH):
            rows = (dict(zip(columns, values, strict=True)) for values in batch)
            found.rows.extend(as_billed(bills[row["source_file"]], row) for row in rows)
    return found


def _odd_flags(con: database.Connection, table: Table) -> Iterator[Problem]:
    query = f"select adj, source_file, min(source_row) from {table.name} group by all order by all"
    for flag, file, row in con.execute(query).fetchall():
        if (flag or "").upper() not in (*_ADJUSTMENTS, *_NO_ADJUSTMENTS):
            cause = f"the flag {flag!r} is unknown, so its rows were not taken for adjustments."
            yield Problem(cause, "Give A for an adjustment.", file, row)


def _hour(bill: Bill, row: dict[str, Any]) -> Billed:
    start, known = row["interval_start_utc"], find_zone(row["zone"] or "")
    day, zone = calendar.operating_day(start), known.name if known else row["zone"]
    account, mwh = row["account"] or "", row["charged_deviation_mwh"]
    return Billed(bill, account, day, day, mwh, row["source_row"], zone=zone, start=start)


def _amount(bill: Bill, row: dict[str, Any]) -> Billed:
    day, (line, name) = row["operating_day"], id_and_name(row["line_item"])
    is_adjustment = (row["adj"] or "").upper() in _ADJUSTMENTS
    return Billed(
        bill,
        row["account"] or "",
        day,
        day,
        row["amount_usd"],
        row["source_row"],
        line,
        row["name"] or name,
        is_adjustment=is_adjustment,
        adjusts=(day, day) if is_adjustment else None,
    )
