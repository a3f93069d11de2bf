"""DuckDB connections, the files in `sql/`, and exact tables as DataFrames."""

from __future__ import annotations

import json
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from uuid import uuid4

import duckdb

from prd_settle import resources

if TYPE_CHECKING:
    import pandas as pd

Connection: TypeAlias = duckdb.DuckDBPyConnection
T = TypeVar("T")
_QUIET = "set enable_progress_bar = false;\n"
_MOST_SIDE_THREADS = 3  # each may be sorting a long table
_OPTIMISERS = {
    *("expression_rewriter", "filter_pushdown", "unused_columns", "column_lifetime"),
    *("deliminator", "build_side_probe_side", "cte_inlining", "limit_pushdown"),
}


def connect(spill: Path | None = None, **settings: str | int) -> Connection:
    """An in-memory database that downloads nothing, and writes only to `spill` if given."""
    con = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": str(spill or ""),
            **settings,
        }
    )
    con.execute(_QUIET + sql_text("macros"))
    _allow_side_threads(con, min((os.cpu_count() or 1) - 1, _MOST_SIDE_THREADS))
    return con


def keep_to_one_core(con: Connection) -> None:
    """For where the other cores have work of their own: more threads then cost a sixth more."""
    con.execute("set threads = 1")
    _allow_side_threads(con, 0)


def _allow_side_threads(con: Connection, count: int) -> None:
    con.execute(f"create or replace macro main.side_threads() as {count}")


def plan_quickly(con: Connection) -> None:
    """Leave out the optimisers that take longer, on a day's many small queries, than they save."""
    names = {name for (name,) in con.execute("from duckdb_optimizers()").fetchall()}
    con.execute(f"set disabled_optimizers = {literal(','.join(sorted(names - _OPTIMISERS)))}")


@contextmanager
def workspace(con: Connection, within: str = "main") -> Iterator[Connection]:
    """Another connection, which sees the schema `within`. The tables that it makes go with it."""
    schema = f"work_{uuid4().hex}"
    with con.cursor() as own:
        own.execute(f"{_QUIET} create schema {schema}; set search_path = '{schema},{within},main'")
        try:
            yield own
        except BaseException:
            own.interrupt()  # after Ctrl+C, DuckDB's own threads would carry on with the query
            raise
        finally:
            with suppress(duckdb.Error):  # so as not to hide the failure that ended the work
                own.execute(f"drop schema {schema} cascade")


def together(con: Connection, *jobs: Callable[[Connection], T]) -> list[T]:
    """Do jobs side by side, none of which needs another's tables. The first has `con` itself.

    DuckDB gives a table of under 122,880 rows one core, and most tables here are such.
    """
    waiting = deque(enumerate(jobs[1:], 1))
    done: dict[int, T] = {}

    def work(own: Connection) -> None:
        while True:
            try:
                number, job = waiting.popleft()
            except IndexError:
                return
            done[number] = job(own)

    def aside(cursor: Connection, path: str) -> None:
        with cursor:
            work(cursor.execute(f"{_QUIET} set search_path = {literal(path)}"))

    path, most = con.execute("select current_setting('search_path'), side_threads()").fetchall()[0]
    helpers = min(len(waiting), most)
    with ThreadPoolExecutor(_MOST_SIDE_THREADS) as pool:
        others = [pool.submit(aside, con.cursor(), path) for _ in range(helpers)]
        try:
            done[0] = jobs[0](con)
            work(con)
        finally:
            waiting.clear()
        for other in others:
            other.result()
    return [done[number] for number in range(len(jobs))]


def dated_tables(con: Connection) -> list[str]:
    """The tables that a connection has made, and that have an `operating_day`."""
    query = (
        "select table_name from duckdb_columns() semi join duckdb_tables() using (table_oid) "
        "where column_name = 'operating_day' and schema_name = current_schema() "
        "and database_name = current_database()"
    )
    return [name for (name,) in con.execute(query).fetchall()]


def is_one_of(days: Iterable[date | None]) -> str:
    """SQL that tests `operating_day`."""
    return f"(list_position([{', '.join(map(literal, days))}]::date[], operating_day) is not null)"


@cache
def sql_text(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return (resources.folder("sql") / f"{name}.sql").read_text(encoding="utf-8")


def build(con: Connection, *names: str) -> None:
    """Run queries of `sql/` in order, each into a table named after its file."""
    for name in names:
        con.execute(f"create or replace table {name.rpartition('/')[2]} as\n{sql_text(name)}")


def define(con: Connection, *names: str) -> None:
    """As `build`, but each query becomes a view: for a step that is read once, or seldom."""
    for name in names:
        con.execute(f"create or replace view {name.rpartition('/')[2]} as\n{sql_text(name)}")


def quoted(name: str) -> str:
    """Any text as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def literal(value: object) -> str:
    """Any value as an SQL string, to be cast by its reader; None is null. Instants become UTC."""
    return "null" if value is None else "'" + _text(value).replace("'", "''") + "'"


def _text(value: object) -> str:
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    return str(value)


def file_literal(path: Path) -> str:
    """A path as an SQL string for DuckDB's readers, which would take `[` and `*` for a pattern."""
    text = path.absolute().as_posix()
    return literal("".join(f"[{c}]" if c in "[*?" else c for c in text))


def create(
    con: Connection, name: str, types: Mapping[str, str], rows: Iterable[Sequence[object]]
) -> None:
    """Make a table from Python values, given each column's SQL type."""
    # One JSON text is much quicker than a statement or a parameter for each row.
    data = json.dumps(
        [[None if v is None else _text(v) for v in row] for row in rows], ensure_ascii=False
    )
    columns = ", ".join(
        f"cells[{n}]::{kind} as {quoted(column)}"
        for n, (column, kind) in enumerate(types.items(), 1)
    )
    con.execute(
        f"create or replace table {name} as select {columns} from "
        f"(select unnest(from_json({literal(data)}, '[[\"varchar\"]]')) as cells)"
    )


def no_rows(types: Mapping[str, str]) -> str:
    """A query that has those columns and no rows."""
    return f"select {', '.join(f'null::{t} as {quoted(n)}' for n, t in types.items())} where false"


def empty_table(name: str, types: Mapping[str, str]) -> str:
    """The statement that makes a table with those columns."""
    columns = ", ".join(f"{quoted(column)} {kind}" for column, kind in types.items())
    return f"create or replace table {name} ({columns})"


def records(con: Connection, query: str) -> list[dict[str, Any]]:
    """A query's rows as dicts."""
    rows = con.execute(query).fetchall()
    names = [column[0] for column in con.description]
    return [dict(zip(names, row, strict=True)) for row in rows]


def records_by_day(con: Connection, query: str) -> dict[date, list[dict[str, Any]]]:
    """A query's rows, in their order, under their `operating_day`."""
    by_day: dict[date, list[dict[str, Any]]] = {}
    for row in records(con, query):
        by_day.setdefault(row["operating_day"], []).append(row)
    return by_day


def all_by_day(
    con: Connection, names: Iterable[str]
) -> dict[str, dict[date, list[dict[str, Any]]]]:
    """`records_by_day` of several queries of `sql/`, under the names of their files."""
    jobs = {n.rpartition("/")[2]: partial(records_by_day, query=sql_text(n)) for n in names}
    return dict(zip(jobs, together(con, *jobs.values()), strict=True))


def scalar(con: Connection, query: str) -> Any:
    """The first value of a query's first row, or None."""
    rows = con.execute(query).fetchall()
    return rows[0][0] if rows else None


def frame(con: Connection, query: str, *, exact: bool = True) -> pd.DataFrame:
    """A query as a DataFrame.

    Decimals are `Decimal` or None (floats or NaN unless `exact`), dates are `date` or None,
    integers are nullable, and timestamps in columns named `*_utc` are timezone-aware.
    """
    import pandas as pd

    relation = con.sql(query)
    kinds = {name: str(kind) for name, kind in zip(relation.columns, relation.types, strict=True)}
    labels = [name for name, kind in kinds.items() if kind.startswith("ENUM")]
    kinds |= dict.fromkeys(labels, "VARCHAR")
    parsers: dict[str, Any] = {}
    for name, kind in kinds.items():
        if kind == "DATE":
            parsers[name] = date.fromisoformat
        elif exact and kind.startswith("DECIMAL"):
            parsers[name] = Decimal
    as_text = {n: f"{quoted(n)}::varchar as {quoted(n)}" for n in (*parsers, *labels)}
    result: pd.DataFrame = relation.project(
        ", ".join(as_text.get(name, quoted(name)) for name in kinds)
    ).df()
    for name, kind in kinds.items():
        if parse := parsers.get(name):
            values = [parse(v) if isinstance(v, str) else None for v in result[name].tolist()]
            result[name] = pd.Series(values, dtype=object)
        elif kind == "TIMESTAMP" and name.endswith("_utc"):
            result[name] = result[name].dt.tz_localize("UTC")
        elif kind in ("BIGINT", "INTEGER"):
            result[name] = result[name].astype("Int64")
        elif kind == "VARCHAR":
            result[name] = result[name].astype("str")
    return result
