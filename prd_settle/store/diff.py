"""What changed between two versions of a day: in the settings, the files, the rows and dollars."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date
from decimal import Decimal
from pathlib import Path
from typing import Any

from prd_settle import database
from prd_settle.database import Connection, quoted
from prd_settle.inputs.tables.schema import TIME, Kind, Table
from prd_settle.market import calendar
from prd_settle.output.csv_files import write_csv
from prd_settle.store import tables
from prd_settle.store.reading import Store, Version
from prd_settle.store.views import rows_of

_SETTINGS = ("price_test", "exemption_cap", "bid_deadline", "price_status", "product_version")
_QUANTITIES = ("rt_load_mwh", "gross_deviation_mwh", "exempt_mwh", "charged_deviation_mwh")
INPUT_COLUMNS = (
    *("table", "change", "key", "interval_start_utc", "hour_ending"),
    *("column", "before", "after", "difference", "source_file", "source_row"),
)
AMOUNT_COLUMNS = ("account", "line_item", "name", "before_usd", "after_usd", "change_usd")

Row = dict[str, Any]


@dataclass(frozen=True)
class TableChanges:
    """One input table's counts of rows, and a row of INPUT_COLUMNS for each value that differs."""

    table: str
    changed: int
    added: int
    removed: int
    values: list[Row]


@dataclass(frozen=True)
class Difference:
    """From one version to another. Each list holds only what is not the same."""

    day: date
    before: int
    after: int
    settings: list[Row]
    files: list[Row]
    inputs: list[TableChanges]
    quantities: list[Row]
    amounts: list[Row]
    before_usd: Decimal
    after_usd: Decimal

    def as_json(self) -> dict[str, Any]:
        """All of it, as `diff --json` prints it."""
        return {
            "operating_day": self.day,
            "from_version": self.before,
            "to_version": self.after,
            "before_usd": self.before_usd,
            "after_usd": self.after_usd,
            "change_usd": self.after_usd - self.before_usd,
            "settings": self.settings,
            "files": self.files,
            "inputs": [vars(table) for table in self.inputs],
            "quantities": self.quantities,
            "amounts": self.amounts,
        }

    def write_csv(self, folder: Path) -> None:
        """Write every value and every amount that changed into a folder."""
        import pandas as pd

        values = [value for table in self.inputs for value in table.values]
        for name, rows, columns in (
            ("input_changes", values, INPUT_COLUMNS),
            ("amount_changes", self.amounts, AMOUNT_COLUMNS),
        ):
            write_csv(pd.DataFrame(rows, columns=columns, dtype=object), folder / f"{name}.csv")


def versions_to_compare(
    store: Store, day: date, before: int | None, after: int | None
) -> tuple[Version | None, Version]:
    """By default the latest version, and the last sound one before it if there is one."""
    new = store.version(day, after)
    if before is not None:
        return store.version(day, before), new
    earlier = [version for version in store.history(day) if version.number < new.number]
    return store.last_sound(day, new.number) or next(reversed(earlier), None), new


def compare(old: Version, new: Version) -> Difference:
    """All that differs between two versions of one day."""
    was, now = old.manifest.as_json(), new.manifest.as_json()
    with database.connect() as con:
        for side, version in (("old", old), ("new", new)):
            version.check()
            for name in tables.COMPARED:
                con.execute(f"create temp view {side}_{name} as {rows_of([version], name)}")
        inputs = (_table_changes(con, table) for table in tables.INPUTS.values())
        return Difference(
            new.day,
            old.number,
            new.number,
            [{"name": s, "before": was[s], "after": now[s]} for s in _SETTINGS if was[s] != now[s]],
            list(_files(was["sources"], now["sources"])),
            [changes for changes in inputs if changes.values],
            list(_quantities(con)),
            database.records(con, database.sql_text("store/amount_changes")),
            Decimal(old.manifest.net_amount_usd),
            Decimal(new.manifest.net_amount_usd),
        )


def _files(old: list[Row], new: list[Row]) -> Iterator[Row]:
    was, now = ({source["name"]: source["sha256"] for source in side} for side in (old, new))
    for name in sorted(was.keys() | now.keys()):
        if was.get(name) != now.get(name):
            change = "added" if name not in was else "removed" if name not in now else "changed"
            yield {"name": name, "change": change}


def _table_changes(con: Connection, table: Table) -> TableChanges:
    key = tables.key_of(table)
    shared = set.intersection(
        *(set(tables.columns_of(con, f"from {side}_{table.name}")) for side in ("old", "new"))
    )
    names = [n for n in table.sql_types if n in shared and n not in (*key, *tables.PROVENANCE)]
    same_key = " and ".join(f"a.{quoted(n)} is not distinct from b.{quoted(n)}" for n in key)
    differs = " or ".join(f"a.{quoted(n)} is distinct from b.{quoted(n)}" for n in names)
    pairs = con.execute(
        f"select if(a.present, a, null), if(b.present, b, null) "
        f"from (select *, true as present from old_{table.name}) as a "
        f"full join (select *, true as present from new_{table.name}) as b on {same_key} "
        f"where a.present is null or b.present is null or {differs} "
        f"order by {', '.join(f'coalesce(a.{quoted(n)}, b.{quoted(n)})' for n in key)}"
    ).fetchall()
    return TableChanges(
        table.name,
        sum(1 for old, new in pairs if old and new),
        sum(1 for old, _ in pairs if not old),
        sum(1 for _, new in pairs if not new),
        [value for old, new in pairs for value in _values(table, names, old, new)],
    )


def _values(table: Table, names: list[str], old: Row | None, new: Row | None) -> Iterator[Row]:
    """Each value that differs. Of a row that came or went, each that says something."""
    row = new or old
    assert row
    start = row.get(TIME)
    key = [f"{name} {row[name]}" for name in table.key if row.get(name) is not None]
    if start and row["minutes"] == 5:
        key.append(f"{calendar.eastern(start):%H:%M} Eastern")
    for name in names:
        before, after = old and old[name], new and new[name]
        is_whole_row = not (old and new)
        if before == after or (is_whole_row and _goes_without_saying(table, name, row[name])):
            continue
        values = (
            table.name,
            "added" if not old else "removed" if not new else "changed",
            ", ".join(key),
            start and start.replace(tzinfo=UTC),
            start and calendar.hour_ending(start),
            name,
            before,
            after,
            after - before if isinstance(after, Decimal) and isinstance(before, Decimal) else None,
            row["source_file"],
            row["source_row"],
        )
        yield dict(zip(INPUT_COLUMNS, values, strict=True))


def _goes_without_saying(table: Table, name: str, value: object) -> bool:
    if name == "minutes":
        return True
    column = table.column(name)
    if column.default is None:
        return False
    return value == (Decimal(column.default) if column.kind is Kind.NUMBER else column.default)


def _quantities(con: Connection) -> Iterator[Row]:
    sums = ", ".join(f"coalesce(sum({name}), 0)" for name in _QUANTITIES)
    old, new = (
        con.execute(f"select {sums} from {side}_deviations").fetchall()[0]
        for side in ("old", "new")
    )
    for name, before, after in zip(_QUANTITIES, old, new, strict=True):
        if before != after:
            yield {"name": name, "before": before, "after": after, "change": after - before}
