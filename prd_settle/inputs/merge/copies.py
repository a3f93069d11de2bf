"""One series under two names in two files: counted once where that is certain, else named."""

import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from typing import Any

from prd_settle.database import Connection
from prd_settle.errors import Problem, listing
from prd_settle.file_entries import IN_ENTRY
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.merge import series
from prd_settle.inputs.merge.series import IDS, VARIED, Series, grouped, names_of
from prd_settle.inputs.tables.schema import Kind, Table

_FIGURE = re.compile(r"\d{1,40}(\.\d{1,40})?([Ee]\+?\d\d?)?")
_EXCEL_DIGITS = 15
_Pair = tuple[Series, Series]


def without_copies(con: Connection, table: Table, rows: str) -> tuple[str, list[Fault]]:
    """The query `rows` less certain copies, and a warning of each. Needs `series.summarise`."""
    adds_up = bool(series.quantity_of(table)) or table.name == "prd_registrations"
    suspect = " union ".join(
        f"select operating_day from series_{table.name} where {mark} is not null "
        f"group by operating_day, {mark} "
        "having min(source_file) != max(source_file) and min(key_hash) != max(key_hash)"
        for mark in ["likeness", *["quantity_hash"] * adds_up]
    )
    gone, faults = [], list[Fault]()
    for of_day in series.fetch(con, table, suspect):
        originals = _originals(of_day)
        standing = [one for one in of_day if one not in originals]
        gone += list(originals)
        twins = list(_twins(table, standing)) if adds_up else []
        namesakes = [pair for pair in _namesakes(standing) if pair not in twins]
        warnings = (
            *_of_copies(table, originals, standing),
            *_of_doubts(twins, "has the same values as"),
            *_of_doubts(namesakes, "may be another version of"),
        )
        faults += [Fault(each, table.name, is_warning=True).on(of_day[0].day) for each in warnings]
    return series.without(con, table, rows, gone, "copied"), faults


def _originals(of_day: list[Series]) -> dict[Series, Series]:
    """For each certain copy, the series that is kept: the one that is named most fully."""
    given = {(one.file, *one.key.values()) for one in of_day}
    originals, taken = {}, set[tuple[Series, str]]()

    def likely(one: Series) -> Hashable:
        return one.values_hash, one.key.get("zone") if one.levels >= VARIED else one.identity

    for alike in grouped(of_day, likely):
        kept: list[Series] = []
        for one in sorted(alike, key=_fullness, reverse=True):
            for other in kept:
                # A file that has both of them shows that they are two.
                is_apart = {
                    (other.file, *one.key.values()),
                    (one.file, *other.key.values()),
                } & given
                if not is_apart and (other, one.file) not in taken and _is_copy(one, other):
                    originals[one] = other
                    taken.add((other, one.file))
                    break
            else:
                kept.append(one)
    return originals


def _fullness(one: Series) -> tuple[int, int, int]:
    names = [str(value) for value in one.key.values() if value is not None]
    digits = sum(len(re.sub(r"\.\d+[Ee]\+?\d+$", "", name)) for name in names)
    return len(names), digits, -sum(name.endswith("0") for name in names)


def _is_copy(one: Series, other: Series) -> bool:
    """Whether two series with the same rows are one, by what is left of the first one's names."""
    return one.point == other.point and all(
        name == "pnode_id" or (value is None and name in IDS) or _is_respelt(value, other.key[name])
        for name, value in one.key.items()
    )


def _is_respelt(name: Any, full: Any) -> bool:
    """Whether it is the name, or what a spreadsheet makes of it: 417, 1.23457E+11."""
    if name == full or not all(isinstance(n, str) and _FIGURE.fullmatch(n) for n in (name, full)):
        return bool(name == full)
    shown = Decimal(name)
    digits = len(shown.as_tuple().digits) if "e" in name.lower() else _EXCEL_DIGITS
    last_place = Decimal(10) ** (shown.adjusted() + 1 - digits)
    is_cut = last_place > 1 and shown % last_place == 0
    return abs(Decimal(full) - shown) < last_place if is_cut else Decimal(full) == shown


def _twins(table: Table, standing: list[Series]) -> Iterator[_Pair]:
    """Series with the same quantities. Flat ones are often alike, and count at one place."""
    sorts = [n for n in series.key_of(table) if table.column(n).kind is Kind.CHOICE]
    place = [n for n in series.key_of(table) if n not in (*IDS, "pnode_id")] * table.needs_time

    def mark(one: Series) -> Hashable:
        if one.levels < VARIED:
            return one.quantity_hash, *(one.key[name] for name in place)
        # The two sides of a contract have the same MW.
        side = one.values_hash if table.name == "bilaterals" else None
        return one.quantity_hash, side, *(one.key[name] for name in sorts)

    for alike in grouped((one for one in standing if one.quantity_hash is not None), mark):
        yield from (pair for pair in _across_files(alike) if not _is_overlap(table, *pair))


def _namesakes(standing: list[Series]) -> Iterator[_Pair]:
    """Names that differ by leading zeros; and a meter, or a correction, at another pnode."""
    for alike in grouped(standing, lambda one: one.likeness):
        for one, other in _across_files(alike):
            is_respelt = any(v != other.key[n] for n, v in one.key.items() if n != "pnode_id")
            if is_respelt or one.key.get("meter_id") or one.priority != other.priority:
                yield one, other


def _across_files(alike: list[Series]) -> Iterator[_Pair]:
    """Each series that the fullest file lacks, with one of that file's which its own file lacks."""
    files = grouped(alike, lambda one: one.file)
    fullest = max(files, key=len)
    known = {tuple(one.key.values()) for one in fullest}
    for own in (file for file in files if file is not fullest):
        keys = {tuple(one.key.values()) for one in own}
        rival = next((one for one in fullest if tuple(one.key.values()) not in keys), None)
        yield from ((one, rival) for one in own if rival and tuple(one.key.values()) not in known)


def _is_overlap(table: Table, one: Series, other: Series) -> bool:
    """Whether sql/gaps/overlaps.sql warns of them: they are at one pnode, and one has no id."""
    if table.name not in ("da_demand", "rt_load"):
        return False
    places = {(each.key["lse"], each.key["zone"], each.point) for each in (one, other)}
    return len(places) == 1 and any(each.key[table.key[-1]] is None for each in (one, other))


def _own_name(table: Table) -> str:
    names = [name for name in table.key if table.column(name).kind is Kind.NAME]
    return next((name for name in names if name in IDS), names[0] if names else "name")


def _of_copies(
    table: Table, originals: dict[Series, Series], standing: list[Series]
) -> Iterator[Problem]:
    for copies in grouped(originals, lambda one: (one.file, originals[one].file)):
        file, kept = copies[0].file, [originals[one] for one in copies]
        yield Problem(
            f"{names_of(copies)} is a copy of {names_of(kept)} in {kept[0].file}, value for "
            f"value. It is counted once, from {kept[0].file}."
            + series.what_remains(file, standing),
            "Take the copy out of the input. "
            f"If it is a separate quantity, give it a {_own_name(table)} of its own.",
            file,
            kind="copy",
        )


def _of_doubts(pairs: list[_Pair], relation: str) -> Iterator[Problem]:
    for group in grouped(pairs, lambda pair: (pair[0].file, pair[1].file)):
        one, other = group[0]
        more = listing(dict.fromkeys(pair[0].name for pair in group[1:]))
        yield Problem(
            f"{one.name} {relation} {other.name} in {other.file}. Both are used, so one quantity "
            "may be counted twice." + f" Likewise: {more}." * bool(more),
            "If they are one, take the outdated rows out of the input; for a whole file, set "
            f"ignore = true {IN_ENTRY}.",
            one.file,
            kind="possible copy",
        )
