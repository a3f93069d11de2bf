"""Replies that are pages of one request: together they are whole, or each is truncated."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from prd_settle.database import Connection, literal
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.files.grid import Page
from prd_settle.inputs.files.replies import short_requests


class PageRead(NamedTuple):
    """A page, with the file that it is in and the table that it was read into."""

    page: Page
    file: str
    table: str


def missing_pages(con: Connection, read: Sequence[PageRead]) -> Iterator[Fault]:
    """A request that lacks a page stops the days that it has rows for, and warns any other."""
    for table in sorted({each.table for each in read}):
        own = [each for each in read if each.table == table]
        for request, error in short_requests(each.page for each in own).items():
            files = sorted(each.file for each in own if each.page.request == request)
            problem = error.about(files[0])
            days = con.execute(
                f"select distinct operating_day from typed_{table} "
                f"where source_file in ({', '.join(map(literal, files))}) order by 1"
            ).fetchall()
            yield from (Fault(problem, table, day, day) for (day,) in days)
            yield Fault(problem, table, is_warning=True)
