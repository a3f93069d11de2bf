"""A MATLAB file as the values that it plainly states. Any other statement is code, and is refused.

Passing over a statement could leave a case other than the one that MATPOWER would load.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from prd_settle.errors import InputError, Problem

SAVE_AGAIN = "Load the case in MATPOWER and write it with savecase, which leaves only numbers."
COPY_AGAIN = "Download or copy the file again, whole."

_NUMBER = r"(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?|Inf|inf|NaN|nan|pi|true|false)"
_TERM = rf"[-+]?(?:(?:sqrt)?\([-+]?)*{_NUMBER}\)*"
# MATPOWER's own cases have such cells as 12/sqrt(3), in columns that a DC model does not use.
_CONSTANT = re.compile(rf"{_TERM}(?:[-+*/^]{_TERM})*|'[\w.]*'")
_BLOCK_EDGE = re.compile(r"^[ \t]*[%#]([{}])[ \t]*$", re.MULTILINE)
# A quote straight after a value transposes it. What follows three dots is a comment.
_TEXT_OR_COMMENT = re.compile(r"""'(?<![\w\])}.']')(?:[^'\n]|'')*'|"[^"\n]*"|%.*|#.*|\.\.\..*""")
# These only name MATPOWER's columns. A statement that goes on to use a name is code.
_NAMING = r"(?:define_constants|\[[A-Z\d_\s,.]+\][ \t]*=[ \t]*idx_(?:bus|brch|gen|cost))"
_BETWEEN = re.compile(rf"(?:[\s;,\x1a]|\.\.\.|{_NAMING}(?=[ \t]*(?:[;,\n]|\Z)))*")
_HEADER = re.compile(
    r"function\b[ \t]*(?:\[?([\w, \t]*?)\]?[ \t]*=)?[ \t]*[\w.-]+[ \t]*(?:\(.*?\))?"
)
_LAST_WORDS = re.compile(r"(?:(?:return|end|endfunction)\b[\s;,\x1a]*)*\Z")
_GAP = r"(?:[ \t]|\.\.\.\n)*"
_ASSIGNMENT = re.compile(
    rf"(?P<name>\w+(?:\.\w+)*){_GAP}={_GAP}"
    r"(?P<value>\[[^\]\[=]*+\]?|\{[^{}=]*+\}?|[^;,\n]*)[ \t]*(?P<rest>[^;,\n]*)"
)
_TARGET = re.compile(r"\w+\.\w+(?=[\w.]*\s*[({=])")


@dataclass(frozen=True)
class Value:
    """What is assigned to a name: the text inside its brackets, and the line on which it starts."""

    text: str
    line: int
    is_matrix: bool

    def rows(self) -> Iterator[tuple[int, str]]:
        """Each row's line, and its cells with spaces between."""
        carried = ""
        for line, text in enumerate(self.text.replace(",", " ").split("\n"), self.line):
            if text.endswith("..."):  # the row goes on in the next line
                carried += text.removesuffix("...") + " "
                continue
            for row in (carried + text).split(";"):
                if row and not row.isspace():
                    yield line, row
            carried = ""


class Script:
    """A file's statements. `outputs` are the names that its function returns, if it is one."""

    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self._text = _TEXT_OR_COMMENT.sub(_plain, _without_blocks(text))
        self._start = self._skip(0)
        self.outputs: list[str] = []
        if header := _HEADER.match(self._text, self._start):
            self.outputs = (header[1] or "").replace(",", " ").split()
            self._start = self._skip(header.end())

    def assigns(self, name: str) -> bool:
        """Whether a statement gives a value to what this pattern names."""
        return bool(re.search(rf"(?:^|[;,])[ \t]*{name}{_GAP}=", self._text, re.MULTILINE))

    def values(self) -> Iterator[tuple[str, Value]]:
        """Each name and its value, in order. Raises InputError at the first line of code."""
        text, at = self._text, self._start
        while not _LAST_WORDS.match(text, at):
            found = _ASSIGNMENT.match(text, at)
            if not found or found["rest"] or not found["value"]:
                raise InputError(self._code(at))
            name, value = found["name"], found["value"].strip()
            line = self._line(found.start("value"))
            if is_matrix := value[0] in "[{":
                if value[-1] not in "]}":
                    raise InputError(self._unclosed(name, at))
                value = value[1:-1]
            elif "." not in name and not is_constant(value):
                raise InputError(self._code(at))
            yield name, Value(value, line, is_matrix)
            at = self._skip(found.end())

    def _skip(self, at: int) -> int:
        gap = _BETWEEN.match(self._text, at)
        return gap.end() if gap else at

    def _line(self, at: int) -> int:
        return self._text.count("\n", 0, at) + 1

    def _unclosed(self, name: str, at: int) -> Problem:
        cause = f"is truncated: {name} begins here and has no closing bracket."
        return Problem(cause, COPY_AGAIN, self._file, self._line(at), "truncated")

    def _code(self, at: int) -> Problem:
        statement = self._text[at : at + 60].partition("\n")[0].strip()
        target = _TARGET.match(statement)
        what = f"{target[0]} is changed by code" if target else f"{statement!r} is code"
        return code_problem(what, self._file, self._line(at))


def code_problem(what: str, file: str, line: int) -> Problem:
    """The refusal of something that is not data."""
    return Problem(f"{what}, and code is never run.", SAVE_AGAIN, file, line, "code")


def is_constant(cell: str) -> bool:
    """Whether it is a text, a number, or arithmetic on numbers alone."""
    return bool(_CONSTANT.fullmatch(cell))


def _without_blocks(text: str) -> str:
    """Block comments, which may be nested, as blank lines."""
    kept, at, depth = [], 0, 0
    for edge in _BLOCK_EDGE.finditer(text) if "%{" in text or "#{" in text else ():
        between = text[at : edge.end()]
        kept.append("\n" * between.count("\n") if depth else between)
        at, depth = edge.end(), max(depth + (1 if edge[1] == "{" else -1), 0)
    return "".join(kept) + ("" if depth else text[at:])


def _plain(found: re.Match[str]) -> str:
    """No comment, and a text with nothing in it that could pass for a bracket or a separator."""
    if found[0][0] in "'\"":
        return "'" + re.sub(r"[^\w.]|\.{2,}", "", found[0]) + "'"
    return "..." if found[0][0] == "." else ""
