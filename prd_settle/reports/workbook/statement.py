"""The first sheet: the period's amounts by line item, on one page."""

from collections.abc import Iterator
from decimal import Decimal

from prd_settle.output import styles
from prd_settle.output.styles import MWH, TEXT, USD
from prd_settle.output.xlsx import Book
from prd_settle.reports import words
from prd_settle.reports.absences import absences
from prd_settle.reports.workbook.amounts import NO_RATE, write_amounts
from prd_settle.reports.workbook.basis import write_basis, write_warnings
from prd_settle.reports.workbook.contents import Contents
from prd_settle.reports.workbook.form import ALERT
from prd_settle.reports.workbook.grid import Grids, Record
from prd_settle.reports.workbook.ledger import Ledger

_EXEMPTION = (
    ("Gross deviation from day-ahead, MWh", "gross_deviation_mwh", MWH, "live_gross"),
    ("Exempt under Manual 11 §12.1.5, MWh", "exempt_mwh", MWH, "live_exempt"),
    ("Charged deviation, MWh", "charged_deviation_mwh", MWH, "live_charged"),
    ("Charge avoided by the exemption, $", "bor_avoided_usd", USD, ""),
    ("Range over the nine readings of the rule, $", "reading_range_usd", USD, ""),
)


def write_statement_page(book: Book, contents: Contents, grids: Grids) -> None:
    """Write the sheet."""
    ledger = Ledger(book, is_wide=contents.is_invoice, is_live=contents.has_formulas)
    form, days = ledger.form, contents.scope.results.days
    form.title("PJM shadow settlement statement", contents.whose)
    write_basis(form, days, has_reading=contents.has_load, lacking=absences(contents.scope))
    write_warnings(form, contents.provenance.warnings, len(days))
    if contents.lines:
        write_amounts(ledger, contents, grids)
    else:
        ledger.header(["", "Charges and credits"], ("Amount $", ""))
        net = sum((row["provider_usd"] for row in contents.scope.report("prd_totals")), Decimal())
        ledger.figure([(None, TEXT), ("Net amount", TEXT)], (net, styles.DOLLARS), is_total=True)
    if contents.has_load:
        _exemption(ledger, contents, grids)
    listed = 10 if len(contents.lines) <= 20 else 5  # rows of a table, so that all fits a page
    _commitments(ledger, contents, listed)
    if len(contents.accounts) > 1:
        _accounts(ledger, contents, listed)
    elif contents.has_hours:
        _response(ledger, contents, listed)
    form.page.add(height=10)
    for note in _notes(contents):
        form.note(note)


def _exemption(ledger: Ledger, contents: Contents, grids: Grids) -> None:
    is_live = ledger.is_live
    ledger.header(["Deviations and the PRD exemption", ""], ("Stated" * is_live, "Recalculated"))
    for label, name, style, live in _EXEMPTION:
        formula = grids.resolve(f"ROUND(SUM([Deviations.{live}]),6)") if live and is_live else ""
        ledger.figure([(label, TEXT), (None, TEXT)], (_or(contents.totals[name]), style), formula)


def _or(value: Decimal | None, absent: str = NO_RATE) -> Decimal | str:
    return absent if value is None else value


def _accounts(ledger: Ledger, contents: Contents, listed: int) -> None:
    largest = sorted(contents.accounts, key=lambda row: -abs(row["net_amount_usd"]))[:listed]
    ledger.table(
        ["Account", "Net amount $", "Charge avoided $", "Exempt MWh"],
        [USD, USD, MWH],
        [
            [r["lse"], r["net_amount_usd"], _or(r["bor_avoided_usd"]), r["exempt_mwh"]]
            for r in largest
        ],
    )
    if rest := len(contents.accounts) - len(largest):
        ledger.form.note(f"And {rest:,} smaller: see the Accounts sheet.")


def _commitments(ledger: Ledger, contents: Contents, listed: int) -> None:
    """What PRD earned in the capacity market, and what it stands to lose."""
    rows = contents.scope.report("provider_totals")
    if not rows or not ledger.is_wide:
        return

    def label(row: Record) -> str:
        return f"{row['provider']} in {row['zone']}"

    def figures(row: Record) -> list[Decimal | str | None]:
        credit, penalty = row["credit_usd"], _or(row["penalty_usd"], "left out")
        return [
            row["committed_mw"],
            _or(row["registered_mw"], "no data"),
            _or(credit, "none"),
            penalty,
        ]

    ledger.table(
        ["PRD in the capacity market", "Committed MW", "Registered MW", "Credit $", "Penalty $"],
        [MWH, MWH, USD, USD],
        [[label(row), *figures(row)] for row in rows[:listed]],
    )
    if len(rows) > listed:
        ledger.form.note(f"And {len(rows) - listed:,} more: see the PRD commitments sheet.")
    is_range = len(contents.scope.results.days) > 1
    for row in (row for row in rows[:listed] if row["days_short"]):
        when = f" on {words.counted(row['days_short'], 'day')}" * is_range
        ledger.form.note(f"{label(row)} registered less than it committed{when}.", ALERT)
    costs = (
        f"{words.dollars(row['usd_per_mw_short'])} in {row['zone']}"
        for row in rows[:listed]
        if row["usd_per_mw_short"] is not None
    )
    each = ", ".join(dict.fromkeys(costs))
    ledger.form.note(
        "MW are those of the last day. " * is_range
        + f"At risk: each MW registered short of the commitment costs, a day, {each}. " * bool(each)
        + "A shortfall in an emergency or a test is billed months later, and is not here: "
        "prd-settle prd compliance prices it."
    )


def _response(ledger: Ledger, contents: Contents, listed: int) -> None:
    rows = contents.scope.report("prd_totals")
    if not rows:
        return
    billed = "Energy billed $" if ledger.is_wide else "Billed to provider $"
    ledger.table(
        ["PRD response", "Reduction MWh", "Energy value $", billed],
        [MWH, USD, USD],
        [
            [
                f"{row['prd_id']} ({row['zone']})",
                *(_or(row[name], "no data") for name in ("reduction_mwh", "value_usd")),
                row["provider_usd"],
            ]
            for row in rows[:listed]
        ],
    )
    if len(rows) > listed:
        ledger.form.note(f"And {len(rows) - listed:,} more: see the PRD sheet.")
    ledger.form.note("Energy value is the reduction at the real-time price. It is not a payment.")


def _notes(contents: Contents) -> Iterator[str]:
    if contents.has_load:
        yield (
            "Amounts in brackets are credits. The range is the highest net amount under any "
            "reading less the lowest."
        )
    elif contents.lines:
        yield "Amounts in brackets are credits."
    if contents.has_hours and not contents.has_load:
        yield (
            "A provider that does not serve the load has no energy market charges or credits for "
            "its PRD: they accrue to the LSE that does (Manual 11 §12.1.6)."
        )
    if contents.has_formulas:
        yield (
            "Stated figures are exact and never change. Recalculated ones are formulas, which "
            "follow any change to a blue figure on another sheet."
        )
    elif contents.too_large:
        sheets = ", ".join(f"{name} ({rows:,} rows)" for name, rows in contents.too_large.items())
        yield (
            f"Too large for one workbook, and left out with the formulas: {sheets}. Each "
            "account's own workbook holds its rows, and the CSV files hold all the result tables."
        )
    elif contents.scope.count("own_charges"):
        yield "There are too many rows for formulas. A shorter period's workbook has them."
    yield "Worked out by prd-settle from the files on the Sources sheet. It is not PJM's bill."
