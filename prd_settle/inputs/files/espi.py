"""Green Button's XML, the Energy Services Provider Interface (NAESB REQ.21), as it is written.

A feed's entries are usage points, their meter readings, the types of those, and blocks of
intervals. They are tied together by links.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from prd_settle.inputs.faults import UnreadableError, truncated
from prd_settle.inputs.files import limits
from prd_settle.inputs.files.xml_events import XmlReader

AGAIN = "Download it again, one meter to a file, or as CSV."
_KINDS = ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock")
_CUT_OFF = {
    expat.errors.codes[message]
    for message in (
        expat.errors.XML_ERROR_NO_ELEMENTS,
        expat.errors.XML_ERROR_UNCLOSED_TOKEN,
        expat.errors.XML_ERROR_PARTIAL_CHAR,
    )
}


class Reading(NamedTuple):
    """One interval, as text. `place` counts from its block's start, which is `block_start`."""

    line: int
    start: str
    duration: str
    value: str
    block_start: str
    place: int


@dataclass(eq=False)
class Entry:
    """An entry of the feed. `fields` has its values by `parent/name`."""

    kind: str = ""
    links: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    fields: dict[str, str] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)

    @property
    def address(self) -> str:
        """Its link to itself."""
        return next(iter(self.links["self"]), "")


@dataclass
class Channel:
    """One quantity that is measured at one usage point."""

    point: Entry
    reading_type: Entry
    readings: list[Reading] = field(default_factory=list)


def read_channels(path: Path) -> list[Channel]:
    """Every channel that has readings."""
    if path.stat().st_size > limits.XML_BYTES:
        cause = f"is larger than the limit of {limits.size(limits.XML_BYTES)} for XML."
        raise UnreadableError(cause, "Download fewer days or meters at a time.")
    feed = _Feed()
    try:
        with path.open("rb") as file:
            feed.reader.read(file)
    except expat.ExpatError as error:
        if error.code in _CUT_OFF:
            raise truncated("the XML stops before its end") from None
        raise UnreadableError(f"is not valid XML ({error}).", AGAIN, error.lineno) from None
    except (LookupError, ValueError) as error:
        raise UnreadableError(f"is XML in an unknown encoding ({error}).", AGAIN) from None
    points, meters, types = (_Index(feed.entries, kind) for kind in _KINDS[:3])
    channels: dict[object, Channel] = {}
    for block in (entry for entry in feed.entries if entry.readings):
        meter = meters.owner(block)
        point = points.owner(meter or block)
        reading_type = types.named_by(meter) if meter else types.only
        if reading_type is None or (point is None and points.count):
            lacks = "unit" if reading_type is None else "usage point"
            cause = f"has readings whose {lacks} its links do not show."
            raise UnreadableError(cause, AGAIN, block.readings[0].line)
        channel = Channel(point or Entry(), reading_type)
        channels.setdefault((meter, point), channel).readings += block.readings
    return list(channels.values())


class _Index:
    """The entries of one kind, by their links. Where there is just one, no link is needed."""

    def __init__(self, entries: list[Entry], kind: str) -> None:
        own = [entry for entry in entries if entry.kind == kind]
        self._by_address = {entry.address: entry for entry in own if entry.address}
        self._by_related = {link: entry for entry in own for link in entry.links["related"]}
        self.count = len(own)
        self.only = own[0] if len(own) == 1 else None
        for entry in own:
            if self._by_address.get(entry.address, entry).fields != entry.fields:
                raise UnreadableError(f"gives two entries the address {entry.address}.", AGAIN)

    def owner(self, entry: Entry) -> Entry | None:
        """The one that links to the entry or its list, or whose address begins the entry's."""
        for link in (entry.address, *entry.links["up"]):
            parts = link.split("/")
            for above in ("/".join(parts[: len(parts) - n]) for n in range(3)):
                if found := self._by_related.get(above) or self._by_address.get(above):
                    return found
        return self.only

    def named_by(self, entry: Entry) -> Entry | None:
        """The one that the entry links to."""
        linked = (self._by_address.get(link) for link in entry.links["related"])
        return next(filter(None, linked), self.only)


class _Feed:
    """Gathers entries from the XML's elements."""

    def __init__(self) -> None:
        self.reader = XmlReader(self._start, self._end)
        self.entries: list[Entry] = []
        self._entry, self._path = Entry(), [""]
        self._reading: dict[str, str] = {}
        self._line, self._place = 0, 0

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "IntervalReading":
            self._reading, self._line = {}, self.reader.line
        elif name == "entry":
            self._entry = Entry()
        elif name == "link" and self._path[-1] == "entry":
            if link := attributes.get("href", "").strip().rstrip("/"):
                self._entry.links[attributes.get("rel", "")].append(link)
        elif name in _KINDS:
            if self._entry.kind not in ("", name) or (self._entry.kind and name != "IntervalBlock"):
                self._entry = Entry()  # it is in no entry of its own
            if not self._entry.kind:
                self._entry.kind = name
                self.entries.append(self._entry)
            self._entry.fields.pop("interval/start", None)
            self._place = 0
        self._path.append(name)

    def _end(self, name: str, text: str) -> None:
        self._path.pop()
        parent = self._path[-1]
        if name == "IntervalReading":
            given = (self._reading.get(part, "") for part in ("start", "duration", "value"))
            start, duration, value = given
            block_start = self._entry.fields.get("interval/start", "")
            reading = Reading(self._line, start, duration, value, block_start, self._place)
            self._entry.readings.append(reading)
            self._place += 1
        elif parent in ("IntervalReading", "timePeriod"):
            self._reading[name] = text.strip()
        elif parent in ("ReadingType", "ServiceCategory", "interval"):
            self._entry.fields[f"{parent}/{name}"] = text.strip()
