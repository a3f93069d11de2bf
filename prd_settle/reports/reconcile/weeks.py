"""Month-to-date bills. The latest counts, and the others show in which week a difference arose."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from prd_settle.inputs import Bill, Billed
from prd_settle.market import calendar
from prd_settle.reports.reconcile.ours import Ours

# One account's bills from one first day, the earliest first, each with its rows.
Series = dict[Bill, list[Billed]]


@dataclass(frozen=True)
class Week:
    """What a line gained between one bill and the next, on the bills and in our results."""

    row: Billed  # on the later bill
    first: date
    last: date
    billed: Decimal
    computed: Decimal

    @property
    def difference(self) -> Decimal:
        """Billed less computed."""
        return self.billed - self.computed


def month_to_date(rows: Sequence[Billed]) -> list[Series]:
    """The runs of bills in which each takes the place of the one before."""
    runs: dict[tuple[str, date], Series] = {}
    for row in rows:
        if row.bill.period:
            run = runs.setdefault((row.account, row.bill.period[0]), {})
            run.setdefault(row.bill, []).append(row)
    ordered = ({bill: run[bill] for bill in sorted(run, key=_recency)} for run in runs.values())
    return [run for run in ordered if len(run) > 1]


def superseded(runs: Sequence[Series]) -> set[Bill]:
    """All but the latest of each run. One that is as late, with other figures, counts too."""
    gone = set()
    for run in runs:
        *others, latest = run
        for bill in others:
            if _recency(bill) < _recency(latest) or _figures(run[bill]) == _figures(run[latest]):
                gone.add(bill)
    return gone


def _recency(bill: Bill) -> tuple[date, date]:
    return (bill.period[1] if bill.period else date.min), bill.issued or date.min


def _figures(rows: Sequence[Billed]) -> Mapping[object, Decimal | None]:
    return {(row.line_item or row.name, row.first, row.is_adjustment): row.value for row in rows}


def weeks(run: Series, ours: Ours) -> Iterator[Week]:
    """Each line of the latest bill that we compute, split among the bills that have it."""
    by_end = {bill.period: rows for bill, rows in run.items() if bill.period}
    if len(by_end) == 1:
        return
    before: dict[int | None, tuple[date, Decimal, Decimal]] = {}
    for (first, last), rows in by_end.items():
        for row in rows:
            if row.is_adjustment or row.value is None or (computed := ours.figure(row)) is None:
                continue
            start, *then = before.get(row.line_item, (first, Decimal(), Decimal()))
            yield Week(row, start, last, row.value - then[0], computed - then[1])
            before[row.line_item] = (last + calendar.DAY, row.value, computed)
