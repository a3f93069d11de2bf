"""Filling the gaps in some days' input for an estimate. Each stand-in is marked as one."""

from collections.abc import Mapping
from datetime import date

from prd_settle import database
from prd_settle.database import Connection, sql_text
from prd_settle.inputs import Tables, average_prices
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.inputs.tables.schema import Kind
from prd_settle.settlement import Options, check_days

MARK = "(estimate)"
# The tables whose absent figures are taken from an earlier day, if a left-out line wants one, each
# with its column that names the account. A zone's capacity rates are nobody's.
_QUANTITIES = {"peak_loads": "lse", "prd_commitments": "provider"}
CARRIED = (*_QUANTITIES, "capacity_rates", "bor_rates", "line_rates")


def fill(data: Tables, options: Mapping[date, Options]) -> None:
    """Put stand-ins in the tables. Other days' rows are in `stored_<table>` and `typed_<table>`."""
    con = data.con
    con.execute(f"create or replace table rt_load as\n{sql_text('books/estimated_load')}")
    average_prices(con, "rt_lmp")
    con.execute(f"create or replace table rt_lmp as\n{sql_text('books/estimated_prices')}")
    for name in CARRIED:
        _gather_earlier(con, name)
    con.execute(f"create or replace table bor_rates as\n{sql_text('books/estimated_bor_rates')}")
    if _find_wants(data, options):
        for name in _QUANTITIES:
            _carry_forward(con, name)
        if _find_wants(data, options):  # with its peak load, an account may want more rates
            _carry_forward(con, "capacity_rates")
            con.execute("delete from line_rates where rate is null")
            con.execute(f"insert into line_rates by name\n{sql_text('books/estimated_line_rates')}")
    marked = (
        f"select operating_day, '{name}' as table_name from {name} where source_file = '{MARK}'"
        for name in CARRIED
    )
    con.execute(f"create table estimated_terms as {' union '.join(marked)}")


def _gather_earlier(con: Connection, name: str) -> None:
    """Make `earlier_<table>`. A row of the input counts for the last day that it holds on.

    Its rows are not merged, so of one day they are the least `recency`.
    """
    last = "coalesce(operating_day, end_date)" if ALL_TABLES[name].has_period else "operating_day"
    places = (f"(select * replace ({last} as operating_day) from typed_{name})", f"stored_{name}")
    each = (
        f"select *, (operating_day - date '1970-01-01') * 3 + {trust} as recency from {place}"
        for trust, place in enumerate((*places, name))
    )
    con.execute(f"create table earlier_{name} as {' union all by name '.join(each)}")


def _find_wants(data: Tables, options: Mapping[date, Options]) -> bool:
    """Make `wanting` and `absent_line_rates`, if the days leave out any line as they are."""
    schema = database.scalar(data.con, "select current_schema()")
    with database.workspace(data.con, schema) as trial:
        check_days(Tables(trial, data.days, data.faults, data.sources), options)
        if not database.scalar(trial, "select count(*) from left_out"):
            return False
        trial.execute(
            f"create or replace table {schema}.wanting as "
            "select operating_day, account::varchar as account, zone::varchar as zone, term "
            "from left_out;"
            f"create or replace table {schema}.absent_line_rates as "
            "select * replace (zone::varchar as zone) from zone_rates where rate is null"
        )
    return True


def _carry_forward(con: Connection, name: str) -> None:
    """Give each wanted key's absent figures their latest earlier values."""
    figures = [column.name for column in ALL_TABLES[name].columns if column.kind is Kind.NUMBER]
    holder = _QUANTITIES.get(name)
    columns = f"operating_day, {holder or 'null::varchar'} as account, zone, {', '.join(figures)}"
    con.execute(
        f"create or replace table carried as with own_rows as (select {columns} from {name}), "
        f"earlier_rows as (select {columns}, recency from earlier_{name}), "
        f"wants as (from wanting where term in ({', '.join(map(database.literal, figures))})) "
        f"from (\n{sql_text('books/carried_figures')}\n)"
    )
    key = ", ".join(filter(None, ["operating_day", holder, "zone"]))
    named = f"rename (account as {holder})" if holder else "exclude (account)"
    rows = f"select * {named}, '{MARK}' as source_file from carried"
    con.execute(
        f"create or replace table {name} as from {name} anti join ({rows}) using ({key}) "
        f"union all by name {rows}"
    )
