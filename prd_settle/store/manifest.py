"""The record that goes with each version. What is written here must be readable for ever."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

from prd_settle.errors import InputError, Problem, RunError
from prd_settle.inputs import Source
from prd_settle.market.choices import ExemptionCap, PriceStatus, PriceTest
from prd_settle.settlement import DayRecord, Options
from prd_settle.store.tables import OPTIONAL

FORMAT_VERSION = 2  # of a version that has more of the invoice than energy and operating reserve
LAYOUT_FORMAT = 1  # of the store's folders, and of any other version
FILE_NAME = "manifest.json"
RESTORE = "Restore it from a backup, or settle the day again to add a sound version."
_SEAL = "manifest_sha256"


class DamageError(RunError):
    """A stored file is not as it was written."""

    def __init__(self, path: Path, cause: str, remedy: str = RESTORE) -> None:
        self.problem = Problem(cause, remedy, str(path), kind="damaged")
        super().__init__(str(self.problem))


@dataclass(frozen=True)
class StoredTable:
    """What a manifest says of one Parquet file."""

    rows: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    """One version of one day. `read_at` is when the run that made it began to read its input."""

    record: DayRecord
    product_version: str
    read_at: datetime
    stored_at: datetime
    net_amount_usd: str
    tables: Mapping[str, StoredTable]

    @property
    def format_version(self) -> int:
        """The oldest format that holds it, so that an earlier release opens all that it can."""
        return LAYOUT_FORMAT if OPTIONAL.keys().isdisjoint(self.tables) else FORMAT_VERSION

    def as_json(self) -> dict[str, Any]:
        """The manifest as it is stored, but for its own checksum."""
        record, options = self.record, self.record.options
        return {
            "format_version": self.format_version,
            "product_version": self.product_version,
            "operating_day": record.day.isoformat(),
            "version": record.version,
            "read_at": self.read_at.isoformat(timespec="microseconds"),
            "stored_at": self.stored_at.isoformat(timespec="microseconds"),
            "price_test": options.price_test.value,
            "exemption_cap": options.exemption_cap.value,
            "bid_deadline": options.bid_deadline.isoformat(),
            "no_da_position": options.no_da_position,
            "price_status": record.price_status.value,
            "final_prices": record.final_prices,
            "net_amount_usd": self.net_amount_usd,
            "warnings": [problem_json(warning) for warning in record.warnings],
            "sources": [{key: getattr(s, key) for key in _SOURCE_KEYS} for s in record.sources],
            "tables": {n: {"rows": t.rows, "sha256": t.sha256} for n, t in self.tables.items()},
        }

    def write(self, folder: Path) -> None:
        """Write it into a version's folder."""
        write_sealed(folder / FILE_NAME, self.as_json())


_SOURCE_KEYS = ("name", "table", "rows", "path", "size", "sha256")
_PROBLEM_KEYS = ("cause", "remedy", "file", "row", "kind")


def problem_json(problem: Problem) -> dict[str, Any]:
    """A problem or a warning as a JSON object."""
    return {key: getattr(problem, key) for key in _PROBLEM_KEYS}


def read_manifest(folder: Path) -> Manifest:
    """A version's manifest. Keys that this release does not know are passed over."""
    path = folder / FILE_NAME
    content = read_sealed(path)
    try:
        return _parse(content)
    except (KeyError, TypeError, ValueError) as error:
        raise DamageError(path, f"is not a manifest: {error!r}.") from None


def write_sealed(path: Path, content: dict[str, Any]) -> None:
    """Write a JSON file with a checksum of its own."""
    text = json.dumps(content | {_SEAL: _seal(content)}, indent=2)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def read_sealed(path: Path) -> dict[str, Any]:
    """What `write_sealed` was given. Raises DamageError."""
    content = read_json(path)
    if content.pop(_SEAL, None) != _seal(content):
        raise DamageError(path, "does not match its checksum: it was changed after it was stored.")
    return content


def read_json(path: Path, newest: int = FORMAT_VERSION) -> dict[str, Any]:
    """One of the store's JSON files, if its format is one that this release knows."""
    try:
        content: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"))
        is_newer = content["format_version"] > newest
    except OSError as error:
        raise DamageError(path, f"cannot be opened: {error.strerror}.") from None
    except (KeyError, TypeError, ValueError):
        raise DamageError(path, "is not the JSON that was stored.") from None
    if is_newer:
        cause = (
            f"is in store format {content['format_version']}, from a newer prd-settle. "
            f"This release knows format {newest}."
        )
        raise InputError(Problem(cause, "Upgrade prd-settle.", str(path), kind="newer format"))
    return content


def _seal(content: Mapping[str, Any]) -> str:
    plain = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(plain.encode()).hexdigest()


def _parse(content: Mapping[str, Any]) -> Manifest:
    record = DayRecord(
        date.fromisoformat(content["operating_day"]),
        Options(
            PriceTest(content["price_test"]),
            ExemptionCap(content["exemption_cap"]),
            time.fromisoformat(content["bid_deadline"]),
            content["no_da_position"],
        ),
        PriceStatus(content["price_status"]),
        tuple(Problem(**{key: w[key] for key in _PROBLEM_KEYS}) for w in content["warnings"]),
        tuple(Source(**{key: s[key] for key in _SOURCE_KEYS}) for s in content["sources"]),
        content["version"],
        content.get("final_prices"),
    )
    return Manifest(
        record,
        content["product_version"],
        datetime.fromisoformat(content["read_at"]),
        datetime.fromisoformat(content["stored_at"]),
        content["net_amount_usd"],
        {name: StoredTable(t["rows"], t["sha256"]) for name, t in content["tables"].items()},
    )
