"""What is said of any line: its formula, its standing, and where a rate of `line_rates` is from."""

from collections.abc import Iterator

from prd_settle.market.lines import Line
from prd_settle.reports.explain.evidence import Evidence, Row
from prd_settle.reports.explain.text import place, prose
from prd_settle.reports.words import exact


def rule(line: Line) -> list[str]:
    """The catalogue's words."""
    return [*prose(f"{line.formula}."), *prose(f"Standing: {line.standing}. {line.source}.")]


def given_rate(evidence: Evidence, charge: Row) -> Iterator[str]:
    """How the rate that was given becomes the charge's, if it is one of `line_rates`."""
    key = {name: charge[name] for name in ("line_item", "zone", "interval_start_utc")}
    for row in evidence.rows("applied_rates", **key):
        steps = f"{exact(row['rate'], 2)} per {row['per']}"
        if row["days_in_year"]:
            steps += f" / {row['days_in_year']} days"
        if evidence.line(charge).is_credit:
            steps += ", as a credit"
        if row["applied_rate"] != row["rate"]:
            steps += f" = {exact(row['applied_rate'], 2)}"
        yield f"Rate = {steps}  [{place([row])}]"


def left_out(evidence: Evidence, zone: str | None) -> Iterator[str]:
    """The account's lines that the day lacks, in one zone or all."""
    for row in evidence.rows("left_out", "line_item, zone", account=evidence.account):
        if zone in (None, row["zone"]):
            yield f"{row['line_item']} {row['name']}, {row['zone']}: {row['reason']}"
