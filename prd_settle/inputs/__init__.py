"""One reading path for every table: find, decode, map columns, place in time, validate.

stage()      files -> grids (formats/) -> layout -> raw_rows -> placing -> cells -> validation
tables_of()  one day of the staged rows -> names -> duplicates -> Tables
"""

from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.day import Tables, tables_of
from prd_settle.inputs.reader import Source
from prd_settle.inputs.schema import Table
from prd_settle.inputs.staged import Staged
from prd_settle.inputs.staging import Location, stage

__all__ = ["Location", "Source", "Staged", "Tables", "read_tables", "stage", "tables_of"]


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
        staged = stack.enter_context(stage(locations, tables, config, day, day))
        data = tables_of(staged, day, config)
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
