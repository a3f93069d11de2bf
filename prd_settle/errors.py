"""What can go wrong, said the way a colleague would say it: where, what, and what to do."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

SHOWN_OF_A_KIND = 25


@dataclass(frozen=True)
class Problem:
    """One fault in the input, or one warning about it.

    `kind` is a short code shared by problems with the same sort of cause. `missing` marks data
    that may simply not have arrived yet, as opposed to data that is wrong.
    """

    cause: str
    remedy: str = ""
    file: str | None = None
    row: int | None = None
    kind: str = ""
    missing: bool = False

    @property
    def headline(self) -> str:
        """The place and the cause, on one line."""
        place = [self.file] if self.file else []
        if self.row is not None:
            place.append(f"row {self.row}")
        return f"{', '.join(place)}: {self.cause}" if place else self.cause

    def __str__(self) -> str:
        return f"{self.headline}\n  {self.remedy}" if self.remedy else self.headline


def report(problems: Iterable[Problem]) -> str:
    """All problems as one text. A long run of one kind in one file is counted, not listed."""
    lines: list[str] = []
    seen: Counter[tuple[str | None, str]] = Counter()
    for problem in problems:
        group = (problem.file, problem.kind or problem.cause)
        seen[group] += 1
        if seen[group] <= SHOWN_OF_A_KIND:
            lines.append(str(problem))
    for (file, kind), count in seen.items():
        if count > SHOWN_OF_A_KIND:
            more = f"and {count - SHOWN_OF_A_KIND:,} more like those above ({kind})."
            lines.append(Problem(more, file=file).headline)
    return "\n".join(lines)


def listing(names: Iterable[object], most: int = 6) -> str:
    """`a, b, c and 4 more`, for messages."""
    texts = [str(name) for name in names]
    shown = ", ".join(texts[:most])
    return f"{shown} and {len(texts) - most:,} more" if len(texts) > most else shown


def day_spans(days: Iterable[date], most: int = 6) -> str:
    """`2025-07-01 to 2025-07-03, 2025-07-09`, for messages."""
    runs: list[list[date]] = []
    for day in sorted(set(days)):
        if runs and (day - runs[-1][-1]).days == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    shown = ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs[:most])
    rest = sum(map(len, runs[most:]))
    return f"{shown} and {rest:,} more" if rest else shown


class InputError(ValueError):
    """The input or the request cannot be used. `problems` holds every fault found. Status 2.

    `warnings` has what may explain them, such as a file that was not used.
    """

    warnings: tuple[Problem, ...] = ()

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return report(self.problems)


class RunError(RuntimeError):
    """The input was fine but the work could not be finished, for the reason given. Status 1."""


def is_interruption(error: Exception) -> bool:
    """Whether it is Ctrl+C, which DuckDB turns into an ordinary error."""
    return type(error) is RuntimeError and str(error) == "Query interrupted"
