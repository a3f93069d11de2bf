"""What Manual 11 §12.1 asks of a PRD registration: its curve, its pnode, its MESL, its provider."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from prd_settle.database import records, sql_text
from prd_settle.inputs import Tables, describe_hours
from prd_settle.market.zones import find_zone
from prd_settle.programs.findings import Finding, Rule, plain

_Row = dict[str, Any]


def registration_findings(data: Tables) -> Iterator[Finding]:
    """Findings on each registration in force, at its own row. Run `model_prd` first."""
    nodes = defaultdict(list)
    for node in records(data.con, sql_text("programs/pnodes_in_force")):
        nodes[node["pnode_id"]].append(node)
    for prd in records(data.con, sql_text("programs/registration_days")):
        for finding in (
            *_curve(prd),
            *_pnode(prd, nodes[prd["pnode_id"]], has_list=data.has_file("pnodes")),
            *_mesl(prd),
            *_provider(prd),
        ):
            yield replace(finding, file=prd["source_file"], row=prd["source_row"])


def _curve(prd: _Row) -> Iterator[Finding]:
    name, is_committed = prd["prd_id"], prd["commitment"] == "rpm"
    if is_committed and (hours := prd["hours_without_curve"]):
        cause = f"{name} is committed in RPM, but has no curve for {describe_hours(hours)}."
        remedy = "Add its default curve to prd_curves: rows with no time."
        yield Finding(Rule.RPM_WITHOUT_CURVE, name, cause, remedy, hours=tuple(hours))
    if hours := prd["hours_unavailable"]:
        cause = f"{name} is marked unavailable in {describe_hours(hours)}, and cannot set LMP then."
        yield Finding(Rule.UNAVAILABLE, name, cause, hours=tuple(hours))
    if is_committed and prd["response_rate_mw_per_min"] is None:
        cause = f"{name} gives no response rate, which PJM takes with a committed curve."
        remedy = "Add response_rate_mw_per_min."
        gist = "no response rate is given, which PJM takes with a committed curve."
        yield Finding(Rule.NO_RESPONSE_RATE, name, cause, remedy, gist=gist)


def _pnode(prd: _Row, nodes: list[_Row], *, has_list: bool) -> Iterator[Finding]:
    name, zone = prd["prd_id"], prd["zone"]
    said = f"{name}'s pnode {prd['pnode_id']}"
    if not has_list:
        cause = f"Whether {said} is in {zone} was not checked: there is no pnode list."
        remedy = "Add PJM's list as pnodes.csv."
        gist = "whether the pnode is in the zone was not checked: there is no pnode list."
        yield Finding(Rule.PNODE_OUTSIDE_ZONE, name, cause, remedy, is_checked=False, gist=gist)
        return
    if not nodes:
        cause = f"{said} is not in the pnode list for the day."
        yield Finding(Rule.PNODE_OUTSIDE_ZONE, name, cause, "Correct it, or get a current list.")
        return
    node = nodes[0]
    said += f" ({node['pnode_name']})" if node["pnode_name"] else ""
    zones = {_price_name(node["zone"]) for node in nodes if node["zone"]}
    remedy = f"Use the node of the substation in {zone} that is nearest to the load."
    if zones != {zone}:
        cause = f"{said} is listed in {' and '.join(sorted(zones)) or 'no zone'}, not in {zone}"
        cause += " alone." if zone in zones else "."
        yield Finding(Rule.PNODE_OUTSIDE_ZONE, name, cause, remedy)
    elif (node["pnode_type"] or "BUS").upper() != "BUS":
        cause = (
            f"{said} is of type {node['pnode_subtype'] or node['pnode_type']}, not a substation."
        )
        yield Finding(Rule.PNODE_NOT_A_BUS, name, cause, remedy)


def _price_name(zone: str) -> str:
    known = find_zone(zone)
    return known.name if known else zone


def _mesl(prd: _Row) -> Iterator[Finding]:
    name, mesl = prd["prd_id"], prd["mesl_mw"]
    if mesl is None:
        if prd["commitment"] == "rpm":
            cause = f"{name} is committed in RPM, but gives no MESL."
            remedy, gist = "Add mesl_mw.", "committed in RPM, but with no MESL."
            yield Finding(Rule.MESL_OUT_OF_REACH, name, cause, remedy, is_checked=False, gist=gist)
        return
    said = f"{name}'s MESL, {plain(mesl)} MW, is"
    if mesl < (low := prd["highest_min_mw"]):
        cause = f"{said} below its min_mw, {plain(low)}: its curve does not reach down to the MESL."
        yield Finding(Rule.MESL_OUT_OF_REACH, name, cause, "Check mesl_mw and min_mw.")
    elif mesl > (high := prd["highest_max_mw"]):
        cause = f"{said} above its max_mw, {plain(high)}: an emergency would ask nothing of it."
        yield Finding(Rule.MESL_OUT_OF_REACH, name, cause, "Check mesl_mw and max_mw.")


def _provider(prd: _Row) -> Iterator[Finding]:
    if prd["is_csp_prd"]:
        cause = (
            f"{prd['prd_id']} is CSP-PRD, as {prd['provider']} does not serve its load: it is "
            f"modeled in real time only, and its energy settlement goes to {prd['lse']}."
        )
        gist = (
            "CSP-PRD, as the provider does not serve the load: it is modeled in real time only, "
            "and its energy settlement goes to the LSE."
        )
        yield Finding(Rule.CSP_PRD, prd["prd_id"], cause, gist=gist)
