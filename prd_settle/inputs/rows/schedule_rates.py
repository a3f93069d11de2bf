"""PJM's `sched_9_10_rates` feed, which names its rates, read as rows of `line_rates`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from prd_settle.errors import Problem, listing
from prd_settle.inputs.faults import Fault, UnreadableError
from prd_settle.inputs.files.grid import Grid, Rows
from prd_settle.inputs.rows.periods import read_month
from prd_settle.inputs.tables.headers import key

_COLUMNS = ("schedule_month", "schedule_name", "schedule_rate")
# Of PJM's names only those of 9-3, 9-MMU and 9-PSI were seen. The others are known by their
# schedule, or by their subject where its number is in doubt. A further part is another rate.
_ONE_PART = r"(?!.*(component|refund|offset|credit|rider|surcharge))"
_FIRST_PART = r"(?!.*(refund|offset|credit|rider|surcharge)).*component 1$"
_LINES = {
    rf"9-1\b{_ONE_PART}": (1301, "MWh"),
    rf"9-3\b{_FIRST_PART}": (1303, "MWh"),
    rf"9-\d\b{_ONE_PART}.*capacity": (1305, "MW-day"),
    rf"9-mmu\b{_FIRST_PART}": (1314, "MWh"),
    rf"9-ferc\b{_ONE_PART}": (1315, "MWh"),
    rf"9-opsi\b{_ONE_PART}": (1316, "MWh"),
    rf"10-nerc\b{_ONE_PART}": (1317, "MWh"),
    rf"10-rfc\b{_ONE_PART}": (1318, "MWh"),
}
# Charged on FTRs, on bid segments or by the invoice, and so never on load.
_NOT_ON_LOAD = r"9-2\b|.*(component 2|per invoice)$"


class _Rate(NamedTuple):
    row: int
    month: str
    name: str
    rate: str


class ScheduleRates(Grid):
    """The feed's current rates that have a line. `left_out` names the others."""

    def __init__(self, grid: Grid) -> None:
        self.sheet, self.delimiter, self.pages = grid.sheet, grid.delimiter, grid.pages
        self._by_line: dict[tuple[str, tuple[int, str] | None], list[_Rate]] = defaultdict(list)
        for rate in _current(grid):
            name = " ".join(rate.name.casefold().split()).removeprefix("schedule ")
            if not re.match(_NOT_ON_LOAD, name):
                line = next((line for p, line in _LINES.items() if re.match(p, name)), None)
                self._by_line[rate.month, line].append(rate)

    def rows(self) -> Rows:
        """A header, and each rate under the number of its row in the file."""
        yield 0, ["month", "line_item", "rate", "per"]
        yield from sorted(
            (rate.row, [month, str(line[0]), rate.rate, line[1]])
            for (month, line), rates in self._by_line.items()
            if line and _is_one_name(rates)
            for rate in rates
        )

    def left_out(self, file: str) -> Iterator[Fault]:
        """A warning, on each month's days, of the names that could not be given a line."""
        for (month, line), rates in self._by_line.items():
            if line and _is_one_name(rates):
                continue
            why = f"are all for line {line[0]}" if line else "have no line that is known"
            names = listing(sorted({repr(rate.name) for rate in rates}), len(rates))
            problem = Problem(
                f"these rates {why}, and are not charged: {names}.",
                "If one is on your bill, give it in line_rates.",
                file,
                kind="unknown schedule",
            )
            first, last = read_month(month) or (None, None)
            yield Fault(problem, "line_rates", first, last, is_warning=True)


def _is_one_name(rates: list[_Rate]) -> bool:
    return len({rate.name for rate in rates}) == 1


def _current(grid: Grid) -> Iterator[_Rate]:
    header: list[str] = []
    wanted = [key(name) for name in _COLUMNS]
    for number, cells in grid.rows():
        if not header:
            header = keys if set(wanted) <= set(keys := list(map(key, cells))) else []
        elif any(cells):
            if any(cells[len(header) :]):
                cause, remedy = "has more cells than the header.", "Download it again."
                raise UnreadableError(cause, remedy, number)
            row = dict(zip(header, (cell.strip() for cell in cells), strict=False))
            if row.get(key("row_is_current"), "").casefold() not in ("false", "0", "no"):
                yield _Rate(number, *(row.get(name, "") for name in wanted))
    if not header:
        cause = f"lacks one of the columns {', '.join(_COLUMNS)}."
        raise UnreadableError(cause, "Download it again, with all its fields.")
