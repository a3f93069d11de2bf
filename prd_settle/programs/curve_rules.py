"""What Manual 11 §12.1.2 asks of a curve. `prd check`, the SCED and settlement all ask here."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any

from prd_settle.database import create, records, scalar, sql_text
from prd_settle.inputs import Fault, Tables
from prd_settle.market import calendar
from prd_settle.market.rules import MAX_SEGMENTS, Rules
from prd_settle.programs.findings import Finding, Rule, plain

# Widths are held to six places, so thirds of a range cannot add up to it exactly.
WIDTH_TOLERANCE_MW = Decimal("0.00001")

_Breach = tuple[Rule, dict[str, Any], str, str]  # the rule, the band to point at, cause, remedy


def curve_findings(data: Tables, rules: Rules) -> list[Finding]:
    """Every breach by a curve in force, once for each day and curve. Run `model_prd` first."""
    if not scalar(data.con, "select count(*) from prd_curve_rows"):
        return []
    exact = "decimal(38, 6)"
    create(
        data.con,
        "curve_limits",
        {"operating_day": "date", "max_segments": "integer"}
        | {"offer_cap": exact, "width_tolerance_mw": exact},
        ((day, MAX_SEGMENTS, rules.offer_cap(day).value, WIDTH_TOLERANCE_MW) for day in data.days),
    )
    findings = []
    for curve in records(data.con, sql_text("programs/curve_breaches")):
        prd, hours = curve["prd_id"], tuple(curve["hours"])
        is_hourly = curve["curve"] == "hourly"
        which = f"curve for {calendar.describe(hours[0])}" if is_hourly else "default curve"
        findings += [
            Finding(rule, prd, f"{prd}'s {which} {cause}", remedy, band["file"], band["row"], hours)
            for rule, band, cause, remedy in _in_words(curve)
        ]
    return findings


def rising_prices(data: Tables, rules: Rules) -> list[Fault]:
    """The one breach that settlement warns of. A glance at the rows spares most days the rest."""
    if not scalar(data.con, sql_text("programs/any_rising_price")):
        return []
    return [
        Fault(f.problem, "prd_curves", is_warning=True).on(calendar.operating_day(f.hours[0]))
        for f in curve_findings(data, rules)
        if f.rule is Rule.PRICE_RISES
    ]


def _in_words(curve: dict[str, Any]) -> Iterator[_Breach]:
    bands = curve["bands"]
    if curve["has_too_many"]:
        cause = f"has {len(bands)} segments, and at most {MAX_SEGMENTS} are allowed."
        yield Rule.TOO_MANY_SEGMENTS, bands[MAX_SEGMENTS], cause, "Merge neighbouring bands."
    if curve["rising_segment"] is not None:
        before, band = next(
            p for p in pairwise(bands) if p[1]["segment"] == curve["rising_segment"]
        )
        cause = (
            f"must be non-increasing, but its price rises from ${plain(before['price'])} in "
            f"segment {before['segment']} to ${plain(band['price'])} in segment {band['segment']}."
        )
        yield Rule.PRICE_RISES, band, cause, "Number the bands from the highest price down."
    if curve["is_off_range"]:
        excess = curve["excess_mw"]
        cause = (
            f"has bands that add up to {plain(curve['total_mw'])} MW, {plain(abs(excess))} MW "
            f"{'more' if excess > 0 else 'less'} than the range from min_mw "
            f"{plain(curve['min_mw'])} to max_mw {plain(curve['max_mw'])}."
        )
        remedy = "mw is each band's own width. Make the widths add up to max_mw less min_mw."
        rule = Rule.BANDS_EXCEED_RANGE if excess > 0 else Rule.BANDS_SHORT_OF_RANGE
        yield rule, bands[0], cause, remedy
    if curve["is_above_cap"]:
        band = next(band for band in bands if band["price"] == curve["highest_price"])
        cause = (
            f"prices segment {band['segment']} at ${plain(band['price'])}, above the offer cap of "
            f"${plain(curve['offer_cap'])}."
        )
        remedy = "Lower the price; or, if another cap applies, set offer_cap in prd-settle.toml."
        yield Rule.PRICE_ABOVE_CAP, band, cause, remedy
