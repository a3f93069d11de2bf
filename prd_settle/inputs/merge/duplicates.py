"""Choosing among rows with one key: by what the rows say, or by the user's rule, or not at all."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from prd_settle.database import Connection, is_one_of, quoted, records, scalar
from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.tables.schema import TIME, Table
from prd_settle.market import calendar
from prd_settle.market.choices import Prefer

CHOOSE_A_FILE = (
    f"Remove the outdated file; or set priority = 1 for the right one {IN_ENTRY}; "
    "or use --prefer newest."
)


def standing_columns(table: Table) -> str:
    """The columns of a table's rows once they stand."""
    names = [*table.sql_types, *["feed_rank"] * table.is_prices]
    names += ["with_losses_mw"] * (table.name == "rt_load")
    return ", ".join(map(quoted, dict.fromkeys(["operating_day", *names])))


def keep_one_of_each(con: Connection, table: Table, rows: str, prefer: Prefer) -> list[Fault]:
    """Make the table from the query `rows`, with one row for each day and key."""
    names = ["operating_day", *table.key, *[TIME] * table.is_timed, *["minutes"] * table.is_prices]
    key, kept = ", ".join(map(quoted, dict.fromkeys(names))), standing_columns(table)
    con.execute(f"create table {table.name} as select {kept} from ({rows})")
    # Keys that are the same have the same hash, and that is quicker to count.
    if not scalar(con, f"select count(*) > count(distinct hash({key})) from {table.name}"):
        return []
    con.execute(f"drop table {table.name}")
    same_key = f"partition by {key}"
    for better in ("feed_rank", "version_nbr", "is_verified"):
        rows = f"from ({rows}) qualify ({better} < max({better}) over ({same_key})) is not true"
    con.execute(f"create or replace temp table rivals as {rows}")
    faults = _repeats_in_one_file(con, table, key)
    conflicts = _conflicts(con, table, key)
    if conflicts and prefer is Prefer.NEWEST:
        days = is_one_of({conflict.first for conflict in conflicts})
        faults += _of_newest(con, table, key, days)
        con.execute(
            "create or replace temp table rivals as from rivals qualify "
            f"modified = max(modified) over ({same_key}) or not {days}"
        )
        conflicts = _conflicts(con, table, key)
    fullest = "(congestion is null)::int + (loss is null)::int, " * table.is_prices
    fullest += "with_losses_mw is null, " * (table.name == "rt_load")
    if table.fills_blanks:
        filled = (f"max({c.name}) over ({same_key}) as {c.name}" for c in table.standing)
        kept = f"* replace ({', '.join(filled)}) from (select {kept} from rivals)"
    else:
        kept += " from rivals"
    con.execute(
        f"create table {table.name} as select {kept} qualify "
        f"row_number() over ({same_key} order by {fullest} source_file, source_row) = 1"
    )
    return faults + conflicts


def newest_taken(table: Table, day: date | None, winner: str, loser: str, names: str) -> Fault:
    """The warning that `--prefer newest` has decided between two files."""
    problem = Problem(
        f"was taken, as the newest, in place of {loser}, which disagrees with it for {names}.",
        "Saving a file again makes it the newest. To rank files whatever their dates, set "
        f"priority = 1 for the right one {IN_ENTRY}.",
        winner,
        kind="newest file",
    )
    return Fault(problem, table.name, day, day, is_warning=True)


def _of_newest(con: Connection, table: Table, key: str, days: str) -> Iterator[Fault]:
    said = series.hash_of(series.values_of(table))
    columns = "".join(f", {quoted(name)}" for name in series.key_of(table))
    beaten = records(
        con,
        f"""select distinct operating_day, winner, source_file{columns} from (
            select *, first(source_file) over newest as winner from rivals where {days}
            window newest as (partition by {key} order by modified desc, source_file)
            qualify modified < first(modified) over newest and {said} != first({said}) over newest
        ) order by all""",
    )
    for rows in series.grouped(beaten, lambda row: tuple(row.values())[:3]):
        day, winner, loser, *_ = rows[0].values()
        names = (series.name_of({n: row[n] for n in series.key_of(table)}) for row in rows)
        yield newest_taken(table, day, winner, loser, listing(names))


def _repeats_in_one_file(con: Connection, table: Table, key: str) -> list[Fault]:
    """In PJM's own feed a key is one quantity by definition, so a repeat there is an overlap."""
    if not table.repeat_remedy:
        return []
    groups = _groups(con, f"{key}, source_file", "count(*) > 1 and not bool_or(is_pjm)")
    faults = []
    for first, second, *_ in groups:
        cause = f"{_describe(table, first)} is given again, after row {first['source_row']}."
        problem = Problem(
            cause, table.repeat_remedy, second["source_file"], second["source_row"], "repeated key"
        )
        faults.append(Fault(problem, table.name).on(first["operating_day"]))
    return faults


def _conflicts(con: Connection, table: Table, key: str) -> list[Fault]:
    values = [column.name for column in table.standing if column.name not in table.key]
    # A price with no components does not contradict the same price with them.
    blank_agrees = table.is_prices or table.fills_blanks
    blank_differs = "" if blank_agrees else " or count({0}) not in (0, count(*))"
    differ = " or ".join(("min({0}) != max({0})" + blank_differs).format(quoted(v)) for v in values)
    across = (
        " and (bool_or(is_pjm) or count(distinct source_file) > 1)" if table.repeat_remedy else ""
    )
    faults = []
    for group in _groups(con, key, f"({differ or 'false'}){across}"):
        given = {v: [r for r in group if r[v] is not None or not blank_agrees] for v in values}
        pairs = ((v, rows[0], row) for v, rows in given.items() for row in rows[1:])
        for name, first, other in (pair for pair in pairs if pair[1][pair[0]] != pair[2][pair[0]]):
            in_one_file = other["source_file"] == first["source_file"]
            problem = Problem(
                f"{_describe(table, first)} has {name} {_shown(other[name])}, but "
                f"{_shown(first[name])} in {first['source_file']}, row {first['source_row']}.",
                "If it has changed, give the earlier row an end_date. Else delete the wrong one."
                if table.has_period
                else "Delete the row that is wrong."
                if in_one_file
                else CHOOSE_A_FILE,
                other["source_file"],
                other["source_row"],
                "two values",
            )
            pnode = first["pnode_id"] if table.is_prices else None
            faults.append(Fault(problem, table.name, pnode_id=pnode).on(first["operating_day"]))
            break
    return faults


def _groups(con: Connection, key: str, having: str) -> list[list[dict[str, Any]]]:
    """The rows of `rivals`, in order, of each group that meets the condition."""
    rows = records(
        con,
        f"with groups as (select unnest(list(rowid)) as id, min(rowid) as group_id from rivals "
        f"group by ({key}) having {having}) "
        "select group_id, rivals.* from rivals join groups on rivals.rowid = groups.id "
        f"qualify row_number() over (partition by group_id order by source_file, source_row) <= 50 "
        "order by source_file, source_row",
    )
    groups: dict[int, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(row["group_id"], []).append(row)
    return list(groups.values())


def _describe(table: Table, row: dict[str, Any]) -> str:
    parts = [f"{name} {row[name]}" for name in table.key if row[name] is not None]
    if start := row.get(TIME):
        at = f"{calendar.eastern(start):%H:%M} in " if row["minutes"] < 60 else ""
        parts.append(at + calendar.describe(start))
    return ", ".join(parts) or "the row"


def _shown(value: Any) -> str:
    if value is None:
        return "blank"
    return f"{value.normalize():f}" if hasattr(value, "normalize") else str(value)
