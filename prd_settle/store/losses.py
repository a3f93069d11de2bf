"""History does not decay: what a day's version has, and a fresh result of that day lacks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from prd_settle.database import Connection, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.store import tables
from prd_settle.store.reading import Version

LOST_INPUT = "lost input"
_WHOLE = ""
_PLACE = "concat(lse, ' in ', zone)"
# Whose a table's rows are. An account that is gone from one of these is a loss.
_OWNERS = {
    "da_demand": _PLACE,
    "rt_load": _PLACE,
    "pricing_points": "zone",
    "prd_registrations": "lse",
    "bilaterals": "lse",
    "peak_loads": _PLACE,
    "prd_commitments": "concat(provider, ' in ', zone)",
    "reconciled_load": _PLACE,
}
_OF_HOLDINGS = ("bor_rates", "da_lmp", "rt_lmp", "statement")

_Loss = tuple[date, str, str]  # the day, the table, and the part of it or _WHOLE


def losses(con: Connection, versions: Sequence[Version]) -> dict[date, Problem]:
    """For each of these sound versions that has more than its day on `con`, what is lost."""
    lost: dict[date, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    if versions:
        for day, table, part in (*_of_tables(con, versions), *_of_parts(con, versions)):
            lost[day][table].append(part)
    return {day: _problem(day, parts) for day, parts in lost.items()}


def _of_tables(con: Connection, versions: Sequence[Version]) -> Iterator[_Loss]:
    for name in tables.INPUTS:
        stored = [version for version in versions if _has_rows(version, name)]
        if not stored:
            continue
        owner = _OWNERS.get(name, "''")
        was, now = (
            set(con.execute(f"select distinct operating_day, {owner} from ({rows})").fetchall())
            for rows in (_stored(stored, name), tables.rows_to_keep(name))
        )
        filled = {day for day, _ in now}
        yield from ((day, name, part if day in filled else _WHOLE) for day, part in was - now)


def _of_parts(con: Connection, versions: Sequence[Version]) -> list[_Loss]:
    def holdings(rows: Mapping[str, str]) -> str:
        held = ", ".join(f"held_{name} as ({query})" for name, query in rows.items())
        return f"(with {held} from (\n{sql_text('store/holdings')}\n))"

    was = holdings({name: _stored(versions, name) for name in _OF_HOLDINGS})
    now = holdings({name: tables.rows_to_keep(name) for name in _OF_HOLDINGS})
    meters = f"with stored as ({_stored(versions, 'rt_load')}) "
    meters += f"from (\n{sql_text('store/lost_meters')}\n)"
    return [*con.execute(f"{was} except {now}").fetchall(), *con.execute(meters).fetchall()]


def _has_rows(version: Version, name: str) -> bool:
    table = version.manifest.tables.get(name)
    return bool(table and table.rows)


def _stored(versions: Sequence[Version], name: str) -> str:
    return f"from {tables.parquet([version.file(name) for version in versions], alike=False)}"


def _problem(day: date, lost: Mapping[str, list[str]]) -> Problem:
    """A line that is gone is named only where nothing else explains it."""
    said = [name for name, parts in lost.items() if _WHOLE in parts]
    alike = defaultdict(list)
    for name in (name for name in lost if name not in said):
        if name != "statement" or len(lost) == 1:
            alike[listing(sorted(lost[name]))].append(name)
    said += [f"{parts} ({', '.join(names)})" for parts, names in alike.items()]
    return Problem(
        f"The input for {day} has lost what the stored version has: {'; '.join(said)}.",
        "Put it back. If it is meant to go, settle again with --replace.",
        kind=LOST_INPUT,
        missing=True,
    )
