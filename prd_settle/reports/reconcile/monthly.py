"""PJM's monthly bill: lines of facts, then CHARGES and CREDITS, each with its rows and a total."""

import re
from calendar import monthrange
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from prd_settle import database
from prd_settle.database import Connection, literal
from prd_settle.errors import Problem
from prd_settle.inputs.files.grid import Row
from prd_settle.inputs.rows import times
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import Billed

_SIGNS = {"CHARGES": 1, "CREDITS": -1}
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d|\d{4}/\d\d?/\d\d?|\d\d?([-/.])\d\d?\1(?:\d{4}|\d\d)\b"
    r"|[a-z]{3,9}\.? \d\d?,? \d{4}|\d\d?[- ][a-z]{3,9}[- ](?:\d{4}|\d\d)\b",
    re.IGNORECASE,
)
_OF_THE_PERIOD = re.compile(r"period|month|start|begin|end|from|\bto\b|through|range|operating")
_OF_SOMETHING_ELSE = re.compile(
    r"issue|due|creat|total|invoice (n|d|#)|statement date|pay|print|amount|balance"
)
_MONTHS = (
    (r"([a-z]{3,9})\.?[-, ]+(\d{4}|\d\d)", r"1 \1 \2"),
    (r"(\d{4})[-/](\d\d?)", r"\1-\2-1"),
    (r"(\d\d?)[-/](\d{4})", r"\2-\1-1"),
)


@dataclass
class MonthlyBill:
    """A bill's rows, and the values among its facts that may name its account, likeliest first."""

    rows: list[Billed] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def is_monthly_bill(head: Sequence[Row]) -> bool:
    """Whether a file's first rows are those of a monthly bill."""
    return any(map(_section, (cells for _, cells in head)))


def read_monthly_bill(
    con: Connection, rows: Sequence[Row], file: str, period: tuple[date, date] | None
) -> MonthlyBill:
    """Read a bill. `period` is for one that states none. `con` has the macros of `cells.sql`."""
    rows = [(n, [cell.strip() for cell in cells] + [""] * 5) for n, cells in rows]
    start = next(n for n, (_, cells) in enumerate(rows) if _section(cells))
    facts = [(cells[0].lower(), " ".join(cells[1:]).strip()) for _, cells in rows[:start]]
    facts = [fact for fact in facts if fact[1] and not _OF_SOMETHING_ELSE.search(fact[0])]
    likeliest = sorted(facts, key=lambda fact: not re.search("account|customer|name", fact[0]))
    bill = MonthlyBill(names=[value for _, value in likeliest])
    period = _period(facts) or period
    if period is None:
        cause = "the billing period is not among the lines above CHARGES."
        bill.problems.append(Problem(cause, "Give --month, or --start and --end.", file))
        return bill
    amounts = _amounts(con, [cells[4] for _, cells in rows[start:]])
    _read_rows(bill, rows[start:], amounts, Billed("", *period, None, file))
    return bill


def _section(cells: Sequence[str]) -> str:
    """CHARGES or CREDITS, if the row starts that section. Column titles may follow on it."""
    first = cells[0].strip().rstrip(":").upper() if cells else ""
    return first if first in _SIGNS else ""


def _read_rows(
    bill: MonthlyBill, rows: Sequence[Row], amounts: dict[str, Decimal | None], blank: Billed
) -> None:
    section, total, has_total = "", Decimal(), False
    for number, cells in rows:
        line, flag, name, source, written = cells[:5]
        amount = amounts[written]
        if _section(cells):
            section, total = _section(cells), Decimal()
        elif re.fullmatch(r"\d{1,9}(\.0+)?", line):
            if problem := _row_problem(cells, amount):
                bill.problems.append(replace(problem, file=blank.file, row=number))
            elif amount is not None:
                total, has_total = total + amount, False
                adjusts = source if flag.upper() == "A" else None
                found = replace(blank, value=_SIGNS[section] * amount, row=number, adjusts=adjusts)
                bill.rows.append(replace(found, line_item=int(line.partition(".")[0]), name=name))
        elif amount is not None and line and "total" not in line.lower():
            cause = f"{line!r} is not the id of a line item."
            bill.problems.append(Problem(cause, "Correct it.", blank.file, number, "bill row"))
        elif amount is not None:
            has_total = True
            if name.lower().rstrip(":") == f"total {section.lower()}" and abs(amount) != abs(total):
                cause = f"{name} is {amount:,.2f}, but its rows add up to {total:,.2f}."
                bill.warnings.append(
                    Problem(cause, "Check that no row is lost.", blank.file, number)
                )
    if not has_total and bill.rows:
        cause = f"ends with no total after {words.counted(len(bill.rows), 'row')}, as if truncated."
        bill.warnings.append(Problem(cause, "Check that it is the whole bill.", blank.file))


def _row_problem(cells: Sequence[str], amount: Decimal | None) -> Problem | None:
    if any(map(str.isdigit, "".join(cells[5:]))):
        remedy = "Put a name or an amount that has a comma in quotes."
        return Problem("has more than the five cells of a bill's row.", remedy, kind="bill row")
    if amount is None:
        cause = f"the amount {cells[4]!r} is not a number." if cells[4] else "the amount is blank."
        return Problem(cause, "Give it in the fifth column, with 0 for none.", kind="bill row")
    if cells[1].upper() not in ("", "A"):
        remedy = "Leave it blank, or give A for an adjustment."
        return Problem(f"the flag {cells[1]!r} is unknown.", remedy, kind="bill row")
    return None


def _amounts(con: Connection, texts: Sequence[str]) -> dict[str, Decimal | None]:
    """What each text means as a number, by the rules of every other input."""
    mark = "," if any(re.search(r",\d\d?\D*$", text) for text in texts) else "."
    if any(re.search(r"\.\d\d?\D*$", text) for text in texts):
        mark = "."
    database.create(con, "written", {"cell": "varchar"}, ([text] for text in set(texts)))
    number = f"try_cast(plain_number(tidy(cell), {literal(mark)}, false) as decimal(18, 6))"
    return dict(con.execute(f"select cell, {number} from written").fetchall())


def _period(facts: Sequence[tuple[str, str]]) -> tuple[date, date] | None:
    """From a fact that is a range of days; or from those labelled as a period or its ends."""
    labelled = [value for label, value in facts if _OF_THE_PERIOD.search(label)]
    ranges = (d for v in (*labelled, *(v for _, v in facts)) if len(d := list(_dates(v))) == 2)
    days = next(ranges, []) or [day for value in labelled for day in _dates(value)]
    if len(days) == 1 and days[0].day == 1:
        return _month_of(days[0])
    if days:
        return min(days), max(days)
    for value in labelled:
        for pattern, as_day in _MONTHS:
            if match := re.fullmatch(pattern, value, re.IGNORECASE):
                with suppress(times.TimeError):
                    return _month_of(times.read_date(match.expand(as_day), False))
    return None


def _dates(text: str) -> Iterator[date]:
    found = [match[0] for match in _DATE.finditer(text)]
    for written in found:
        with suppress(times.TimeError):
            yield times.read_date(written, times.date_order(found).day_first)


def _month_of(day: date) -> tuple[date, date]:
    return day, day.replace(day=monthrange(day.year, day.month)[1])
