"""Figures that settle, but can hardly be real: what is likely to be wrong, and how to mend it.

The words hold no figure that changes from day to day, so that a run of days says each cause once.
"""

from collections.abc import Iterator
from math import log

from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY
from prd_settle.programs import doubts
from prd_settle.settlement.findings import DayFindings, Row, name_of

_IF_KW = f'If its figures are in kW, set unit = "kW" {IN_ENTRY}.'
_ALL_OF_PJM_MW = 200_000
_SEVERAL = 2.5  # a greater ratio of load to demand is more than a doubling
_OF_COPIES = ("possible copy", "possible total")
_OF_LOAD = {
    "zero": (
        "the load of {} is zero in every hour, though demand cleared.",
        "If the zeros stand for readings that have not come, put the readings in their place.",
    ),
    "sign": (
        "the load of {} is negative over the day, though demand cleared.",
        "Load that is consumed is positive. If the file gives it as negative, reverse its signs.",
    ),
    "no demand": (
        "the demand of {} is zero in every hour, so its load is all deviation.",
        "If demand cleared, put it in the place of the zeros.",
    ),
    "large": (
        "the load of {} is several times its cleared demand.",
        "Check the unit of both, that no load is counted twice, and that no bid is missing.",
    ),
    "double": (
        "the load of {} is about twice its cleared demand.",
        "Check that no load is counted twice, and that no bid is missing.",
    ),
    "half": (
        "the load of {} is about half of its cleared demand.",
        "Check that no meter is missing, and that no bid is counted twice.",
    ),
    "small": (
        "the load of {} is a fraction of its cleared demand.",
        "Check the unit of both, that no meter is missing, and that no bid is counted twice.",
    ),
}
# For each oddity of sql/gaps/odd_figures.sql: the cause and the remedy.
_OF_FIGURES = {
    "sentinel": (
        "has {sentinel} for {names}, which looks like a code for a missing value. "
        "It is settled as a figure.",
        "Put the true value in its place.",
    ),
    "over pjm": (
        "the {what} of {names} is more than all of PJM has ever used.",
        _IF_KW + ' If they are the kWh of each interval, set "kWh". If only a few are wrong, '
        "correct those.",
    ),
    "over prd": (
        "the load of {names} is over ten times its registered max_mw.",
        _IF_KW + " Otherwise check max_mw in prd_registrations.",
    ),
    "large prd": (
        "max_mw of {names} is many times all the load and demand of its LSE in the zone.",
        _IF_KW + " Otherwise check its lse and zone.",
    ),
    "high prices": (
        "the price at {names} is far above the offer cap over the whole day.",
        f'If its prices are in cents, set unit = "cents/MWh" {IN_ENTRY}.',
    ),
    "price spike": (
        "a price at {names} is beyond $7,500/MWh, far outside the offer cap.",
        "Check it against PJM's posting, and correct it. If all its prices are in cents, set "
        f'unit = "cents/MWh" {IN_ENTRY}.',
    ),
    "low prices": (
        "the price at {names} is under $1/MWh all day.",
        f'If its prices are per kWh, set unit = "$/kWh" {IN_ENTRY}.',
    ),
    "zero prices": (
        "the price at {names} is zero all day.",
        "If the zeros stand for prices that were not yet posted, download the day again.",
    ),
    "high rate": (
        "{names} is beyond $100/MWh, where operating reserve rates are seldom over a few dollars.",
        f'If its rates are in cents, set unit = "cents/MWh" {IN_ENTRY}. Otherwise check the rate.',
    ),
    "large quantity": (
        "{column} of {names} is far more than the account's load and demand, or than all of PJM.",
        _IF_KW,
    ),
    "daily rate": (
        "{column} of {names} is over $2,000 for a MW-day.",
        "If it is for a year, set per to MW-year.",
    ),
    "hourly rate": (
        "{column} of {names} is beyond $1,000/MWh.",
        "Give it in dollars, and check its per and its basis.",
    ),
}
_QUANTITIES = {"rt_load": "load", "da_demand": "demand", "prd_dispatch": "load"}


def warnings(found: DayFindings) -> Iterator[Problem]:
    """One warning for each file and cause. Of two signs of one cause, the more telling is given."""
    figures = [*found.gaps["odd_figures"], *found.gaps["odd_terms"]]
    places = [place for place in found.gaps["odd_load"] if not _is_known_double(place, found)]
    coded = {(row["lse"], row["zone"]) for row in figures if row["oddity"] == "sentinel"}
    of_load: dict[tuple[str, str, str], list[str]] = {}
    for place in (place for place in places if (place["lse"], place["zone"]) not in coded):
        of_load.setdefault(_diagnosis(place), []).append(name_of(place))
    for (file, cause, remedy), names in of_load.items():
        yield Problem(cause.replace("{}", listing(names), 1), remedy, file, kind="implausible load")
    explained = {file for file, _, remedy in of_load if "unit =" in remedy}
    alike: dict[tuple[str, str, object], list[Row]] = {}
    for row in figures:
        if not (row["oddity"] == "over pjm" and row["source_file"] in explained):
            alike.setdefault((row["source_file"], row["oddity"], row["sentinel"]), []).append(row)
    for (file, oddity, _), rows in alike.items():
        if not (oddity == "price spike" and (file, "high prices", None) in alike):
            yield _of_figures(rows)
    yield from doubts.in_words(found.gaps["odd_capacity"])


def _is_known_double(place: Row, found: DayFindings) -> bool:
    """Whether load or demand is about twice the other, and a warning of a copy says why."""
    if place["oddity"] not in ("large", "small"):
        return False
    sizes = sorted((place["load_mwh"], place["cleared_mwh"]))
    said = [f.problem.cause for f in found.faults if f.problem.kind in _OF_COPIES]
    said += map(name_of, found.gaps["overlaps"])
    return sizes[1] <= _SEVERAL * sizes[0] and any(name_of(place) in words for words in said)


def _diagnosis(place: Row) -> tuple[str, str, str]:
    """The file that is likely to be wrong, the cause with {} for the places, and the remedy."""
    oddity, minutes = place["oddity"], place["step_minutes"]
    if oddity == "twins":
        cause = f"the load of {{}} is above its cleared demand, and {listing(place['meters'])} "
        remedy = "If they are one meter, delete the repeat."
        return place["twins_file"], cause + "have the same readings.", remedy
    file = place["demand_file" if oddity == "no demand" else "load_file"]
    if oddity not in ("large", "small") or place["load_mwh"] == 0:
        return file, *_OF_LOAD[oddity]
    ratio = place["load_mwh"] / place["cleared_mwh" if oddity == "large" else "demand_mwh"]
    if _is_near(ratio, 0.001):
        cause = "the demand of {} is about 1,000 times its load."
        otherwise = " Otherwise the load may be in MW already, though it is read as kW."
        remedy = _IF_KW + otherwise * (place["demand_high"] <= _ALL_OF_PJM_MW)
        return place["demand_file"], cause, remedy
    # What load would come to, against its demand, if it were in each unit and read as MW.
    hours = minutes / 60
    ratios = {"kW": 1e3, "W": 1e6, "kWh": 1e3 * hours, "Wh": 1e6 * hours, "MWh": hours}
    unit = min(ratios, key=lambda unit: abs(log(ratio / ratios[unit])))
    if not _is_near(ratio, ratios[unit]):
        if 1 / _SEVERAL <= ratio <= _SEVERAL:
            oddity = "double" if ratio > 1 else "half"
        return file, *_OF_LOAD[oddity]
    size = f"{ratios[unit]:,.0f} times" if ratios[unit] > 1 else f"1/{60 // minutes} of"
    figures = f"the {unit} of each interval" if unit.endswith("h") else f"in {unit}"
    return (
        file,
        f"the load of {{}} is about {size} its cleared demand.",
        f'If its figures are {figures}, set unit = "{unit}" {IN_ENTRY}.',
    )


def _is_near(ratio: float, expected: float) -> bool:
    """As near as load comes to its demand. A ratio in the hundreds has no other likely cause."""
    return abs(log(ratio / expected)) < log(2.5 if abs(log(expected)) > log(50) else 1.3)


def _of_figures(rows: list[Row]) -> Problem:
    first = rows[0]
    cause, remedy = _OF_FIGURES[first["oddity"]]
    cause = cause.format(
        names=listing(dict.fromkeys(map(_subject, rows))),
        column=first["column_name"],
        what=_QUANTITIES.get(first["table_name"]),
        sentinel=first["sentinel"] and f"{first['sentinel'].normalize():f}",
    )
    sort = "price" if first["pnode_id"] else "load" if first["lse"] else "figure"
    return Problem(cause, remedy, first["source_file"], first["source_row"], f"implausible {sort}")


def _subject(row: Row) -> str:
    if row["lse"] is not None:
        return name_of(row) + f" ({row['subject']})" * bool(row["subject"])
    return row["subject"] or f"pnode {row['pnode_id']}"
