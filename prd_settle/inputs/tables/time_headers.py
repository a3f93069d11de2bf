"""Headers that give the time, and what each says of its clock and of its end of the interval."""

import re
from dataclasses import dataclass
from datetime import UTC, tzinfo
from enum import StrEnum
from functools import lru_cache

from prd_settle.market.clocks import zone_named

TIME_WAYS = "interval_start_utc, interval_start_ept, or date and hour_ending"
DATE_HEADERS = ("date", "operating_day", "operating_date")
# The headers of the reference page, of PJM and of gridstatus. Any other is known by its words.
OWN_HEADERS = (
    *("interval_start_utc", "datetime_beginning_utc", "GMT Hour Ending", "Interval Start"),
    *("interval_start_ept", "datetime_beginning_ept", "EPT Hour Ending", "hour_ending", "HE"),
)


class Edge(StrEnum):
    """The end of its interval that a stamp marks."""

    BEGINNING = "beginning"
    ENDING = "ending"


@dataclass(frozen=True)
class Clock:
    """A column that gives the time. With no `zone` or no `edge`, nothing has said which."""

    header: str
    edge: Edge | None = None
    zone: tzinfo | None = None
    counts_hours: bool = False  # its cells are labels such as 19 and 2*
    is_date: bool = False  # it gives the day, for another column or for a row of hours
    is_own: bool = False  # one of OWN_HEADERS, or named by the user
    is_zone_in_header: bool = False

    @property
    def is_ending(self) -> bool:
        """Whether a stamp is the end of its interval."""
        return self.edge is Edge.ENDING

    @property
    def trust(self) -> tuple[int, bool, bool]:
        """Sorts the columns of one file: UTC goes first, then starts, ends and hour labels."""
        is_utc = self.zone is UTC
        rank = 4 if self.counts_hours else 3 if self.is_ending else 2
        if is_utc and rank != 3:
            rank = int(self.counts_hours)
        return rank, not is_utc, not self.is_own


_ZONE = re.compile(
    r"\b[a-z]+/[a-z_]+\b|\b(?:utc|gmt) ?[+-]\d\d?(?::?\d\d)?"
    r"|(?<![a-z])(?:(?:eastern|central|mountain|pacific)"
    r"(?:[ _](?:standard|daylight|prevailing))?|chicago|new[ _]york|utc|gmt|[ecmp][sdp]?t)(?![a-z])"
)
_EDGES = {
    Edge.BEGINNING: {"start", "starts", "starting", "begin", "begins", "beginning", "from", "hb"},
    Edge.ENDING: {"end", "ends", "ending", "ended", "to", "he"},
}
_HOUR = {"hour", "hr", "he", "hb"}
_DATE = {"date", "day"}
_TIME = {"time", "timestamp", "datetime", "stamp", "dt", "dttm", "ts"}
_PERIOD = {"interval", "int", "period"}
_FILLING = {
    *("read", "reading", "usage", "meter", "local", "prevailing", "of", "at", "in", "and"),
    *("operating", "trade", "trading", "market", "flow", "delivery", "service"),
}
_WORDS = set().union(*_EDGES.values(), _HOUR, _DATE, _TIME, _PERIOD, _FILLING)
_ANY_WORD = "|".join(sorted([*_WORDS, "utc", "gmt", "[ecmp][sdp]t"], key=len, reverse=True))


def split_zone(text: str) -> tuple[str, tzinfo | None]:
    """Text in lower case less the time zone that it names, and that zone."""
    text = text.casefold()
    for match in _ZONE.finditer(text):
        if zone := zone_named(match[0] if "/" in match[0] else match[0].replace("_", " ")):
            return f"{text[: match.start()]} {text[match.end() :]}", zone
    return text, None


def _spaced(header: str) -> str:
    """With its words apart, be they joined by capitals or just run together."""
    if re.fullmatch(f"(?:{_ANY_WORD})+", header.casefold()):
        return " ".join(re.findall(f"(?:{_ANY_WORD})(?=(?:{_ANY_WORD})*$)", header.casefold()))
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)


@lru_cache(maxsize=4096)
def clock_of(header: str) -> Clock | None:
    """The clock of a header such as `Interval Ending (CT)`, if all its words are about time."""
    if len(header) > 60:
        return None
    rest, zone = split_zone(_spaced(header))
    words = set(re.findall(r"[^\W_]+", rest))
    edges = [edge for edge, names in _EDGES.items() if words & names]
    is_timely = words & (_HOUR | _DATE | _TIME) or (edges and not words <= {"from", "to"})
    if not words <= _WORDS or len(edges) > 1 or not is_timely:
        return None
    return Clock(
        header,
        next(iter(edges), None),
        zone,
        counts_hours=bool(words & _HOUR),
        is_date=bool(words & _DATE) and not words & (_HOUR | _TIME),
        is_zone_in_header=zone is not None,
    )


def said_of(header: str) -> Clock:
    """What any header says, such as one that the user has named as the time."""
    rest, zone = split_zone(_spaced(header[:200]))
    words = set(re.findall(r"[^\W_]+", rest))
    edges = [edge for edge, names in _EDGES.items() if words & names]
    edge = edges[0] if len(edges) == 1 else None
    return Clock(header, edge, zone, bool(words & _HOUR), is_zone_in_header=zone is not None)


_REGION = "(?:eastern|central|mountain|pacific)"
_ZONE_IN_TITLE = re.compile(
    rf"(?i:\b{_REGION}(?: standard| daylight| prevailing)?(?= time\b))"
    r"|\b(?:America|US)/\w+|\b(?:UTC|GMT)\b(?: ?[+-]\d\d?(?::?\d\d)?)?(?! (?i:offset))"
    r"|(?i:offset\W*?(?P<offset>[+-]\d\d?(?::?\d\d)?))"
    r"|\b[ECMP][SDP]T\b(?!\.? (?!Time|Hour)(?:[A-Z][a-z]|\d{4}))"  # and not CST Industries
    rf"|(?i:(?:time ?zone\W*|\b(?:times|hours|timestamps)(?: are)?(?: in)?\W+)(?P<after>{_REGION}"
    r"(?: standard| daylight| prevailing)?|[ecmp][sdp]?t)\b)|(?<=\()[ECMP]T(?=\))"
)
_OF_THE_REPORT = re.compile(r"(?i)\b(generated|creat(ed|ion)|printed|exported|downloaded|run)\b")
_EDGE_IN_TITLE = re.compile(
    r"(?i)\b(?:hour|interval|period)s?[ -](?P<one>ending|beginning|starting)\b(?!\W*\d)"
    r"|\b(?P<two>end|start|beginning)[ -]of[ -](?:the |each )?(?:hour|interval)"
)


def zones_in_title(line: str) -> list[tzinfo]:
    """The time zones that a line gives its table. `Printed at 08:00 CDT` gives none."""
    if _OF_THE_REPORT.search(line) and not re.search(r"(?i)time ?zone|all times", line):
        return []
    found = (
        zone_named(match["after"] or match["offset"] or match[0])
        for match in _ZONE_IN_TITLE.finditer(line[:1000])
        if not re.search(r"(?i):\d\d ?([ap]m)? ?$", line[: match.start()])
    )
    return [zone for zone in found if zone]


def edges_in_title(line: str) -> list[Edge]:
    """What a line says of the stamps below it."""
    words = (match["one"] or match["two"] for match in _EDGE_IN_TITLE.finditer(line[:1000]))
    return [Edge.ENDING if word.lower().startswith("end") else Edge.BEGINNING for word in words]
