"""Why a closed day's amounts moved: it is settled again with one kind of change at a time.

Each kind's part is the step from the amounts before it, so the parts sum exactly. The order is
load, prices, rates, settings: where two changed, their joint effect falls to the later one.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from prd_settle import database
from prd_settle.database import Connection, is_one_of
from prd_settle.inputs import Tables, create_calendar
from prd_settle.settlement import Options, check_days, chunks, settle_days
from prd_settle.store import Store, Version, tables, views
from prd_settle.store.closes import Close
from prd_settle.store.comparing import days_that_differ
from prd_settle.store.manifest import DamageError

_PRICES = ("da_lmp", "rt_lmp", "pricing_points")
_RATES = ("bor_rates", "capacity_rates", "line_rates", tables.OTHER_DAYS)
_GROUPS = {
    "load": tuple(name for name in tables.INPUTS if name not in (*_PRICES, *_RATES)),
    "prices": _PRICES,
    "rates": _RATES,
}
# What stands for an old table beside new load, which may need rows that the old version lacks.
_HALFWAY = {
    "da_lmp": "books/halfway_prices",
    "rt_lmp": "books/halfway_prices",
    "pricing_points": "books/halfway_pricing_points",
    "capacity_rates": "books/halfway_capacity_rates",
}
_INPUTS = (*tables.INPUTS, tables.OTHER_DAYS)
_AMOUNTS = "operating_day, account, line_item, amount_usd"
_STEPS = {"operating_day": "date", "account": "varchar", "line_item": "integer"}
_STEPS |= {"cause": "varchar", "amount_usd": "decimal(18, 2)"}


@dataclass(frozen=True)
class _Change:
    """A day's latest version, and what the books have of it: a version, or a close's estimate."""

    new: Version
    old: Version | Close
    options: Options
    release: str


def explain(
    con: Connection, store: Store, earlier: Sequence[Close], versions: Sequence[Version]
) -> set[date]:
    """Make `moves`: by day and cause, the change from what is in the books to those versions.

    Returns the days whose change it cannot split in full.
    """
    con.execute(database.empty_table("steps", _STEPS))
    in_books = {day for close in earlier for day in (*close.versions, *close.estimated)}
    back_filled = is_one_of(version.day for version in versions if version.day not in in_books)
    con.execute(
        f"insert into steps by name select {_AMOUNTS}, 'load' as cause from statement "
        f"where {back_filled}"
    )
    found = {new.day: _change(store, earlier, new) for new in versions if new.day in in_books}
    changes = {day: change for day, change in found.items() if change}
    unexplained = found.keys() - changes.keys()
    sizes = {day: change.new.input_rows for day, change in changes.items()}
    for days in chunks(list(changes), sizes):
        with database.workspace(con) as own:
            unexplained |= _explain_chunk(own, {day: changes[day] for day in days})
    database.build(con, "books/moves")
    return unexplained


def _change(store: Store, earlier: Sequence[Close], new: Version) -> _Change | None:
    """None if what was booked of the day is damaged or gone."""
    with suppress(DamageError):
        if new.day not in earlier[-1].versions:
            close = next(close for close in earlier if new.day in close.estimated)
            close.check()
            return _Change(new, close, close.estimated[new.day], close.record["product_version"])
        if old := earlier[-1].booked_version(store, new.day):
            old.check()
            return _Change(new, old, old.manifest.record.options, old.manifest.product_version)
    return None


def _explain_chunk(con: Connection, changes: Mapping[date, _Change]) -> set[date]:
    """Take each step on the days that it bears on. A day's last step ends at its new version."""
    _define_sides(con, changes)
    # An older release's day is first settled as it was, so that only new arithmetic is a setting.
    released = {day for day, change in changes.items() if _release_differs(change)}
    steps = [
        ("settings", released),
        *((cause, _changed_days(con, names)) for cause, names in _GROUPS.items()),
        ("settings", {day for day, change in changes.items() if _settings_differ(change)}),
    ]
    con.execute(f"create table reached as select {_AMOUNTS} from old_statement")
    swapped: list[str] = []
    unexplained: set[date] = set()  # they cannot be settled halfway, so the rest is `other`
    for number, (cause, wanted) in enumerate(steps, 1):
        days = wanted - unexplained
        swapped += _GROUPS.get(cause, ())
        later = {day for _, others in steps[number:] for day in others}
        _step(con, cause, "new_statement", days - later)
        if midway := sorted(days & later):
            options = {day: changes[day].options for day in midway}
            unexplained |= _settle_again(con, cause, swapped, options)
    return unexplained


def _define_sides(con: Connection, changes: Mapping[date, _Change]) -> None:
    """Make `old_<table>` and `new_<table>`, of the statement and of each input."""
    new = [change.new for change in changes.values()]
    versions = [change.old for change in changes.values() if isinstance(change.old, Version)]
    estimated = {day: c.old for day, c in changes.items() if isinstance(c.old, Close)}
    for name in (*_INPUTS, "statement"):
        con.execute(f"create table new_{name} as {views.rows_of(new, name)}")
        each = [f"from new_{name} where false"]
        each += [views.rows_of(versions, name)] if versions else []
        for close in set(estimated.values()):
            days = is_one_of(day for day in estimated if estimated[day] == close)
            if name == "statement":
                each.append(f"from accrued_before where {days}")
            elif f"estimated_{name}" in close.record["tables"]:
                each.append(f"{close.rows(f'estimated_{name}')} where {days}")
        con.execute(
            f"create table old_{name} as {' union all by name '.join(f'({q})' for q in each)}"
        )


def _changed_days(con: Connection, names: Sequence[str]) -> set[date]:
    return {
        day
        for name in names
        if name != tables.OTHER_DAYS
        for day in days_that_differ(con, f"from old_{name}", f"from new_{name}", tables.PROVENANCE)
    }


def _release_differs(change: _Change) -> bool:
    return change.new.manifest.product_version != change.release


def _settings_differ(change: _Change) -> bool:
    now = change.new.manifest.record.options
    return replace(now, no_da_position=change.options.no_da_position) != change.options


def _settle_again(
    con: Connection, cause: str, swapped: Sequence[str], options: Mapping[date, Options]
) -> set[date]:
    """Step to the amounts with those tables new and the others old. Returns the days that fail."""
    schema = database.scalar(con, "select current_schema()")
    with database.workspace(con, schema) as trial:
        for name in _INPUTS:
            rows = f"from {'new' if name in swapped else 'old'}_{name}"
            if swapped and name in _HALFWAY and name not in swapped:
                sides = f"with old_rows as (from old_{name}), new_rows as (from new_{name})"
                rows = f"{sides} from (\n{database.sql_text(_HALFWAY[name])}\n)"
            trial.execute(f"create table {name} as from ({rows}) where {is_one_of(options)}")
        create_calendar(trial, list(options))
        data = Tables(trial, tuple(options))
        checked = check_days(data, {d: replace(o, no_da_position=True) for d, o in options.items()})
        results, _ = settle_days(data, [day.record for day in checked if not day.problems])
        _step(trial, cause, "statement", {record.day for record in results.days})
    return set(options).difference(record.day for record in results.days)


def _step(con: Connection, cause: str, statement: str, days: set[date]) -> None:
    """Note the step from the amounts that the days have reached to those of a statement."""
    if days:
        database.create(con, "step_days", {"operating_day": "date"}, ([day] for day in days))
        con.execute(f"create or replace table goal as select {_AMOUNTS} from {statement}")
        database.build(con, "books/step")
        con.execute("insert into reached by name from step")
        con.execute(f"insert into steps by name select *, '{cause}' as cause from step")
