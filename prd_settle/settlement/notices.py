"""What does not stop a day from settling, but the analyst should know. One warning of each kind."""

from collections.abc import Iterator

from prd_settle.errors import Problem, listing
from prd_settle.inputs import describe_hours
from prd_settle.market import lines
from prd_settle.settlement import invoice_notices
from prd_settle.settlement.completeness import doubt_of_clock
from prd_settle.settlement.findings import DayFindings, Row, name_of

_STATUSES = {
    "preliminary": (
        "Prices are preliminary: PJM has not verified those in {files}.",
        "Settle the day again when the verified prices are posted.",
    ),
    "modeled": ("Prices are modeled, not PJM's. They come from {files}.", ""),
}
_OF_PLACES = {
    "lacks_demand": (
        "Load with no day-ahead row is all deviation: {places}.",
        "If demand cleared for it, add that to da_demand.",
    ),
    "has_idle_prd": (
        "PRD is registered where its LSE has no load, so it earns no exemption: {places}.",
        "Check lse and zone in prd_registrations.",
    ),
    "falls_back": (
        "Real-time load is priced at the zone's own pnode for {places}. "
        "PJM bills it at the residual aggregate.",
        "Name that pnode in pricing_points.",
    ),
    "changes_region": (
        "pricing_points moves {places} out of the zone's usual region, which changes the adders.",
        "Leave region blank unless that is meant.",
    ),
}


def warnings(found: DayFindings) -> Iterator[Problem]:
    """The day's warnings, the weightiest first."""
    yield from _of_prices(found.gaps["price_files"])
    yield from invoice_notices.warnings(found)
    if found.is_invoice_alone:
        return
    yield from _of_rates(found)
    is_meant = found.options.no_da_position and not found.overview["has_demand"]
    for flag, (cause, remedy) in _OF_PLACES.items():
        names = [_with_prd(place, flag) for place in found.gaps["places"] if place[flag]]
        if names and not (flag == "lacks_demand" and is_meant):
            yield Problem(cause.format(places=listing(names)), remedy, kind=flag.replace("_", " "))
    yield from _of_series(found)


def _with_prd(place: Row, flag: str) -> str:
    if flag == "has_idle_prd":
        return f"{listing(place['prd_ids'], 3)} ({name_of(place)})"
    return name_of(place)


def _of_prices(used: list[Row]) -> Iterator[Problem]:
    for status, (cause, remedy) in _STATUSES.items():
        if files := {row["source_file"]: 1 for row in used if row["price_status"] == status}:
            yield Problem(cause.format(files=listing(files)), remedy, kind=f"{status} prices")
    if files := {row["source_file"]: 1 for row in used if not row["has_components"]}:
        yield Problem(
            f"Prices in {listing(files)} lack the congestion or loss component, "
            "so that part of the LMP is on the energy line.",
            "The total is the same. Add both columns to match PJM's lines.",
            kind="no components",
        )


def _of_rates(found: DayFindings) -> Iterator[Problem]:
    day_ahead, balancing = lines.DAY_AHEAD_RESERVE.id, lines.BALANCING_RESERVE.id
    if not found.gaps["rates"]:
        yield Problem(
            f"There are no operating reserve rates for {found.day}, so lines {day_ahead} and "
            f"{balancing} are left out. The deviation MWh are computed.",
            "Add the day to bor_rates, or PJM's prelim_or_rates download.",
            kind="no rates",
        )
        return
    rates = found.gaps["rates"][0]
    file, row = rates["source_file"], rates["source_row"]
    for name, line in (
        ("rto_deviation_rate", f"the deviation part of line {balancing}"),
        ("rto_reliability_rate", f"the reliability part of line {balancing}"),
        ("da_rate", f"line {day_ahead}"),
    ):
        if rates[name] is None:
            cause = f"{name} is absent for {found.day}, so {line} is left out."
            yield Problem(cause, "Add the rate.", file, row, "absent rate")
    adders = [
        f"{region}_{sort}_adder"
        for sort in ("deviation", "reliability")
        for region in found.overview["regions"]
        if rates[f"rto_{sort}_rate"] is not None
    ]
    for name in (name for name in adders if rates[name] is None):
        cause = f"{name} is absent for {found.day}, and counts as 0."
        yield Problem(cause, "Add the adder, with 0 if there was none.", file, row, "absent adder")


def _of_series(found: DayFindings) -> Iterator[Problem]:
    if gaps := found.gaps["demand"]:
        first = f"{name_of(gaps[0])} has no day-ahead row for {describe_hours(gaps[0]['absent'])}"
        others = list(dict.fromkeys(map(name_of, gaps)))[1:]
        doubt = doubt_of_clock(found.day, gaps[0]["absent"])
        yield Problem(
            f"{first}, so nothing of it cleared then."
            + f" Hours are also absent for {listing(others)}." * bool(others),
            f"If something did clear, add it. {doubt}".strip(),
            gaps[0]["source_file"],
            kind="absent demand",
        )
    if overlaps := found.gaps["overlaps"]:
        files = dict.fromkeys(file for place in overlaps for file in place["files"])
        yield Problem(
            f"Rows of {listing(files)} are added together for "
            f"{listing(dict.fromkeys(map(name_of, overlaps)))}, and may count one quantity twice.",
            "If they are separate, give each row a meter_id or bid_id; if not, remove one file.",
            kind="possible double count",
        )
    if partial := [row["prd_id"] for row in found.gaps["dispatch"]]:
        yield Problem(
            f"prd_dispatch lacks hours or intervals of {listing(partial)}, "
            "whose reduction is left empty there. No charge depends on it.",
            kind="absent dispatch",
        )
