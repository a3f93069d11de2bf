"""What does not stop a day from settling, but the analyst should know. One warning of each kind."""

from collections import Counter
from collections.abc import Iterator, Sequence

from prd_settle.database import Connection, records, scalar, sql_text
from prd_settle.errors import Problem, listing
from prd_settle.inputs import Tables, describe_hours
from prd_settle.settlement.completeness import Place, name_of
from prd_settle.settlement.results import Options

_RATES = {
    "rto_deviation_rate": "the deviation part of line 1375",
    "rto_reliability_rate": "the reliability part of line 1375",
    "da_rate": "line 1370",
}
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
        "PRD is registered where its LSE has no load, so it earns nothing: {places}.",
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


def warnings(data: Tables, options: Options, places: Sequence[Place]) -> Iterator[Problem]:
    """The day's warnings, the weightiest first."""
    yield from _of_prices(data.con)
    yield from _of_rates(data)
    is_meant = options.no_da_position and not scalar(data.con, "select count(*) from da_demand")
    for flag, (cause, remedy) in _OF_PLACES.items():
        names = [_with_prd(place, flag) for place in places if place[flag]]
        if names and not (flag == "lacks_demand" and is_meant):
            yield Problem(cause.format(places=listing(names)), remedy, kind=flag.replace("_", " "))
    yield from _of_series(data)


def _with_prd(place: Place, flag: str) -> str:
    if flag == "has_idle_prd":
        return f"{listing(place['prd_ids'], 3)} ({name_of(place)})"
    return name_of(place)


def _of_prices(con: Connection) -> Iterator[Problem]:
    used = records(
        con, "select distinct source_file, price_status, has_components from prices order by all"
    )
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


def _of_rates(data: Tables) -> Iterator[Problem]:
    rows = records(data.con, "from bor_rates")
    if not rows:
        yield Problem(
            f"There are no operating reserve rates for {data.day}, so lines 1370 and 1375 are "
            "left out. The deviation MWh are computed.",
            "Add the day to bor_rates, or PJM's prelim_or_rates download.",
            kind="no rates",
        )
        return
    rates, file, row = rows[0], rows[0]["source_file"], rows[0]["source_row"]
    regions = data.con.execute("select distinct lower(region) from places order by 1").fetchall()
    for name, line in _RATES.items():
        if rates[name] is None:
            cause = f"{name} is absent for {data.day}, so {line} is left out."
            yield Problem(cause, "Add the rate.", file, row, "absent rate")
    adders = [
        f"{region}_{sort}_adder"
        for sort in ("deviation", "reliability")
        for (region,) in regions
        if region and rates[f"rto_{sort}_rate"] is not None
    ]
    for name in (name for name in adders if rates[name] is None):
        cause = f"{name} is absent for {data.day}, and counts as 0."
        yield Problem(cause, "Add the adder, with 0 if there was none.", file, row, "absent adder")


def _of_series(data: Tables) -> Iterator[Problem]:
    con, files = data.con, Counter(source.table for source in data.sources if source.rows)
    if gaps := records(con, sql_text("gaps/demand")):
        first = f"{name_of(gaps[0])} has no day-ahead row for {describe_hours(gaps[0]['absent'])}"
        others = list(dict.fromkeys(map(name_of, gaps)))[1:]
        yield Problem(
            f"{first}, so nothing of it cleared then."
            + f" Hours are also absent for {listing(others)}." * bool(others),
            "If something did clear, add it.",
            gaps[0]["source_file"],
            kind="absent demand",
        )
    has_several = files["da_demand"] > 1 or files["rt_load"] > 1
    if has_several and (overlaps := records(con, sql_text("gaps/overlaps"))):
        yield Problem(
            f"Rows of {listing(overlaps[0]['files'])} are added together for "
            f"{listing(dict.fromkeys(map(name_of, overlaps)))}, and may count one quantity twice.",
            "If they are separate, give each row a meter_id or bid_id; if not, remove one file.",
            kind="possible double count",
        )
    partial = con.execute(
        "select distinct prd_id from prd_hours anti join dispatch_hours "
        "using (prd_id, interval_start_utc) where exists (from prd_dispatch) order by prd_id"
    ).fetchall()
    if partial:
        yield Problem(
            f"prd_dispatch lacks hours or intervals of {listing(prd for (prd,) in partial)}, "
            "whose reduction is left empty there. No charge depends on it.",
            kind="absent dispatch",
        )
