"""A close as files: `booked.csv`, `journal.csv`, `accruals.csv` and a workbook."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path

from prd_settle import database
from prd_settle.books import Closed, Request, closing
from prd_settle.database import Connection
from prd_settle.errors import RunError
from prd_settle.output.csv_files import copy_csv
from prd_settle.output.folder import staged_folder
from prd_settle.reports.close.workbook import write_workbook
from prd_settle.store import closes
from prd_settle.store.closes import Close

QUERIES = {
    "booked": "from booked",
    "journal": "from journal order by entry",
    "accruals": f"from accruals order by {closes.TABLES['accruals']}",
}


@contextmanager
def opened(close: Close) -> Iterator[Connection]:
    """A close's tables, and `booked`."""
    with database.connect() as con:
        for table in closes.TABLES:
            closes.define(con, table, table, [close])
        database.build(con, "books/booked")
        yield con


@contextmanager
def closed_month(request: Request, out: Path | None) -> Iterator[tuple[Closed, Connection]]:
    """Close a month and write its files. They come from the record, so are the same each time.

    The record is made before the files are put in place: no journal is ever out without one.
    """
    with ExitStack() as held:
        is_recorded = False
        try:
            with staged_folder(out) if out else nullcontext() as folder:
                with closing(request) as closed:
                    con = held.enter_context(opened(closed.close))
                    if folder:
                        _write(con, closed.close, folder, closed.is_new and request.dry_run)
                is_recorded = closed.is_new and not request.dry_run
        except RunError as error:
            if not is_recorded:
                raise
            raise RunError(
                f"{error}\n  The month is closed. Close it again for its files."
            ) from None
        yield closed, con


def _write(con: Connection, close: Close, folder: Path, is_draft: bool) -> None:
    for name, query in QUERIES.items():
        copy_csv(con, query, folder / f"{name}.csv")
    write_workbook(con, close, folder / f"close_{close.period}.xlsx", is_draft=is_draft)
