"""A series that is the sum of the others in every hour, whatever it is called."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from prd_settle.database import Connection, create, is_one_of, quoted, records
from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.tables.schema import TIME, Table

_ROUNDING = 0.005  # the share by which a total may miss the sum of its rounded parts
# Tables in which one place has several series, each with the table that shows its true size.
_WITNESSES = {"rt_load": "da_demand", "da_demand": "rt_load"}
_PLACE = ("lse", "zone")
# Among which series a total is looked for.
_SCOPES = ((*_PLACE, "source_file"), _PLACE, ("zone", "source_file"), ("source_file",))


@dataclass(frozen=True, eq=False)
class _Total:
    table: Table
    day: date
    key: dict[str, Any]
    file: str
    row: int
    scope: tuple[str, ...]
    mwh: float
    parts: int
    other_file: str | None  # where some of its parts are
    is_varied: bool

    @property
    def is_of_a_place(self) -> bool:
        return self.table.name in _WITNESSES and self.scope[:2] == _PLACE

    @property
    def place(self) -> tuple[date, str, str]:
        return self.day, self.key["lse"], self.key["zone"]


def take_out_totals(con: Connection, tables: Sequence[Table]) -> list[Fault]:
    """Delete from the standing tables what is certainly a total, and warn of all that may be."""
    of_accounts = [t for t in tables if series.quantity_of(t) and {"lse", "prd_id"} & set(t.key)]
    totals = [total for table in of_accounts for total in _find(con, table)]
    doubled = _are_doubled(con, [total for total in totals if total.is_of_a_place], of_accounts)
    certain, doubtful = [], []
    for total in totals:
        is_doubled = doubled.get(total)
        if total.parts == 1:  # two may well be equal. gaps/odd_load.sql finds varied meters
            is_said = total.table.name == "rt_load" and total.is_varied
            doubtful += [total] * bool(is_doubled and not total.other_file and not is_said)
        elif not total.is_of_a_place:
            doubtful += [total] * total.is_varied
        elif total.is_varied and is_doubled is not False and not _is_filed_apart(total):
            certain.append(total)
        else:
            doubtful.append(total)
    _delete(con, certain)
    return [*_warnings(certain, is_left_out=True), *_warnings(doubtful, is_left_out=False)]


def _is_filed_apart(total: _Total) -> bool:
    """With an id and a file of its own, it is the user's word that it is a series of its own."""
    return total.other_file is not None and total.key[total.table.key[-1]] is not None


def _find(con: Connection, table: Table) -> Iterator[_Total]:
    """Series that are half of all in their scope: by the day, which is cheap, then by the hour."""
    key = series.key_of(table)
    columns = ", ".join(map(quoted, ["operating_day", "source_file", *key]))
    scopes = [scope for scope in _SCOPES if set(scope) <= {*key, "source_file"}]
    # A series is compared only with those of its own market or basis.
    sorts = [name for name in ("market", "basis") if name in key]
    windows = [f"(partition by {', '.join(['operating_day', *sorts, *s])})" for s in scopes]
    # Two equal series are of interest only at one place.
    halves = ", ".join(
        f"abs(2 * mwh - sum(mwh) over {window}) <= {_ROUNDING} * gross_mwh "
        f"and count(*) over {window} > {1 if scope[:2] == _PLACE else 2}"
        for scope, window in zip(scopes, windows, strict=True)
    )
    by_day = (
        f"select {columns}, {_energy(table)} as mwh, {_energy(table, 'abs')} as gross_mwh "
        f"from {table.name} group by all having gross_mwh > 0"
    )
    flags = con.execute(f"select distinct operating_day, [{halves}] from ({by_day})").fetchall()
    seen = set()
    for n, (scope, window) in enumerate(zip(scopes, windows, strict=True)):
        if not (days := {day for day, is_half in flags if is_half[n]}):
            continue
        for row in records(con, _by_hour(table, columns, window, is_one_of(days))):
            own = {name: row[name] for name in key}
            day, file = row["operating_day"], row["source_file"]
            if (day, *own.values()) not in seen:
                seen.add((day, *own.values()))
                other = next((name for name in row["files"] if name != file), None)
                figures = row["day_mwh"], row["parts"], other, row["levels"] >= series.VARIED
                yield _Total(table, day, own, file, row["first_row"], scope, *figures)


def _energy(table: Table, function: str = "") -> str:
    return f"coalesce(sum({function}({series.quantity_of(table)}) * minutes), 0)::double / 60"


def _by_hour(table: Table, columns: str, window: str, days: str) -> str:
    of_hour = window.replace(")", ", hour_start)")
    return f"""
        with hourly as (
            select {columns}, date_trunc('hour', {TIME}) as hour_start, {_energy(table)} as mwh,
                min(source_row) as first_row
            from {table.name} where {days} group by all having mwh != 0
        ),
        compared as (
            select *, abs(2 * mwh - sum(mwh) over {of_hour}) as miss,
                count(*) over {of_hour} - 1 as parts,
                count(distinct hour_start) over {window} as hour_count,
                [min(source_file) over {window}, max(source_file) over {window}] as files
            from hourly
        )
        select {columns}, files, min(first_row) as first_row, max(parts) as parts,
            count(distinct round(mwh, 6)) as levels, sum(mwh) as day_mwh
        from compared group by all
        having max(miss) <= {_ROUNDING} * avg(abs(mwh)) and count(*) = max(hour_count)
        order by operating_day, source_file, first_row, {columns}"""


def _are_doubled(con: Connection, totals: list[_Total], tables: list[Table]) -> dict[_Total, bool]:
    """Whether load is nearer its demand without each total, or demand its load; if there is any."""
    sizes: dict[tuple[str, date, str, str], float] = {}
    for table in (table for table in tables if totals and table.name in _WITNESSES):
        query = f"select operating_day, lse, zone, {_energy(table)} from {table.name} group by all"
        for day, lse, zone, mwh in con.execute(query).fetchall():
            sizes[table.name, day, lse, zone] = mwh
    surplus = {(total.table.name, *total.place): total.mwh for total in totals if total.parts > 1}
    doubled = {}
    for total in totals:
        witness = (_WITNESSES[total.table.name], *total.place)
        if expected := sizes.get(witness, 0) - surplus.get(witness, 0):
            miss = sizes[total.table.name, *total.place] - expected
            doubled[total] = abs(miss - total.mwh) < abs(miss)
    return doubled


def _delete(con: Connection, totals: list[_Total]) -> None:
    for of_table in series.grouped(totals, lambda total: total.table.name):
        table = of_table[0].table
        types = {"operating_day": "date"} | {name: table.sql_types[name] for name in table.key}
        create(con, "found_totals", types, ((t.day, *t.key.values()) for t in of_table))
        same = (f"{table.name}.{name} is not distinct from found_totals.{name}" for name in types)
        con.execute(f"delete from {table.name} using found_totals where {' and '.join(same)}")


def _warnings(totals: list[_Total], *, is_left_out: bool) -> Iterator[Fault]:
    for alike in series.grouped(totals, lambda t: (t.table.name, t.day, t.file, t.other_file)):
        first = alike[0]
        names = listing(series.name_of(total.key) for total in alike)
        where = f", in {first.other_file}," if first.other_file else ""
        cause = f"{names} is the sum of the other series{where} in every hour"
        if is_left_out:
            own_id = first.table.key[-1]
            problem = Problem(
                f"{cause}, so it is left out as their total.",
                f"If it is a quantity of its own, give it a {own_id} and a file to itself.",
                first.file,
                first.row,
                "total",
            )
        else:
            problem = Problem(
                f"{cause}, and may be their total. It is used as well as them.",
                "If it is a total, take its rows out.",
                first.file,
                first.row,
                "possible total",
            )
        yield Fault(problem, first.table.name, first.day, first.day, is_warning=True)
