"""Reading bills, whatever their files are called: what is in a file shows which form it has."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from prd_settle import database
from prd_settle.config import Config
from prd_settle.errors import InputError, Problem, listing
from prd_settle.inputs import read_tables
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import discovery
from prd_settle.inputs.files.grid import Grid, Row
from prd_settle.inputs.files.opening import Member, Opener, OwnWorkbookError
from prd_settle.inputs.rows.layout import find_layout
from prd_settle.inputs.tables.billing import BILLED_AMOUNTS, BILLED_DEVIATIONS, TABLES
from prd_settle.inputs.tables.feeds import feed_named
from prd_settle.inputs.tables.headers import key
from prd_settle.inputs.tables.schema import Table
from prd_settle.market import calendar
from prd_settle.market.lines import LINE_ITEMS
from prd_settle.market.zones import find_zone
from prd_settle.reports.reconcile.figures import Billed
from prd_settle.reports.reconcile.monthly import is_monthly_bill, read_monthly_bill

# A file given as a bill is known to be one, so looser headers will do than in a folder of input.
# For a column that is absent: patterns of the header that stands for it, the likeliest first.
_ACCOUNT = (
    "customercode|shortname",
    "(?:account|lse|customer|participant|org).*name",
    "account|^lse|customer$|participant|^org|company|member|buyer|loadarea",
)
_LOOSE_HEADERS = {
    BILLED_AMOUNTS: {
        "account": _ACCOUNT,
        "operating_day": (
            "(?:operating|trade|trading|market|flow|settlement)(?:date|day)",
            "date$|day$",
        ),
        "line_item": (
            "(?:item|line|bli|charge).*(?:id|no|number|code)$|^bli$|^id$",
            "item$|^line$|chargetype",
            "name$|description",
        ),
        "amount_usd": (
            "(?:billed|pjm).*(?:amount|usd)|amountbilled",
            "amount|amt|usd|dollars",
            "^(?:billed|charges?|total|value)$",
        ),
        "name": ("description|(?:item|line|bli)name",),
        "adj": ("^adj(?:ustment)?(?:flag)?$|^flag$",),
    },
    BILLED_DEVIATIONS: {
        "account": _ACCOUNT,
        "zone": ("zone|location",),
        "charged_deviation_mwh": (
            "(?:charged|billed|net|pjm).*(?:dev|mw)",
            "^(?!gross|exempt)(?!.*(?:rate|charge$|usd)).*(?:deviation|devmw)",
            "^mwh?$|^quantity",
        ),
    },
}
_LOOSE_TIMES = {
    "date": "(?:trade|trading|market|flow)(?:date|day)|^day$",
    "hour_ending": "^hour$|^hourend",
}
_RESULTS_THAT_ARE_BILLS = ("statement.csv", "deviations.csv")
_IDS = {key(name): line for line, name in LINE_ITEMS.items()}
_FORMS = (
    "Give PJM's monthly bill CSV; a table of account, operating_day, line_item and amount_usd; "
    "or one of account, zone, the hour and deviation_mwh."
)


@dataclass
class Bills:
    """All that was billed. `names` has, for each monthly bill, what may be its account's name."""

    rows: list[Billed] = field(default_factory=list)
    names: dict[str, list[str]] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def read_bills(paths: Sequence[Path], config: Config, period: tuple[date, date] | None) -> Bills:
    """Read files and folders. Raises InputError with every problem found."""
    bills = Bills()
    with _opener(config) as opener:
        for file in discovery.find_files(paths, never=[config.store]):
            if file.path not in paths and _is_something_else(file):
                continue
            try:
                _read_file(bills, file, opener, config, period)
            except OwnWorkbookError:
                cause = "is a workbook that prd-settle wrote, not a bill."
                if file.path in paths:
                    bills.problems.append(Problem(cause, _FORMS, file.name))
            except UnreadableError as error:
                is_stray = error.kind == "no bill" and file.path not in paths
                (bills.warnings if is_stray else bills.problems).append(error.about(file.name))
    if bills.problems:
        raise InputError(*bills.problems)
    if not bills.rows:
        nothing = Problem("no billed figure was found there.", _FORMS, listing(paths))
        raise InputError(*bills.warnings, nothing)
    bills.rows = list(map(_identified, bills.rows))
    return bills


def _is_something_else(file: discovery.Found) -> bool:
    """Whether the name of a file in a folder shows that it is no bill."""
    if feed := feed_named(file.path.name):
        return bool(file.passed_over) or feed.tables[0] not in {table.name for table in TABLES}
    return bool(file.passed_over) and file.path.name.lower() not in _RESULTS_THAT_ARE_BILLS


@contextmanager
def _opener(config: Config) -> Iterator[Opener]:
    with (
        tempfile.TemporaryDirectory(prefix="prd-settle-") as scratch,
        database.connect() as con,
    ):
        con.execute(database.sql_text("cells"))
        yield Opener(con, Path(scratch), config.encoding)


def _read_file(
    bills: Bills,
    file: discovery.Found,
    opener: Opener,
    config: Config,
    period: tuple[date, date] | None,
) -> None:
    with opener.open(file.path) as parts:
        if any(isinstance(part, Member) for part in parts):
            raise UnreadableError("is a zip file.", "Unpack it, and give the bills in it.")
        heads = [(g, head) for g in parts if isinstance(g, Grid) and (head := g.head())]
        monthly = [grid for grid, head in heads if is_monthly_bill(head)]
        for grid in monthly:
            name = f"{file.name} [{grid.sheet}]" if len(monthly) > 1 else file.name
            bill = read_monthly_bill(opener.con, list(grid.rows()), name, period)
            bills.rows += bill.rows
            bills.names[name] = bill.names
            bills.problems += bill.problems
            bills.warnings += bill.warnings
    if not heads:
        raise UnreadableError("is empty.", "Download or export it again.")
    if not monthly:
        table, aliases = _table_of([head for _, head in heads], config)
        _read_table(bills, file, table, replace(config, aliases={table.name: aliases}))


def _table_of(heads: Sequence[Sequence[Row]], config: Config) -> tuple[Table, dict[str, str]]:
    """The table that a file is, and the aliases under which its header is that table's."""
    lacking = []
    for head, table in ((head, table) for head in heads for table in TABLES):
        aliases = _aliases(table, head, dict(config.aliases.get(table.name, {})))
        layout = find_layout(table, head, {table.name: aliases})
        if not layout.missing:
            # The columns of a bill that are not compared are no mistakes.
            return table, dict.fromkeys(layout.unused, "") | aliases
        lacking.append(layout)
    nearest = max(lacking, key=lambda layout: layout.found - len(layout.missing))
    there = listing(filter(None, nearest.header), 20)
    cause = (
        f"is not a bill: it has no CHARGES line, and as {nearest.table.name} it lacks "
        f"{', '.join(nearest.missing)}. Its columns are: {there}."
    )
    # One that has most of a bill's header is a faulty bill, not a stray file.
    kind = "missing column" if nearest.found > len(nearest.missing) + 1 else "no bill"
    raise UnreadableError(cause, _FORMS, kind=kind)


def _aliases(table: Table, head: Sequence[Row], aliases: dict[str, str]) -> dict[str, str]:
    """The user's aliases, and one for each absent column that just one header could be."""
    layout = find_layout(table, head, {table.name: aliases})
    wanted = {n: p for n, p in _LOOSE_HEADERS[table].items() if n not in layout.columns}
    if table.is_timed and not layout.clocks:
        wanted |= {name: (pattern,) for name, pattern in _LOOSE_TIMES.items()}
    taken = {*layout.columns.values(), *(n for places in layout.clocks.values() for n in places)}
    if "line_item" in wanted:  # it may be given by name alone
        taken.discard(layout.columns.get("name", -1))
    free = [cell for n, cell in enumerate(layout.header) if n not in taken and cell not in aliases]
    for name, patterns in wanted.items():
        fitting = ([cell for cell in free if re.search(p, key(cell))] for p in patterns)
        if len(found := next(filter(None, fitting), [])) == 1:
            aliases[found[0]] = name
            free.remove(found[0])
    return aliases


def _read_table(bills: Bills, file: discovery.Found, table: Table, config: Config) -> None:
    with read_tables([{table.name: file.path}], [table], None, config, check=False) as data:

        def renamed(name: str | None) -> str:
            return (name or file.path.name).replace(file.path.name, file.name, 1)

        bills.problems += [replace(p, file=renamed(p.file)) for p in data.problems]
        bills.warnings += [replace(p, file=renamed(p.file)) for p in data.warnings]
        query = f"from {table.name} order by source_file, source_row"
        rows = [] if data.problems else database.records(data.con, query)
    for row in rows:
        account, place = row["account"] or "", (renamed(row["source_file"]), row["source_row"])
        if table is BILLED_DEVIATIONS:
            start, known = row["interval_start_utc"], find_zone(row["zone"] or "")
            day, zone = calendar.operating_day(start), known.name if known else row["zone"]
            mwh = row["charged_deviation_mwh"]
            bills.rows.append(Billed(account, day, day, mwh, *place, zone=zone, start=start))
        else:
            day, numbered = row["operating_day"], re.match(r"(\d{1,9})\b\W*(.*)", row["line_item"])
            line, name = (int(numbered[1]), numbered[2]) if numbered else (None, row["line_item"])
            adjusts = "" if (row["adj"] or "").upper() in ("A", "Y", "YES", "TRUE") else None
            billed = Billed(account, day, day, row["amount_usd"], *place, line, row["name"] or name)
            bills.rows.append(replace(billed, adjusts=adjusts))


def _identified(row: Billed) -> Billed:
    """Most of the ids here are unconfirmed, so a line with one of our names is that line."""
    line = _IDS.get(key(row.name), row.line_item)
    if row.line_item in LINE_ITEMS or (row.line_item or 0) >= 2000:  # the ids of credits
        line = row.line_item
    return replace(row, line_item=line, name=row.name or LINE_ITEMS.get(line or 0, ""))
