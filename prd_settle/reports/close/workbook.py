"""The workbook of a close: the month on a page, and the rows behind it."""

from pathlib import Path

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.market import lines
from prd_settle.output import styles
from prd_settle.output.xlsx import Book
from prd_settle.reports.close.page import CAUSES, write_page
from prd_settle.reports.workbook.grid import Field, Grid, Grids
from prd_settle.reports.workbook.tables.fields import ACCOUNT, NAME, OPERATING_DAY, ZONE
from prd_settle.store.closes import TABLES, Close


def _text(name: str, title: str) -> Field:
    return Field(name, title, styles.TEXT)


_MONTH = Field("operating_month", "Operating month", styles.CENTRED)
_LINE = (ACCOUNT, Field("line_item", "Line", styles.WHOLE), NAME)
_AMOUNT = Field("amount_usd", "Amount, $", styles.USD)
_ORDER = "operating_month desc, kind = 'accrual', account, line_item"
_GRIDS = (
    Grid(
        "Booked",
        "all that this close books",
        (_MONTH, _text("kind", "Kind"), *_LINE, _text("line_group", "Group"), _AMOUNT),
        "(from booked join line_groups using (line_item))",
        _ORDER,
        fill=lambda record: styles.AMBER if record["kind"] == "accrual" else "",
    ),
    Grid(
        "Accruals",
        "estimates that stand until there is a result",
        (OPERATING_DAY, *_LINE, ZONE, _AMOUNT, _text("estimated", "What was estimated")),
        "(from accruals where amount_usd != 0)",
        TABLES["accruals"],
    ),
    Grid(
        "Adjustments",
        "changes to earlier months, by cause",
        (
            _MONTH,
            *_LINE,
            *(Field(f"{cause}_usd", f"{cause.capitalize()}, $", styles.USD) for cause in CAUSES),
            _AMOUNT,
        ),
        "(from booked where kind = 'adjustment')",
        _ORDER,
    ),
    Grid(
        "Journal",
        "for the ledger",
        (
            _text("ledger_account", "Ledger account"),
            _text("description", "Description"),
            Field("debit_usd", "Debit, $", styles.USD),
            Field("credit_usd", "Credit, $", styles.USD),
        ),
        "journal",
        "entry",
    ),
    Grid(
        "Versions",
        "the version of each day that the books stand at",
        (OPERATING_DAY, Field("version", "Version", styles.WHOLE)),
        "booked_days",
        "operating_day desc",
    ),
)


def write_workbook(con: Connection, close: Close, path: Path, *, is_draft: bool) -> None:
    """Write it from the tables that `opened` gives."""
    used = con.execute("select distinct line_item from entries").fetchall()
    groups = ((number, lines.describe(number).group) for (number,) in used)
    database.create(con, "line_groups", {"line_item": "integer", "line_group": "varchar"}, groups)
    days = {"operating_day": "date", "version": "integer"}
    database.create(con, "booked_days", days, close.versions.items())
    filled = [grid for grid in _GRIDS if database.scalar(con, f"select 1 from {grid.rows} limit 1")]
    dated = close.record["closed_at"].replace("+00:00", "Z")
    with Book(path, f"Close of {close.period}" + ", draft" * is_draft, dated) as book:
        grids = Grids(book, filled)
        write_page(book, con, close, grids, is_draft=is_draft)
        for grid in filled:
            grids.write(grid, grid.records(con))
