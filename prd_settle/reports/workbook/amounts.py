"""The Statement's table of lines, and under it what the amounts lack or rest on."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from prd_settle.errors import listing
from prd_settle.market.lines import BALANCING_RESERVE, Standing
from prd_settle.output import styles
from prd_settle.output.styles import MWH, TEXT, USD, Style
from prd_settle.output.xlsx import OWN_ROW
from prd_settle.reports import words
from prd_settle.reports.stated_lines import RESERVE_LINES, StatedLine, per_mwh, total
from prd_settle.reports.workbook.contents import Contents
from prd_settle.reports.workbook.form import ALERT
from prd_settle.reports.workbook.grid import Grids, Record
from prd_settle.reports.workbook.ledger import Cell, Ledger

NO_RATE = "no rate"
_PER_MWH = Style("#,##0.000_);(#,##0.000)", align="right")
_SUBTOTAL = USD.but(bold=True, fill=styles.FAINT)
_NAME = TEXT.but(wrap=True)
_GUESSES = (Standing.ESTIMATE, Standing.GIVEN)
_CAUSES_SHOWN = 5


def write_amounts(ledger: Ledger, contents: Contents, grids: Grids) -> None:
    """Write the lines, in groups with subtotals if there are more than energy and reserve."""
    (load,) = contents.scope.report("load_totals")
    mwh = load["load_mwh"]
    details = ("Load MWh", "$/MWh of load") if contents.has_load else ("", "")
    ledger.header(["Line item", "Name"], ("Amount $", "Recalculated $"), *details, "Standing")
    formula = f"ROUND(SUMIF([Lines.line_item],A{OWN_ROW},[Lines.live_amount]),2)"
    formula = grids.resolve(formula) if ledger.is_live else ""
    column, sums = ledger.live_column, []
    for group, members in groupby(contents.lines, lambda stated: stated.line.group):
        lines = list(members)
        rows = [_line(ledger, stated, mwh, formula) for stated in lines]
        sums.append(f"{column}{rows[0]}:{column}{rows[-1]}")
        if ledger.is_wide:
            labels = [(None, TEXT), (f"{group.capitalize()} subtotal", TEXT)]
            amount = total(lines)
            stated = ("left out" if amount is None else amount, _SUBTOTAL)
            ledger.figure(labels, stated, f"ROUND(SUM({sums[-1]}),2)", _per_mwh(amount, mwh))
    net = total(contents.lines) or Decimal("0.00")
    label = "Net amount owed to PJM" if net >= 0 else "Net amount (owed by PJM)"
    labels, formula = [(None, TEXT), (label, TEXT)], f"ROUND(SUM({','.join(sums)}),2)"
    ledger.figure(labels, (net, styles.DOLLARS), formula, _per_mwh(net, mwh), is_total=True)
    for text in (*_unrated(contents.lines, load), *_left_out(contents)):
        ledger.form.note(text, ALERT)
    for text in _remarks(contents, net, mwh):
        ledger.form.note(text)


def _line(ledger: Ledger, stated: StatedLine, mwh: Decimal | None, formula: str) -> int:
    line = stated.line
    amount: Cell = (stated.amount_usd, USD)
    if stated.amount_usd is None:
        amount = (NO_RATE if line in RESERVE_LINES else "left out", USD.but(color=styles.RED))
    color = styles.BROWN if line.standing in _GUESSES else styles.GREY
    standing = (line.standing.value, styles.RIGHT.but(color=color))
    details = [(None, MWH), _per_mwh(stated.amount_usd, mwh)[1], standing]
    return ledger.figure([(line.id, TEXT), (line.name, _NAME)], amount, formula, details)


def _per_mwh(amount: Decimal | None, mwh: Decimal | None) -> list[Cell]:
    return [(mwh, MWH), (per_mwh(amount, mwh), _PER_MWH)]


def _unrated(lines: Sequence[StatedLine], load: Record) -> Iterator[str]:
    def when(lacking: int) -> str:
        return f" on {words.counted(lacking, 'day')}" * bool(load["days"] > 1)

    reserve = {line.id for line in RESERVE_LINES}
    for stated in lines:
        if stated.line.id in reserve and (lacking := load["days"] - stated.days) > 0:
            line = stated.line.id
            yield f"The net amount leaves out line {line}{when(lacking)}: there is no rate."
    for part in ("deviation", "reliability"):
        if load[part]:
            line = BALANCING_RESERVE.id
            yield f"Line {line} lacks its {part} part{when(load[part])}: there is no rate."


def _left_out(contents: Contents) -> Iterator[str]:
    """Lines that are left out in the same places and days, for want of one term, go together."""
    causes: dict[str, list[int]] = {}
    for row in contents.scope.report("left_out_lines"):
        whose = f" for {listing(row['accounts'], 3)}" * (contents.scope.account is None)
        when = f" on {words.spans(row['days'], 2)}" * (len(contents.scope.results.days) > 1)
        cause = f"{whose} in {listing(row['zones'], 3)}{when}: {row['term']} is missing"
        causes.setdefault(cause, []).append(row["line_item"])
    for cause, ids in list(causes.items())[:_CAUSES_SHOWN]:
        yield f"The net amount leaves out {_numbered(ids)}{cause}."
    if rest := {line for ids in list(causes.values())[_CAUSES_SHOWN:] for line in ids}:
        yield f"It also lacks some or all of {_numbered(rest)}: see the Left out sheet."


def _remarks(contents: Contents, net: Decimal, mwh: Decimal | None) -> Iterator[str]:
    def having(standing: Standing) -> list[int]:
        return [stated.line.id for stated in contents.lines if stated.line.standing is standing]

    if not contents.is_invoice:
        standings = (f"{_numbered(having(s))} {s}" for s in Standing if having(s))
        yield f"Standing: {'; '.join(standings)}. The Guide says what each means."
        if (rate := per_mwh(net, mwh)) is not None:
            yield f"The net amount is {words.dollars(rate)}/MWh, on {mwh:,.3f} MWh of load."
        return
    guessed = [stated for stated in contents.lines if stated.line.standing in _GUESSES]
    if (amount := total(guessed)) is not None:
        yield (
            f"{words.dollars(amount)} of the net amount is on lines whose standing is "
            f"“{Standing.ESTIMATE}” or “{Standing.GIVEN}”: they do not follow PJM's formula."
        )
    if later := [s for s in contents.lines if s.line.months_later and s.billing_months]:
        months = sorted({month for stated in later for month in stated.billing_months})
        when = months[0] if len(months) == 1 else f"{months[0]} to {months[-1]}"
        yield f"PJM bills {_numbered([s.line.id for s in later])} later, for {when}."
    if ours := [stated.line.id for stated in contents.lines if stated.line.is_ours]:
        yield f"On PJM's bill, {_numbered(ours)} will have other ids: these are prd-settle's own."


def _numbered(ids: Collection[int]) -> str:
    return f"line{'s' * (len(ids) > 1)} {', '.join(map(str, sorted(ids)))}"
