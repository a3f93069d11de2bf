"""The lasting record of each closed month. What is written here must be readable for ever."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from prd_settle import __version__
from prd_settle.database import Connection, literal, no_rows
from prd_settle.errors import InputError, Problem, listing
from prd_settle.market.choices import ExemptionCap, PriceTest
from prd_settle.settlement import Options
from prd_settle.store import tables
from prd_settle.store.manifest import DamageError, problem_json, read_sealed, write_sealed
from prd_settle.store.reading import Store, Version, sha256
from prd_settle.store.root import flush, flush_folder

CLOSES = "closes"
FILE_NAME = "close.json"
FORMAT_VERSION = 2
# Each table with the order of its rows.
TABLES = {
    "entries": "operating_month desc, kind = 'accrual', account, line_item, cause",
    "accruals": "operating_day, account, zone, line_item, determinant",
    "zones": "zone, kind",
    "journal": "entry",
}
_TEXT, _USD = "varchar", "decimal(18, 2)"
_LINE = {"account": _TEXT, "line_item": "integer", "name": _TEXT}
COLUMNS = {
    "entries": {"period": _TEXT, "operating_month": _TEXT}
    | _LINE
    | {"kind": _TEXT, "cause": _TEXT, "amount_usd": _USD},
    "accruals": {"period": _TEXT, "accrued_in": _TEXT, "operating_day": "date"}
    | _LINE
    | {"zone": _TEXT, "determinant": _TEXT, "amount_usd": _USD}
    | {"is_whole_day": "boolean", "estimated": _TEXT},
    "zones": {"zone": _TEXT, "kind": _TEXT, "load_mwh": "decimal(18, 6)", "amount_usd": _USD},
    "journal": {"period": _TEXT, "ledger_account": _TEXT, "description": _TEXT}
    | {"debit_usd": _USD, "credit_usd": _USD, "operating_month": _TEXT}
    | {"account": _TEXT, "kind": _TEXT, "entry": "integer"},
}
_MONTH = re.compile(r"\d{4}-(0[1-9]|1[0-2])", re.ASCII)
_RESTORE = "Restore it from a backup: what was booked cannot be worked out again."


@dataclass(frozen=True)
class Close:
    """The folder of one month's close. `month` is its first day."""

    month: date
    folder: Path

    @property
    def period(self) -> str:
        """The month, as `2025-10`."""
        return f"{self.month:%Y-%m}"

    @cached_property
    def record(self) -> dict[str, Any]:
        """Its `close.json`. Raises DamageError."""
        with _irreplaceable():
            content = read_sealed(self.folder / FILE_NAME)
            if content["period"] != self.period:
                cause = f"is that of {content['period']}: its folder was moved."
                raise DamageError(self.folder / FILE_NAME, cause)
        return content

    @cached_property
    def versions(self) -> dict[date, int]:
        """The version that the books stood at, for each day of this month and the earlier ones."""
        return {date.fromisoformat(day): own["version"] for day, own in self.record["days"].items()}

    @property
    def warnings(self) -> tuple[Problem, ...]:
        """What the close warned of."""
        return tuple(Problem(**warning) for warning in self.record["warnings"])

    @property
    def estimated(self) -> dict[date, Options]:
        """The days that it estimated whole, with the settings that it used."""
        return {
            date.fromisoformat(day): Options(
                PriceTest(own["price_test"]),
                ExemptionCap(own["exemption_cap"]),
                time.fromisoformat(own["bid_deadline"]),
            )
            for day, own in self.record["estimated"].items()
        }

    def rows(self, name: str) -> str:
        """The query of one of its tables. Raises DamageError unless that is as it was stored."""
        path = self.folder / f"{name}.parquet"
        with _irreplaceable():
            if not path.is_file() or sha256(path) != self.record["tables"][name]:
                raise DamageError(path, "is gone, or does not match its checksum.")
        return f"from {tables.parquet([path])}"

    def check(self) -> None:
        """Raise DamageError unless all of it is as it was stored."""
        for name in self.record["tables"]:
            self.rows(name)

    def has_booked(self, version: Version) -> bool:
        """Whether the books stood at it. A deleted version's number is given out again."""
        return bool(self.record["days"].get(str(version.day)) == _identity(version))

    def booked_version(self, store: Store, day: date) -> Version | None:
        """The version of a day that the books stood at, unless it is gone. It may be damaged."""
        for version in store.history(day):
            if version.number == self.versions.get(day):
                with suppress(DamageError):
                    if not self.has_booked(version):
                        return None
                return version
        return None

    def booked_versions(self, store: Store, first: date) -> list[Version]:
        """Those of the days from `first`. Raises DamageError if any is gone."""
        found = {day: self.booked_version(store, day) for day in self.versions if day >= first}
        if gone := [f"version {self.versions[d]} of {d}" for d, v in found.items() if not v]:
            raise DamageError(self.folder, f"booked what is gone: {listing(gone)}.", _RESTORE)
        return [version for version in found.values() if version]


def _identity(version: Version) -> dict[str, Any]:
    checksum = version.manifest.tables["statement"].sha256
    return {"version": version.number, "statement_sha256": checksum}


def closes_of(store: Store) -> list[Close]:
    """A store's closes, oldest first."""
    folders = sorted((store.path / CLOSES).glob("*"))
    named = (folder for folder in folders if _MONTH.fullmatch(folder.name))
    return [Close(date.fromisoformat(f"{folder.name}-01"), folder) for folder in named]


def close_of(store: Store, month: date) -> Close:
    """That month's close. Raises InputError if there is none."""
    closes = closes_of(store)
    if found := [close for close in closes if close.month == month]:
        return found[0]
    closed = f" These are: {listing((c.period for c in closes), 12)}." * bool(closes)
    cause = f"{month:%Y-%m} is not closed.{closed}"
    raise InputError(Problem(cause, "Close it with prd-settle close.", str(store.path)))


def define(con: Connection, name: str, table: str, closes: Sequence[Close]) -> None:
    """Make `name` of one table's rows in those closes, of which there may be none."""
    each = [no_rows(COLUMNS[table]), *(close.rows(table) for close in closes)]
    con.execute(f"create table {name} as {' union all by name '.join(each)}")


def write_close(
    con: Connection,
    draft: Close,
    follows: Close | None,
    versions: Sequence[Version],
    estimated: Mapping[date, Options],
    warnings: Sequence[Problem],
) -> None:
    """Complete a draft folder with the TABLES of `con`, and flush it to disk."""
    for name, order in TABLES.items():
        target = literal(draft.folder.absolute() / f"{name}.parquet")
        columns = ", ".join(f'"{c}"::{kind} as "{c}"' for c, kind in COLUMNS[name].items())
        con.execute(
            f"copy (select {columns} from {name} order by {order}) to {target} (format parquet)"
        )
    files = sorted(draft.folder.glob("*.parquet"))
    content = {
        "format_version": FORMAT_VERSION,
        "product_version": __version__,
        "period": draft.period,
        "follows": follows and follows.period,
        "closed_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "days": {str(version.day): _identity(version) for version in versions},
        "estimated": {
            str(day): {
                "price_test": own.price_test,
                "exemption_cap": own.exemption_cap,
                "bid_deadline": own.bid_deadline.isoformat(),
            }
            for day, own in estimated.items()
        },
        "warnings": [problem_json(warning) for warning in warnings],
        "tables": {path.stem: sha256(path) for path in files},
    }
    write_sealed(draft.folder / FILE_NAME, content)
    for path in (*files, draft.folder / FILE_NAME):
        flush(path)
    flush_folder(draft.folder)


def check_chain(closes: Sequence[Close]) -> None:
    """Raise DamageError if one of a store's closes is gone from before another."""
    for before, close in zip([None, *closes], closes, strict=False):
        if (follows := close.record["follows"]) != (before and before.period):
            raise DamageError(
                close.folder, f"follows the close of {follows}, which is gone.", _RESTORE
            )


def damage(store: Store, closes: Sequence[Close]) -> Iterator[Problem]:
    """What is wrong with those closes: a changed file, or a close or version that is gone."""
    checks: list[Callable[[], object]] = [close.check for close in closes]
    checks += [partial(close.booked_versions, store, date.min) for close in closes]
    checks += [partial(check_chain, closes_of(store))] * bool(closes)
    for check in checks:
        try:
            check()
        except DamageError as error:
            yield error.problem


@contextmanager
def _irreplaceable() -> Iterator[None]:
    try:
        yield
    except DamageError as error:
        raise DamageError(Path(error.problem.file or ""), error.problem.cause, _RESTORE) from None
