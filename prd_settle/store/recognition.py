"""Telling that a day would come out as its latest version did, without settling it again.

A day's fingerprint covers its rows, its settings, and the code that settles it. Once a result has
been stored or found the same, the fingerprint is noted in `.cache`. Losing that only costs time.
"""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path

import duckdb

from prd_settle import __version__, resources
from prd_settle.database import quoted
from prd_settle.inputs import Tables
from prd_settle.market import lines
from prd_settle.settlement import DayRecord
from prd_settle.store import tables
from prd_settle.store.manifest import DamageError
from prd_settle.store.reading import Store, Version

CACHE = ".cache"
_CODE = ("market", "programs", "settlement", "store")  # all that works on the rows that stand


def fingerprints(data: Tables, records: Sequence[DayRecord]) -> dict[date, str]:
    """Each day's fingerprint. Where a row came from is no part of it."""
    code = (__version__, duckdb.__version__, _code_checksum(), lines.LINES)
    parts: dict[date, list[object]] = {
        r.day: [code, r.options.price_test, r.options.exemption_cap, r.options.bid_deadline]
        for r in records
    }
    for name in tables.with_rows(data.con, (*tables.INPUTS, tables.OTHER_DAYS)):
        columns = tables.columns_of(data.con, f"from {name}")
        said = ", ".join(quoted(c) for c in columns if c not in ("source_file", "source_row"))
        # DuckDB joins the columns' hashes with xor. Hashed again, no swap of values cancels out.
        query = f"select operating_day, count(*), sum(hash(hash({said}))) from {name} group by all"
        for day, *sums in data.con.execute(query).fetchall():
            parts.get(day, []).append((name, sums))
    return {day: hashlib.sha256(repr(own).encode()).hexdigest() for day, own in parts.items()}


def recognised(store: Store, marks: Mapping[date, str]) -> dict[date, Version]:
    """The days whose latest version is sound, and is known to follow from that fingerprint."""
    found = {}
    for day, mark in marks.items():
        for latest in store.history(day)[-1:]:
            with suppress(OSError, DamageError):
                if _note(store, day).read_bytes() == _text(mark, latest):
                    latest.check()
                    found[day] = latest
    return found


def remember(store: Store, version: Version, mark: str) -> None:
    """Note that a version is what follows from a fingerprint."""
    with suppress(OSError):
        (store.path / CACHE).mkdir(exist_ok=True)
        _note(store, version.day).write_bytes(_text(mark, version))


def _note(store: Store, day: date) -> Path:
    return store.path / CACHE / f"{day}.txt"


def _text(mark: str, version: Version) -> bytes:
    return f"{mark} v{version.number} {version.manifest.stored_at.isoformat()}\n".encode()


@cache
def _code_checksum() -> str:
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    python = (path for name in _CODE for path in (package / name).rglob("*.py"))
    for path in sorted([*python, *resources.folder("sql").rglob("*.sql")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
