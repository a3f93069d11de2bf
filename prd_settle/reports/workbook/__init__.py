"""The statement workbook: stated figures, and beside them formulas that work them out again."""

from collections.abc import Sequence
from pathlib import Path

from openpyxl.worksheet.datavalidation import DataValidation

from prd_settle.api import Progress
from prd_settle.database import Connection
from prd_settle.market.choices import ExemptionCap, PriceStatus, PriceTest
from prd_settle.output.xlsx import Book, Page
from prd_settle.reports import words
from prd_settle.reports.scope import Scope
from prd_settle.reports.workbook.charts import write_charts
from prd_settle.reports.workbook.contents import Contents, Part
from prd_settle.reports.workbook.grid import Grids
from prd_settle.reports.workbook.guide import write_guide
from prd_settle.reports.workbook.statement import write_statement_page
from prd_settle.reports.workbook.tables.prices import RATES


def write_statement(scope: Scope, path: Path, progress: Progress | None = None) -> None:
    """Write the workbook of everyone, or of one account. `progress` is told (rows done, total)."""
    scope.define_views()
    contents = Contents(scope)
    statuses = {record.price_status for record in scope.results.days} - {PriceStatus.POSTED}
    footer = [words.period(scope.first, scope.last), *(f"{s} prices" for s in sorted(statuses))]
    with Book(path, ", ".join([contents.whose[:40], *footer])) as book:
        grids = Grids(book, [part.grid for part in contents.parts])
        write_statement_page(book, contents, grids)
        if contents.has_hours:
            write_charts(book, contents)
        pages = write_parts(grids, contents.parts, scope.results.con, progress)
        if contents.has_formulas and contents.has_load:
            _offer_readings(pages[RATES.name])
        write_guide(book, contents)


def write_parts(
    grids: Grids, parts: Sequence[Part], con: Connection, progress: Progress | None = None
) -> dict[str, Page]:
    """Write table sheets. Returns the first page of each."""
    done, total = 0, sum(part.rows for part in parts)

    def advance(rows: int) -> None:
        nonlocal done
        done += rows
        if progress:
            progress(done, total)

    return {
        part.grid.name: grids.write(part.grid, part.records or part.grid.records(con), advance)[0]
        for part in parts
    }


def _offer_readings(rates: Page) -> None:
    for name, choices in (("price_test", PriceTest), ("exemption_cap", ExemptionCap)):
        letter = RATES.letter(name)
        offer = DataValidation("list", f'"{",".join(choices)}"', showErrorMessage=True)
        offer.add(f"{letter}2:{letter}{rates.rows}")
        rates.sheet.data_validations.append(offer)
