"""`prd-settle.toml`: folders, readings, column aliases and rule parameters."""

import codecs
import difflib
import os
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

from prd_settle.errors import InputError, Problem
from prd_settle.file_entries import FileEntry, read_entries
from prd_settle.market.choices import ExemptionCap, Prefer, PriceTest
from prd_settle.market.lines import Group
from prd_settle.market.rules import Dated, Rules

FILE_NAME = "prd-settle.toml"
T = TypeVar("T")


@dataclass(frozen=True)
class Config:
    """The user's standing settings. A command-line option overrides its setting for one run."""

    path: Path | None = None
    inputs: tuple[Path, ...] = ()
    store: Path = Path("settlements")
    out: Path | None = None
    price_test: PriceTest = PriceTest.WEIGHTED
    exemption_cap: ExemptionCap = ExemptionCap.NONE
    prefer: Prefer = Prefer.NONE
    look_back_days: int = 0
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None
    aliases: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    billed_as: Mapping[int, int] = field(default_factory=dict)  # our line's id: the bill's
    ledger: Mapping[str, str] = field(default_factory=dict)  # a line, group or role: its account
    rules: Rules = field(default_factory=Rules)
    files: tuple[FileEntry, ...] = ()


def find_config(named: Path | None = None, inputs: Sequence[Path] = ()) -> Config:
    """The named file, else the one in the working folder, else the one in an input folder."""
    if named is not None:
        return read_config(named)
    for folder in (Path(), *inputs):
        if (folder / FILE_NAME).is_file():
            return read_config(folder / FILE_NAME)
    return Config()


def unread_settings(found: Config, inputs: Sequence[Path]) -> Iterator[Problem]:
    """Settings that seem meant for this run, but that `find_config` did not take.

    They are in an input folder; or, where none were found, in a folder further up.
    """
    here, folders = Path.cwd(), [path.resolve() for path in inputs or found.inputs if path.is_dir()]
    above = [] if found.path else [up for folder in (*folders, here) for up in folder.parents]
    for folder in dict.fromkeys((*folders, *above)):
        path = folder / FILE_NAME
        if not os.path.isfile(path) or (found.path and path.samefile(found.path)):  # noqa: PTH113
            continue
        try:
            own = {each.resolve() for each in read_config(path).inputs}
        except InputError:
            own = set()
        if folder in folders or not own or not inputs or own.intersection(folders):
            why = f"as {found.path} goes before it" if found.path else "as it is in another folder"
            remedy = "If its settings are meant, name it with --config, or work from its folder."
            yield Problem(f"is not read, {why}.", remedy, str(path))
            return


def read_config(path: Path) -> Config:
    """The settings in a file. Folders in it are relative to the file."""
    readers = _readers(path)
    settings: dict[str, Any] = {}
    given = _parse(path)
    settings["files"], problems = read_entries(given.pop("files", []), str(path))
    for key, value in given.items():
        if key not in readers:
            known = [*readers, "files"]
            close = difflib.get_close_matches(key, known, n=1)
            remedy = f"Did you mean {close[0]}?" if close else f"Use: {', '.join(known)}."
            problems.append(Problem(f"{key} is not a setting.", remedy, str(path)))
            continue
        try:
            settings[key] = readers[key](value)
        except ValueError as wanted:
            problems.append(Problem(f"{key} cannot be {value!r}.", f"Give {wanted}.", str(path)))
    if problems:
        raise InputError(*problems)
    rules = Rules(settings.pop("offer_cap", ()), settings.pop("bid_deadline", ()))
    return Config(path=path, inputs=settings.pop("input", ()), rules=rules, **settings)


def _parse(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(raw.decode("utf-16" if wide else "utf-8-sig"), parse_float=Decimal)
    except OSError as error:
        problem = Problem(f"cannot be opened: {error.strerror}.", "Check the path.", str(path))
    except ValueError as error:
        remedy = r"Save it as UTF-8, and put Windows paths in single quotes: 'C:\pjm\input'."
        problem = Problem(f"is not valid TOML: {error}.", remedy, str(path))
    raise InputError(problem)


def _readers(path: Path) -> dict[str, Callable[[Any], object]]:
    """For each setting, a function that converts it or raises ValueError with what is wanted."""

    def folder(value: Any) -> Path:
        if not isinstance(value, str):
            raise ValueError("a folder's path in quotes")
        return path.parent / Path(value).expanduser()

    return {
        "input": lambda v: tuple(map(folder, v if isinstance(v, list) else [v])),
        "store": folder,
        "out": folder,
        "price_test": _one_of(list(PriceTest)),
        "exemption_cap": _one_of(list(ExemptionCap)),
        "prefer": _one_of(list(Prefer)),
        "look_back_days": _days,
        "date_order": _one_of(["month-first", "day-first"]),
        "decimal_mark": _one_of([".", ","]),
        "encoding": _encoding,
        "aliases": _aliases,
        "billed_as": _billed_as,
        "ledger": _ledger,
        "offer_cap": lambda v: _dated(v, _dollars, path),
        "bid_deadline": lambda v: _dated(v, _clock, path),
    }


def _one_of(words: Sequence[str | StrEnum]) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if value not in words:
            raise ValueError("one of " + ", ".join(f'"{word}"' for word in words))
        return words[words.index(value)]

    return read


def _days(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= 3660:
        raise ValueError("a whole number of days from 0 to 3660")
    return value


def _encoding(value: Any) -> str:
    try:
        "".encode(value)
    except (LookupError, TypeError):
        raise ValueError('an encoding such as "cp1252"') from None
    return str(value)


def _aliases(value: Any) -> dict[str, dict[str, str]]:
    if not isinstance(value, dict) or not all(
        isinstance(names, dict) and all(isinstance(name, str) for name in names.values())
        for names in value.values()
    ):
        raise ValueError('a section for each table: [aliases.rt_load], then Demand = "load_mw"')
    return value


def _billed_as(value: Any) -> dict[int, int]:
    if not isinstance(value, dict) or not all(
        ours.isdecimal() and type(theirs) is int and 0 < theirs < 10**9
        for ours, theirs in value.items()
    ):
        raise ValueError("a section [billed_as], then our id and the bill's: 9001 = 2640")
    if len(set(value.values())) < len(value):
        raise ValueError("each of our lines an id of its own")
    return {int(ours): theirs for ours, theirs in value.items()}


def _ledger(value: Any) -> dict[str, str]:
    names = (*Group, "default", "payable", "accrued")
    accounts = dict(value) if isinstance(value, dict) else {"": value}
    for part in ("lines", "groups"):  # these may have sections of their own
        if isinstance(accounts.get(part), dict):
            accounts |= accounts.pop(part)
    if not all(
        (key.lower() in names or key.isdecimal()) and type(to) in (str, int) and str(to).strip()
        for key, to in accounts.items()
    ):
        raise ValueError(
            f'accounts in quotes, as 1375 = "5120", for line ids or {", ".join(names)}'
        )
    return {key.lower().lstrip("0"): str(account) for key, account in accounts.items()}


def _dollars(value: Any) -> Decimal:
    if type(value) not in (int, Decimal) or not Decimal(value).is_finite() or value <= 0:
        raise ValueError("a price above 0, such as 2000")
    return Decimal(value)


def _clock(value: Any) -> time:
    try:
        return time.fromisoformat(str(value)).replace(tzinfo=None)
    except ValueError:
        raise ValueError('an Eastern time such as "11:00"') from None


def _dated(value: Any, read: Callable[[Any], T], path: Path) -> tuple[Dated[T], ...]:
    """One value for all days, or a table of values by the day each begins."""
    by_day = value if isinstance(value, dict) else {date.min.isoformat(): value}
    try:
        days = [date.fromisoformat(day) for day in by_day]
    except ValueError:
        raise ValueError("one value, or values by first day: { 2016-04-01 = ... }") from None
    return tuple(
        Dated(day, read(v), f"set in {path.name}")
        for day, v in zip(days, by_day.values(), strict=True)
    )
