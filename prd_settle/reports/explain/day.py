"""The proof of one account's day: the lines that have no hour, and the sums of those that do."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from prd_settle.reports import words
from prd_settle.reports.explain import rules
from prd_settle.reports.explain.evidence import Evidence, Row
from prd_settle.reports.explain.text import aligned, indented, numbered, place, term
from prd_settle.reports.stated_lines import RESERVE_LINES
from prd_settle.reports.words import dollars, exact

_PEAK_LOADS = {"nspl_mw": "Network service peak load", "plc_mw": "Obligation peak load"}


def prove_day(evidence: Evidence, zone: str | None) -> Iterator[str]:
    """The proof, for one zone or for all."""
    record, account = evidence.record, evidence.account
    where = {"zone": zone} if zone else {}
    charges = [row for row in evidence.charges if zone in (None, row["zone"])]
    yield f"{account}{f' in {zone}' * bool(zone)}, {record.day}. {words.versions([record])}."
    parts: dict[str, Iterator[str]] = {}
    for row in evidence.rows("capacity_obligations", "zone", lse=account, **where):
        parts[f"Peak loads in {row['zone']}, MW"] = _obligation(evidence, row)
    for row in evidence.rows("prd_capacity", "zone", provider=account, **where):
        parts[f"PRD commitment in {row['zone']}, MW"] = _commitment(evidence, row)
    daily = [row for row in charges if row["interval_start_utc"] is None]
    parts["Daily lines: MW-days x $/MW-day, to the cent"] = _daily(evidence, daily)
    parts["The day's amounts, $ (positive is owed to PJM)"] = _totals(evidence, charges)
    parts["Left out"] = _left_out(evidence, zone)
    yield from numbered(parts)
    if len(daily) < len(charges):
        yield f"\nPrices: {words.PRICE_STATUSES[record.price_standing]}."
        yield "An hourly line is the sum of its hours. Give --hour for the proof of one."


def _sourced(evidence: Evidence, table: str, **key: object) -> str:
    rows = evidence.rows(table, **key)
    return f"  [{place(rows)}]" if rows else ""


def _obligation(evidence: Evidence, row: Row) -> Iterator[str]:
    source = _sourced(evidence, "peak_loads", lse=row["lse"], zone=row["zone"])
    for name, label in _PEAK_LOADS.items():
        if row[name] is not None:
            yield f"{label} = {exact(row[name])}{source}"
    if row["ucap_mw"] is not None:
        yield _factors(evidence, row)
        terms = (exact(row[n]) for n in ("plc_mw", "scaling_factor", "forecast_pool_requirement"))
        yield f"UCAP = peak load x scaling x FPR = {' x '.join(terms)} = {exact(row['ucap_mw'])}"


def _factors(evidence: Evidence, row: Row) -> str:
    labels = {
        "scaling_factor": "scaling",
        "forecast_pool_requirement": "FPR",
        "capacity_price": "price",
        "ctr_credit_rate": "CTR credit",
    }
    given = (f"{label} {exact(row[n])}" for n, label in labels.items() if row.get(n) is not None)
    source = _sourced(evidence, "capacity_rates", zone=row["zone"])
    return f"Capacity rates: {', '.join(given) or 'none'}{source}"


def _commitment(evidence: Evidence, row: Row) -> Iterator[str]:
    key = {"provider": row["provider"], "zone": row["zone"]}
    base, third, share = (
        exact(row[name] or Decimal())
        for name in ("base_auction_mw", "third_auction_mw", "third_auction_share")
    )
    source = _sourced(evidence, "prd_commitments", **key)
    yield f"Committed: base auction {base}, third auction {third}{source}"
    yield _factors(evidence, row)
    registrations = evidence.rows("prd_credits", "prd_id", **key)
    if registrations:
        yield "Nominal value = peak load - firm service level x losses (Manual 18 section 3A.5)"
        yield from indented(_registration(evidence, each) for each in registrations)
    else:
        yield "No rpm registration is in force here, so there is no credit."
    paid_for = f"({base} + {third} x {share})"
    if row["credit_usd"] is not None and row["credited_mw"] is not None:
        factors = f"{exact(row['scaling_factor'])} x {exact(row['forecast_pool_requirement'])}"
        yield "Credited = (base + third x its share) x scaling x FPR"
        yield f"    = {paid_for} x {factors} = {exact(row['credited_mw'])}"
    if row["penalty_usd"] is not None:
        short, price = exact(row["shortfall_mw"]), exact(row["weighted_price"], 2)
        pool = exact(row["forecast_pool_requirement"])
        yield f"Shortfall = {base} + {third} - {term(row['nominal_mw'])}, not below 0 = {short}"
        yield f"Penalized = shortfall x FPR = {short} x {pool} = {exact(row['penalized_mw'])}"
        yield f"W = {exact(row['capacity_price'], 2)} x {paid_for} / ({base} + {third}) = {price}"
        yield f"Penalty rate = W + max(0.2 x W, 20) = {exact(row['penalty_rate'], 2)}"


def _registration(evidence: Evidence, row: Row) -> str:
    value = "lacks one of those"
    if row["nominal_mw"] is not None:
        losses = "" if row["loss_factor"] is None else f" x {exact(row['loss_factor'])}"
        terms = f"{exact(row['plc_mw'])} - {exact(row['fsl_mw'])}{losses}"
        value = f"{terms} = {exact(row['nominal_mw'])}"
    if row["credit_usd"] is not None:
        value += f"; its share of the credit is {dollars(row['credit_usd'])}"
    return (
        f"{row['prd_id']}: {value}{_sourced(evidence, 'prd_registrations', prd_id=row['prd_id'])}"
    )


def _daily(evidence: Evidence, charges: Sequence[Row]) -> Iterator[str]:
    for line, rows in groupby(charges, evidence.line):
        yield f"{line.id} {line.name}"
        yield from indented(rules.rule(line))
        for row in rows:
            terms = f"{exact(row['quantity_mw_days'])} x {term(row['rate_usd_per_mw_day'], 2)}"
            yield from indented(rules.given_rate(evidence, row))
            yield f"    {row['zone'] or 'No zone'}: {terms} = {row['amount_usd']:z,.2f}"


def _totals(evidence: Evidence, charges: Sequence[Row]) -> Iterator[str]:
    if not charges:
        return
    table = [("Line", "Standing", "Rows", "Amount")]
    for _, group in groupby(charges, lambda row: row["line_item"]):
        rows = list(group)
        line, amount = evidence.line(rows[0]), sum(row["amount_usd"] for row in rows)
        table.append((f"{line.id} {line.name}", line.standing, f"{len(rows):,}", f"{amount:z,.2f}"))
    table.append(("Total for the day", "", "", f"{sum(r['amount_usd'] for r in charges):z,.2f}"))
    yield from aligned(table, "<<>>")


def _left_out(evidence: Evidence, zone: str | None) -> Iterator[str]:
    yield from rules.left_out(evidence, zone)
    if evidence.rows("deviations", lse=evidence.account):
        for line in (line for line in RESERVE_LINES if line.id not in evidence.statement):
            yield f"{line.id} {line.name}: there is no rate for the day in bor_rates."
