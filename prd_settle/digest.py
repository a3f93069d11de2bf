"""The problems or warnings of many days, with each cause said once."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date

from prd_settle.errors import Problem, day_spans, listing

EXAMPLES = 3  # of a cause whose figures differ from day to day
_DAY = "<day>"
_OWN_DAY = re.compile(rf"\b(for|of|on) {_DAY}(?![\w-]|\.\w)")  # and not in a file's name
_ROWS_SHOWN = 5
_FIGURES = re.compile(r"(?<![\w-])-?\d[\d.,:*]*(?:(?: to| ) ?\d[\d.,:*]*)*")

Dated = tuple[date | None, Problem]  # None where it is of no day in particular


def digest(found: Iterable[Dated]) -> list[Problem]:
    """One message for each cause, with its days. Of those alike but for a figure, a few."""
    families: dict[Problem, dict[Problem, list[Dated]]] = {}
    for day, problem in dict.fromkeys(found):
        cause = undated(problem, day)
        family = replace(cause, cause=_FIGURES.sub("#", cause.cause))
        families.setdefault(family, {}).setdefault(cause, []).append((day, problem))
    return [said for causes in families.values() for said in _of_family(causes)]


def days_by_cause(found: Iterable[tuple[date, Problem]]) -> dict[Problem, list[date]]:
    """Each problem beside its days. Those that differ only by their own day and row are one."""
    groups: dict[Problem, list[tuple[date, Problem]]] = {}
    for day, problem in found:
        groups.setdefault(undated(problem, day), []).append((day, problem))
    merged: dict[Problem, list[date]] = {}
    for said, group in groups.items():
        if len(distinct := {problem for _, problem in group}) == 1:
            one = distinct.pop()
        else:
            cause, remedy = (_OWN_DAY.sub(r"\1 these days", t) for t in (said.cause, said.remedy))
            one = replace(said, cause=cause, remedy=remedy)
        merged.setdefault(one, []).extend(day for day, _ in group)
    return merged


def undated(problem: Problem, day: date | None) -> Problem:
    """A problem less its row and its own day, which its file may be named after too."""

    def masked(text: str) -> str:
        return re.sub(rf"{day:%Y[-_]?%m[-_]?%d}", _DAY, text) if day else text

    file = problem.file and masked(problem.file)
    cause, remedy = masked(problem.cause), masked(problem.remedy)
    return replace(problem, cause=cause, remedy=remedy, file=file, row=None)


def _of_family(causes: dict[Problem, list[Dated]]) -> Iterator[Problem]:
    shown = list(causes)
    is_long = len(shown) > EXAMPLES + 1 and len(_days(*causes.values())) > 1
    rest = [causes[cause] for cause in shown[EXAMPLES:]] if is_long else []
    yield from (_merged(cause, causes[cause]) for cause in shown[: len(shown) - len(rest)])
    if rest:
        cause = f"and {len(rest):,} more like those above, on {day_spans(_days(*rest))}."
        remedy = "validate --day lists all of a day's."
        yield replace(rest[0][0][1], cause=cause, remedy=remedy, row=None)


def _merged(cause: Problem, found: list[Dated]) -> Problem:
    """The first problem, in words that cover the others' days, files and rows."""
    first, days = found[0][1], _days(found)
    if not days:
        return _with_places(first, found)
    spans = day_spans(days)
    said, count = _OWN_DAY.subn(rf"\1 {spans}", cause.cause)
    if not count:
        said = f"{first.cause} ({spans})"
    return _with_places(replace(first, cause=said.replace(_DAY, str(found[0][0]))), found)


def _with_places(problem: Problem, found: list[Dated]) -> Problem:
    files = list(dict.fromkeys(each.file for _, each in found))[1:]
    rows = list(dict.fromkeys(each.row for _, each in found if each.row is not None))[1:]
    if files:
        more = f" Likewise in {listing(files, 2)}."
    elif rows:
        more = f" Other rows include {', '.join(map(str, rows[:_ROWS_SHOWN]))}."
    else:
        return problem
    return replace(problem, cause=problem.cause + more)


def _days(*groups: list[Dated]) -> set[date]:
    return {day for found in groups for day, _ in found if day}
