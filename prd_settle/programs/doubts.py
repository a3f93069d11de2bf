"""PRD's figures that can be used, but can hardly be real. Most are in the wrong unit.

The words hold no figure that changes from day to day, so that a run of days says each cause once.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from prd_settle.database import records, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs import Tables

IMPLAUSIBLE = "implausible figure"
_IF_KW = f'If its figures are in kW, say so in the header, or set unit = "kW" {IN_ENTRY}.'
_PER_DAY = "If it is for a year, give it for a day."
# For each oddity of the two queries: the cause and the remedy.
_WORDS = {
    "large commitment": (
        "the commitment of {} is over 100 times the PRD that it has registered there.",
        f"{_IF_KW} Otherwise check prd_registrations.",
    ),
    "small commitment": (
        "the PRD of {} is over 100 times what it has committed there.",
        f"{_IF_KW} Otherwise check prd_commitments.",
    ),
    "large plc": (
        "plc_mw of {} is over 100 times its max_mw.",
        "If plc_mw and fsl_mw are in kW, head them plc_kw and fsl_kw.",
    ),
    "capacity_price": ("capacity_price of {} is over $2,000 for a MW-day.", _PER_DAY),
    "net_cone": ("net_cone of {} is over $2,000 for a MW-day.", _PER_DAY),
    "auction_price": ("auction_price of {} is over $2,000 for a MW-day.", _PER_DAY),
    "large load": (
        "the load of {} is over ten times its registered max_mw.",
        f"{_IF_KW} Otherwise check max_mw in prd_registrations.",
    ),
    "small load": (
        "the load of {} is under a hundredth of its max_mw all day, which counts as full response.",
        "If zeros stand for readings that have not come, put the readings in their place. "
        "Otherwise check the unit of both.",
    ),
}


def of_terms(data: Tables) -> list[Problem]:
    """Warnings of commitments, registrations and capacity prices."""
    return in_words(records(data.con, sql_text("gaps/odd_capacity")))


def of_load(data: Tables) -> list[Problem]:
    """Warnings of the readings in `prd_readings`."""
    return in_words(records(data.con, sql_text("programs/odd_readings")))


def in_words(rows: Iterable[dict[str, Any]]) -> list[Problem]:
    """One warning for each file and oddity."""
    alike = defaultdict(list)
    for row in rows:
        alike[row["source_file"], row["oddity"]].append(row)
    warnings = []
    for (file, oddity), own in alike.items():
        cause, remedy = _WORDS[oddity]
        names = listing(dict.fromkeys(row["subject"] for row in own))
        warnings.append(
            Problem(cause.format(names), remedy, file, own[0]["source_row"], IMPLAUSIBLE)
        )
    return warnings
