"""The first sheet: the period's amounts by line item, on one page."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from prd_settle.market.lines import LINE_ITEMS
from prd_settle.output import styles
from prd_settle.output.styles import MWH, TEXT, USD, Style
from prd_settle.output.xlsx import OWN_ROW, Book, Formula
from prd_settle.reports import words
from prd_settle.reports.absences import absences
from prd_settle.reports.workbook.basis import write_basis, write_warnings
from prd_settle.reports.workbook.contents import Contents
from prd_settle.reports.workbook.form import ALERT, Form
from prd_settle.reports.workbook.grid import Grids, flag_unless

__all__ = ["write_basis", "write_statement_page"]
_WIDTHS = (15, 36, 21, 21, 20)
_LISTED = 10
_NO_RATE = "no rate"
_EXEMPTION = (
    ("Gross deviation from day-ahead, MWh", "gross_deviation_mwh", MWH, "live_gross"),
    ("Exempt under Manual 11 §12.1.5, MWh", "exempt_mwh", MWH, "live_exempt"),
    ("Charged deviation, MWh", "charged_deviation_mwh", MWH, "live_charged"),
    ("Charge avoided by the exemption, $", "bor_avoided_usd", USD, ""),
    ("Range over the nine readings of the rule, $", "reading_range_usd", USD, ""),
)
_UNRATED = """
select
    count(*) filter (rto_deviation_rate is null and rto_reliability_rate is not null) as deviation,
    count(*) filter (rto_reliability_rate is null and rto_deviation_rate is not null) as reliability
from own_bor_rates
"""
_PRD_TOTALS = """
select prd_id, any_value(zone) as zone, sum(provider_amount_usd) as provider_usd,
    if(count(reduction_mwh) = count(*), sum(reduction_mwh), null) as reduction_mwh,
    if(count(energy_value_usd) = count(*), sum(energy_value_usd), null) as value_usd
from own_prd_attribution group by prd_id order by value_usd desc nulls last, prd_id
"""


def write_statement_page(book: Book, contents: Contents, grids: Grids) -> None:
    """Write the sheet."""
    form, days = Form(book, "Statement", _WIDTHS), contents.scope.results.days
    form.title("PJM shadow settlement statement", contents.whose)
    lacking = absences(contents.scope)
    write_basis(form, days, has_reading=bool(contents.lses), lacking=lacking)
    write_warnings(form, contents.provenance.warnings, len(days))
    if contents.lses:
        _line_items(form, contents, grids)
        _exemption(form, contents, grids)
    else:
        form.header(["", "Charges and credits", "", "", "Amount $"])
        net = sum(row["provider_usd"] for row in contents.scope.records(_PRD_TOTALS))
        form.ruled(
            [None, "Net amount", None, None, net],
            [TEXT, *[TEXT] * 3, styles.DOLLARS],
            is_total=True,
        )
    if len(contents.lses) > 1:
        _accounts(form, contents)
    else:
        _prd(form, contents)
    form.page.add(height=10)
    for note in _notes(contents):
        form.note(note)


def _figures(
    form: Form,
    contents: Contents,
    labels: Sequence[Any],
    figure: tuple[Decimal | None, Style, str],
    *,
    is_total: bool = False,
) -> int:
    """A row with a stated figure and, where there are formulas, its recalculation and check."""
    value, style, formula = figure
    cells: list[Any] = [_NO_RATE if value is None else value, None, None]
    if not contents.has_formulas:
        cells.reverse()
    elif formula and value is not None:
        check = f'IF(ROUND(D{OWN_ROW}-C{OWN_ROW},{6 if style is MWH else 2})=0,"OK","Differs")'
        cells[1:] = Formula(formula, value), Formula(check, "OK")
    looks = [TEXT, TEXT, style, style, styles.RIGHT if contents.has_formulas else style]
    row = form.ruled([*labels, *cells], looks, is_total=is_total)
    if isinstance(cells[2], Formula):
        flag_unless(form.page, f"E{row}", '"OK"')
    return row


def _line_items(form: Form, contents: Contents, grids: Grids) -> None:
    query = (
        "select line_item, sum(amount_usd) as usd, count(distinct operating_day) as days "
        "from own_statement group by line_item"
    )
    stated = {row["line_item"]: row for row in contents.scope.records(query)}
    is_live = contents.has_formulas
    titles = ["Amount $", "Recalculated $", "Check"] if is_live else ["", "", "Amount $"]
    form.header(["Line item", "Name", *titles])
    top = form.page.rows + 1
    formula = f"ROUND(SUMIF([Lines.line_item],A{OWN_ROW},[Lines.live_amount]),2)"
    formula = grids.resolve(formula) if is_live else ""
    for line, name in LINE_ITEMS.items():
        amount = stated[line]["usd"] if line in stated else None
        _figures(form, contents, [line, name], (amount, USD, formula))
    net = contents.totals["net_amount_usd"]
    label = "Net amount owed to PJM" if net >= 0 else "Net amount (owed by PJM)"
    total = (net, styles.DOLLARS, f"ROUND(SUM(D{top}:D{form.page.rows}),2)")
    _figures(form, contents, [None, label], total, is_total=True)
    days = stated[min(stated)]["days"]
    for line in LINE_ITEMS:
        if lacking := days - (stated[line]["days"] if line in stated else 0):
            when = f" on {words.counted(lacking, 'day')}" * (days > 1)
            form.note(f"The net amount leaves out line {line}{when}: there is no rate.", ALERT)
    for part, lacking in contents.scope.records(_UNRATED)[0].items():
        if lacking:
            when = f" on {words.counted(lacking, 'day')}" * (days > 1)
            form.note(f"Line 1375 lacks its {part} part{when}: there is no rate.", ALERT)


def _exemption(form: Form, contents: Contents, grids: Grids) -> None:
    is_live = contents.has_formulas
    titles = ["Stated", "Recalculated", "Check"] if is_live else ["", "", ""]
    form.header(["Deviations and the PRD exemption", "", *titles])
    for label, name, style, live in _EXEMPTION:
        formula = grids.resolve(f"ROUND(SUM([Deviations.{live}]),6)") if live and is_live else ""
        _figures(form, contents, [label, None], (contents.totals[name], style, formula))


def _accounts(form: Form, contents: Contents) -> None:
    form.header(["Account", "", "Net amount $", "Charge avoided $", "Exempt MWh"])
    largest = sorted(contents.lses, key=lambda row: -abs(row["net_amount_usd"]))[:_LISTED]
    for row in largest:
        avoided = _NO_RATE if row["bor_avoided_usd"] is None else row["bor_avoided_usd"]
        cells = [row["lse"], None, row["net_amount_usd"], avoided, row["exempt_mwh"]]
        form.ruled(cells, [TEXT, TEXT, USD, USD, MWH])
    if rest := len(contents.lses) - len(largest):
        form.note(f"And {rest:,} smaller: see the Accounts sheet.")


def _prd(form: Form, contents: Contents) -> None:
    rows = contents.scope.records(_PRD_TOTALS)
    if not rows:
        return
    form.header(["PRD response", "", "Reduction MWh", "Energy value $", "Billed to provider $"])
    for row in rows[:_LISTED]:
        figures = ["no data" if row[n] is None else row[n] for n in ("reduction_mwh", "value_usd")]
        cells = [f"{row['prd_id']} ({row['zone']})", None, *figures, row["provider_usd"]]
        form.ruled(cells, [TEXT, TEXT, MWH, USD, USD])
    if len(rows) > _LISTED:
        form.note(f"And {len(rows) - _LISTED:,} more: see the PRD sheet.")
    form.note("Energy value is the reduction at the real-time price. It is not a payment.")


def _notes(contents: Contents) -> list[str]:
    estimate = "Worked out by prd-settle from the files on the Sources sheet. It is not PJM's bill."
    if not contents.lses:
        return [
            "A provider that does not serve the load has no energy market charges or credits for "
            "its PRD: they accrue to the LSE that does (Manual 11 §12.1.6).",
            estimate,
        ]
    notes = [
        "Amounts in brackets are credits. The range is the highest net amount under any "
        "reading less the lowest."
    ]
    if contents.has_formulas:
        notes.append(
            "Stated figures are exact and never change. Recalculated ones are formulas, which "
            "follow any change to a blue figure on another sheet."
        )
    elif contents.left_out:
        sheets = ", ".join(f"{name} ({rows:,} rows)" for name, rows in contents.left_out.items())
        notes.append(
            f"Too large for one workbook, and left out with the formulas: {sheets}. Each "
            "account's own workbook holds its rows, and the CSV files hold all the result tables."
        )
    else:
        notes.append("There are too many rows for formulas. A shorter period's workbook has them.")
    return [*notes, estimate]
