"""The user's own SQL over the store. It runs on a copy, and can open no file."""

import csv
import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from prd_settle import database
from prd_settle.database import Connection, quoted
from prd_settle.errors import InputError, Problem
from prd_settle.output.csv_files import FORMULA_STARTS, TIME_FORMAT
from prd_settle.store import past, tables
from prd_settle.store.reading import Store, define_views

_ANSWER = "aside.answer"  # where `show tables` does not list it
_MEMORY_LIMIT = "1GB"  # past this DuckDB works from scratch files
_PLAIN = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|BOOLEAN")
_NUMBER = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|DECIMAL\(.*\)|DOUBLE|FLOAT")
_RUNS = {
    "operating_day": "date",
    "version": "integer",
    "stored_at": "timestamp",
    "price_test": "varchar",
    "exemption_cap": "varchar",
    "price_status": "varchar",
    "net_amount_usd": "decimal(18, 2)",
}


class Answer:
    """A query's rows, in its order."""

    def __init__(self, con: Connection) -> None:
        self._con = con
        described = con.execute(f"describe {_ANSWER}").fetchall()
        self._kinds: dict[str, str] = {name: kind for name, kind, *_ in described}
        self.columns = list(self._kinds)

    @property
    def leading_text(self) -> int:
        """How many columns there are up to the last that is not a number."""
        kinds = enumerate(self._kinds.values(), 1)
        return max((n for n, kind in kinds if not _NUMBER.fullmatch(kind)), default=0)

    def rows(self, most: int | None = None) -> list[tuple[Any, ...]]:
        """Whole numbers and flags as they are; the rest as exact text."""
        return self._con.execute(f"{self._select()} limit {most or 'all'}").fetchall()

    def csv(self) -> Iterator[bytes]:
        """The rows as the result files have them, a block at a time."""
        self._con.execute(self._select())
        rows: list[Any] = [self.columns]
        is_text = [True] * len(self.columns)
        while rows:
            block = io.StringIO()
            csv.writer(block, lineterminator="\n").writerows(map(_cell, r, is_text) for r in rows)
            yield block.getvalue().encode()
            is_text = [not _NUMBER.fullmatch(kind) for kind in self._kinds.values()]
            rows = self._con.fetchmany(10_000)

    def _select(self) -> str:
        cells = []
        for name, kind in self._kinds.items():
            if kind == "TIMESTAMP" and name.endswith("_utc"):
                cells.append(f"strftime({quoted(name)}, '{TIME_FORMAT}')")
            else:
                cells.append(quoted(name) + "::varchar" * (not _PLAIN.fullmatch(kind)))
        return f"select {', '.join(cells)} from {_ANSWER}"


def _cell(value: object, is_text: bool) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    is_formula = is_text and isinstance(value, str) and value.startswith(tuple(FORMULA_STARTS))
    return f"'{value}" if is_formula else value


@contextmanager
def answered(store: Store, sql: str) -> Iterator[Answer]:
    """Run a query. Raises InputError if it would write, or reach beyond the store."""
    with (
        tempfile.TemporaryDirectory(prefix="prd-settle-", ignore_cleanup_errors=True) as spill,
        database.connect(Path(spill), memory_limit=_MEMORY_LIMIT) as con,
    ):
        try:
            select = _one_select(con, sql)
            _load(con, store, select)
            con.execute(f"create schema aside; create table {_ANSWER} as from (\n{select}\n)")
        except duckdb.Error as error:
            raise InputError(_refusal(error)) from None
        yield Answer(con)


def _one_select(con: Connection, sql: str) -> str:
    """The statement, without its semicolon. `pivot` has a type of its own."""
    if [each.type.name for each in con.extract_statements(sql)] not in (["SELECT"], ["MULTI"]):
        cause = "query takes one SELECT statement: the store is read-only."
        raise InputError(Problem(cause, 'For example: "select * from statement".'))
    text = sql.encode()
    ends = (start for start, _ in duckdb.tokenize(sql) if text[start : start + 1] == b";")
    return text[: next(ends, None)].decode()


def _load(con: Connection, store: Store, sql: str) -> None:
    """Copy in the tables that the query names, and then shut off every file.

    A SELECT can hold a COPY in its WITH, and DuckDB may write to any file that it may read.
    """
    versions = store.latest()
    named = [name for name in tables.NAMES if name in sql.lower()]
    for version in versions:
        version.check()
    define_views(con, versions)
    for name in named:
        con.execute(f"create table memory.{name} as from temp.{name}; drop view temp.{name}")
    manifests = (v.manifest.as_json() | {"stored_at": v.manifest.stored_at} for v in versions)
    database.create(con, "runs", _RUNS, ([each[key] for key in _RUNS] for each in manifests))
    past.load(con, store, sql.lower())
    con.execute(
        "set timezone = 'UTC'; set autoload_known_extensions = false; "
        "set enable_external_access = false; set lock_configuration = true"
    )


def _refusal(error: duckdb.Error) -> Problem:
    if isinstance(error, duckdb.PermissionException):
        cause = "query reads the tables that it names, and can open or write no file."
    else:
        cause = f"The query cannot be run. {str(error).strip()}"
    names = ", ".join((*tables.NAMES, "runs", *past.NAMES))
    return Problem(cause, f'The tables are {names}. "describe charges" lists a table\'s columns.')
