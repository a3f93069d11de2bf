"""What a workbook holds, which depends on whose it is and how large."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from prd_settle.reports import words
from prd_settle.reports.provenance import Provenance
from prd_settle.reports.scope import Scope, accounts
from prd_settle.reports.stated_lines import for_statement, is_invoice
from prd_settle.reports.workbook.grid import Grid, Record
from prd_settle.reports.workbook.tables import invoice, listings
from prd_settle.reports.workbook.tables.charges import CHARGES, LINES
from prd_settle.reports.workbook.tables.deviations import DEVIATIONS, PRD, reduction_fill
from prd_settle.reports.workbook.tables.prices import PRICES, RATES

FORMULA_ROWS = 100_000  # of charges; more would keep Excel recalculating for too long
HOURLY_ROWS = 150_000  # of any hourly table, in the workbook of several accounts
_COUNTED_ON = {
    LINES.name: "own_statement",
    DEVIATIONS.name: "own_deviations",
    PRD.name: "own_prd_attribution",
}
_HOURLY = (DEVIATIONS, CHARGES, invoice.POSITIONS, PRD, PRICES)
_QUERIED = (
    *(LINES, invoice.LEFT_OUT, DEVIATIONS, CHARGES, invoice.POSITIONS),
    *(invoice.CAPACITY, invoice.COMMITMENTS, invoice.CREDITS, PRD),
    *(PRICES, RATES, invoice.LINE_RATES),
)


@dataclass(frozen=True)
class Part:
    """A table sheet, with its records if they are not those of its query."""

    grid: Grid
    rows: int
    records: list[Record] | None = None


class Contents:
    """The choice of sheets for a scope whose views are defined, and the totals that they share."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.provenance = Provenance(scope)
        *by_account, everyone = scope.results.summary() or [{}]
        self.accounts = [row for row in by_account if scope.account in (None, row["lse"])]
        self.totals: Record = everyone if scope.account is None else next(iter(self.accounts), {})
        rows = {grid.name: scope.count(_COUNTED_ON.get(grid.name, grid.rows)) for grid in _QUERIED}
        self.has_load = bool(rows[DEVIATIONS.name])
        self.has_hours = self.has_load or "response" in scope.features
        self.lines = for_statement(scope.lines, has_load=self.has_load)
        self.is_invoice = is_invoice(self.lines)
        self.too_large = {
            grid.name: rows[grid.name]
            for grid in _HOURLY
            if len(self.accounts) > 1 and rows[grid.name] > HOURLY_ROWS
        }
        self.has_formulas = 0 < rows[CHARGES.name] <= FORMULA_ROWS and not self.too_large
        wanted = {RATES.name: self.has_load, PRD.name: self.has_hours}
        wanted |= dict.fromkeys(self.too_large, False)
        self.parts = [
            *self._accounts(),
            *(
                Part(self._fitted(grid), rows[grid.name])
                for grid in _QUERIED
                if rows[grid.name] and wanted.get(grid.name, True)
            ),
            *listed(listings.READINGS, self._readings()),
            *listed(invoice.RULES, self._rules()),
            *provenance_parts(self.provenance),
        ]

    @cached_property
    def whose(self) -> str:
        """The account's name, or how many there are."""
        names = [row["lse"] for row in self.accounts] or accounts(self.scope.results)
        if self.scope.account is not None or len(names) == 1:
            return self.scope.account or str(names[0])
        return f"All {len(names):,} accounts"

    def _fitted(self, grid: Grid) -> Grid:
        if grid is PRD and not self.has_load:
            grid = grid.without("exempt_mwh", "bor_avoided_usd").stated()
            grid = replace(grid, fill=reduction_fill)
        if grid is invoice.COMMITMENTS and not self.scope.count(invoice.CREDITS.rows):
            grid = invoice.with_no_registrations(grid)
        return fitted(grid if self.has_formulas else grid.stated(), self.scope)

    def _accounts(self) -> list[Part]:
        if len(self.accounts) < 2:
            return []
        lines = {stated.line.id: stated.line for stated in self.lines}
        grid = listings.accounts(list(lines.values()), by_group=self.is_invoice)
        blank = dict.fromkeys(field.name for field in grid.fields)
        rows: dict[str, dict[str, Any]] = {row["lse"]: blank | row for row in self.accounts}
        for row in self.scope.report("account_lines"):
            account, line = rows[row["account"]], lines[row["line_item"]]
            account[str(line.id)] = row["amount_usd"]
            account[line.group] = (account.get(line.group) or 0) + row["amount_usd"]
        return listed(grid, list(rows.values()))

    def _rules(self) -> list[Record]:
        lines = [stated.line for stated in self.lines if self.is_invoice]
        return [vars(line) | {"line_item": line.id} for line in lines]

    def _readings(self) -> list[Record]:
        days = self.scope.results.days
        used = {(record.options.price_test, record.options.exemption_cap) for record in days}
        rows: list[Record] = []
        for row in self.scope.report("sheet_readings"):
            test, cap = row["price_test"], row["exemption_cap"]
            is_used = (test, cap) in used
            meaning = f"If {words.PRICE_TESTS[test]}, {words.CAPS[cap]}."
            rows.append(row | {"is_used": is_used, "meaning": "In use. " * is_used + meaning})
        return rows


def fitted(grid: Grid, scope: Scope) -> Grid:
    """A sheet less the columns that the scope has no use for, or may not see. Needs its views."""
    if grid.name in (PRD.name, invoice.CREDITS.name) and scope.account is not None:
        grid = grid.without("provider", "lse")  # one of the two is another account
    unused = {field.needs for field in grid.fields} - scope.features - {""}
    return replace(grid, fields=tuple(f for f in grid.fields if f.needs not in unused))


def listed(grid: Grid, records: list[Record]) -> list[Part]:
    """A sheet of those records, or none if there are none."""
    return [Part(grid, len(records), records)] if records else []


def provenance_parts(provenance: Provenance) -> list[Part]:
    """The sheets of warnings and of sources."""
    warnings: list[Record] = [
        {"days": words.spans(days), "warning": warning.headline, "remedy": warning.remedy}
        for warning, days in provenance.warnings.items()
    ]
    sources: list[Record] = [
        vars(source) | {"days": words.spans(days), "size": source.size or None}
        for source, days in sorted(provenance.sources.items(), key=lambda s: (s[0].table, s[1][0]))
    ]
    return [*listed(listings.WARNINGS, warnings), *listed(listings.SOURCES, sources)]
