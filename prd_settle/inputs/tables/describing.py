"""Columns that are no part of a table, but give each row's unit, time zone or length."""

import re

from prd_settle.inputs.tables import units
from prd_settle.market.clocks import zone_named

# For each: words of which its header has one, and the other words that it may have.
_WORDS = {
    "unit": (
        "unit units uom unitofmeasure",
        "of measure measurement usage value energy load demand price quantity code",
    ),
    "time_zone": (
        "timezone tz offset",
        "utc gmt name code cd desc abbr abbreviation id local meter",
    ),
    "minutes": (
        "duration length minutes mins seconds resolution granularity size",
        "interval period read reading in min sec secs s hours",
    ),
}
NAMES = tuple(_WORDS)
_ZONE_CELL = re.compile(r"[ECMP][SDP]T|(?:America|US)/\w+|(?i:eastern|central)[ A-Za-z]*")
_OF_A_CLOCK = {"time", "clock", "timezone", "tz"}
_UNIT_CELL = re.compile(r"(?:[kK][wW][hH]?|MWh)(?:[ _-]*(?i:del(?:ivered)?|usage|demand|load))?")
_OF_A_UNIT = {"channel", "register", "unit", "units", "uom", "measure", "measurement"}
_LENGTH_CELL = re.compile(r"(?i)(?:5|15|30|60)(?:[ -]?min\w*)?|300|900|1800|3600|hourly")


def described_by(header: str, cell: str) -> str:
    """Which of NAMES a column is, by its header or else by its first cell; or an empty text."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:100]).casefold()
    words = set(re.findall(r"[^\W_]+", re.sub(r"time[\W_]+zone", "timezone", spaced)))
    for name, (telling, others) in _WORDS.items():
        if words & set(telling.split()) and words <= {*telling.split(), *others.split()}:
            is_vague = words == {"size"} or (words == {"offset"} and not zone_named(cell))
            return "" if is_vague or re.match(r"unit[ _](price|value)", spaced) else name
    if "interval" in words and words <= {"interval", "min"} and _LENGTH_CELL.fullmatch(cell):
        return "minutes"
    is_of_a_clock = words & _OF_A_CLOCK or words == {"local", "zone"}
    if is_of_a_clock and _ZONE_CELL.fullmatch(cell) and zone_named(cell):
        return "time_zone"
    is_unit = _UNIT_CELL.fullmatch(cell) and not units.in_header(header)
    return "unit" if is_unit and (cell != "KW" or words & _OF_A_UNIT) else ""  # KW may be initials
