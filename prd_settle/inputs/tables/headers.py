"""Column headers: when two are the same, which ones are known, and which look mistyped."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache, lru_cache

from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.schema import Column, Kind
from prd_settle.inputs.tables.time_headers import DATE_HEADERS, OWN_HEADERS, clock_of


@cache
def _fold(header: str) -> str:
    return re.sub(r"\$\s*/\s*mw(?:h|[ -]?day)|[^\w*]|_", "", header.casefold())


def key(header: str) -> str:
    """A header without its case, spacing, punctuation, `$/MWh` or `$/MW-day`."""
    return _fold(header) if len(header) < 100 else header


def stem(header: str) -> str:
    """A header's key without its unit: `Load (kW)` and `load_mw` have one stem."""
    return key(units.without_unit(header))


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
    "total_lmp_da,congestion_price_da,marginal_loss_price_da,occ_check,ref_caseid_used_multi_interval,"
    "lmp_rt,energy_rt,congestion_rt,loss_rt,lmp_da,energy_da,congestion_da,loss_da"
)
_EXTRAS = {
    "da_lmp": _PRICE_FEEDS,
    "rt_lmp": _PRICE_FEEDS,
    "rt_load": "nerc_region,mkt_region,seller,status",
}
WHOLE_DAY = re.compile(r"(?:total|daily|day|sum)+(?:usage|energy)?")  # the stem of a row's total
_WIDE_HOUR = re.compile(r"(?:ept)?(?:he|hb|h|hr|hour|hourending)\d\d?\*?")
_LOAD_WORDS = {
    *("load", "usage", "use", "consumption", "demand", "energy", "delivered", "metered"),
    *("quantity", "value", "interval", "hourly", "net", "actual", "avg", "average", "mean"),
}
_NOISE = {"mw", "mwh", "id", "da", "rt", "usd", "cleared"}
_PLAIN_WORDS = {"comment", "comments", "note", "notes", "name"}


@cache
def expected_extras(table: str) -> frozenset[str]:
    """Headers that a download of this table may have without any remark."""
    names = f"{_ANY_REPORT},total_mwh,version,{_EXTRAS.get(table, '')}"
    return frozenset(map(key, names.split(",")))


def means_load(header: str) -> bool:
    """Whether a header, but for its unit, has only words that utilities use for load."""
    rest = units.without_unit(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", header))
    return set(re.findall(r"[^\W_]+", rest)) <= _LOAD_WORDS


@cache
def _all_known() -> frozenset[str]:
    from prd_settle.inputs.tables import ALL_TABLES

    columns = [column for table in ALL_TABLES.values() for column in table.columns]
    names = [
        name for column in (*columns, *VERSION_COLUMNS) for name in (column.name, *column.aliases)
    ]
    names += [*DATE_HEADERS, *OWN_HEADERS]
    return frozenset(map(key, names))


def familiarity(cells: Iterable[str]) -> int:
    """How many different cells of a row are headers that some table knows."""
    return len({key(cell) for cell in cells if not cell[:1].isdigit() and _is_known(cell[:100])})


@lru_cache(maxsize=4096)
def _is_known(cell: str) -> bool:
    name = key(cell)
    if name in _all_known() or _WIDE_HOUR.fullmatch(name) or clock_of(cell):
        return True
    return bool(units.in_header(cell)) and not units.alone(cell) and means_load(cell)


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
