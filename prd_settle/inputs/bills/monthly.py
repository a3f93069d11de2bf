"""PJM's monthly bill: lines of facts, then CHARGES and CREDITS, each with its rows and a total."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from prd_settle import database
from prd_settle.database import Connection, literal
from prd_settle.errors import Problem
from prd_settle.inputs.bills import periods
from prd_settle.inputs.bills.billed import Bill, Billed, Period, id_and_name
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.tables.billing import SECTION_SIGNS, bill_section

_OF_SOMETHING_ELSE = re.compile(
    r"issue|due|creat|total|invoice (n|d|#)|statement date|pay|print|amount|balance"
)
_OF_THE_ISSUE = re.compile(r"issue|creat|(invoice|statement) date")
_OF_WHOSE_AND_WHEN = re.compile("account|customer|period")
_OF_A_SUM = re.compile(r"total|\bnet\b|\bdue\b|balance", re.IGNORECASE)
# Not the total due, which is what is left once the weekly bills are paid.
_OF_THE_NET_TOTAL = re.compile(r"(month(ly|.to.date) billing|net|invoice( net)?) total\W*")


@dataclass
class Found:
    """The figures of one or more bills, and what is wrong with them."""

    rows: list[Billed] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def without_margin(rows: Sequence[Row]) -> list[Row]:
    """The rows, less any empty columns to their left."""
    firsts = (next(n for n, c in enumerate(cells) if c) for _, cells in rows if any(cells))
    margin = min(firsts, default=0)
    return [(number, cells[margin:]) for number, cells in rows]


def read_monthly_bill(con: Connection, grid: Grid, file: str, period: Period | None) -> Found:
    """Read a bill. `period` is for one that states none. `con` has the macros of `cells.sql`."""
    given = without_margin(list(grid.stored_rows()))
    rows = [(n, [" ".join(cell.split()) for cell in cells] + [""] * 5) for n, cells in given]
    start = next(n for n, (_, cells) in enumerate(rows) if bill_section(cells))
    head = [_fact(cells) for _, cells in rows[:start]]
    facts = [fact for fact in head if fact[1] and not _OF_SOMETHING_ELSE.search(fact[0])]
    period = periods.billing_period(facts) or period
    if period is None:
        cause = "the billing period is not among the lines above CHARGES."
        return Found(problems=[Problem(cause, "Give --month, or --start and --end.", file)])
    body = rows[start:]
    if problem := _second_bill(body, dict(facts), file):
        return Found(problems=[problem])
    labelled = [*((cells[2].lower(), cells[4]) for _, cells in body if not cells[0]), *head]
    totals = [text for label, text in labelled if _OF_THE_NET_TOTAL.fullmatch(label)]
    amounts = _amounts(con, [*totals, *(cells[4] for _, cells in body)])
    likeliest = sorted(facts, key=lambda fact: not re.search("account|customer|name", fact[0]))
    issued = (d for label, text in head if _OF_THE_ISSUE.search(label) for d in periods.dates(text))
    bill = Bill(
        file,
        period,
        names=tuple(value for _, value in likeliest),
        stated_total=amounts[totals[0]] if totals else None,
        issued=next(issued, None),
    )
    found = _read_rows(body, amounts, Billed(bill, "", *period, None))
    if grid.guessed_encoding:
        cause = f"is not UTF-8, and was read as {grid.guessed_encoding}."
        found.warnings.append(Problem(cause, "If a name looks wrong, save it as CSV UTF-8.", file))
    return replace(found, warnings=[*found.warnings, *_doubts(body, amounts, file)])


def _fact(cells: Sequence[str]) -> tuple[str, str]:
    return cells[0].lower(), " ".join(cells[1:]).strip()


def _second_bill(body: Sequence[Row], facts: Mapping[str, str], file: str) -> Problem | None:
    """Where the head comes again with another account or period. A page may repeat it as it was."""
    for number, cells in body:
        label, value = _fact(cells)
        if _OF_WHOSE_AND_WHEN.search(label) and facts.get(label, value) != value:
            cause = f"another bill begins here: {cells[0]} {value}."
            return Problem(cause, "Give each bill its own file or sheet.", file, number)
    return None


def _line_id(cell: str) -> int | None:
    line, rest = id_and_name(cell)
    return None if rest else line


def _read_rows(rows: Sequence[Row], amounts: Mapping[str, Decimal | None], blank: Billed) -> Found:
    found, file, sign = Found(), blank.bill.file, 1
    for number, cells in rows:
        line, flag, name, source, written = cells[:5]
        amount, is_adjustment = amounts[written], flag.upper() == "A"
        if section := bill_section(cells):
            sign = SECTION_SIGNS[section]
        elif _line_id(line) is None:
            if amount is not None and line and "total" not in line.lower():
                cause = f"{line!r} is not the id of a line item."
                found.problems.append(Problem(cause, "Correct it.", file, number, "bill row"))
            elif amount and name and not line and not _OF_A_SUM.search(name):
                cause = f"{name} has an amount and no line id, so it was not read."
                found.warnings.append(Problem(cause, "If it is a line, give its id.", file, number))
        elif problem := _row_problem(cells, amount):
            found.problems.append(replace(problem, file=file, row=number))
        elif amount is not None:
            billed = replace(
                blank,
                value=sign * amount,
                row=number,
                line_item=_line_id(line),
                name=name,
                is_adjustment=is_adjustment,
                adjusts=periods.source_period(source) if is_adjustment else None,
            )
            found.rows.append(billed)
    return found


def _doubts(
    rows: Sequence[Row], amounts: Mapping[str, Decimal | None], file: str
) -> Iterator[Problem]:
    """Signs that rows are lost: a section's total that is not their sum, or no total at all."""
    section, total, count, has_total = "", Decimal(), 0, False
    for number, cells in rows:
        name, amount = cells[2], amounts[cells[4]]
        if bill_section(cells):
            section, total = bill_section(cells), Decimal()
        elif amount is not None and _line_id(cells[0]) is not None:
            total, count, has_total = total + amount, count + 1, False
        elif amount is not None:
            has_total = True
            if name.lower().rstrip(":") == f"total {section.lower()}" and abs(amount) != abs(total):
                cause = f"{name} is {amount:,.2f}, but its rows add up to {total:,.2f}."
                yield Problem(cause, "Check that no row is lost.", file, number)
    if count and not has_total:
        cause = f"ends with no total after {count:,} row{'s' * (count != 1)}, as if truncated."
        yield Problem(cause, "Check that it is the whole bill.", file)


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
