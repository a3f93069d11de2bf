"""Exporting a month as its close booked it."""

from contextlib import AbstractContextManager
from pathlib import Path

from prd_settle import database
from prd_settle.errors import InputError, Problem, day_spans
from prd_settle.output.csv_files import copy_csv
from prd_settle.reports import words
from prd_settle.settlement import Results
from prd_settle.store import Store, closes
from prd_settle.store.closes import Close


def booked_results(store: Store, close: Close) -> AbstractContextManager[Results]:
    """The versions that a close booked. Raises InputError if it booked estimates alone."""
    if versions := close.booked_versions(store, close.month):
        return store.results_of(versions)
    cause = f"The close of {close.period} booked no result, only estimates."
    raise InputError(Problem(cause, "Close it again for its files."))


def write_accruals(close: Close, folder: Path, account: str | None) -> list[Problem]:
    """Write the month's estimates beside its results, if it had any, and say so."""
    whose = f"lower(account) = lower({database.literal(account.strip())})" if account else "true"
    rows = f"from accruals where accrued_in = period and {whose}"
    with database.connect() as con:
        closes.define(con, "accruals", "accruals", [close])
        query = f"select list(distinct operating_day), sum(amount_usd) from ({rows})"
        days, amount = con.execute(query).fetchall()[0]
        if not days:
            return []
        copy_csv(con, f"{rows} order by {closes.TABLES['accruals']}", folder / "accruals.csv")
    cause = (
        f"The close also booked estimates of {words.dollars(amount)} for {day_spans(days)}. "
        "They are in accruals.csv, and in no other file here."
    )
    return [Problem(cause, kind="accrued")]
