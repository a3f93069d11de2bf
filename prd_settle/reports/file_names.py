"""Naming result files by period and account, and noticing when they replace another account's."""

import csv
import re
import unicodedata
import zipfile
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from prd_settle.errors import Problem, listing
from prd_settle.output import disk

_NAME_BYTES = 60  # of an account in a file's name


def period_name(first: date, last: date) -> str:
    """A day or a range of days, as part of a file's name."""
    return str(first) if first == last else f"{first}_{last}"


def file_names(names: Sequence[str]) -> list[str]:
    """Each name as part of a file's name that any system allows. No two are the same."""
    taken: set[str] = set()
    parts = []
    for name in names:
        plain = re.sub(r"[^\w&+-]+", "_", unicodedata.normalize("NFC", name)).strip("_")
        part = plain = plain.encode()[:_NAME_BYTES].decode(errors="ignore") or "account"
        copy = 1
        while part.casefold() in taken:
            copy += 1
            part = f"{plain}_{copy}"
        taken.add(part.casefold())
        parts.append(part)
    return parts


def account_paths(path: Path, accounts: Sequence[str]) -> list[Path]:
    """For each account, the path with its name added: `charges.csv` gives `charges_ACME.csv`.

    A name that would make the path too long for Windows is cut.
    """
    return [disk.fitting(path.with_stem(f"{path.stem}_{part}")) for part in file_names(accounts)]


def replaced_accounts(new: Path, out: Path) -> list[Problem]:
    """A warning, if the files in `new` are about to replace other accounts' files in `out`."""
    lost: set[str] = set()
    for path in sorted(new.iterdir()):
        if (out / path.name).is_file():
            lost |= _accounts_in(out / path.name) - _accounts_in(path)
    if not lost:
        return []
    return [
        Problem(
            f"held the files of {listing(sorted(lost))}, which these have replaced.",
            "Add --name-by-account to put the account in each file's name, or use another --out.",
            str(out),
            kind="replaced",
        )
    ]


def _accounts_in(path: Path) -> set[str]:
    """Whose a file of ours is. One that cannot be read as ours is nobody's."""
    try:
        if path.suffix == ".xlsx":
            return _of_workbook(path)
        accounts = _of_table(path)
        return accounts or (_of_provider(path.parent) if path.name == "statement.csv" else set())
    except (OSError, ValueError, KeyError, IndexError, csv.Error, zipfile.BadZipFile):
        return set()


def _of_table(path: Path) -> set[str]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.DictReader(file)
        if "account" not in (rows.fieldnames or ()):
            return set()
        return {row["account"] for row in rows if row["account"]}


def _of_provider(folder: Path) -> set[str]:
    """A provider with no statement is known by the rows of its PRD."""
    with (folder / "prd_attribution.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["provider"] for row in csv.DictReader(file)}


def _of_workbook(path: Path) -> set[str]:
    """The first sheet has the account, or the number of accounts, under its title."""
    from openpyxl import load_workbook

    with path.open("rb") as file:
        whose = load_workbook(file, read_only=True).worksheets[0]["A2"].value
    return {str(whose)} if whose else set()
