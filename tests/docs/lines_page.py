"""Makes docs/lines.md from the catalogue: python -m tests.docs.lines_page"""

from collections import defaultdict
from pathlib import Path

from prd_settle.market import lines
from prd_settle.reports.words import STANDINGS

PAGE = Path(__file__).parents[2] / "docs" / "lines.md"
INTRODUCTION = """\
# Billing lines

Each row of a line is quantity × rate, rounded to the cent. Positive is owed to PJM. Ids other than
1200 and 1205 are second-hand, from about 2010, and 9001 and 9002 are [our own](invoice.md#prd).
Lines 1400 to 1499 and 2420 are billed two months later.
"""
OWN = """
## Lines with a formula of their own

[Increment offers and bilaterals](invoice.md#hedges) add to lines 1200 to 1225.
Increment offers also add to 1375.

| Line | Name | Group | Formula | Standing | Source |
|---|---|---|---|---|---|"""
RATED = """
## Lines at a rate

Each is its basis × the rate that you give in [`line_rates`](invoice.md#lines-at-a-rate),
where you can also add lines of your own."""


def row(line, *cells):
    return f"| {' | '.join((str(line.id), line.name, line.group, *cells))} |"


def page():
    parts = [INTRODUCTION, "| Standing | Meaning |", "|---|---|"]
    parts += [f"| {standing} | {meaning} |" for standing, meaning in STANDINGS.items()]
    parts.append(OWN)
    rated = defaultdict(list)
    for line in lines.LINES.values():
        if line.takes_rate:
            rated[line.standing, line.source].append(line)
        else:
            parts.append(row(line, line.formula, line.standing, line.source))
    parts.append(RATED)
    for (standing, source), alike in rated.items():
        parts += [f"\n**{standing.capitalize()}.** {source}.\n"]
        parts += ["| Line | Name | Group | Basis |", "|---|---|---|---|"]
        parts += [row(line, f"`{line.basis}`" if line.basis else "yours") for line in alike]
    return "\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
