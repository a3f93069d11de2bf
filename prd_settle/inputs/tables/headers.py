"""Column headers: when two are the same, which ones give the time, and which look mistyped."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from enum import Enum
from functools import cache

from prd_settle.inputs.tables.schema import Column, Kind


@cache
def _fold(header: str) -> str:
    return re.sub(r"\$\s*/\s*mwh|[^\w*]|_", "", header.casefold())


def key(header: str) -> str:
    """A header without its case, spacing, punctuation or `$/MWh`."""
    return _fold(header) if len(header) < 100 else header


class Clock(Enum):
    """A way of giving the time, with the headers that show it, the most trusted way first."""

    UTC = ("interval_start_utc", "datetime_beginning_utc")
    GMT_HOUR_ENDING = ("GMT Hour Ending",)
    WITH_OFFSET = ("Interval Start",)
    EASTERN = ("interval_start_ept", "datetime_beginning_ept")
    EPT_HOUR_ENDING = ("EPT Hour Ending",)
    HOUR_ENDING = ("hour_ending", "HE")  # with one of DATE_HEADERS


DATE_HEADERS = ("date", "operating_day", "operating_date")
TIME_WAYS = "interval_start_utc, interval_start_ept, or date and hour_ending"

# Columns that decide between two rows with one key. Any table may have them.
VERSION_COLUMNS = (
    Column("row_is_current", Kind.FLAG, "False on a superseded row, which is passed over"),
    Column("version_nbr", Kind.INTEGER, "The higher wins"),
    Column("is_verified", Kind.FLAG, "True wins over false"),
)

# What PJM's and gridstatus's files carry besides the columns that are read.
_ANY_REPORT = "time,interval_end,datetime_ending_utc,datetime_ending_ept,customer_id,customer_code"
_PRICE_FEEDS = (
    "pnode_name,voltage,equipment,type,zone,market,energy,location,location_name,"
    "location_short_name,location_type,system_energy_price_rt,system_energy_price_da,"
    "total_lmp_rt,congestion_price_rt,marginal_loss_price_rt,"
    "total_lmp_da,congestion_price_da,marginal_loss_price_da,occ_check,ref_caseid_used_multi_interval"
)
_EXTRAS = {
    "da_lmp": _PRICE_FEEDS,
    "rt_lmp": _PRICE_FEEDS,
    "rt_load": "nerc_region,mkt_region,seller,status",
}
_WIDE_HOUR = re.compile(r"(?:ept)?he(\d\d?\*?)")
_NOISE = {"mw", "mwh", "id", "da", "rt", "usd", "cleared"}
_PLAIN_WORDS = {"comment", "comments", "note", "notes", "name"}


@cache
def expected_extras(table: str) -> frozenset[str]:
    """Headers that a download of this table may have without any remark."""
    names = f"{_ANY_REPORT},total_mwh,version,{_EXTRAS.get(table, '')}"
    return frozenset(map(key, names.split(",")))


def wide_hour(header: str) -> str | None:
    """The hour ending that a wide report's column, such as `EPT HE 02*`, is for."""
    match = _WIDE_HOUR.fullmatch(key(header))
    return match[1] if match else None


@cache
def _all_known() -> frozenset[str]:
    from prd_settle.inputs.tables import ALL_TABLES

    columns = [column for table in ALL_TABLES.values() for column in table.columns]
    names = [
        name for column in (*columns, *VERSION_COLUMNS) for name in (column.name, *column.aliases)
    ]
    names += [*DATE_HEADERS, *(name for clock in Clock for name in clock.value)]
    return frozenset(map(key, names))


def familiarity(cells: Iterable[str]) -> int:
    """How many different cells of a row are headers that some table knows."""
    worded = {key(cell) for cell in cells if not cell[:1].isdigit()}
    return sum(name in _all_known() or bool(_WIDE_HOUR.fullmatch(name)) for name in worded)


def looks_like(header: str, column: Column) -> bool:
    """Whether an unused header was probably meant as this column: shortened, or misspelt."""
    if key(header) in _PLAIN_WORDS:
        return False
    if SequenceMatcher(None, key(header), key(column.name)).ratio() >= 0.82:
        return True
    given, known = _words(header), _words(column.name)
    if not given or not known:
        return False
    matched = [word for word in known if any(_shortens(word, other) for other in given)]
    only_those = all(any(_shortens(word, other) for other in known) for word in given)
    if only_those and (2 * len(matched) > len(known) or any(len(word) >= 8 for word in matched)):
        return True
    initials = "".join(word[0] for word in known)
    is_number = column.kind is Kind.NUMBER
    return is_number and (
        matched == known or (len(known) > 1 and given[0] in (initials, initials + "d"))
    )


def looks_like_time(header: str) -> bool:
    """Whether an unused header was probably meant to give the time."""
    words = set(_words(header))
    return bool(words & {"time", "timestamp", "datetime", "date", "day", "hour", "he", "interval"})


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
    return [word for word in re.findall(r"[a-z]+", spaced) if word not in _NOISE]


def _shortens(one: str, other: str) -> bool:
    short, long = sorted((one, other), key=len)
    return len(short) >= 3 and (long.startswith(short) or long == f"p{short}")
