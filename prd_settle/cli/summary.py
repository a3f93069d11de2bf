"""Settled days at a glance, in the terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from prd_settle.cli.common import number, print_table, say
from prd_settle.errors import listing

if TYPE_CHECKING:
    from prd_settle.settlement import Results

LSES_SHOWN = 40
_COLUMNS = {
    "net_amount_usd": ("Net amount $", 2),
    "gross_deviation_mwh": ("Deviation MWh", 3),
    "exempt_mwh": ("Exempt MWh", 3),
    "bor_avoided_usd": ("Saved $", 2),
    "reading_range_usd": ("Rides on reading $", 2),
}


def print_summary(results: Results) -> None:
    """Print each account's totals, and under what readings and prices they hold."""
    (record,) = results.days
    *lses, total = results.summary()
    notes = {"final": " (final)", "estimated": " (those of zones are estimates, not yet final)"}
    note = notes.get(record.price_standing, "")
    say(f"Operating day {record.day}, at {record.price_status} prices{note}")
    say(
        f"Reading of Manual 11 section 12.1.5: price test {record.options.price_test}, "
        f"exemption cap {record.options.exemption_cap}\n"
    )
    largest = sorted(lses, key=lambda row: -abs(row["net_amount_usd"]))[:LSES_SHOWN]
    rows = [_row(row["lse"], row) for row in sorted(largest, key=lambda row: row["lse"])]
    if len(lses) > len(largest):
        rows.append([f"and {len(lses) - len(largest):,} smaller", *[""] * len(_COLUMNS)])
    if len(lses) > 1:
        rows.append(_row("All", total))
    print_table(["LSE", *(title for title, _ in _COLUMNS.values())], rows)
    query = "select line_item, list(distinct account order by account) from left_out group by all"
    if left_out := results.con.execute(f"{query} order by all").fetchall():
        say("\nLeft out of these amounts, for want of a term:")
        for line, accounts in left_out:
            say(f"  line {line}, for {listing(accounts)}")
    say("\nA positive amount is owed to PJM. Saved: the charge that the PRD exemption avoided.")
    say("Rides on reading: the highest of the nine readings' totals less the lowest.")


def _row(label: str, totals: dict[str, Any]) -> list[str]:
    return [label, *(number(totals[name], places) for name, (_, places) in _COLUMNS.items())]
