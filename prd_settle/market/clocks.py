"""Time zones, under the names that files and settings give them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from prd_settle.market.calendar import EASTERN

# Each region's prevailing time, and the hours from UTC of its standard time.
_REGIONS = {
    "eastern": ("America/New_York", -5),
    "central": ("America/Chicago", -6),
    "mountain": ("America/Denver", -7),
    "pacific": ("America/Los_Angeles", -8),
}
_BY_INITIAL = {name[0]: name for name in _REGIONS}
_SHORT = re.compile(r"([ecmp])([sdp]?)t")
_LONG = re.compile(
    rf"(?:us )?({'|'.join(_REGIONS)})(?: (standard|daylight|prevailing))?(?: savings?)?(?: time)?"
    r"(?: \(us & canada\))?"
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d)|\.0+)?", re.ASCII)
_AS_WINDOWS_LISTS = re.compile(r"^\((?:utc|gmt) ?[+-][\d:]+\) (?=\w)")
_OTHER_NAMES = {"chicago": "central", "new york": "eastern"}
_OTHER_NAMES |= {f"-{60 * hours}": f"-{hours}" for hours in range(4, 9)}  # offsets in minutes


@lru_cache(maxsize=256)
def zone_named(name: str) -> tzinfo | None:
    """`America/Chicago`, `Central` and `CPT` follow daylight time; `CST` and `-06:00` do not."""
    text = _AS_WINDOWS_LISTS.sub("", " ".join(name.casefold().split()))
    text = _OTHER_NAMES.get(text, text)
    if text in ("utc", "gmt", "z", "etc/utc", "coordinated universal time"):
        return UTC
    if short := _SHORT.fullmatch(text):
        return _of_region(_BY_INITIAL[short[1]], short[2])
    if long := _LONG.fullmatch(text):
        return _of_region(long[1], (long[2] or "")[:1])
    if (offset := _OFFSET.fullmatch(text)) and int(offset[2]) <= 14:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    known = _database().get(text.replace(" ", "_")) if re.search(r"/|\ddt", text) else None
    if known in ("US/Eastern", "EST5EDT"):
        return EASTERN
    return ZoneInfo(known) if known else None


def _of_region(region: str, season: str) -> tzinfo:
    place, hours = _REGIONS[region]
    if season in ("s", "d"):
        name = f"{region[0]}{season}t".upper()
        return timezone(timedelta(hours=hours + (season == "d")), name)
    return ZoneInfo(place)


@cache
def _database() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def prevailing(zone: tzinfo) -> tzinfo:
    """The clock on the wall where a zone such as CST or CDT is used. Any other is its own."""
    short = _SHORT.fullmatch(str(zone).lower())
    return _of_region(_BY_INITIAL[short[1]], "") if short else zone


def instants_on(zone: tzinfo, local: datetime) -> list[datetime]:
    """The UTC instants, oldest first, at which a clock shows a naive time: none, one or two."""
    both = {local.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    if len(both) == 1:
        return list(both)
    return sorted(at for at in both if at.astimezone(zone).replace(tzinfo=None) == local)


def name_of(zone: tzinfo | None) -> str:
    """A time zone, for messages."""
    words = {place: f"{region.title()} time" for region, (place, _) in _REGIONS.items()}
    return words.get(str(zone), str(zone))
