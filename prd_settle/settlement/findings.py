"""What the queries of `sql/gaps/` find in a set of days, sorted out by day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

from prd_settle.database import all_by_day
from prd_settle.errors import Problem
from prd_settle.inputs import Fault, Source, Tables, price_gaps
from prd_settle.settlement import invoice
from prd_settle.settlement.results import Options

Row: TypeAlias = dict[str, Any]
GAPS = (
    "days",
    "places",
    "load",
    "demand",
    "overlaps",
    "dispatch",
    "price_files",
    "rates",
    "finality",
    "odd_load",
    "odd_figures",
)
_NEEDED = {
    "da_lmp": "from needed_prices where needs_da",
    "rt_lmp": "from needed_prices where needs_rt",
}


@dataclass(frozen=True)
class DayFindings:
    """One day's rows of each query in GAPS, its missing prices, and the faults of its input."""

    day: date
    options: Options
    sources: tuple[Source, ...]
    faults: list[Fault]
    gaps: Mapping[str, list[Row]]
    price_gaps: Mapping[str, list[Problem]]

    @property
    def overview(self) -> Row:
        """Its row of `gaps/days.sql`."""
        return self.gaps["days"][0]

    @property
    def has_refused_terms(self) -> bool:
        """Whether a fault stops the day in a table of the lines beyond energy."""
        is_given = any(source.table in invoice.OWN_TABLES for source in self.sources)
        tables = (*invoice.OWN_TABLES, "prd_registrations")
        return is_given and any(not f.is_warning and f.table in tables for f in self.faults)

    @property
    def is_invoice_alone(self) -> bool:
        """Whether the day has lines that need no demand or load, and there is no file of either."""
        has_files = any(source.table in ("da_demand", "rt_load") for source in self.sources)
        has_rows = self.overview["has_demand"] or self.overview["has_load"]
        has_accounts = self.overview["has_providers"] or self.overview["has_other_accounts"]
        return bool((has_accounts or self.has_refused_terms) and not has_files and not has_rows)

    def is_spoilt(self, *tables: str) -> bool:
        """Whether a fault has left one of these tables with gaps that need no report too."""
        return any(fault.spoils and fault.table in tables for fault in self.faults)


def findings_by_day(
    data: Tables, options: Mapping[date, Options], *, with_invoice: bool
) -> Iterator[DayFindings]:
    """Each day's findings, in order."""
    asked = (*GAPS, *invoice.GAPS) if with_invoice else GAPS
    gaps = all_by_day(data.con, (f"gaps/{name}" for name in asked))
    prices = {table: price_gaps(data, table, needed) for table, needed in _NEEDED.items()}
    needed = _needed_pnodes(data)
    for day in data.days:
        # A fault in the prices of a pnode that the day does not use is no fault of the day's.
        faults = [
            fault
            for fault in data.faults
            if fault.bears_on(day)
            and (fault.pnode_id is None or (day, fault.table, fault.pnode_id) in needed)
        ]
        yield DayFindings(
            day,
            options[day],
            data.sources,
            faults,
            {name: gaps.get(name, {}).get(day, []) for name in (*GAPS, *invoice.GAPS)},
            {table: problems.get(day, []) for table, problems in prices.items()},
        )


def name_of(place: Row) -> str:
    """`ACME in PSEG`, with whatever else tells a series of theirs from the others."""
    ids = [
        f"{n} {place[n]}" for n in ("pnode_id", "meter_id", "bid_id") if place.get(n) is not None
    ]
    return f"{place['lse']} in {place['zone']}" + f" ({', '.join(ids)})" * bool(ids)


def _needed_pnodes(data: Tables) -> set[tuple[date, str, int]]:
    if not any(fault.pnode_id is not None for fault in data.faults):
        return set()
    return {
        (day, table, pnode)
        for table, rows in _NEEDED.items()
        for day, pnode in data.con.execute(
            f"select distinct operating_day, pnode_id {rows}"
        ).fetchall()
    }
