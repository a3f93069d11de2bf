"""A long table in order, a slice at a time, so that sorting it takes bounded memory."""

from collections.abc import Iterator

from prd_settle.database import Connection, scalar

SLICE_ROWS = 400_000  # about 100 MB to sort. Each slice reads the table once more


def sorted_slices(con: Connection, rows: str, order: str) -> Iterator[str]:
    """Queries whose results, one after another, are `rows` sorted by `order`.

    Rows that agree in the first two columns of `order` stay together.
    """
    columns = [column.strip() for column in order.split(",")][:2]
    if len(columns) < 2 or scalar(con, f"select count(*) from {rows}") <= SLICE_ROWS:
        yield f"from {rows} order by {order}"
        return
    lead = ", ".join(columns)
    con.execute(
        f"create or replace temp table slices as select {lead}, "
        f"(sum(count(*)) over (order by {lead}) - 1) // {SLICE_ROWS} as slice "
        f"from {rows} group by {lead}"
    )
    is_in = " and ".join(f"whole.{name} is not distinct from part.{name}" for name in columns)
    for (number,) in con.execute("select distinct slice from slices order by slice").fetchall():
        part = f"(from slices where slice = {number}) as part"
        yield f"from {rows} as whole semi join {part} on {is_in} order by {order}"
