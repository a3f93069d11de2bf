"""A spreadsheet's rows of totals, which would pass for an interface, contingency or transaction."""

import re

import pandas as pd

from prd_settle.errors import Problem, listing
from prd_settle.inputs import TOTAL_LABEL
from prd_settle.sced.case.timeline import row_problem


def without_totals(rows: pd.DataFrame, column: str, warnings: list[Problem]) -> pd.DataFrame:
    """The rows, less those whose name in that column is Total, or another's name and Total.

    A name that has several branches is the user's own, and so is that of a table's only series.
    """
    counts = rows[column].value_counts(sort=False)
    labels = [
        name
        for name in map(str, counts.index)
        if (re.fullmatch(TOTAL_LABEL, name) or _totalled(name) in counts)
        and ("branch" not in rows or counts[name] == 1)
    ]
    is_total = rows[column].isin(labels)
    if is_total.all() or not labels:
        return rows
    cause = f"rows whose {column} is {listing(labels)} were left out as totals."
    remedy = "If they are not, give them another name."
    warnings.append(row_problem(rows[is_total].iloc[0], cause, remedy, "total"))
    return rows[~is_total]


def _totalled(name: str) -> str | None:
    found = re.fullmatch(r"(?i)(.+) (?:sub)?total", name)
    return found[1] if found else None
