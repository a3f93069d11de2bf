"""Manual 11 §12.1.1: an end-use location is in one PRD registration, and in no other programme."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from prd_settle.database import records
from prd_settle.errors import listing
from prd_settle.inputs import Tables
from prd_settle.inputs.tables.programs import OTHER_PROGRAMS
from prd_settle.programs.findings import Finding, Rule

_Row = dict[str, Any]


def location_findings(data: Tables) -> Iterator[Finding]:
    """Locations that are counted twice on the day, and PRD whose locations are not listed."""
    in_force = _ids(data, "prd_registrations")
    ever = _ids(data, "typed_prd_registrations")
    enrolled: dict[str, dict[tuple[str, str | None], _Row]] = defaultdict(dict)
    unknown: dict[str, _Row] = {}
    listed = set()
    for row in records(data.con, "from prd_locations order by source_file, source_row"):
        registration = row["registration_id"]
        if row["program"] == "prd":
            listed.add(registration)
            if registration not in ever:
                unknown.setdefault(registration, row)
            elif registration not in in_force:
                continue
        enrolled[row["location_id"]].setdefault((row["program"], registration), row)
    for rows in enrolled.values():
        yield from _conflicts(list(rows.values()))
    for registration, row in unknown.items():
        yield Finding(
            Rule.UNKNOWN_REGISTRATION,
            registration,
            f"{registration} is not in prd_registrations, and is taken for another provider's.",
            "If it is yours, check its spelling.",
            row["source_file"],
            row["source_row"],
        )
    for prd in sorted(in_force - listed):
        cause = f"Whether {prd}'s locations are enrolled twice was not checked: none is listed."
        remedy = "List them in prd_locations."
        gist = "whether a location is enrolled twice was not checked: none is listed."
        yield Finding(Rule.LOCATION_IN_TWO_PRD, prd, cause, remedy, is_checked=False, gist=gist)


def _ids(data: Tables, table: str) -> set[str]:
    return {prd for (prd,) in data.con.execute(f"select prd_id from {table}").fetchall()}


def _conflicts(rows: list[_Row]) -> Iterator[Finding]:
    """What is wrong with one location's enrolments, said for each of its PRD registrations."""
    as_prd = [row for row in rows if row["program"] == "prd"]
    for row in as_prd:
        prd = row["registration_id"]
        said = f"Location {row['location_id']} is in {prd} and also in"
        if rivals := [other["registration_id"] for other in as_prd if other is not row]:
            yield Finding(
                Rule.LOCATION_IN_TWO_PRD,
                prd,
                f"{said} {listing(rivals)}.",
                "Keep it in one registration, or end one enrolment before the other starts.",
                row["source_file"],
                row["source_row"],
            )
        for other in (other for other in rows if other["program"] != "prd"):
            name = f" ({other['registration_id']})" if other["registration_id"] else ""
            yield Finding(
                Rule.LOCATION_IN_OTHER_PROGRAM,
                prd,
                f"{said} {OTHER_PROGRAMS[other['program']]}{name}.",
                "Withdraw it from one of them.",
                other["source_file"],
                other["source_row"],
            )
