"""Problems found while reading, each with the days that it bears on."""

from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date

from prd_settle.errors import Problem

KEPT_OF_A_KIND = 1_000


class UnreadableError(Exception):
    """A file, or the rest of it, cannot be read. Whoever catches this knows the file's name."""

    def __init__(self, cause: str, remedy: str, row: int | None = None, kind: str = "file") -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.row, self.kind = cause, remedy, row, kind

    def about(self, file: str) -> Problem:
        """The same, as a problem of that file."""
        return Problem(self.cause, self.remedy, file, self.row, self.kind)


def truncated(how: str, row: int | None = None) -> UnreadableError:
    """The fault of a file that was cut short."""
    remedy = "Download, export or copy it again, whole."
    return UnreadableError(f"is truncated: {how}.", remedy, row, "truncated")


@dataclass(frozen=True)
class Fault:
    """A problem of the days from `first` to `last`; None is no bound.

    One in a price table names its pnode, and counts only if the day needs that pnode.
    `spoils` means that the table lacks rows because of it, so its gaps are not worth reporting.
    """

    problem: Problem
    table: str
    first: date | None = None
    last: date | None = None
    pnode_id: int | None = None
    is_warning: bool = False
    spoils: bool = False

    def on(self, day: date | None) -> "Fault":
        """The same, for that day alone."""
        return replace(self, first=day, last=day)

    def bears_on(self, day: date | None) -> bool:
        """Whether it matters to that day. Every fault matters to None, which is all days."""
        return day is None or (self.first or day) <= day <= (self.last or day)


@dataclass
class Faults:
    """All faults of a reading. Past a thousand alike, more would tell the user nothing."""

    found: list[Fault] = field(default_factory=list)
    _alike: Counter[object] = field(default_factory=Counter)

    def add(self, fault: Fault) -> None:
        """Note one."""
        kind = (fault.problem.file, fault.problem.kind, fault.first, fault.last, fault.pnode_id)
        self._alike[kind] += 1
        if self._alike[kind] <= KEPT_OF_A_KIND:
            self.found.append(fault)

    def warn(self, problem: Problem, table: str, day: date | None = None) -> None:
        """Note something that stops nothing."""
        self.add(Fault(problem, table, day, day, is_warning=True))
