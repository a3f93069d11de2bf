"""Makes docs/tables.md from the tables' declarations: python -m tests.docs.tables_page"""

from pathlib import Path

from prd_settle.inputs.tables import billing, dispatch, interchange, programs, settlement
from prd_settle.inputs.tables.schema import Kind

PAGE = Path(__file__).parents[2] / "docs" / "tables.md"
GROUPS = {
    "Settlement": settlement,
    "A SCED case": dispatch,
    "PRD programme and Economic DR": programs,
    "Reconciliation": billing,
    "Interchange study": interchange,
}
INTRODUCTION = """\
# Input tables

A file belongs to the table that its name starts with. Columns in **bold** must be there.
[Reading files](inputs.md) gives the ways of writing the time, and the file forms.
This page is made from the tables' declarations by `python -m tests.docs.tables_page`.
"""


def holds(column):
    if column.kind is Kind.CHOICE:
        return ", ".join(f"`{choice}`" for choice in column.choices)
    low, high = column.minimum, column.maximum
    if low is not None and high is not None:
        return f"{column.kind.value}, {low} to {high}"
    return column.kind.value + (f", {low} or more" if low is not None else "")


def section(table):
    time = ""
    if table.is_timed:
        time = f" Time: {table.timing.value}{', optional' * table.time_optional}."
    lines = [f"### `{table.name}`", "", table.doc + time, ""]
    lines += ["| Column | Holds | Meaning | Also headed |", "|---|---|---|---|"]
    for column in table.columns:
        name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
        default = f". If blank: {column.default}" if column.default is not None else ""
        aliases = ", ".join(f"`{alias}`" for alias in column.aliases)
        lines.append(f"| {name} | {holds(column)} | {column.doc}{default} | {aliases} |")
    return "\n".join(lines) + "\n"


def page():
    parts = [INTRODUCTION]
    for title, module in GROUPS.items():
        parts += [f"## {title}\n", *map(section, module.TABLES)]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
