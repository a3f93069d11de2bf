"""Green Button's XML as a table of load: which of its channels are load, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files.espi import AGAIN, Channel, Entry, Reading, read_channels
from prd_settle.inputs.files.grid import Grid, Rows

HEADER = ("interval_start_utc", "Duration", "meter_id", "Usage", "Units")
RECEIVED = " (received)"  # after a meter's id, for what flows to the grid
NETTED = "energy sent to the grid was taken off the load."
SET_ASIDE = (
    "Download the electricity used, by the hour or less. Move this file out, or give it an "
    "earlier [[files]] entry with ignore = true."
)
# ESPI's codes. An element that is absent counts as 0, which is "not applicable".
_UNITS = {72: "kWh", 38: "kW"}  # uom: Wh and W
_FORWARD, _NET, _REVERSE = 1, 4, 19  # flowDirection
_OF_AN_INTERVAL = {0, 4, 6, 12}  # accumulationBehaviour: delta, indicating, instantaneous
_MEAN = {0, 2, 12}  # dataQualifier: average, normal
_HOUR = 3600
_WHOLE = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_IDS = re.compile(r"/(?:User|Subscription|RetailCustomer|UsagePoint)/([^/]+)")


class _Interval(NamedTuple):
    """A reading of load. Of those for one hour and flow, the lowest `rank` stands."""

    line: int
    start: int
    seconds: int
    meter: str
    flow: int
    usage: str
    unit: str

    @property
    def rank(self) -> tuple[bool, bool, int]:
        return self.unit != "kWh", self.flow != _NET, self.seconds


class EspiGrid(Grid):
    """A row for each interval, numbered by its line in the file."""

    def __init__(self, path: Path) -> None:
        intervals, left_out = [], []
        names: dict[Entry, str] = {}
        for channel in read_channels(path):
            meter = names.setdefault(channel.point, _name(channel.point) or f"#{len(names) + 1}")
            if why := _why_not_load(channel):
                left_out.append(f"readings of meter {meter} that {why}")
                continue
            every = list(_intervals(channel, meter))
            intervals += (short := [each for each in every if each.seconds <= _HOUR])
            if len(short) < len(every):
                left_out.append(f"readings of meter {meter} that are each longer than an hour")
        said = "; ".join(list(dict.fromkeys(left_out))[:5])
        if not intervals:
            cause = f"has no intervals of electricity used{f', only {said}' if said else ''}."
            raise UnreadableError(cause, SET_ASIDE)
        self._intervals = _best(intervals)
        self._remarks = [f"these are not used: {said}."] if said else []
        if len(self._intervals) < len(intervals):
            self._remarks.append(
                "gives some hours in two ways. Energy was used before demand, net flow before "
                "delivered and received, and shorter intervals before longer."
            )
        if any(each.flow == _REVERSE for each in self._intervals):
            self._remarks.append(NETTED)

    def rows(self) -> Rows:
        """The header, then each interval."""
        yield 0, list(HEADER)
        for line, start, seconds, meter, flow, usage, unit in self._intervals:
            at = datetime.fromtimestamp(start, UTC).isoformat()
            yield line, [at, f"{seconds} s", meter + RECEIVED * (flow == _REVERSE), usage, unit]

    def remarks(self, header_row: int, used: Collection[int]) -> Iterator[tuple[str, str]]:
        """What was left out, or taken off."""
        return ((cause, "") for cause in self._remarks)


def _name(point: Entry) -> str:
    """With its customer's id, since a utility may number each customer's points from 1."""
    return "/".join(_IDS.findall(f"/{point.address}")) or point.address


def _code(entry: Entry, name: str) -> int:
    return _whole(entry.fields.get(name) or "0", name.rpartition("/")[2])


def _whole(text: str, name: str, line: int | None = None) -> int:
    if not _WHOLE.fullmatch(text):
        raise UnreadableError(f"{name} is {text[:40]!r}, which is not a whole number.", AGAIN, line)
    return int(text)


def _why_not_load(channel: Channel) -> str:
    if _code(channel.point, "ServiceCategory/kind"):
        return "are not of electricity"
    for name, allowed, what in (
        ("uom", _UNITS, "are not in Wh or W"),
        ("accumulationBehaviour", _OF_AN_INTERVAL, "are running totals"),
        ("dataQualifier", _MEAN, "are peaks or the like"),
        ("flowDirection", (0, _FORWARD, _NET, _REVERSE), "are not delivered, received or net"),
    ):
        if (code := _code(channel.reading_type, f"ReadingType/{name}")) not in allowed:
            return f"{what} ({name} {code})"
    return ""


def _intervals(channel: Channel, meter: str) -> Iterator[_Interval]:
    uom, flow, power, usual = (
        _code(channel.reading_type, f"ReadingType/{name}")
        for name in ("uom", "flowDirection", "powerOfTenMultiplier", "intervalLength")
    )
    if abs(power) > 12:
        raise UnreadableError(f"has a powerOfTenMultiplier of {power}.", AGAIN)
    scale = Decimal(-1 if flow == _REVERSE else 1).scaleb(power - 3)
    for reading in channel.readings:
        usage = reading.value[:80]  # if it is no number, the report on its row will say so
        if re.fullmatch(r"[+-]?\d{1,18}(\.\d{1,9})?", usage, re.ASCII):
            if flow == _REVERSE and Decimal(usage) < 0:
                cause = f"energy received is {usage}, so its sign is in doubt."
                raise UnreadableError(cause, "Download the net usage instead.", reading.line)
            usage = f"{Decimal(usage) * scale + 0:f}"
        start, seconds = _period(reading, usual)
        yield _Interval(reading.line, start, seconds, meter, flow or _FORWARD, usage, _UNITS[uom])


def _period(reading: Reading, usual: int) -> tuple[int, int]:
    """A reading with no period of its own follows the one before it, from its block's start."""
    seconds = _whole(reading.duration or str(usual or ""), "duration", reading.line)
    start = _whole(reading.start or reading.block_start, "start", reading.line)
    start += 0 if reading.start else reading.place * seconds
    if not 0 <= start < 2**33:
        raise UnreadableError(f"start is {start}, not seconds since 1970.", AGAIN, reading.line)
    return start, seconds


def _best(intervals: list[_Interval]) -> list[_Interval]:
    """Each hour of a meter in one way only, since a feed may also give its demand or its sum."""
    best: dict[tuple[str, int], dict[int, tuple[bool, bool, int]]] = defaultdict(dict)
    for each in intervals:
        flows = best[each.meter, each.start // _HOUR]
        flows[each.flow] = min(each.rank, flows.get(each.flow, each.rank))

    def stands(each: _Interval) -> bool:
        flows = best[each.meter, each.start // _HOUR]
        is_net = min(flows, key=flows.__getitem__) == _NET
        return each.rank == flows[each.flow] and is_net == (each.flow == _NET)

    return sorted(filter(stands, intervals))
