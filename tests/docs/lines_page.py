"""Makes docs/lines.md from the catalogue: python -m tests.docs.lines_page"""

from pathlib import Path

from prd_settle.market import lines
from prd_settle.market.lines import Group
from prd_settle.reports.words import STANDINGS

PAGE = Path(__file__).parents[2] / "docs" / "lines.md"
INTRODUCTION = """\
# Billing lines

Each row of a line is quantity × rate, rounded to the cent. Positive is owed to PJM. A line with a
basis takes its rate from [`line_rates`](tables.md#line_rates), where you can add lines of your own.
Ids other than 1200 and 1205 are second-hand, from about 2010. No line has been compared with a
real PJM bill.
"""


def row(line):
    remarks = [f"Billed {line.months_later} months later"] * bool(line.months_later)
    remarks += ["The id is prd-settle's: PJM's was not found"] * line.is_ours
    basis = f"`{line.basis}`" if line.basis else "must be given" * line.takes_rate
    formula = ". ".join([line.formula, *remarks])
    return f"| {line.id} | {line.name} | {formula} | {basis} | {line.standing} | {line.source} |"


def page():
    parts = [INTRODUCTION, "| Standing | Meaning |", "|---|---|"]
    parts += [f"| {standing} | {meaning} |" for standing, meaning in STANDINGS.items()]
    for group in Group:
        if members := sorted((n, line) for n, line in lines.LINES.items() if line.group is group):
            parts += [f"\n## {group.capitalize()}\n"]
            parts += ["| Line | Name | Formula | Basis | Standing | Source |", "|---" * 6 + "|"]
            parts += [row(line) for _, line in members]
    return "\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
