"""Rows that their label shows to be totals, which would count their parts twice."""

from decimal import Decimal

from prd_settle.database import Connection, literal, quoted, scalar
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.tables.schema import PERIOD_COLUMNS, TIME, Column, Kind

# A label that is nothing but the word; and one that is made with it, as Excel's `ACME Total` does.
LABEL = (
    r"(?i)\W*(((grand|sub|daily|day|hourly|hour|monthly|account|zone|meter)[ _-]?)?totals?|sum|"
    r"(total[ _])?all([ _](meters|accounts|zones|bids))?)\W*"
)
_HAS_THE_WORD = r"(?i).*[\W_](sub)?totals?\W*|totals?[ _](of|for|load|usage|demand)([ _].*)?"
_ROUNDING_MW, _ROUNDING_SHARE = Decimal("0.001"), Decimal("0.001")


def take_out_totals(con: Connection, intake: Intake) -> int:
    """Delete the file's totals from its typed table, with a warning. Returns how many rows go.

    An account may really be named Total, so its rows go only if they are also the others' sum.
    """
    table = intake.table
    values = [c.name for c in table.columns if c.unit.startswith("MW") and intake.cell(c.name)]
    names = [
        column
        for column in map(table.column, table.key)
        if column.kind in (Kind.NAME, Kind.ZONE) and column.name in intake.layout.columns
    ]
    if not ((table.needs_time or table.has_period) and values and names):
        return 0
    each = " union all ".join(
        f"select {n} as n, label from (select distinct {intake.cell(column.name)} as label "
        "from unplaced)"
        for n, column in enumerate(names)
    )
    likely = "regexp_matches(lower(label), 'total|sum|all')"  # the full patterns are slow to plan
    if not scalar(con, f"select 1 from ({each}) where {likely} limit 1"):
        return 0
    labels = con.execute(
        f"select distinct n, read_text(tidy(label)) as name, regexp_full_match(name, '{LABEL}') "
        f"as is_bare from ({each}) where is_bare or regexp_full_match(name, '{_HAS_THE_WORD}') "
        "order by is_bare desc, n, name"
    ).fetchall()
    value = "coalesce(" + ", ".join(f"{{row}}.{name}" for name in values) + ")"
    return sum(_take_out(con, intake, names[n], label, value, bare) for n, label, bare in labels)


def _take_out(
    con: Connection, intake: Intake, column: Column, label: str, value: str, is_bare: bool
) -> int:
    """`value` is SQL for the quantity of the row that is put for `{row}`."""
    whole, part = value.format(row="total"), value.format(row="part")
    when = f"part.{TIME} = total.{TIME}"
    if intake.table.has_period:
        when = " and ".join(
            f"part.{c.name} is not distinct from total.{c.name}" for c in PERIOD_COLUMNS
        )
    typed, name = f"typed_{intake.table.name}", quoted(column.name)
    of_file = f"source_file = {literal(intake.name)}"
    # A total's parts agree with it in each name that it gives besides its label.
    shared = "".join(
        f" and (total.{key} is null or part.{key} = total.{key} "
        f"or regexp_full_match(total.{key}::varchar, '{LABEL}'))"
        for key in map(quoted, intake.table.key)
        if key != name and key != '"pnode_id"'
    )
    con.execute(
        f"""create or replace temp table totals as
        select total.rowid as id, any_value(total.operating_day) as day,
            count(part.rowid) as parts,
            abs(sum({part}) - any_value({whole}))
                <= {_ROUNDING_MW} * parts + {_ROUNDING_SHARE} * abs(any_value({whole}))
                as is_sum
        from {typed} as total left join {typed} as part
            on {when} and part.source_file = total.source_file {shared}
            and part.{name} is distinct from total.{name}
            and regexp_full_match(part.{name}, '{LABEL}') is not true
        where total.{of_file} and total.{name} = {literal(label)} group by total.rowid"""
    )
    may_be_a_name = not is_bare or (column.required and column.kind is Kind.NAME)
    gone = 0
    for day, fewest, is_sum in con.execute(
        "select day, min(parts), bool_and(is_sum) from totals where parts > 0 group by 1 order by 1"
    ).fetchall():
        if may_be_a_name and is_sum and fewest == 1:
            cause = f"{column.name} {label} equals the one other series beside it. Both are used."
            intake.warn(cause, "If it is a total, take its rows out.", day)
        elif is_sum or not may_be_a_name:
            how = "being their sum" if is_sum else "though they are not the sum of the others"
            cause = f"rows whose {column.name} is {label} were left out as totals, {how}."
            intake.warn(cause, "If they are a quantity of their own, give them another name.", day)
            ids = (
                f"select id from totals where parts > 0 and day is not distinct from {literal(day)}"
            )
            gone += scalar(con, f"delete from {typed} where rowid in ({ids})")
    return gone


def not_of_a_whole_day(intake: Intake) -> str:
    """More of a condition on `raw`: that no cell which should give the hour says Total."""
    hours = {places[1] for places in intake.layout.clocks.values() if len(places) > 1}
    return "".join(
        f" and (ascii(c{place}) < 58 or regexp_full_match(c{place}, '{LABEL}') is not true)"
        for place in sorted(hours)
    )
