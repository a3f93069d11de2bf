"""Writing the study: CSV tables, a workbook and figures."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from prd_settle.errors import Problem
from prd_settle.market.choices import PriceStatus
from prd_settle.output.csv_files import write_csv
from prd_settle.output.sheets import Sheet, write_workbook
from prd_settle.studies.figures import save_figures
from prd_settle.studies.prd import comparison
from prd_settle.studies.prd.drawings import drawings
from prd_settle.studies.prd.outcomes import Outcomes
from prd_settle.studies.prd.savings import Savings

_CHANGES = "A change is the figure with PRD less the figure without. Prices are in $/MWh."
_SHEETS = {
    "summary": ("Summary", "What PRD is worth", _CHANGES),
    "savings": (
        "Savings",
        "What each LSE saves",
        "Its energy and operating reserve charges without PRD, less those with PRD.",
    ),
    "intervals": ("Intervals", "By interval", "Costs and payments are for the five minutes."),
    "pnodes": ("Pnodes", "LMPs by bus and zone", _CHANGES),
    "units": ("Units", "Dispatch by unit", _CHANGES),
    "resources": ("PRD", "Response by PRD", "A reduction is from max_mw."),
}


def write_study(
    outcomes: Outcomes, savings: Savings | None, folder: Path
) -> tuple[pd.DataFrame, list[Problem]]:
    """Write every file into a folder. Returns the summary, and all of the study's warnings."""
    tables = {
        "summary": comparison.summary(outcomes),
        **({"savings": savings.by_lse} if savings else {}),
        "intervals": comparison.by_interval(outcomes),
        "pnodes": comparison.by_pnode(outcomes),
        "units": comparison.by_unit(outcomes),
        "resources": comparison.by_prd(outcomes),
    }
    for name, table in tables.items():
        labelled = table.assign(price_status=PriceStatus.MODELED.value)
        write_csv(labelled, folder / f"prd_study_{name}.csv")
    warnings = outcomes.warnings
    if savings:
        write_csv(savings.load, folder / "prd_study_load.csv")
        warnings += savings.warnings
    _write_workbook(folder / "prd_study.xlsx", outcomes, savings, tables, warnings)
    return tables["summary"], warnings + save_figures(folder, drawings(outcomes))


def label(name: str) -> str:
    """A measure's name in words: `peak_load_mw` is `Peak load, MW`."""
    words, _, ending = name.replace("_", " ").capitalize().rpartition(" ")
    units = {"usd": ", $", "mw": ", MW", "mwh": ", MWh", "price": " price, $/MWh"}
    return words + units[ending]


def _write_workbook(
    path: Path,
    outcomes: Outcomes,
    savings: Savings | None,
    tables: dict[str, pd.DataFrame],
    warnings: Sequence[Problem],
) -> None:
    modeled = f"Operating day {outcomes.day}. Prices are modeled, not PJM's."
    sheets = []
    for name, table in tables.items():
        sheet, title, note = _SHEETS[name]
        shown = table.assign(measure=table.measure.map(label)) if name == "summary" else table
        if name == "intervals":
            shown = table.assign(interval_start_utc=pd.to_datetime(table.interval_start_utc))
        if savings and name == "savings":
            test, cap = savings.options.price_test, savings.options.exemption_cap
            note += f" Price test: {test}. Exemption cap: {cap}."
        sheets.append(Sheet(sheet, shown, title, [modeled, note]))
    if warnings:
        lines = [f"{warning.headline} {warning.remedy}".strip() for warning in warnings]
        sheets.append(Sheet("Warnings", pd.DataFrame({"warning": lines})))
    write_workbook(path, sheets)
