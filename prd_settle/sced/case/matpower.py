"""MATPOWER's version 2 case format, read as data. Nothing in the file is ever run."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from prd_settle.errors import InputError, Problem
from prd_settle.inputs import marked_encoding
from prd_settle.sced.arrays import Flags, Floats, Ints
from prd_settle.sced.case.matlab import (
    COPY_AGAIN,
    SAVE_AGAIN,
    Script,
    Value,
    code_problem,
    is_constant,
)

# The columns that are used, by MATPOWER's names, counted from 0.
COLUMNS = {
    "bus": {"bus_i": 0, "type": 1, "Pd": 2, "Gs": 4},
    "gen": {"bus": 0, "status": 7, "Pmax": 8, "Pmin": 9},
    "branch": {"fbus": 0, "tbus": 1, "x": 3, "rateA": 5, "ratio": 8, "angle": 9, "status": 10}
    | {"angmin": 11, "angmax": 12},
    "gencost": {"model": 0, "n": 3},
    "dcline": {"status": 2},
}
_OPTIONAL = ("angmin", "angmax")
_NO_LIMIT = {"rateA": np.inf, "Pmax": np.inf, "Pmin": -np.inf, "angmin": -np.inf, "angmax": np.inf}
# Fields that MATPOWER's own dispatch can use: what each holds, and what stands in for it here.
_LEFT_OUT = {
    "if": ("interface limits", "Give them in interfaces and interface_limits."),
    "reserves": ("reserve requirements", "Give them in reserve_requirements and units."),
    "softlims": ("soft limits", "--flow-penalty prices a flow past its limit."),
    "A": ("added constraints", "Give a limit on a sum of flows as an interface."),
    "N": ("added costs", "Give each unit's cost in mpc.gencost or in offers."),
}
_PSSE = re.compile(
    r"\A\s*(@!|[01]\s*[, ]\s*\d+\.?\d*\s*(,\s*\d\d\b|/))|END OF BUS DATA|\"caseid\"\s*:",
    re.IGNORECASE,
)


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


def read_matpower(path: Path) -> CaseFile:
    """The matrices of a `.m` file. Raises InputError with all that keeps them from being read."""
    name = path.name
    fields, problems = _fields(_script(path), name)
    version = fields["version"].text.strip() if "version" in fields else "2"
    if version.strip("'") != "2":
        cause = f"is in MATPOWER's format {version}, not version 2."
        raise InputError(Problem(cause, SAVE_AGAIN, name))
    matrices = {}
    for field, value in fields.items():
        if field in COLUMNS and value.is_matrix:
            matrices[field] = _matrix(name, field, value, problems)
        elif field in COLUMNS or (field != "baseMVA" and not _is_data(value)):
            problems.append(code_problem(f"mpc.{field} is changed by code", name, value.line))
    absent = [field for field in ("baseMVA", "bus", "gen", "branch") if field not in fields]
    if absent and not problems:
        cause = f"has no {', '.join(f'mpc.{n}' for n in absent)}: "
        cause += "it is truncated, or is not a MATPOWER version 2 case."
        problems.append(Problem(cause, COPY_AGAIN, name))
    base_mva = _number(fields["baseMVA"].text if "baseMVA" in fields else "1")
    if not 0 < base_mva < np.inf:
        cause = f"mpc.baseMVA is {fields['baseMVA'].text[:40]!r}, not a number above 0."
        problems.append(Problem(cause, "Write it like mpc.baseMVA = 100;", name))
    if problems:
        raise InputError(*problems)
    costs = matrices.get("gencost", Matrix(name, "gencost", np.empty((0, 4)), []))
    bus, gen, branch = matrices["bus"], matrices["gen"], matrices["branch"]
    return CaseFile(name, base_mva, bus, gen, branch, costs, _left_out(name, fields, matrices))


def _script(path: Path) -> Script:
    """The file's statements, unless it is a case of another kind."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        cause = f"cannot be opened: {error.strerror}."
        raise InputError(Problem(cause, "Check the path.", str(path))) from None
    text = raw.decode(marked_encoding(raw[:1024]), errors="replace")
    script = Script(text.replace("\r\n", "\n").replace("\r", "\n"), path.name)
    if len(script.outputs) == 1 or script.assigns(r"\w+\.(baseMVA|bus)"):
        return script
    if script.assigns("bus"):
        cause = "is in MATPOWER's version 1 format, not version 2."
        remedy = "In MATPOWER, run savecase('network.m', loadcase('this file'))."
    elif raw.startswith(b"MATLAB"):
        cause, remedy = "is a binary MAT-file, not a MATPOWER version 2 .m file.", SAVE_AGAIN
    elif _PSSE.search(text):
        cause = "is a PSS/E file, not a MATPOWER version 2 case."
        remedy = "Convert it with MATPOWER's psse2mpc, and give the units' costs in offers."
    else:
        cause = "has no mpc.bus: it is truncated, or is not a MATPOWER version 2 case."
        remedy = COPY_AGAIN
    raise InputError(Problem(cause, remedy, path.name))


def _fields(script: Script, file: str) -> tuple[dict[str, Value], list[Problem]]:
    """The last value given to each field of the case, as far as the first line of code."""
    case = script.outputs[0] if script.outputs else ""
    fields: dict[str, Value] = {}
    try:
        for name, value in script.values():
            owner, _, field = name.partition(".")
            case = case or (owner if field else "")
            if owner == case and field:
                fields[field] = value
            elif owner == case or field or not _is_data(value):
                what = f"{name} is not a field of the case, {case or 'mpc'}"
                return fields, [code_problem(what, file, value.line)]
    except InputError as error:
        return fields, list(error.problems)
    return fields, []


def _is_data(value: Value) -> bool:
    return all(is_constant(cell) for _, row in value.rows() for cell in row.split())


def _left_out(file: str, fields: dict[str, Value], matrices: dict[str, Matrix]) -> list[Problem]:
    given = {field.partition(".")[0] for field, value in fields.items() if value.text.strip()}
    unused = {field: words for field, words in _LEFT_OUT.items() if field in given}
    if "dcline" in matrices and matrices["dcline"]["status"].any():
        unused["dcline"] = ("DC lines", "Give each one's flow as two rows of transactions.")
    return [
        Problem(f"its {what} (mpc.{field}) are left out.", remedy, file)
        for field, (what, remedy) in unused.items()
    ]


def _matrix(file: str, name: str, value: Value, problems: list[Problem]) -> Matrix:
    numbered = list(value.rows())
    rows = [row for _, row in numbered]
    values, widths, unread = _numbers(rows, max(COLUMNS[name].values()) + 1)
    matrix = Matrix(file, name, values, [line for line, _ in numbered])
    least = max(place for column, place in COLUMNS[name].items() if column not in _OPTIONAL) + 1
    # A cell too few or too many would shift the rest. Only costs differ in length by right.
    usual = int(np.bincount(widths, minlength=1).argmax())
    is_faulty = (widths < least) | ((widths != usual) & (name != "gencost"))
    for row in matrix.rows(is_faulty):
        wanted = f"needs {least}" if widths[row] < least else f"the others have {usual}"
        cause = f"this row of mpc.{name} has {widths[row]} columns, and {wanted}."
        problems.append(matrix.problem(row, cause, "Give each column one value.", "row shape"))
    for column, place in COLUMNS[name].items():
        is_good = np.isfinite(matrix[column]) | (matrix[column] == _NO_LIMIT.get(column, 0))
        for row in matrix.rows(~is_good & ~is_faulty & (widths > place)):
            cell = rows[row].split()[place][:40]
            cause = f"{column} of mpc.{name} is {cell!r}, not a finite number."
            problems.append(matrix.problem(row, cause, "Write it like 0.025.", "unreadable"))
    for row, place, cell in unread:
        if not (is_faulty[row] or place in COLUMNS[name].values() or is_constant(cell)):
            cause = f"column {place + 1} of mpc.{name} is {cell[:40]!r}, not a number."
            problems.append(matrix.problem(row, cause, SAVE_AGAIN, "unreadable"))
    return matrix


def _numbers(rows: list[str], width: int) -> tuple[Floats, Ints, list[tuple[int, int, str]]]:
    """The rows, at least this wide; each one's count of cells; and the cells that are no number."""
    try:
        plain = np.loadtxt(rows, ndmin=2, comments=None) if rows else np.empty((0, width))
    except ValueError:
        pass
    else:
        lacking = (0, max(width - plain.shape[1], 0))
        values = np.pad(plain, ((0, 0), lacking), constant_values=np.nan)
        return values, np.full(len(rows), plain.shape[1]), []
    cells = [row.split() for row in rows]
    widths = np.array([len(row) for row in cells])
    values, unread = np.full((len(rows), max(width, widths.max())), np.nan), []
    for n, row in enumerate(cells):
        values[n, : len(row)] = [_number(cell) for cell in row]
        unread += [(n, place, cell) for place, cell in enumerate(row) if np.isnan(values[n, place])]
    return values, widths, unread


def _number(text: str) -> float:
    try:
        return np.nan if "_" in text else float(text)
    except ValueError:
        return np.nan
