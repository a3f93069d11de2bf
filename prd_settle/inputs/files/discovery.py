"""Finding the files below the input folders, and passing over those that are never input."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from prd_settle.config import FILE_NAME
from prd_settle.errors import InputError, Problem
from prd_settle.inputs.tables.feeds import feed_named

STORE_MARKER = "prd-settle-store.json"
OWN_RESULT = "a result of prd-settle"
NOT_A_TABLE = "not a kind of file that holds a table"
COVER_SHEET = "a cover sheet"
A_BILL = "a monthly bill, for reconcile"
NO_SURPRISE = (OWN_RESULT, NOT_A_TABLE, COVER_SHEET, A_BILL)  # unused, and not worth a warning
_SCED_RESULTS = {"unit_dispatch.csv", "binding_constraints.csv"}
_RESULT_NAME = re.compile(
    r"(deviations|charges|prd_attribution|statement|unit_dispatch|binding_constraints"
    r"|reserve_prices|prd_response|bid_dispatch|summary|dr_schedule|interchange_\w+|prd_study_\w+"
    r"|branch_flows|interface_flows"
    r"|reconciliation|prd_findings|prd_status|prd_compliance|prd_compliance_degree"
    r"|prd_(registered|exposure|shortfalls|reductions|credits)|left_out|booked|journal|accruals)\.csv"
)
_TABLE_ENDINGS = {".csv", ".tsv", ".txt", ".tab", ".dat", ".json", ".parquet", ".gz", ".zip"}
_TABLE_ENDINGS |= {".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".xml"}
_OTHER_ENDINGS = {".bak", ".old", ".tmp", ".part", ".partial", ".crdownload", ".lnk", ".log", ".md"}
_OTHER_ENDINGS |= {".pdf", ".png", ".jpg", ".docx", ".py", ".sql", ".sha256", ".xlk", ".swp"}


@dataclass(frozen=True)
class Found:
    """A file, under the name that messages give it. `passed_over` says why it is not input."""

    path: Path
    name: str
    passed_over: str = ""


def find_files(roots: Sequence[Path], never: Sequence[Path] = ()) -> list[Found]:
    """Every file at or below the roots, once each. Folders in `never` are not entered."""
    absent = [root for root in roots if not root.exists()]
    if absent:
        remedy = "Check the path. Put one that has spaces in quotes."
        raise InputError(
            *(Problem("no such folder or file.", remedy, str(root)) for root in absent)
        )
    found: dict[Path, Found] = {}
    for root in roots:
        for path, name, reason in _walk(root, {folder.resolve() for folder in never}):
            earlier = found.get(path.resolve())
            if earlier is None or (earlier.passed_over and not reason):
                found[path.resolve()] = Found(path, _printable(name), reason)
    names = [file.name for file in found.values()]
    if len(set(names)) == len(names):
        return list(found.values())
    return [
        Found(f.path, _printable(f.path.as_posix()), f.passed_over)
        if names.count(f.name) > 1
        else f
        for f in found.values()
    ]


def files_of(folder: Path, *tables: str) -> list[Path]:
    """The files below a folder whose names say that they are for one of these tables."""
    named = ((file, feed_named(file.path.name)) for file in find_files([folder]))
    return [
        file.path
        for file, feed in named
        if feed and not file.passed_over and set(feed.tables) & set(tables)
    ]


def _walk(root: Path, never: set[Path]) -> Iterator[tuple[Path, str, str]]:
    if not root.is_dir():
        yield root, root.name, ""
        return
    entered = set()
    for top, folders, files in os.walk(root, onerror=_cannot_list, followlinks=True):
        folder, real = Path(top), Path(top).resolve()
        if real in entered or STORE_MARKER in files or (real in never and folder != root):
            folders.clear()
            continue
        entered.add(real)
        folders[:] = sorted(name for name in folders if not is_hidden(name))
        # The SCED's prices are input only where their folder is named on purpose.
        is_cleared_case = folder != root and set(files) >= _SCED_RESULTS
        for name in sorted(files):
            if not is_hidden(name) and name != FILE_NAME:
                path = folder / name
                reason = OWN_RESULT if is_cleared_case else why_not_input(name)
                if not reason and path.exists() and not path.is_file():
                    reason = NOT_A_TABLE
                yield path, path.relative_to(root).as_posix(), reason


def is_hidden(name: str) -> bool:
    """Whether it is a lock file of Excel's, or the like: something the user does not see."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in ("thumbs.db", "desktop.ini")


def why_not_input(name: str) -> str:
    """Why a file of that name is not opened, if it is not."""
    if _RESULT_NAME.fullmatch(name.lower()):
        return OWN_RESULT
    ending = PurePosixPath(name).suffix.lower()
    if ending in _TABLE_ENDINGS:
        return ""
    if feed_named(name) is None:
        return NOT_A_TABLE
    is_other = ending in _OTHER_ENDINGS or name.endswith("~")
    return "its name ends like a backup, an unfinished download or a document" if is_other else ""


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


def _cannot_list(error: OSError) -> None:
    cause = f"cannot be listed: {error.strerror}."
    raise InputError(Problem(cause, "Get access to it, or move it out.", str(error.filename)))
