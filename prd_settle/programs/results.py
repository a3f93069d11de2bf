"""The programme commands' result tables: a CSV file each, and one workbook of them all."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from prd_settle.errors import Problem
from prd_settle.market.choices import Format, PriceStatus
from prd_settle.output.csv_files import write_csv
from prd_settle.output.folder import staged_folder
from prd_settle.output.sheets import Sheet, write_workbook

PRICE_STATUS = "price status"  # the kind of a warning that results must carry


def table(columns: str, rows: Iterable[Sequence[object]]) -> pd.DataFrame:
    """Rows under the names in `columns`, each value kept as it is."""
    return pd.DataFrame(list(rows), columns=columns.split(), dtype=object)


def period_of(first: date, last: date) -> str:
    """The day, or the first and the last, for a title."""
    return str(first) if first == last else f"{first} to {last}"


def price_warnings(statuses: Iterable[str | None]) -> list[Problem]:
    """A warning for each sort of price used that is not what PJM posted."""
    used = set(statuses)
    return [
        Problem(f"These results rest on {status} prices, not PJM's posted ones.", kind=PRICE_STATUS)
        for status in (PriceStatus.PRELIMINARY, PriceStatus.MODELED)
        if status in used
    ]


def write_results(
    sheets: Sequence[Sheet], workbook: str, out: Path, formats: Collection[Format]
) -> None:
    """Write all the files or none."""
    with staged_folder(out) as folder:
        if Format.CSV in formats:
            for sheet in sheets:
                write_csv(sheet.frame, folder / f"{sheet.name}.csv")
        if Format.XLSX in formats:
            write_workbook(folder / f"{workbook}.xlsx", sheets)
