"""Versions, differences and answers, in the terminal."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import typer

from prd_settle.cli.common import number, print_table, say
from prd_settle.errors import day_spans, listing
from prd_settle.market import calendar

if TYPE_CHECKING:
    from prd_settle.books.changes import MonthChange
    from prd_settle.store.diff import Difference, TableChanges
    from prd_settle.store.query import Answer

VALUES_SHOWN = 10
LINES_SHOWN = 30
ROWS_SHOWN = 10_000
_FINALITY = {True: ", final", False: ", estimates", None: ""}


def print_json(content: object) -> None:
    """Print JSON. Decimals are text, so that no reader rounds them."""

    def text(value: object) -> str:
        if isinstance(value, datetime) and value.tzinfo:
            return f"{value:%Y-%m-%dT%H:%M:%SZ}"
        return f"{value:f}" if isinstance(value, Decimal) else str(value)

    typer.echo(json.dumps(content, indent=2, default=text))


def print_runs(manifests: Sequence[dict[str, Any]]) -> None:
    """Print a line for each version, with its change from the one before."""
    rows, nets = [], {}
    for each in manifests:
        day, version, net = each["operating_day"], each["version"], Decimal(each["net_amount_usd"])
        nets[day, version] = net
        before = nets.get((day, version - 1))
        rows.append(
            [
                day,
                f"{version}{' (latest)' * each['is_latest']}",
                f"{datetime.fromisoformat(each['stored_at']):%Y-%m-%d %H:%M}",
                each["price_status"]
                + _FINALITY[each["final_prices"]] * (each["price_status"] == "posted"),
                f"{each['price_test']}, {each['exemption_cap']}",
                len(each["warnings"]),
                number(net),
                "" if before is None else _signed(net - before),
            ]
        )
    header = ["Day", "Version", "Stored (UTC)", "Prices", "Reading", "Warnings"]
    print_table([*header, "Net amount $", "Change $"], rows, left=5)


def print_run_totals(
    manifests: Sequence[dict[str, Any]], days: Sequence[date], first: date | None, last: date | None
) -> None:
    """Print what the latest versions come to, and the days that have ended and have none."""
    months: dict[str, list[Decimal]] = defaultdict(list)
    for each in (each for each in manifests if each["is_latest"]):
        months[each["operating_day"][:7]].append(Decimal(each["net_amount_usd"]))
    totals = dict(months) if len(months) > 1 else {}
    totals["Total"] = [net for nets in months.values() for net in nets]
    say()
    print_table(
        ["Latest versions", "Days", "Net amount $"],
        ([label, len(nets), number(sum(nets, Decimal()))] for label, nets in totals.items()),
    )
    if unread := len(days) - len(totals["Total"]):
        say(f"The total leaves out {unread:,} whose latest version is damaged.")
    asked = calendar.days_between(first or days[0], min(last or days[-1], calendar.yesterday()))
    if absent := set(asked).difference(days):
        say(f"No version for {day_spans(absent, 20)}.")


def print_answer(answer: Answer) -> None:
    """Print a query's rows as a table."""
    rows = answer.rows(ROWS_SHOWN + 1)
    cells = ([_plain(value) for value in row] for row in rows[:ROWS_SHOWN])
    print_table(answer.columns, cells, left=answer.leading_text)
    if len(rows) > ROWS_SHOWN:
        say(f"Only the first {ROWS_SHOWN:,} rows are shown. --csv gives them all.", err=True)


def print_difference(difference: Difference) -> None:
    """Print the dollars first, and then what caused them."""
    before, after = difference.before_usd, difference.after_usd
    say(
        f"Operating day {difference.day}, version {difference.before} to version {difference.after}"
    )
    say(f"Net amount $: {number(before)} to {number(after)}, a change of {_signed(after - before)}")
    for setting in difference.settings:
        say(f"{setting['name']}: {setting['before']} to {setting['after']}")
    for change in ("added", "changed", "removed"):
        if names := [file["name"] for file in difference.files if file["change"] == change]:
            say(f"Files {change}: {listing(names)}")
    if not difference.inputs:
        say("\nNo input row changed.")
    for table in difference.inputs:
        _print_values(table)
    if difference.quantities:
        say()
        print_table(
            ["All accounts", "Before", "After", "Change"],
            (
                [q["name"], number(q["before"], 3), number(q["after"], 3), _signed(q["change"], 3)]
                for q in difference.quantities
            ),
        )
    _print_amounts(difference.amounts)


def print_month_change(change: MonthChange) -> None:
    """Print a month's change, and how much of it is in the books."""
    before, after = change.before_usd, change.after_usd
    say(f"{change.month}, since {change.since}")
    say(f"Net amount $: {number(before)} to {number(after)}, a change of {_signed(after - before)}")
    if change.adjusted_usd:
        rest = after - before - change.adjusted_usd
        say(f"Later closes booked {_signed(change.adjusted_usd)}; the next books {_signed(rest)}.")
    say(f"Days with a later version: {day_spans(change.days) if change.days else 'none'}.")
    _print_amounts(change.amounts)


def _print_values(table: TableChanges) -> None:
    counts = {"changed": table.changed, "added": table.added, "removed": table.removed}
    said = ", ".join(f"{n:,} row{'s' * (n != 1)} {how}" for how, n in counts.items() if n)
    more = len(table.values) - VALUES_SHOWN
    say(f"\n{table.table}: {said}." + " The largest changes:" * (more > 0))
    largest = sorted(table.values, key=lambda value: -abs(value["difference"] or 0))
    print_table(
        ["Row", "Hour ending", "Column", "Before", "After", "Change"],
        (
            [
                value["key"],
                value["hour_ending"] or "",
                value["column"],
                *(_short(value[side]) for side in ("before", "after")),
                _short(value["difference"], "+"),
            ]
            for value in (largest[:VALUES_SHOWN] if more > 0 else table.values)
        ),
        left=3,
    )
    if more > 0:
        say(f"and {more:,} more values. --out DIR writes them all.")


def _print_amounts(amounts: Sequence[dict[str, Any]]) -> None:
    if not amounts:
        say("\nNo amount changed.")
        return
    say()
    if len(amounts) <= LINES_SHOWN:
        print_table(
            ["Account", "Line item", "Before $", "After $", "Change $"],
            (
                [
                    row["account"],
                    f"{row['line_item']} {row['name']}",
                    *(number(row[side]) for side in ("before_usd", "after_usd")),
                    _signed(row["change_usd"]),
                ]
                for row in amounts
            ),
            left=2,
        )
    else:
        _print_totals("Line item", [(f"{r['line_item']} {r['name']}", r) for r in amounts])
        say()
        _print_totals("Account", [(row["account"], row) for row in amounts])
        say("--out DIR writes each account's lines.")
    say("A positive change is more owed to PJM.")


def _print_totals(title: str, labelled: Sequence[tuple[str, dict[str, Any]]]) -> None:
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for label, row in labelled:
        totals[label] += row["change_usd"]
    print_table([title, "Change $"], ([label, _signed(totals[label])] for label in sorted(totals)))


def _signed(value: Decimal, places: int = 2) -> str:
    return f"{value:+z,.{places}f}"


def _short(value: object, sign: str = "") -> str:
    return f"{value.normalize():{sign},f}" if isinstance(value, Decimal) else _plain(value)


def _plain(value: object) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
