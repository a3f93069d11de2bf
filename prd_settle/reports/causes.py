"""The warnings of many days, with each cause said once."""

import re
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from prd_settle.errors import Problem


def by_cause(warnings: Iterable[tuple[date, Problem]]) -> dict[Problem, list[date]]:
    """Each warning with its days. Those that differ only by their own day and row are one."""
    groups: dict[Problem, list[tuple[date, Problem]]] = {}
    for day, warning in warnings:
        groups.setdefault(_undated(warning, day), []).append((day, warning))
    merged: dict[Problem, list[date]] = {}
    for undated, group in groups.items():
        days, distinct = [day for day, _ in group], {warning for _, warning in group}
        merged.setdefault(distinct.pop() if len(distinct) == 1 else undated, []).extend(days)
    return merged


def _undated(warning: Problem, day: date) -> Problem:
    def undated(text: str) -> str:
        text = re.sub(rf"\b(for|of|on) {day}(?![\w-]|\.\w)", r"\1 these days", text)
        return re.sub(rf"{day}|{day:%Y%m%d}", "<day>", text)  # in a file's name

    file = warning.file and undated(warning.file)
    cause, remedy = undated(warning.cause), undated(warning.remedy)
    return replace(warning, cause=cause, remedy=remedy, file=file, row=None)
