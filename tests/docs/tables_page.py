"""Makes docs/tables.md from the tables' declarations: python -m tests.docs.tables_page"""

from pathlib import Path

from prd_settle.inputs.tables import billing, dispatch, interchange, invoice, programs, settlement
from prd_settle.inputs.tables.columns import LSE, PNODE
from prd_settle.inputs.tables.schema import Kind

PAGE = Path(__file__).parents[2] / "docs" / "tables.md"
GROUPS = {
    "Settlement": settlement,
    "The rest of the invoice": invoice,
    "A SCED case": dispatch,
    "PRD programme and Economic DR": programs,
    "Reconciliation": billing,
    "Interchange study": interchange,
}
INTRODUCTION = """\
# Input tables

Columns in **bold** must be there. [Reading files](inputs.md) says which file is which table, and
how to write the time. Unless a table says otherwise, `lse` may be headed {};
and `pnode_id` may be headed {}.

## Periods

| Column | Example | Days |
|---|---|---|
| `operating_day` | `2025-07-15` | That one |
| `start_date`, `end_date` | `2025-01-01`, `2025-12-31` | Both ends; a blank end is open |
| `delivery_year` | `2025/26`, `2025-2026` | June 1 to May 31 |
| `month` | `2025-07`, `Jul-25`, `7/1/2025` | The calendar month |

A row that gives several holds on the days that they have in common. Two rows of one key that cover
one day with different values are an error, unless [priority](conflicts.md#corrections) decides.
"""


def either(names):
    return (
        ", ".join(f"`{name}`" for name in names[:-1]) + " or " * (len(names) > 1) + f"`{names[-1]}`"
    )


def meaning(column):
    usual = {LSE.name: LSE.aliases, PNODE.name: PNODE.aliases}.get(column.name, ())
    parts = [column.doc]
    if column.default is not None:
        parts.append(f"If blank: {column.default}")
    if column.aliases != usual:
        parts.append(
            f"Also headed {either(column.aliases)}" if column.aliases else "No other header"
        )
    return ". ".join(parts)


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
    if table.has_period:
        time = f" Each row {'may have' if table.period_optional else 'has'} a [period](#periods)"
        time += ", or an hour." if table.is_timed else "."
    lines = [f"### `{table.name}`", "", table.doc + time, ""]
    lines += ["| Column | Holds | Meaning |", "|---|---|---|"]
    for column in table.standing:
        name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
        lines.append(f"| {name} | {holds(column)} | {meaning(column)} |")
    return "\n".join(lines) + "\n"


def page():
    parts = [INTRODUCTION.format(either(LSE.aliases), either(PNODE.aliases))]
    for title, module in GROUPS.items():
        parts += [f"## {title}\n", *map(section, module.TABLES)]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
