"""A file's decimal mark and date order: shown by its own values, or set, or said to be assumed."""

from prd_settle.config import Config
from prd_settle.database import Connection, scalar
from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.tables.schema import Kind

DATE_KINDS = (Kind.DATE, Kind.LOCAL_TIME, Kind.UTC_TIME)
_SET_MARK = 'Set decimal_mark = "." or "," in prd-settle.toml.'


def _shows(mark: str, other: str) -> str:
    """A pattern for numbers in which `mark` cannot be a thousands separator."""
    return (
        rf"[{mark}](\d\d?|\d{{4,}})(\D*|[eE].*)$|(\d{{4}}|^\D*0?|[{other}]\d{{3}})[{mark}]\d+\D*$"
        rf"|[{other}]\d{{3}}[{other}]"
    )


def find_decimal_mark(con: Connection, intake: Intake, delimiter: str, config: Config) -> str:
    """The decimal mark of the numbers in `raw`."""
    cells = _cells(intake, Kind.NUMBER)
    if not cells or not delimiter:
        return "."
    has_comma = " or ".join(f"contains({cell}, ',')" for cell in cells)
    if delimiter != ";" and not scalar(con, f"select 1 from raw where {has_comma} limit 1"):
        return "."
    point, comma, unsure_comma, unsure_point = con.execute(
        "select "
        + ", ".join(
            f"min((source_row, cell)) filter (regexp_matches(cell, '{pattern}'))"
            for pattern in (_shows(".", ","), _shows(",", "."), r"\d,\d{3}", r"\d\.\d{3}")
        )
        + f" from (select source_row, unnest([{', '.join(cells)}]) as cell from raw)"
    ).fetchall()[0]
    if point and comma and delimiter != ",":
        cause = f"{comma[1]!r} has a decimal comma, but {point[1]!r} in row {point[0]} has a point."
        raise UnreadableError(cause, "Write all numbers of a file one way.", comma[0])
    if point:
        return "."
    if comma:
        if delimiter == "," and config.decimal_mark != ",":
            if _could_mostly_be_thousands(con, cells):
                if config.decimal_mark:
                    return config.decimal_mark
                cause = f"{comma[1]!r} has a decimal comma, but others could mark thousands."
                raise UnreadableError(cause, f"Correct it, if it is a slip. {_SET_MARK}", comma[0])
            intake.warn(f"was read with decimal commas, as in {comma[1]!r}.", _SET_MARK)
        return ","
    return _assumed_mark(intake, delimiter, config, unsure_comma, unsure_point)


def _could_mostly_be_thousands(con: Connection, cells: list[str]) -> bool:
    """Whether too few numbers show a decimal comma to rule out a slip of the hand."""
    shows = f"regexp_matches(cell, '{_shows(',', '.')}')"
    each = f"(select unnest([{', '.join(cells)}]) as cell from raw) where contains(cell, ',')"
    return bool(scalar(con, f"select 2 * count(*) filter ({shows}) <= count(*) from {each}"))


def _assumed_mark(
    intake: Intake,
    delimiter: str,
    config: Config,
    comma: tuple[int, str] | None,
    point: tuple[int, str] | None,
) -> str:
    """Every number with a mark is like 1,234 or 1.234."""
    if delimiter == ",":
        return "."
    if config.decimal_mark:
        return config.decimal_mark
    if comma and delimiter == ";":
        cause = f"{comma[1]!r} is ambiguous: the comma may mark decimals or thousands."
        raise UnreadableError(cause, _SET_MARK, comma[0])
    if unsure := comma or point:
        mark = "comma marks thousands" if comma else "point marks decimals"
        intake.warn(
            f"nothing shows what {unsure[1]!r} means. It was assumed that the {mark}.", _SET_MARK
        )
    return "."


def find_day_first(con: Connection, intake: Intake, delimiter: str, config: Config) -> bool:
    """Whether the dates in `raw` put the day before the month."""
    cells = dict.fromkeys(_cells(intake, *DATE_KINDS), "raw")
    cells |= {f"c{n}": "raw_times" for places in intake.layout.clocks.values() for n in places}
    if not cells:
        return False
    dated = " union ".join(
        rf"select regexp_extract({cell}, '^\s*\d\d?[-/]\d\d?[-/]\d+') "
        f"from (select distinct {cell} from {table})"
        for cell, table in cells.items()
    )
    order = times.date_order(text for (text,) in con.execute(dated).fetchall() if text)
    if order.day_first and order.month_first:
        cause = "has some dates with the day first and some with the month first."
        raise UnreadableError(cause, "Write them all like 2025-06-24.")
    if not order.in_doubt:
        return order.day_first
    if config.date_order is None and delimiter == ";":
        intake.warn(
            "its dates could have the day or the month first. The month was assumed.",
            'Set date_order = "month-first" or "day-first" in prd-settle.toml.',
        )
    is_download = intake.feed.is_pjm and delimiter == ","
    return config.date_order == "day-first" and not is_download


def _cells(intake: Intake, *kinds: Kind) -> list[str]:
    places = (intake.layout.columns.get(c.name) for c in intake.table.columns if c.kind in kinds)
    return [f"c{place}" for place in places if place is not None]
