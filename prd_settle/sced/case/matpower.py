"""MATPOWER's version 2 case format, read as data. Nothing in the file is ever run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from prd_settle.errors import InputError, Problem
from prd_settle.inputs import marked_encoding
from prd_settle.sced.arrays import Flags, Floats

# The columns that are used, by MATPOWER's names, counted from 0.
COLUMNS = {
    "bus": {"bus_i": 0, "type": 1, "Pd": 2, "Gs": 4},
    "gen": {"bus": 0, "status": 7, "Pmax": 8, "Pmin": 9},
    "branch": {"fbus": 0, "tbus": 1, "x": 3, "rateA": 5, "ratio": 8, "angle": 9, "status": 10},
    "gencost": {"model": 0, "n": 3},
    "dcline": {"status": 2},
}
_FIELD = "|".join((*COLUMNS, "baseMVA", "version"))
_ASSIGNMENT = re.compile(rf"\.({_FIELD})\b[ \t]*([=({{])[ \t]*")
_STATEMENT_START = re.compile(r"(.*[;,])?\s*\w+")
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*\n.*?^[ \t]*%\}[ \t]*$", re.MULTILINE | re.DOTALL)
_COMMENT = re.compile(r"[%#].*")
_CONTINUATION = re.compile(r"\.\.\..*")  # what follows the dots is a comment too
_MATRIX = re.compile(r"\[([^\]\[=]*)(\]?)[ \t]*([^;,\n]*)")
_SCALAR = re.compile(r"[^;,\n]*")
_SAVE_AGAIN = "Load the case in MATPOWER and write it with savecase, which leaves only numbers."
_COPY_AGAIN = "Download or copy the file again, whole."


@dataclass(frozen=True)
class Matrix:
    """One of the file's matrices, with the line that each row is on. Short rows end in NaN."""

    file: str
    name: str
    values: Floats
    lines: list[int]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> Floats:
        return self.values[:, COLUMNS[self.name][column]]

    def problem(self, row: int, cause: str, remedy: str, kind: str) -> Problem:
        """A problem of one row, counted from 0."""
        return Problem(cause, remedy, self.file, self.lines[row], kind)

    def rows(self, marked: Flags) -> list[int]:
        """The rows that are marked."""
        return [int(row) for row in np.flatnonzero(marked)]


@dataclass(frozen=True)
class CaseFile:
    """What a network file holds. `gencost` may have no rows."""

    name: str
    base_mva: float
    bus: Matrix
    gen: Matrix
    branch: Matrix
    gencost: Matrix
    warnings: list[Problem]


@dataclass
class _Found:
    matrices: dict[str, Matrix] = field(default_factory=dict)
    scalars: dict[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)


def read_matpower(path: Path) -> CaseFile:
    """The matrices of a `.m` file. Raises InputError with all that keeps them from being read."""
    name = path.name
    found = _assignments(_without_comments(_text(path)), name)
    matrices, problems = found.matrices, found.problems
    if found.scalars.get("version", "2").strip("'\"") != "2":
        cause = f"is in MATPOWER's format {found.scalars['version']}, not version 2."
        raise InputError(Problem(cause, _SAVE_AGAIN, name))
    absent = [n for n in ("baseMVA", "bus", "gen", "branch") if n not in matrices | found.scalars]
    if absent and not problems:
        cause = f"has no {', '.join(f'mpc.{n}' for n in absent)}: "
        cause += "it is truncated, or is not a MATPOWER version 2 case."
        problems.append(Problem(cause, _COPY_AGAIN, name))
    base_mva = _number(found.scalars.get("baseMVA", "1"))
    if not 0 < base_mva < np.inf:
        cause = f"mpc.baseMVA is {found.scalars['baseMVA'][:40]!r}, not a number above 0."
        problems.append(Problem(cause, "Write it like mpc.baseMVA = 100;", name))
    if problems:
        raise InputError(*problems)
    warnings = []
    if "dcline" in matrices and matrices["dcline"]["status"].any():
        remedy = "Give each one's flow as two rows of transactions."
        warnings.append(Problem("its DC lines (mpc.dcline) are left out.", remedy, name))
    costs = matrices.get("gencost", Matrix(name, "gencost", np.empty((0, 4)), []))
    bus, gen, branch = matrices["bus"], matrices["gen"], matrices["branch"]
    return CaseFile(name, base_mva, bus, gen, branch, costs, warnings)


def _text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        cause = f"cannot be opened: {error.strerror}."
        raise InputError(Problem(cause, "Check the path.", str(path))) from None
    text = raw.decode(marked_encoding(raw[:1024]), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _without_comments(text: str) -> str:
    """The text with every line still in its place."""
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    return _CONTINUATION.sub("...", _COMMENT.sub("", text))


def _assignments(text: str, file: str) -> _Found:
    found = _Found()
    for match in _ASSIGNMENT.finditer(text):
        line_start = text.rfind("\n", 0, match.start()) + 1
        if not _STATEMENT_START.fullmatch(text, line_start, match.start()):
            continue
        name, line = match[1], text.count("\n", 0, match.start(1)) + 1
        value = (_MATRIX if name in COLUMNS else _SCALAR).match(text, match.end())
        if match[2] != "=" or value is None or (name in COLUMNS and value[2] and value[3]):
            cause = f"mpc.{name} is changed by code, and code is never run."
            found.problems.append(Problem(cause, _SAVE_AGAIN, file, line, "code"))
        elif name not in COLUMNS:
            found.scalars[name] = value[0].strip()
        elif not value[2]:
            cause = f"is truncated: mpc.{name} begins here and has no closing bracket."
            found.problems.append(Problem(cause, _COPY_AGAIN, file, line, "truncated"))
        else:
            found.matrices[name], problems = _matrix(file, name, list(_rows(value[1], line)))
            found.problems += problems
    return found


def _rows(body: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    carried = ""
    for line, text in enumerate(body.replace(",", " ").split("\n"), first_line):
        if text.endswith("..."):  # the row goes on in the next line
            carried += text.removesuffix("...") + " "
            continue
        for row in (carried + text).split(";"):
            if cells := row.split():
                yield line, cells
        carried = ""


def _matrix(
    file: str, name: str, rows: list[tuple[int, list[str]]]
) -> tuple[Matrix, list[Problem]]:
    least = max(COLUMNS[name].values()) + 1
    widths = np.array([len(cells) for _, cells in rows], dtype=np.int64)
    width = int(widths.max(initial=least)) if name == "gencost" else least
    texts = [(cells + ["nan"] * width)[:width] for _, cells in rows]
    try:
        values = np.array(texts, dtype=float)
    except ValueError:
        values = np.array([[_number(cell) for cell in row] for row in texts])
    matrix = Matrix(file, name, values.reshape(-1, width), [line for line, _ in rows])
    # A cell too few or too many would shift the rest. Only costs differ in length by right.
    usual = int(np.bincount(widths, minlength=1).argmax())
    misfit = (widths < least) | ((widths != usual) & (name != "gencost"))
    problems = []
    for row in matrix.rows(misfit):
        wanted = f"needs {least}" if widths[row] < least else f"the others have {usual}"
        cause = f"this row of mpc.{name} has {widths[row]} columns, and {wanted}."
        problems.append(matrix.problem(row, cause, "Give each column one value.", "row shape"))
    for column, place in COLUMNS[name].items():
        is_bad = np.isnan(matrix[column]) if column == "rateA" else ~np.isfinite(matrix[column])
        for row in matrix.rows(is_bad & ~misfit):
            cause = f"{column} of mpc.{name} is {texts[row][place][:40]!r}, not a finite number."
            problems.append(matrix.problem(row, cause, "Write it like 0.025.", "unreadable"))
    return matrix, problems


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
