"""Settled days at a glance, in the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from prd_settle.cli.common import number, print_table, say
from prd_settle.errors import listing

if TYPE_CHECKING:
    from prd_settle.reports.overview import Overview
    from prd_settle.settlement import Results

ACCOUNTS_SHOWN = 40
_COLUMNS = {
    "net_amount_usd": ("Net amount $", 2),
    "gross_deviation_mwh": ("Deviation MWh", 3),
    "exempt_mwh": ("Exempt MWh", 3),
    "bor_avoided_usd": ("Saved $", 2),
    "reading_range_usd": ("Rides on reading $", 2),
}
_KEY = (
    " Saved: the charge that the PRD exemption avoided.\n"
    "Rides on reading: the highest of the nine readings' totals less the lowest."
)
_PROVIDER_COLUMNS = {
    "committed_mw": ("Committed MW", 3),
    "registered_mw": ("Registered MW", 3),
    "credit_usd": ("Credit $", 2),
    "penalty_usd": ("Penalty $", 2),
}


def print_summary(results: Results) -> None:
    """Print each account's totals, and under what readings and prices they hold."""
    from prd_settle.reports.overview import overview

    (record,) = results.days
    seen = overview(results)
    notes = {"final": " (final)", "estimated": " (those of zones are estimates, not yet final)"}
    note = notes.get(record.price_standing, "")
    has_load = bool(seen.with_load)  # without any, the exemption and its readings do not arise
    say(f"Operating day {record.day}, at {record.price_status} prices{note}")
    if has_load:
        say(
            f"Reading of Manual 11 section 12.1.5: price test {record.options.price_test}, "
            f"exemption cap {record.options.exemption_cap}"
        )
    if seen.accounts:
        say()
        _print_accounts(seen)
    if seen.groups:
        say()
        width = 3 if has_load else 2
        rows = ([group.capitalize(), *map(number, figures)] for group, *figures in seen.groups)
        print_table(["Lines", "Amount $", "$/MWh of load"][:width], (row[:width] for row in rows))
    _print_providers(seen)
    if seen.left_out:
        say("\nLeft out of these amounts, for want of a term:")
        for line, accounts in seen.left_out.items():
            say(f"  line {line}, for {listing(sorted(accounts))}")
    say("\nA positive amount is owed to PJM." + _KEY * has_load)


def _print_accounts(seen: Overview) -> None:
    def row(label: str, totals: dict[str, Any], has_load: bool) -> list[str]:
        net, *rest = (number(totals[name], places) for name, (_, places) in _COLUMNS.items())
        return [label, net, *(cell * has_load for cell in rest)]

    largest = sorted(seen.accounts, key=lambda each: -abs(each["net_amount_usd"]))[:ACCOUNTS_SHOWN]
    largest.sort(key=lambda each: each["lse"])
    rows = [row(each["lse"], each, each["lse"] in seen.with_load) for each in largest]
    if rest := len(seen.accounts) - len(largest):
        rows.append([f"and {rest:,} smaller", *[""] * len(_COLUMNS)])
    if len(seen.accounts) > 1:
        rows.append(row("All", seen.total, bool(seen.with_load)))
    whose = "LSE" if len(seen.with_load) == len(seen.accounts) else "Account"
    header = [whose, *(title for title, _ in _COLUMNS.values())][: None if seen.with_load else 2]
    print_table(header, (cells[: len(header)] for cells in rows))


def _print_providers(seen: Overview) -> None:
    if seen.commitments:
        say()
        print_table(
            ["PRD provider", "Zone", *(title for title, _ in _PROVIDER_COLUMNS.values())],
            (
                [row["provider"], row["zone"]]
                + [number(row[name], places) for name, (_, places) in _PROVIDER_COLUMNS.items()]
                for row in seen.commitments[:ACCOUNTS_SHOWN]
            ),
            left=2,
        )
        if len(seen.commitments) > ACCOUNTS_SHOWN:
            say(f"and {len(seen.commitments) - ACCOUNTS_SHOWN:,} smaller")
    if seen.unbilled:
        say(f"\nPRD providers with no charge or credit: {listing(seen.unbilled)}.")
