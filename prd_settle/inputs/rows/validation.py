"""Checking typed rows against their table's declaration, with pandera.

A query first passes the rows that are plainly sound. Where all are, pandas and pandera are never
imported, which saves a fifth of a small day's run.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from prd_settle.database import Connection, quoted, records
from prd_settle.errors import Problem
from prd_settle.inputs.faults import KEPT_OF_A_KIND, Fault, Faults
from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.headers import VERSION_COLUMNS
from prd_settle.inputs.tables.schema import Column, Kind, Table

if TYPE_CHECKING:
    import pandas as pd
    import pandera.pandas as pa

ROWS_AT_A_TIME = 200_000
_HOW_TO_WRITE = {
    Kind.NUMBER: ("a number", "Write it like 1234.5."),
    Kind.INTEGER: ("a whole number", "Write all its digits, like 51288."),
    Kind.FLAG: ("true or false", "Write true or false."),
    Kind.DATE: ("a date", "Write it like 2025-06-24."),
    Kind.LOCAL_TIME: ("a date and time", "Write it like 2025-06-23 10:30."),
    Kind.UTC_TIME: ("a date and time", "Write it like 2025-06-23T14:30:00Z."),
}


def validate(con: Connection, table: Table, faults: Faults) -> None:
    """Note every row of `typed_<table>` that breaks a rule, with the days that it is for."""
    tests = _tests(con, table)
    doubtful = f"typed_{table.name} where not ({' and '.join(_plainly_sound(table, tests))})"
    first, last = con.execute(f"select min(rowid), max(rowid) from {doubtful}").fetchall()[0]
    if first is None:
        return
    schema = _schema(table, tests)
    first_formulas: dict[tuple[str, str], Problem] = {}  # a column's formulas are one cause
    for start in range(first, last + 1, ROWS_AT_A_TIME):
        chunk = f"{doubtful} and rowid between {start} and {start + ROWS_AT_A_TIME - 1}"
        failures = _failures(schema, _checked_columns(con, table, tests, chunk))
        if not failures:
            continue
        pnode = "pnode_id" if table.is_prices else "null"
        for row in records(
            con,
            f"select rowid, *, {pnode} as price_pnode from {chunk} "
            f"and rowid in (select unnest({sorted(failures)})) qualify row_number() over ("
            "partition by source_file, operating_day, price_pnode order by source_row"
            f") <= {KEPT_OF_A_KIND} order by source_file, source_row",
        ):
            for kind, cause, remedy in _explain(table, row, failures[row["rowid"]]):
                problem = Problem(cause, remedy, row["source_file"], row["source_row"], kind)
                if kind == "formula":
                    problem = first_formulas.setdefault((row["source_file"], cause), problem)
                fault = Fault(problem, table.name, *_days(table, row), row["price_pnode"])
                faults.add(replace(fault, spoils=kind == "formula"))  # its row does not stand


def _bounds(column: Column) -> tuple[Decimal | int, Decimal | int]:
    """The declared range; failing that, a size past which no real figure goes."""
    most = 10 ** (13 - column.places) if column.kind is Kind.NUMBER else 10**18
    return (
        -most if column.minimum is None else column.minimum,
        most if column.maximum is None else column.maximum,
    )


def _tests(con: Connection, table: Table) -> dict[str, str]:
    """What must be true across a row's cells, as SQL, by the name of the check."""

    def values(column: str) -> list[Any]:
        query = f"select distinct {column} from typed_{table.name} where {column} is not null"
        return [value for (value,) in con.execute(query).fetchall()]

    tests = {"read": "unreadable is null and misfit is null"}
    for n, rule in enumerate(table.rules):
        broken = rule.broken if isinstance(rule.broken, str) else rule.broken(values)
        tests[f"rule {n}"] = f"({broken}) is not true"
    return tests


def _is_number(column: Column) -> bool:
    return column.kind in (Kind.NUMBER, Kind.INTEGER)


def _is_needed(column: Column) -> bool:
    return column.required and not column.blank_ok


def _plainly_sound(table: Table, tests: Mapping[str, str]) -> Iterator[str]:
    """Conditions that together leave `_schema` nothing to find."""
    yield from tests.values()
    for column in table.columns:
        if _is_needed(column):
            yield f"{quoted(column.name)} is not null"
        if _is_number(column):
            low, high = _bounds(column)
            yield f"({quoted(column.name)} between {low} and {high}) is not false"


def _schema(table: Table, tests: Iterable[str]) -> pa.DataFrameSchema:
    import pandera.pandas as pa

    columns = {name: pa.Column(checks=pa.Check.eq(True, error=name)) for name in tests}
    for column in table.columns:
        if _is_number(column) or _is_needed(column):
            low, high = map(float, _bounds(column))
            checks = [pa.Check.in_range(low, high, error="range")] if _is_number(column) else []
            columns[column.name] = pa.Column(checks=checks, nullable=not _is_needed(column))
    return pa.DataFrameSchema(columns)


def _checked_columns(
    con: Connection, table: Table, tests: Mapping[str, str], chunk: str
) -> pd.DataFrame:
    """The rows as pandera takes them. Floats serve to compare; the stored values stay exact."""
    cells = ["rowid", *(f"{test} as {quoted(name)}" for name, test in tests.items())]
    for column in table.columns:
        name = quoted(column.name)
        if _is_number(column):
            cells.append(f"{name}::double as {name}")
        elif _is_needed(column):  # all that matters of text is that it is there
            cells.append(f"if({name} is null, null, 1)::double as {name}")
    rows: pd.DataFrame = con.execute(f"select {', '.join(cells)} from {chunk}").df()
    return rows.set_index("rowid")


def _failures(schema: pa.DataFrameSchema, rows: pd.DataFrame) -> dict[int, set[tuple[str, str]]]:
    """For each row that fails, its failed checks with their columns."""
    from pandera.errors import SchemaErrors

    failed: dict[int, set[tuple[str, str]]] = {}
    try:
        schema.validate(rows, lazy=True, inplace=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases[["index", "check", "column"]]
        for index, check, column in cases.itertuples(index=False, name=None):
            failed.setdefault(int(index), set()).add((check, column))
    return failed


def _explain(
    table: Table, row: dict[str, Any], failed: set[tuple[str, str]]
) -> Iterator[tuple[str, str, str]]:
    """A kind, a cause and a remedy for each thing wrong with a row."""
    if row["misfit"]:
        usual = "Put quotation marks around any cell that holds the separator, such as 1,234.5."
        cause, _, remedy = row["misfit"].partition("\n")
        yield "formula" if remedy else "row shape", f"{cause}.", remedy or usual
        return
    unread, _, text = (row["unreadable"] or "").partition("\x1f")
    if unread:
        column = next(c for c in (*table.columns, *VERSION_COLUMNS) if c.name == unread)
        choices = (f"one of {', '.join(column.choices)}", "Choose one of those.")
        wanted, remedy = _HOW_TO_WRITE.get(column.kind, choices)
        if column.unit and (named := units.in_header(text)):
            remedy = f"Write numbers alone, and head the column with their unit, {named[0].name}."
        elif column.kind is Kind.CHOICE and any("MW" in choice for choice in column.choices):
            remedy = "Convert the row's figure to one of those units, and name that."
        yield f"unreadable {unread}", f"{unread} is {text[:80]!r}, which is not {wanted}.", remedy
    for check, name in sorted(failed):
        if check == "not_nullable" and name != unread:
            may_be_zero = name.endswith("_mw") and row.get("minutes") in (None, 60)
            zero = ", with 0 if it was zero" * may_be_zero
            yield (
                f"blank {name}",
                f"{name} is blank or unreadable." if unread else f"{name} is blank.",
                f"Fill it in{zero}.",
            )
        elif check == "range":
            yield f"{name} out of range", *_out_of_range(table.column(name), row[name])
        elif check.startswith("rule") and all(c != "not_nullable" for c, _ in failed):
            rule = table.rules[int(check.split()[1])]
            shown = {k: v.normalize() + 0 if isinstance(v, Decimal) else v for k, v in row.items()}
            yield check, rule.cause.format(**shown), rule.remedy


def _out_of_range(column: Column, value: Decimal | int) -> tuple[str, str]:
    low, high = _bounds(column)
    if column.minimum is not None and column.maximum is not None:
        rule = f"must be from {low} to {high}"
    elif value < low:
        rule = "cannot be negative" if low == 0 else f"cannot be below {low:,}"
    else:
        rule = f"cannot be above {high:,}"
    cause = f"{column.name} is {Decimal(value).normalize():f}, but {rule}."
    return cause, column.remedy or "Check its sign and its unit."


def _days(table: Table, row: dict[str, Any]) -> tuple[date | None, date | None]:
    if table.in_force is None:
        return row["operating_day"], row["operating_day"]
    first, last = (row[name] for name in table.in_force)
    return (None, None) if first and last and first > last else (first, last)
