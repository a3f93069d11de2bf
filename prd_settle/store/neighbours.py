"""Accounts that a day lacks, as the days around it in the store show."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import duckdb

from prd_settle.database import Connection
from prd_settle.errors import Problem
from prd_settle.settlement import Results
from prd_settle.settlement.absences import Presence, absences, presence
from prd_settle.store import tables
from prd_settle.store.reading import Store, Version

REACH = timedelta(days=31)  # before and after a run's days


def absent_accounts(
    con: Connection, store: Store | None, given: Presence, first: date, last: date
) -> list[tuple[date, Problem]]:
    """The `absences` of a run's days. Where the input says nothing of a day, the store does."""
    days = store.days(first - REACH, last + REACH) if store else []
    around = [store.history(day)[-1] for day in days if store and day not in given]
    return list(absences({**_stored(con, around), **given}, first, last))


def with_absences(
    results: Results, store: Store | None
) -> tuple[Results, list[tuple[date, Problem]]]:
    """One day's results, warned of its absent accounts; and those of the days beside it."""
    (record,), con = results.days, results.con
    if not (store and store.days(record.day - REACH, record.day + REACH)):
        return results, []
    given = presence(con, "da_demand", "rt_load")
    found = absent_accounts(con, store, given, record.day, record.day)
    own = [warning for day, warning in found if day == record.day]
    record = replace(record, warnings=(*own, *record.warnings))
    return replace(results, days=(record,)), [each for each in found if each[0] != record.day]


def _stored(con: Connection, versions: list[Version]) -> Presence:
    """A version that cannot be read is passed over here, and reported wherever it is used."""
    if not versions:
        return {}
    rows = tables.parquet([version.file("deviations") for version in versions], alike=False)
    with suppress(duckdb.Error):
        return presence(con, rows, f"{rows} where rt_load_mwh != 0")
    if len(versions) == 1:
        return {}
    return {day: places for one in versions for day, places in _stored(con, [one]).items()}
