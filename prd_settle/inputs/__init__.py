"""One reading path for every table. Other packages use the names here, and `inputs.tables`.

files/   find, open, decode: a file becomes a grid of text
rows/    header, time, unit, cells, validation: a grid becomes typed rows   (`read_rows`)
merge/   copies, versions, priorities: which rows stand                     (`tables_of`)
bills/   what PJM billed, in any of its forms                              (`read_bills`)
tables/  each table, declared once
"""

from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.bills.billed import Bill, Billed
from prd_settle.inputs.bills.pjm_hours import HourlyFile, read_pjm_hours
from prd_settle.inputs.bills.reading import Bills, read_bills
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.discovery import STORE_MARKER, files_of, is_hidden
from prd_settle.inputs.files.text import marked_encoding
from prd_settle.inputs.hourly import (
    average_prices,
    describe_hours,
    describe_intervals,
    price_gaps,
)
from prd_settle.inputs.merge.names import fold
from prd_settle.inputs.merge.other_days import SHOWN_TERMS
from prd_settle.inputs.merge.standing import rows_by_day, tables_of, unused_files
from prd_settle.inputs.merge.tables import Tables, create_calendar, problems_of, warnings_of
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.reading import Location, read_rows
from prd_settle.inputs.rows.sources import Source
from prd_settle.inputs.rows.totals import LABEL as TOTAL_LABEL
from prd_settle.inputs.rows.typed_rows import Findings, TypedRows
from prd_settle.inputs.tables.schema import Table

__all__ = [
    "SHOWN_TERMS",
    "STORE_MARKER",
    "TOTAL_LABEL",
    "Bill",
    "Billed",
    "Bills",
    "Fault",
    "Findings",
    "HourlyFile",
    "Location",
    "Source",
    "Tables",
    "TypedRows",
    "average_prices",
    "create_calendar",
    "describe_hours",
    "describe_intervals",
    "discovery",
    "files_of",
    "fold",
    "is_hidden",
    "marked_encoding",
    "price_gaps",
    "problems_of",
    "read_bills",
    "read_pjm_hours",
    "read_rows",
    "read_tables",
    "rows_by_day",
    "tables_of",
    "times",
    "unused_files",
    "warnings_of",
]


def read_tables(
    locations: Sequence[Location],
    tables: Sequence[Table],
    day: date | None,
    config: Config,
    *,
    required: Sequence[Table] = (),
    check: bool = True,
) -> Tables:
    """The tables for one day, or for all days. Close them when done.

    Raises InputError with every problem found, unless the caller will `check` them itself.
    """
    with ExitStack() as stack:
        typed = stack.enter_context(read_rows(locations, tables, config, day, day))
        data = tables_of(typed, day, config)
        stack.enter_context(data.held)
        absent = [
            Problem(
                f"There is no {table.name} table.",
                f"Add a file whose name starts with {table.name}.",
                kind="no table",
                missing=True,
            )
            for table in required
            if not data.has_file(table.name)
        ]
        if absent or (check and data.problems):
            raise InputError(*data.problems, *absent)
        data.held = stack.pop_all()
    return data
