"""What `prd check`, `prd compliance` and `dr schedule` print."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from prd_settle.cli.common import number, print_table, say
from prd_settle.errors import listing, report
from prd_settle.market import calendar

if TYPE_CHECKING:
    from prd_settle.programs.check import Check
    from prd_settle.programs.compliance import Compliance
    from prd_settle.programs.dr.results import DrDay, DrDays
    from prd_settle.programs.emergency import Event
    from prd_settle.programs.exposure import Exposure

# For each reason, its mark in the strip and its words in the key. ASCII, for any code page.
_MARKS = {
    "lmp_above_strike": ("#", "curtailed: LMP above strike"),
    "min_down_time": ("=", "curtailed: held by minimum down time"),
    "optimal_hold": ("+", "curtailed: gains more in other hours"),
    "lmp_not_above_strike": (".", "released: LMP not above strike"),
    "max_down_time": ("x", "released: maximum down time reached"),
    "notification_time": ("n", "released: notification time"),
    "min_released_time": ("r", "released: minimum released time"),
    "optimal_skip": ("o", "released: other hours are worth more"),
    "bid_ends_too_soon": ("e", "released: the bid ends within minimum down time"),
    "before_start_hour": ("<", "released: before the start hour"),
    "no_bid": ("-", "released: no bid"),
}


def show_check(result: Check) -> None:
    """The registrations, the commitments, and then the findings."""
    from prd_settle.programs.findings import Severity, said_briefly

    say(f"PRD in force on {result.day}\n")
    markets = {"rt": "real time only", "da rt": "day-ahead, real time"}
    print_table(
        ("PRD", "Provider", "Zone", "Bid type", "Modeled in", "Verdict"),
        (
            (
                *(prd[name] for name in ("prd_id", "provider", "zone", "bid_type")),
                markets[prd["markets"]],
                prd["verdict"].replace("_", " "),
            )
            for prd in result.registrations.to_dict("records")
        ),
        left=6,
    )
    if result.commitments:
        say("")
        print_table(
            ("Provider", "Zone", "Committed, MW", "Registered, MW", "Short, MW", "Penalty, $/day"),
            (
                (
                    *(each.terms["provider"], each.terms["zone"], number(each.mw, 3)),
                    *(number(each.terms[name], 3) for name in ("nominal_mw", "shortfall_mw")),
                    number(each.terms["penalty_usd"]),
                )
                for each in result.commitments
            ),
            left=2,
        )
    if any(each.terms["penalty_usd"] is None for each in result.commitments):
        say("n/a: a term is lacking for the day, in capacity_rates or prd_registrations.")
    headings = ("Errors", "Warnings", "Not checked", "Notes")
    for severity, heading in zip(Severity, headings, strict=True):
        if found := [finding for finding in result.findings if finding.severity is severity]:
            say(f"\n{heading} ({len(found):,})\n{report(said_briefly(found))}")
    say("\n" + "\n".join(result.parameters))
    invalid = int((result.registrations["verdict"] == "invalid").sum())
    say(f"\n{invalid:,} of {len(result.registrations):,} PRD break a rule.")
    if short := [each.name for each in result.commitments if each.terms["shortfall_mw"]]:
        say(f"Less is registered than committed by {listing(short)}.")


def show_compliance(result: Compliance) -> None:
    """Each PRD's shortfalls and degree, and then each provider's exposure."""
    say(f"PRD compliance, {result.period} (Manual 11 §12.1.4)\n")
    if result.events:
        _show_events(result.events)
    has_events = result.events is not None
    lines = []
    for prd, tally in result.tallies.items():
        rows = result.rows[prd]
        short = [(row.shortfall_mw, row.minutes) for row in rows if row.shortfall_mw]
        is_known = has_events and not any(row.status == "no_curve" for row in rows)
        figures = (
            f"{sum(row.required_minutes or 0 for row in rows):,}",
            f"{len(short):,}",
            number(max((mw for mw, _ in short), default=Decimal(0)), 3),
            number(sum((mw * minutes for mw, minutes in short), Decimal(0)) / 60, 3),
        )
        lines.append(
            (prd, *(figures if is_known or short else ["n/a"] * 4), number(tally.degree, 3))
        )
    header = ("PRD", "Minutes due", "Intervals short", "Most short, MW", "Short, MWh", "Degree")
    print_table(header, lines)
    in_emergency = any(result.rows.values())
    if has_events and not in_emergency:
        say("\nNo emergency action was in force for any of them.")
    say("\nDegree: the share of its curve's reduction that a PRD gave outside emergencies.")
    if result.exposure:
        _show_exposure(result.exposure)
    elif in_emergency:
        say("No cost is worked out: that needs the days' prd_commitments and capacity_rates.")


def _show_events(events: Sequence[Event]) -> None:
    """On the Eastern clock, so that one given on another is seen at once."""
    print_table(
        ("Event", "Zone", "From, Eastern", "To"),
        (
            (
                event.action + ("" if event.is_assessed else ", not assessed"),
                event.zone or "all",
                *(f"{calendar.eastern(at):%Y-%m-%d %H:%M}" for at in (event.start, event.end)),
            )
            for event in events
        ),
        left=4,
    )
    say("")


def _show_exposure(exposure: Exposure) -> None:
    say("\nExposure, which PJM bills months later (Manual 18 §8.4A and §9.4.3)\n")
    print_table(
        ("Provider", "Zone", "Year", "Intervals short", "Emergencies, $", "Test, $", "Exposure, $"),
        (
            (
                *(row.provider, row.zone, row.delivery_year),
                f"{row.intervals_short:,} of {row.intervals_assessed:,}",
                *map(number, (row.performance_usd, row.test_usd, row.exposure_usd)),
            )
            for row in exposure.totals
        ),
        left=3,
    )
    for row in exposure.totals:
        if row.cap_usd is not None and (row.performance_usd or 0) > row.cap_usd:
            say(f"{row.provider} in {row.zone} is held to the year's cap, ${number(row.cap_usd)}.")


def show_schedules(result: DrDays) -> None:
    """One day hour by hour, or the totals of several."""
    say(f"{result.title}\n")
    if result.first == result.last:
        _show_strips(result.days[0])
        _show_values(result.days[0])
    else:
        _show_totals(result)
    say("\nValue: (LMP - strike price) x MW over the curtailed hours.")


def _show_totals(result: DrDays) -> None:
    lines = []
    for name, own in result.by_resource().items():
        runs = [run for _, each in own for run in each.hour_by_hour.runs]
        values = [sum((each.hour_by_hour.value for _, each in own), Decimal(0))]
        if result.is_optimal:
            best = sum((each.optimal.value for _, each in own if each.optimal), Decimal(0))
            values += [best, best - values[0]]
        counts = (len(own), len(runs), sum(map(len, runs)))
        lines.append((name, *(f"{count:,}" for count in counts), *map(number, values)))
    header = ["Resource", "Days bid", "Curtailments", "Hours", "Value, $"]
    print_table(header + ["Optimal, $", "Gain, $"] * result.is_optimal, lines)


def _show_strips(result: DrDay) -> None:
    strips = []
    for each in result.resources:
        name = each.resource.resource_id
        strips.append((name, [reason for _, reason in each.hour_by_hour.hours]))
        if each.optimal:
            strips.append(("  optimal", [reason for _, reason in each.optimal.hours]))
    labels = [calendar.hour_ending(start) for start in calendar.intervals(result.day)]
    lines = [("Hour ending", labels), *((n, [_MARKS[r][0] for r in rs]) for n, rs in strips)]
    width = max(len(name) for name, _ in lines)
    for name, marks in lines:
        say(name.ljust(width) + "".join(mark.rjust(3) for mark in marks))
    used = {reason for _, reasons in strips for reason in reasons}
    key = [f"  {mark}  {words}" for reason, (mark, words) in _MARKS.items() if reason in used]
    say("\n" + "\n".join(key) + "\n")


def _show_values(result: DrDay) -> None:
    labels = [calendar.hour_ending(start) for start in calendar.intervals(result.day)]
    header = ["Resource", "Curtailed hour by hour", "Value, $"]
    lines = []
    for each in result.resources:
        spans = (dict.fromkeys((labels[run[0]], labels[run[-1]])) for run in each.hour_by_hour.runs)
        hours = ", ".join(" to ".join(span) for span in spans) or "none"
        values = [each.hour_by_hour.value]
        if each.optimal:
            values += [each.optimal.value, each.optimal.value - each.hour_by_hour.value]
        lines.append((each.resource.resource_id, hours, *map(number, values)))
    if result.resources[0].optimal:
        header += ["Optimal, $", "Gain, $"]
    print_table(header, lines, left=2)
