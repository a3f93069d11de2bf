"""Zones that a row does not spell out: hubs that the user declared, and a load report's blank."""

from collections.abc import Sequence

from prd_settle.database import Connection, literal, scalar
from prd_settle.errors import Problem
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.tables.schema import Kind, Table
from prd_settle.market.zones import ZONES


def declared_hubs(con: Connection) -> list[str]:
    """The hubs and interfaces that `pricing_points` gives a region."""
    query = (
        "select min(zone) from typed_pricing_points where region is not null group by upper(zone)"
    )
    return sorted(zone for (zone,) in con.execute(query).fetchall() if zone and zone not in ZONES)


def zones_of_case(con: Connection) -> list[str]:
    """A case's `buses` table declares whatever zones it names."""
    query = "select min(zone) from typed_buses group by upper(zone)"
    return sorted(zone for (zone,) in con.execute(query).fetchall() if zone and zone not in ZONES)


def with_hubs(table: Table, rows: str, hubs: Sequence[str]) -> str:
    """The query `rows`, with each hub in the spelling that declared it."""
    cases = " ".join(f"when upper({literal(hub)}) then {literal(hub)}" for hub in hubs)
    zones = [column.name for column in table.columns if column.kind is Kind.ZONE]
    respelt = ", ".join(f"case upper({zone}) {cases} else {zone} end as {zone}" for zone in zones)
    return f"select * replace ({respelt}) from ({rows})" if hubs and zones else rows


def with_zones_from_demand(con: Connection, rows: str, has_demand: bool) -> tuple[str, list[Fault]]:
    """MSRS's load report may name no zone. An account that bid in one zone only is in that one."""
    if not scalar(con, f"select 1 from ({rows}) where zone = '' limit 1"):
        return rows, []
    demand = "da_demand where fixed_mw + price_sensitive_mw > 0"
    if not has_demand:
        demand = f"({rows}) where false"
    only = (
        f"(select operating_day, lse, min(zone) as bid_zone from {demand} "
        "group by all having count(distinct zone) = 1)"
    )
    joined = f"({rows}) left join {only} using (operating_day, lse)"
    faults = []
    for day, file, row, lse, zone in con.execute(
        f"select operating_day, source_file, min(source_row), lse, bid_zone from {joined} "
        "where zone = '' group by all order by all"
    ).fetchall():
        cause = f"names no zone for {lse}, " + (
            f"so its only zone in da_demand, {zone}, was taken."
            if zone
            else "and da_demand does not show just one."
        )
        problem = Problem(cause, "Add a Zone column to the report.", file, row, "no zone")
        faults.append(Fault(problem, "rt_load", day, day, is_warning=bool(zone), spoils=not zone))
    return (
        f"select * exclude (bid_zone) replace (coalesce(nullif(zone, ''), bid_zone) as zone) "
        f"from {joined} where zone != '' or bid_zone is not null"
    ), faults
