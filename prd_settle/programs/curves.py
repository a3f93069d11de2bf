"""Which PRD is modeled in each hour, and on which curve. Settlement and the SCED both ask here."""

from collections.abc import Iterator
from datetime import date, datetime

from prd_settle import database
from prd_settle.database import Connection, records, records_by_day, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.inputs import Fault, Tables, problems_of, warnings_of
from prd_settle.market import calendar
from prd_settle.market.rules import Rules


def model_prd(data: Tables, rules: Rules) -> tuple[list[Problem], list[Problem]]:
    """As `model_prd_by_day`, for a caller that wants all the problems and all the warnings."""
    faults = model_prd_by_day(data, rules)
    return problems_of(faults), warnings_of(faults)


def model_prd_by_day(data: Tables, rules: Rules) -> list[Fault]:
    """Make `prd_hours` and the view `prd_bands`. Returns what is wrong with each day's curves."""
    con = data.con
    deadlines = {
        day: datetime.combine(day - calendar.DAY, rules.bid_deadline(day).value)
        for day in data.days
    }
    types = {"operating_day": "date", "deadline_ept": "timestamp"}
    database.create(con, "bid_deadlines", types, deadlines.items())
    database.build(con, "staging/prd_curve_rows", "staging/prd_curve_terms", "staging/prd_hours")
    database.define(con, "staging/prd_bands")
    if not database.scalar(con, "select count(*) from prd_curve_rows"):
        return []
    return [*_mixed_curves(con), *_inverted_limits(con), *_late_updates(con, deadlines)]


def _mixed_curves(con: Connection) -> Iterator[Fault]:
    query = "from prd_curve_terms where mixed_column is not null order by source_file, source_row"
    for curve in records(con, query):
        start = curve["curve_start_utc"]
        which = f"curve for {calendar.describe(start)}" if start else "default curve"
        cause = f"{curve['prd_id']}'s {which} has more than one value of {curve['mixed_column']}."
        remedy = "Give all segments of one curve the same value."
        problem = Problem(cause, remedy, curve["source_file"], curve["source_row"], "mixed curve")
        yield Fault(problem, "prd_curves").on(curve["operating_day"])


def _inverted_limits(con: Connection) -> Iterator[Fault]:
    for day, prd, start, file, row in con.execute(sql_text("gaps/curve_limits")).fetchall():
        cause = f"{prd}'s curve leaves min_mw above max_mw in {calendar.describe(start)}."
        remedy = "Correct the curve's limits, which override the registration's."
        yield Fault(Problem(cause, remedy, file, row, "inverted limits"), "prd_curves").on(day)


def _late_updates(con: Connection, deadlines: dict[date, datetime]) -> Iterator[Fault]:
    for day, late in records_by_day(con, sql_text("gaps/late_curves")).items():
        cause = (
            f"curve updates of {listing(row['prd_id'] for row in late)} came after the day-ahead "
            f"deadline, {deadlines[day]:%Y-%m-%d %H:%M} Eastern, and are set aside as late "
            "(Manual 11 §12.1.2)."
        )
        remedy = "The default curve, or an update that was in time, stands."
        first = late[0]
        problem = Problem(cause, remedy, first["source_file"], first["source_row"], "late update")
        yield Fault(problem, "prd_curves", is_warning=True).on(day)
