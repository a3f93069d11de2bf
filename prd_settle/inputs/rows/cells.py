"""Turning the text of `timed` into typed rows of `typed_<table>`."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, tzinfo

from prd_settle.database import Connection, create, is_one_of, literal, quoted
from prd_settle.inputs.rows import finality, times
from prd_settle.inputs.rows.conventions import DATE_KINDS
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.tables.feeds import Rank
from prd_settle.inputs.tables.headers import VERSION_COLUMNS, key
from prd_settle.inputs.tables.schema import TIME, Column, Kind, Table
from prd_settle.inputs.tables.time_headers import said_of
from prd_settle.market import calendar, clocks
from prd_settle.market.zones import BY_ANY_NAME, ZONES

# What a typed row has besides its table's columns. `unreadable` is its first cell that is not
# of its column's kind, as "column, separator, text".
EXTRA_TYPES = {
    "operating_day": "date",
    "feed_rank": "tinyint",
    "priority": "integer",
    "is_pjm": "boolean",
    "modified": "double",
    "version_nbr": "bigint",
    "is_verified": "boolean",
    "misfit": "varchar",
    "unreadable": "varchar",
    "with_losses_mw": "decimal(18, 6)",  # of load, where the MSRS report gives it
}
_WITHOUT_LOSSES, _WITH_LOSSES = "'loadwithoutlosses'", "'loadwithlosses'"
_PLAIN = {
    Kind.NUMBER: r"-?\d+(\.\d+)?",
    Kind.INTEGER: r"\d+",
    Kind.FLAG: "True|true|TRUE|False|false|FALSE",
    Kind.NAME: r"\w([\w &-]*\w)?",
    Kind.ZONE: "|".join(ZONES),
}


def create_typed(con: Connection, table: Table) -> None:
    """Make the empty table that every file's rows are added to."""
    types = table.sql_types | {c.name: c.sql_type for c in table.columns} | EXTRA_TYPES
    columns = ", ".join(f"{quoted(name)} {kind}" for name, kind in types.items())
    con.execute(f"create table main.typed_{table.name} ({columns})")


def wanted_rows(intake: Intake) -> str:
    """The condition under which a row of `raw` belongs to the table."""
    conditions = ["true"]
    if current := intake.cell("row_is_current"):
        conditions.append(f"read_flag({current}) is not false")
    if market := intake.selector("market"):
        other = "(real|rt).*" if intake.table.name == "da_lmp" else "(day|da).*"
        conditions.append(f"not regexp_full_match(lower(trim(coalesce({market}, ''))), '{other}')")
    if "status" in intake.layout.selectors:
        rule = f"= {_WITHOUT_LOSSES}" if intake.layout.is_load_report else f"!= {_WITH_LOSSES}"
        rule = f"= {_WITH_LOSSES}" if intake.is_with_losses else rule
        conditions.append(f"{_status(intake)} {rule}")
    if intake.selector("pnode_name"):
        conditions.append(f"{intake.cell('pnode_id')} is not null")
    if total := rto_total(intake):
        conditions.append(f"({total}) is not true")
    return " and ".join(conditions)


def rto_total(intake: Intake) -> str:
    """The condition under which a row is PJM's RTO row, which is a total and not load."""
    if intake.table.name != "rt_load" or not (zone := intake.cell("zone")):
        return ""
    return f"upper(trim({zone})) = 'RTO' and upper(trim({intake.cell('lse')})) = 'RTO'"


def _status(intake: Intake) -> str:
    return f"regexp_replace(lower(coalesce({intake.cell('status')}, '')), '[^a-z]', '', 'g')"


def other_statuses(con: Connection, intake: Intake) -> list[str]:
    """In the load report, the statuses that are neither of the two known ones."""
    if not intake.layout.is_load_report:
        return []
    others = con.execute(
        f"select distinct coalesce({intake.cell('status')}, '') from raw "
        f"where {_status(intake)} not in ({_WITHOUT_LOSSES}, {_WITH_LOSSES}) order by 1"
    ).fetchall()
    return [status for (status,) in others]


def add_typed_rows(con: Connection, intake: Intake, factors: Mapping[str, str]) -> int:
    """Add the rows of `timed` to the typed table, some columns times a factor. Returns how many."""
    table = intake.table
    columns = (*table.columns, *VERSION_COLUMNS)
    given = [(c, cell) for c in columns if (cell := intake.cell(c.name))]
    _read_dates(con, intake, [column for column, _ in given if column.kind in DATE_KINDS])
    plain = _plain_columns(con, intake, [pair for pair in given if pair[0].name not in factors])
    texts = "".join(
        f", {cell if c in plain else f'tidy({cell})'} as {quoted(c.name + ' text')}"
        for c, cell in given
    )
    values = "".join(
        f", {f'try_cast({cell} as {c.sql_type})' if c in plain else _value(c, intake, factors)} "
        f"as {quoted(c.name + ' value')}"
        for c, cell in given
    )
    unreadable = "".join(
        f"case when {quoted(c.name + ' value')} is null "
        f"then {literal(c.name)} || chr(31) || {quoted(c.name + ' text')} end, "
        for c, _ in given
    )
    result = {c.name: _or_default(c, intake) for c in columns if c.name != "row_is_current"}
    result |= _particulars(intake, result) | {"unreadable": f"coalesce({unreadable} null)"}
    selected = ", ".join(f"{sql} as {quoted(name)}" for name, sql in result.items())
    count: int = con.execute(
        f"insert into typed_{table.name} by name select {selected} "
        f"from (select * {values} from (select * {texts} from timed))"
    ).fetchall()[0][0]
    return count


def _plain_columns(con: Connection, intake: Intake, given: list[tuple[Column, str]]) -> set[Column]:
    """The columns whose every cell means just what a cast makes of it, which is much quicker."""
    patterns = {kind: pattern for kind, pattern in _PLAIN.items() if intake.decimal_mark == "."}
    tried = [(c, cell) for c, cell in given if c.kind in patterns and cell.isidentifier()]

    def test(column: Column, cell: str) -> str:
        all_match = f"bool_and(regexp_full_match({cell}, '{patterns[column.kind]}')) is not false"
        if column.kind is Kind.NUMBER:
            return all_match
        return f"(select {all_match} from (select distinct {cell} from unplaced))"  # few differ

    tests = "".join(f", {test(column, cell)}" for column, cell in tried)
    answers = con.execute(f"select count(*) {tests} from unplaced").fetchall()[0][1:]
    return {column for (column, _), is_plain in zip(tried, answers, strict=True) if is_plain}


def _value(column: Column, intake: Intake, factors: Mapping[str, str]) -> str:
    """SQL for a column's value; null if its text is blank or cannot be read."""
    text, mark = quoted(f"{column.name} text"), literal(intake.decimal_mark)
    if column.name not in intake.layout.columns:  # a constant is written as TOML writes it
        mark = "'.'"
    if column.kind is Kind.NUMBER:
        is_share = column.maximum is not None and column.maximum <= 1
        number = f"plain_number({text}, {mark}, {is_share})"
        if factor := factors.get(column.name):
            number = f"converted({number}, {factor})"
        return f"try_cast({number} as {column.sql_type})"
    if column.kind is Kind.INTEGER:
        return f"read_integer({text}, {mark})"
    if column.kind is Kind.FLAG:
        return f"read_flag({text})"
    if column.kind is Kind.ZONE:
        return f"coalesce({zone_named(text)}, {text})"
    if column.kind is Kind.CHOICE:
        folded = f"regexp_replace(lower({text}), '[^a-z0-9]', '', 'g')"
        choices = " ".join(f"when {literal(key(c))} then {literal(c)}" for c in column.choices)
        usual = literal(column.choices[0])
        return f"case {text} when {usual} then {text} else case {folded} {choices} end end"
    if column.kind in DATE_KINDS:
        dates, cell = quoted(f"dates {column.name}"), _dated(column, intake)
        return f"(select moment::{column.sql_type} from {dates} where written = {cell})"
    return f"read_text({text})"


def zone_named(text: str) -> str:
    """SQL for the zone that a name or an alias means, or null."""
    names = ", ".join(map(literal, BY_ANY_NAME))
    zones = ", ".join(literal(zone.name) for zone in BY_ANY_NAME.values())
    return f"[{zones}][list_position([{names}], upper({text}))]"


def _or_default(column: Column, intake: Intake) -> str:
    value = quoted(f"{column.name} value") if intake.cell(column.name) else "null"
    if column.default is None:
        return value
    return f"coalesce({value}, {literal(column.default)}::{column.sql_type})"


def _particulars(intake: Intake, values: dict[str, str]) -> dict[str, str]:
    """SQL for where a row is from, and for what its feed implies."""
    table, feed = intake.table, intake.feed
    result = {
        "source_file": literal(intake.name),
        "source_row": "source_row",
        "operating_day": values[table.day_column] if table.day_column else "operating_day",
        "feed_rank": str(int(feed.rank)),
        "priority": str(intake.entry.priority),
        "is_pjm": str(feed.is_pjm),
        "modified": repr(intake.modified),
        "misfit": "misfit",
    }
    if table.is_timed:
        result |= {TIME: TIME, "minutes": "minutes"}
    if table.is_prices:
        unverified = f"({feed.rank is Rank.UNVERIFIED} or {values['is_verified']} is false)"
        status = values["price_status"]
        result["price_status"] = (
            f"if({unverified} and {status} = 'posted', 'preliminary', {status})"
        )
        is_preliminary = f"{result['price_status']} = 'preliminary'"
        rank = str(int(feed.rank))
        if early := finality.early_days(intake):  # they give way to any version of a daily feed
            rank = f"if({is_one_of(early)}, {int(Rank.POSTED)}, {rank})"
            result["version_nbr"] = f"if({is_one_of(early)}, 0, {values['version_nbr']})"
        result["feed_rank"] = f"if({is_preliminary}, {int(Rank.UNVERIFIED)}, {rank})"
    if "status" in intake.layout.selectors:  # the report's load without losses is de-rated already
        factor = values["loss_deration_factor"]
        result["loss_deration_factor"] = f"if({_status(intake)} = {_WITHOUT_LOSSES}, 0, {factor})"
    if intake.layout.is_load_report and not intake.cell("zone"):
        seller = intake.cell("seller")
        result["zone"] = f"coalesce({zone_named(f'trim({seller})') if seller else 'null'}, '')"
    return result


def _dated(column: Column, intake: Intake) -> str:
    """SQL for a date's text and, if it is a time of an event, its row's time zone."""
    zone = None if intake.table.is_timed else intake.selector("time_zone")
    return f"{intake.cell(column.name)} || chr(31) || coalesce({zone or 'null'}, '')"


def _read_dates(con: Connection, intake: Intake, columns: list[Column]) -> None:
    """For each date column, a table of its different texts and what they mean."""
    for column in columns:
        cell = _dated(column, intake)
        texts = con.execute(f"select distinct {cell} from placed where {cell} is not null")
        create(
            con,
            quoted(f"dates {column.name}"),
            {"written": "varchar", "moment": "timestamp"},
            [(text, _moment(text, column, intake)) for (text,) in texts.fetchall()],
        )


def _moment(written: str, column: Column, intake: Intake) -> date | datetime | None:
    """None, too, for a time that its clock shows twice or never, or that its header belies."""
    text, _, of_row = written.rpartition("\x1f")
    try:
        if column.kind is Kind.DATE:
            return times.read_date(text, intake.habits.day_first)
        moment = times.read_moment(text, intake.habits.day_first)
        kept: tzinfo = UTC if column.kind is Kind.UTC_TIME else calendar.EASTERN
        in_header = said_of(intake.layout.heading(column.name)).zone
        if moment.tzinfo is None:
            zone = in_header or (
                clocks.zone_named(of_row) if of_row else intake.layout.zone or kept
            )
            if zone == kept:
                return moment
            instants = clocks.instants_on(zone, moment) if zone else []
            if len(instants) != 1:
                return None
            moment = instants[0]
        elif in_header not in (None, UTC) and text.strip().lower().endswith("z"):
            return None
        return moment.astimezone(kept).replace(tzinfo=None)
    except (times.TimeError, OverflowError):
        return None
