"""A reconciliation as plain tables, for `reconciliation.csv`, the workbook and the library."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from prd_settle import database
from prd_settle.market import calendar
from prd_settle.reports.reconcile.figures import CENT, Outcome
from prd_settle.reports.reconcile.result import Reconciliation

Record = dict[str, Any]
_TEXT, _WHOLE, _DAY, _EXACT = "varchar", "integer", "date", "decimal(18, 6)"
_USD = "decimal(18, 2)"
_SIDES_USD = dict.fromkeys(("billed_usd", "computed_usd", "difference_usd"), _USD)
_SIDES_MWH = dict.fromkeys(("billed_mwh", "computed_mwh", "difference_mwh"), _EXACT)
_FINDING = dict.fromkeys(("status", "cause", "detail"), _TEXT)
_HOUR = {"operating_day": _DAY, "hour_ending": _TEXT, "interval_start_utc": "timestamp"}
_DAYS = {"first_day": _DAY, "last_day": _DAY}
_IMPLIED = ("load_change_percent", "load_change_mwh", "implied_rate", "implied_peak_load_mw")
_PLACE = {"bill_file": _TEXT, "bill_row": _WHOLE}
COLUMNS = {
    "lines": {
        **{"account": _TEXT, "line_item": _WHOLE, **_SIDES_USD, **_FINDING, "name": _TEXT},
        **{**_DAYS, "is_adjustment": "boolean", "billed_line_item": _WHOLE},
        **{**dict.fromkeys(_IMPLIED, _EXACT), **_PLACE},
    },
    "hours": {"account": _TEXT, "zone": _TEXT, **_HOUR, **_SIDES_MWH, **_FINDING, **_PLACE},
    "totals": {"status": _TEXT, "lines": _WHOLE, **_SIDES_USD},
    "weeks": {
        **{"account": _TEXT, **_DAYS, "line_item": _WHOLE, "name": _TEXT},
        **{**_SIDES_USD, "bill_file": _TEXT},
    },
    "pjm_hours": {
        **{"account": _TEXT, "zone": _TEXT, "pnode_id": "bigint", **_HOUR, "figure": _TEXT},
        **dict.fromkeys(("pjm_value", "our_value", "difference"), _EXACT),
    },
}


@dataclass(frozen=True)
class Tables:
    """Each of the tables of `COLUMNS`, as records."""

    found: Reconciliation

    def query(self, name: str) -> str:
        """Put one of them on the results' connection, and give the query that reads it."""
        types = COLUMNS[name]
        billed = (one.billed.value for one in self.found.lines if one.billed.value)
        if any(usd % CENT for usd in billed):  # a bill's fractions of a cent are kept
            types = {column: _EXACT if kind == _USD else kind for column, kind in types.items()}
        rows = ([record[column] for column in types] for record in getattr(self, name)())
        database.create(self.found.results.con, f"reconciled_{name}", types, rows)
        return f"from reconciled_{name}"

    def lines(self) -> Iterator[Record]:
        """Each line of the bill or of ours."""
        return map(record_of, self.found.lines)

    def hours(self) -> Iterator[Record]:
        """Each hour's charged deviation."""
        return map(record_of, self.found.hours)

    def totals(self) -> Iterator[Record]:
        """The bill's net total, by status."""
        for share in self.found.tie_out():
            sides = _sides(_SIDES_USD, share.billed, share.computed, share.difference)
            yield {"status": share.status.value, "lines": share.lines, **sides}

    def weeks(self) -> Iterator[Record]:
        """What each line gained from one month-to-date bill to the next."""
        for week in self.found.weeks:
            yield {
                "account": week.row.account,
                "first_day": week.first,
                "last_day": week.last,
                "line_item": week.row.line_item,
                "name": week.row.name,
                **_sides(_SIDES_USD, week.billed, week.computed, week.difference),
                "bill_file": week.row.bill.file,
            }

    def pjm_hours(self) -> Iterator[Record]:
        """The hours in which PJM's own load or price is not ours."""
        for each in self.found.pjm_differences:
            yield {
                "account": each.account,
                "zone": each.zone,
                "pnode_id": each.pnode_id,
                "operating_day": calendar.operating_day(each.start),
                "hour_ending": calendar.hour_ending(each.start),
                "interval_start_utc": each.start,
                "figure": each.figure,
                "pjm_value": each.theirs,
                "our_value": each.ours,
                "difference": each.theirs - each.ours,
            }


def record_of(one: Outcome) -> Record:
    """A line or an hour. A line that a whole bill lacks was billed nothing."""
    billed, finding = one.billed, one.finding
    is_nothing = billed.value is None and one.difference is not None
    sides = (Decimal() if is_nothing else billed.value, one.computed, one.difference)
    return {
        "account": billed.account,
        "line_item": billed.line_item,
        "name": billed.name,
        "first_day": billed.first,
        "last_day": billed.last,
        "zone": billed.zone,
        "operating_day": billed.first,
        "hour_ending": calendar.hour_ending(billed.start) if billed.start else None,
        "interval_start_utc": billed.start,
        **_sides(_SIDES_USD, *((None,) * 3 if billed.start else sides)),
        **_sides(_SIDES_MWH, *(sides if billed.start else (None,) * 3)),
        "status": one.status.value,
        "cause": finding.cause.value if finding.cause else None,
        "detail": finding.detail or None,
        "is_adjustment": billed.is_adjustment,
        "billed_line_item": (billed.id_on_bill or billed.line_item) if billed.row else None,
        **{name: getattr(finding, name) for name in _IMPLIED},
        "bill_file": billed.bill.file,
        "bill_row": billed.row,
    }


def _sides(columns: dict[str, str], *values: Decimal | None) -> Record:
    return dict(zip(columns, values, strict=True))
