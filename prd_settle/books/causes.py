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
# New load may be where the old had none. It is priced as the new version priced it.
_ALSO_NEEDED = {
    "da_lmp": "anti join old_da_lmp using (operating_day, pnode_id)",
    "rt_lmp": "anti join old_rt_lmp using (operating_day, pnode_id)",
    "pricing_points": "anti join (from old_da_demand union all by name from old_rt_load) "
    "using (operating_day, zone)",
}
_AMOUNTS = "operating_day, account, line_item, amount_usd"


@dataclass(frozen=True)
class _Change:
    """A day's latest version, and what the books have of it: a version, or a close's estimate."""

    new: Version
    old: Version | Close
    options: Options
    release: str


def explain(
    con: Connection, store: Store, earlier: Sequence[Close], versions: Sequence[Version]
) -> None:
    """Make `moves`: by day and cause, the change from what is in the books to those versions."""
    con.execute(f"create table moves as\n{database.sql_text('books/line_accrual_moves')}")
    changes, booked = {}, earlier[-1].versions if earlier else {}
    for new in versions:
        estimated = [close for close in earlier if new.day in close.estimated]
        if new.day in booked:
            # A version that is damaged or gone explains nothing, and the change is `other`.
            for old in (v for v in store.history(new.day) if v.number == booked[new.day]):
                with suppress(DamageError):
                    old.check()
                    options, release = old.manifest.record.options, old.manifest.product_version
                    changes[new.day] = _Change(new, old, options, release)
        elif estimated:
            options, release = (
                estimated[0].estimated[new.day],
                estimated[0].record["product_version"],
            )
            changes[new.day] = _Change(new, estimated[0], options, release)
        else:  # a day from before the store's first
            con.execute(
                f"insert into moves by name select {_AMOUNTS}, 'load' as cause from statement "
                f"where {is_one_of([new.day])}"
            )
    sizes = {
        day: sum(t.rows for n, t in c.new.manifest.tables.items() if n in tables.INPUTS)
        for day, c in changes.items()
    }
    for days in chunks(list(changes), sizes):
        with database.workspace(con) as own:
            _explain_chunk(own, {day: changes[day] for day in days})


def _explain_chunk(con: Connection, changes: Mapping[date, _Change]) -> None:
    _define_sides(con, changes)
    steps = {cause: _changed_days(con, names) for cause, names in _GROUPS.items()}
    steps["settings"] = {day for day, change in changes.items() if _settings_differ(change)}
    con.execute(f"create table reached as select {_AMOUNTS} from old_statement")
    swapped: list[str] = []
    unexplained: set[date] = set()  # they cannot be settled halfway, so the rest is `other`
    for cause in list(steps):
        days = steps.pop(cause) - unexplained
        swapped += _GROUPS.get(cause, ())
        later = set().union(*steps.values())
        _move(con, cause, f"from new_statement where {is_one_of(days - later)}", days - later)
        if midway := sorted(days & later):
            options = {day: changes[day].options for day in midway}
            unexplained |= _settle_again(con, cause, swapped, options)


def _define_sides(con: Connection, changes: Mapping[date, _Change]) -> None:
    """Make `old_<table>` and `new_<table>`, of the statement and of each input."""
    new = [change.new for change in changes.values()]
    versions = [change.old for change in changes.values() if isinstance(change.old, Version)]
    estimated = {day: c.old for day, c in changes.items() if isinstance(c.old, Close)}
    for name in (*tables.INPUTS, tables.OTHER_DAYS, "statement"):
        con.execute(f"create table new_{name} as {views.rows_of(new, name)}")
        each = [
            f"from new_{name} where false",
            *([views.rows_of(versions, name)] if versions else []),
        ]
        for close in set(estimated.values()):
            rows = "from accrued_before" if name == "statement" else close.rows(f"estimated_{name}")
            each.append(f"{rows} where {is_one_of(d for d in estimated if estimated[d] == close)}")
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


def _settings_differ(change: _Change) -> bool:
    """Another release of the product counts as a setting."""
    now = change.new.manifest
    options = replace(now.record.options, no_da_position=change.options.no_da_position)
    return (options, now.product_version) != (change.options, change.release)


def _settle_again(
    con: Connection, cause: str, swapped: Sequence[str], options: Mapping[date, Options]
) -> set[date]:
    """Step to the amounts with those tables new and the others old. Returns the days that fail."""
    schema = database.scalar(con, "select current_schema()")
    with database.workspace(con, schema) as trial:
        for name in (*tables.INPUTS, tables.OTHER_DAYS):
            rows = f"from {'new' if name in swapped else 'old'}_{name}"
            if name in _ALSO_NEEDED and name not in swapped:
                rows += f" union all by name (from new_{name} {_ALSO_NEEDED[name]})"
            trial.execute(f"create table {name} as from ({rows}) where {is_one_of(options)}")
        create_calendar(trial, list(options))
        data = Tables(trial, tuple(options))
        checked = check_days(data, {d: replace(o, no_da_position=True) for d, o in options.items()})
        results, _ = settle_days(data, [day.record for day in checked if not day.problems])
        _move(trial, cause, "from statement", {record.day for record in results.days})
    return set(options).difference(record.day for record in results.days)


def _move(con: Connection, cause: str, amounts: str, days: set[date]) -> None:
    """Note the step from the amounts that the days have reached to those given."""
    step = (
        f"select operating_day, account, line_item, sum(amount_usd) as amount_usd from (select "
        f"{_AMOUNTS} from ({amounts}) union all select * replace (-amount_usd as amount_usd) "
        f"from reached) where {is_one_of(days)} group by all"
    )
    con.execute(
        f"create or replace temp table step as {step}; insert into reached from step; "
        f"insert into moves by name select *, '{cause}' as cause from step"
    )
