"""Estimating a month's days and lines that have no result. An estimate is never a version."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import date

from prd_settle import database
from prd_settle.books import stand_ins
from prd_settle.books.unsettled import Lacks, lines_in_words
from prd_settle.config import Config
from prd_settle.database import Connection, literal
from prd_settle.digest import days_by_cause
from prd_settle.errors import InputError, Problem, day_spans
from prd_settle.inputs import Tables, read_rows, tables_of
from prd_settle.settlement import INPUT_TABLES, Options, check_days, settle_days
from prd_settle.store import Version, closes, tables, views
from prd_settle.store.closes import Close
from prd_settle.store.reading import stored_input

ESTIMATES = {
    n: t for n, t in closes.COLUMNS["accruals"].items() if n not in ("period", "accrued_in")
}
_LEFT_OUT = {name: ESTIMATES[name] for name in ("operating_day", "account", "zone", "line_item")}
_LOADS = {name: ESTIMATES[name] for name in ("operating_day", "account", "zone")}
_LOADS |= {"load_mwh": "decimal(18, 6)"}
_NO_DEMAND = "Add the cleared demand. If nothing cleared, settle it: batch --no-da-position."
_DELETE = "delete the row: only absent load is estimated."
_NO_EARLIER = (
    "No earlier day has one to estimate from. Add it, as 0 if the line did not apply, and settle "
    "the day with batch."
)


def estimate(
    con: Connection, config: Config, lacks: Lacks, known: Sequence[Version], draft: Close
) -> dict[date, Options]:
    """Make `estimates` and `estimated_load`. Returns the days estimated whole, and their settings.

    The input of those days, with its stand-ins, is kept in the draft: a later close explains by it
    why the result was not the estimate. Raises InputError for what cannot be estimated.
    """
    options = {day: Options.of(config, day) for day in lacks.days}
    if lacks.days and not config.inputs:
        cause = f"An estimate of {day_spans(lacks.days)} needs the cleared demand and prices."
        raise InputError(Problem(cause, "Give --input DIR, or set input in prd-settle.toml."))
    rows, loads, left_out = [], [], []
    if days := sorted([*lacks.days, *(version.day for version in lacks.versions)]):
        with ExitStack() as stack:
            typed = stack.enter_context(
                read_rows(config.inputs, INPUT_TABLES, config, days[0], days[-1])
            )
            _define_stored(typed.con, known)
            if lacks.days:
                data = stack.enter_context(tables_of(typed, lacks.days, config))
                rows += _estimates(data, options, is_whole_day=True)
                loads = data.con.execute(
                    "select operating_day, lse, zone, sum(rt_load_mwh) from deviations group by all"
                ).fetchall()
                _keep_input(data.con, draft)
            if lacks.versions:
                own = stack.enter_context(database.workspace(typed.con))
                stored = {
                    version.day: version.manifest.record.options for version in lacks.versions
                }
                rows += _estimates(stored_input(own, lacks.versions), stored, is_whole_day=False)
                left_out = own.execute(f"select {', '.join(_LEFT_OUT)} from left_out").fetchall()
    database.create(con, "still_left_out", _LEFT_OUT, left_out)
    database.create(con, "estimated_load", _LOADS, loads)
    database.create(con, "every_estimate", ESTIMATES, ([r[n] for n in ESTIMATES] for r in rows))
    con.execute(f"create table estimates as\n{database.sql_text('books/wanted_estimates')}")
    database.build(con, "books/unestimated_lines")
    if problems := list(lines_in_words(con, "from unestimated_lines", _NO_EARLIER)):
        raise InputError(*problems)
    return options


def _define_stored(con: Connection, known: Sequence[Version]) -> None:
    """The rates and peak loads of the stored days."""
    for version in known:
        version.check(*stand_ins.CARRIED)
    for name in stand_ins.CARRIED:
        con.execute(f"create view stored_{name} as {views.rows_of(known, name)}")


def _estimates(
    data: Tables, options: Mapping[date, Options], *, is_whole_day: bool
) -> list[dict[str, object]]:
    stand_ins.fill(data, options)
    checked = check_days(data, options)
    stops: list[tuple[date, Problem]] = []
    for day in checked:
        left_out = [w for w in day.record.warnings if w.kind == "left out" and is_whole_day]
        # With no demand to stand in for it, load is absent too. It is the demand that is wanted.
        others = [problem for problem in day.problems if not _has_no_rows(problem, "rt_load")]
        stops += ((day.record.day, problem) for problem in (*(others or day.problems), *left_out))
    if stops:
        raise InputError(*_refusals(days_by_cause(stops)))
    _, withheld = settle_days(data, [day.record for day in checked])
    for error in withheld.values():
        raise error
    rows = database.records(data.con, database.sql_text("books/estimates"))
    return [row | {"is_whole_day": is_whole_day} for row in rows]


def _has_no_rows(problem: Problem, table: str) -> bool:
    return problem.kind == "no rows" and table in problem.cause


def _refusals(stops: Mapping[Problem, Sequence[date]]) -> Iterator[Problem]:
    for problem, days in stops.items():
        cause = f"{problem.cause} So {day_spans(days)} cannot be estimated."
        if _has_no_rows(problem, "da_demand"):
            yield replace(problem, cause=cause, remedy=_NO_DEMAND)
        elif problem.kind == "blank load_mw":
            yield replace(problem, cause=cause, remedy=f"{problem.remedy} If it is late, {_DELETE}")
        else:
            yield replace(problem, cause=cause)


def _keep_input(con: Connection, draft: Close) -> None:
    for name in (*tables.INPUTS, tables.OTHER_DAYS):
        path = literal(draft.folder.absolute() / f"estimated_{name}.parquet")
        con.execute(f"copy ({tables.rows_to_keep(name)}) to {path} (format parquet)")
