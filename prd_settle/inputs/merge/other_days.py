"""What the rows of other days show of each day: the terms that it ought to have."""

from collections.abc import Collection

from prd_settle import database
from prd_settle.database import Connection
from prd_settle.inputs.tables import invoice

# The columns of sql/staging/shown_terms.sql.
SHOWN_TERMS = {
    "operating_day": "date",
    **dict.fromkeys(("term", "account", "zone"), "varchar"),
    "line_item": "bigint",
    **dict.fromkeys(("basis", "line_name"), "varchar"),
    "since": "date",
}
_TABLES = {table.name for table in invoice.TABLES if table.has_period}


def make_shown_terms(con: Connection, read: Collection[str], filled: Collection[str]) -> None:
    """Make `shown_terms`, if its tables were all read. `filled` are those with rows on any day."""
    if _TABLES.issubset(read) and _TABLES.intersection(filled):
        database.build(con, "staging/shown_terms")
    elif _TABLES.issubset(read):
        con.execute(database.empty_table("shown_terms", SHOWN_TERMS))
