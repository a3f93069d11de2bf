"""The dispute workbook: the tie-out, what differs and why, and the settled rows behind it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prd_settle import database
from prd_settle.api import Progress
from prd_settle.errors import listing
from prd_settle.output.styles import MWH, PARAGRAPH, USD
from prd_settle.output.xlsx import Book, Formula
from prd_settle.reports import words
from prd_settle.reports.provenance import Provenance
from prd_settle.reports.reconcile import sheets
from prd_settle.reports.reconcile.figures import Status, total
from prd_settle.reports.reconcile.result import STATUS_WORDS, Reconciliation
from prd_settle.reports.reconcile.sheets import WRAPPED, sentence
from prd_settle.reports.scope import Scope
from prd_settle.reports.workbook import write_parts
from prd_settle.reports.workbook.basis import write_basis
from prd_settle.reports.workbook.contents import HOURLY_ROWS, Part, fitted, provenance_parts
from prd_settle.reports.workbook.form import ALERT, Form
from prd_settle.reports.workbook.grid import Grids
from prd_settle.reports.workbook.tables.charges import CHARGES
from prd_settle.reports.workbook.tables.deviations import DEVIATIONS, PRD
from prd_settle.reports.workbook.tables.invoice import CAPACITY, COMMITMENTS, LINE_RATES
from prd_settle.reports.workbook.tables.prices import RATES

_LISTED = 10
_SIDES = ("billed", "computed", "difference")
# Each sheet of settled rows, with the test of `disputed` and the columns by which it is chosen.
_EVIDENCE = (
    (DEVIATIONS, "has_deviations", "lse, operating_day"),
    (CHARGES, "true", "lse, operating_day, line_item"),
    (CAPACITY, "has_peak_load", "lse, operating_day"),
    (COMMITMENTS, "has_commitment", "provider, operating_day"),
    (PRD, "has_deviations", "lse, operating_day"),
    (RATES, "true", "operating_day"),
    (LINE_RATES, "true", "line_item"),
)


def write_dispute(found: Reconciliation, path: Path, progress: Progress | None = None) -> None:
    """Write the workbook. That of one account's bill holds nothing of another account's."""
    billed = found.accounts
    scope = Scope(found.results, billed[0] if len(billed) == 1 else None)
    scope.define_views()
    evidence, too_large = _evidence(found, scope)
    parts = [*sheets.findings(found), *evidence, *provenance_parts(Provenance(scope))]
    whose = scope.account or f"{len(billed):,} accounts"
    with Book(path, f"{whose[:40]}, {words.period(*found.period)}") as book:
        grids = Grids(book, [part.grid for part in parts])
        form = Form(book, "Summary", (17, 47, 18, 18, 18))
        _findings(form, found, whose)
        _tie_out(form, found, grids)
        _largest(form, found, hourly=False)
        _largest(form, found, hourly=True)
        _notes(form, too_large)
        write_parts(grids, parts, found.results.con, progress)


def _findings(form: Form, found: Reconciliation, whose: str) -> None:
    form.title("Reconciliation of PJM's bill", whose)
    first, last = found.period
    days = found.results.days
    write_basis(form, [record for record in days if first <= record.day <= last] or days)
    form.fact("Bill", listing(dict.fromkeys(one.billed.bill.file for one in found.checked), 12))
    usd, mwh = (words.exact(tolerance, 2) for tolerance in found.tolerances)
    of_lines = f"${usd} a line" + ", and rounding" * found.passes_rounding
    said = [of_lines] * bool(found.lines) + [f"{mwh} MWh an hour"] * bool(found.hours)
    form.fact("Tolerance", "; ".join(said))
    form.heading("Finding")
    for text in found.outcome():
        form.note(text, PARAGRAPH.but(bold=True))
    for text in found.explanations():
        form.note(text, PARAGRAPH)
    for text in (*found.untied(), *(warning.headline for warning in found.warnings)):
        form.note(text, ALERT)


def _tie_out(form: Form, found: Reconciliation, grids: Grids) -> None:
    """The bill's total by status, each a formula over the sheet of all lines."""
    if not (shares := found.tie_out()):
        return
    form.header(["Status", "The bill's total", *(f"{side.title()} $" for side in _SIDES)])
    looks = [WRAPPED, WRAPPED, USD, USD, USD.but(bold=True)]
    sheet, rows = sheets.EVERY_LINE.name, []
    for share in shares:
        label, cells = STATUS_WORDS[share.status], list[Formula | None]()
        for side in _SIDES:
            text = grids.resolve(f'SUMIFS([{sheet}.{side}_usd],[{sheet}.standing],"{label}")')
            cells.append(None if (usd := getattr(share, side)) is None else Formula(text, usd))
        rows.append(form.ruled([label, words.counted(share.lines, "line"), *cells], looks))
    billed = Formula(f"SUM(C{rows[0]}:C{rows[-1]})", total(s.billed for s in shares))
    difference = Formula(f"SUM(E{rows[0]}:E{rows[-1]})", total(s.difference for s in shares))
    form.ruled([None, "Net total billed", billed, None, difference], looks, is_total=True)


def _largest(form: Form, whole: Reconciliation, *, hourly: bool) -> None:
    if not (found := whole.having(Status.DIFFERS, hourly=hourly)):
        return
    unit, style = ("MWh", MWH) if hourly else ("$", USD)
    titles = [f"{side.title()} {unit}" for side in _SIDES]
    form.header(["Account", "What differs, and the likely cause", *titles])
    looks = [WRAPPED, WRAPPED, style, style, style.but(bold=True)]
    for one in found[:_LISTED]:
        billed = one.billed
        when = f"\n{one.period}" * ((billed.first, billed.last) != whole.period)
        what = f"{billed.what}{when}\n{sentence(one.finding.detail)}"
        form.ruled([billed.account, what, billed.value, one.computed, one.difference], looks)
    if rest := found[_LISTED:]:
        others = [None, f"{len(rest):,} smaller", None, None, total(o.difference for o in rest)]
        form.ruled(others, looks)
    net = total(one.difference for one in found)
    form.ruled([None, "Billed less computed", None, None, net], looks, is_total=True)


def _notes(form: Form, too_large: Sequence[str]) -> None:
    form.page.add(height=10)
    if too_large:
        form.note(
            f"Too large, and left out: {', '.join(too_large)}. Reconcile one account for them."
        )
    form.note(
        "A positive amount is owed to PJM, and a positive difference is more billed than computed. "
        "A cause is named where it gives the billed figure; that makes it likely, not certain."
    )


def _evidence(found: Reconciliation, scope: Scope) -> tuple[list[Part], list[str]]:
    """The sheets of settled rows behind what differs, and the names of those left out."""
    differing = (one.billed for one in found.outcomes if one.status is Status.DIFFERS)
    figures = {(b.account, b.first, b.last, b.line_item) for b in differing if not b.is_adjustment}
    types = {"lse": "varchar", "first_day": "date", "last_day": "date", "line_item": "integer"}
    database.create(found.results.con, "differing", types, figures)
    database.build(found.results.con, "reconcile/disputed")
    parts, too_large = [], []
    for whole, test, key in _EVIDENCE:
        rows = f"(from {whole.rows} semi join (from disputed where {test}) using ({key}))"
        grid = replace(fitted(whole.stated(), scope), rows=rows)
        count = scope.count(grid.rows)
        if count > HOURLY_ROWS and scope.account is None:
            too_large.append(grid.name)
        elif count:
            parts.append(Part(grid, count))
    return parts, too_large
