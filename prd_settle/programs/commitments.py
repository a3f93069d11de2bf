"""What a provider has committed in the capacity market, against what it has registered."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from prd_settle import database
from prd_settle.database import records
from prd_settle.inputs import Tables
from prd_settle.programs.findings import Finding, Rule, plain

_Row = dict[str, Any]
CHECK_REGISTRATIONS = "Check provider, zone, commitment and the dates in prd_registrations."


@dataclass(frozen=True)
class Commitment:
    """A day's row of `sql/determinants/prd_capacity.sql`, and its rows of `prd_nominals.sql`."""

    terms: _Row
    registrations: list[_Row]

    @property
    def name(self) -> str:
        """`FLEXCO in BGE`."""
        return f"{self.terms['provider']} in {self.terms['zone']}"

    @property
    def day(self) -> date:
        """The operating day."""
        day: date = self.terms["operating_day"]
        return day

    @property
    def mw(self) -> Decimal:
        """The nominal value committed in both auctions."""
        committed: Decimal = self.terms["base_auction_mw"] + self.terms["third_auction_mw"]
        return committed


def commitments_of(data: Tables) -> list[Commitment]:
    """Each day's commitments, in order, worked out by the queries that settle them."""
    database.build(data.con, "determinants/prd_nominals", "determinants/prd_capacity")
    registered = defaultdict(list)
    for prd in records(data.con, "from prd_nominals order by prd_id"):
        registered[_place(prd)].append(prd)
    return [
        Commitment(terms, registered[_place(terms)])
        for terms in records(data.con, database.sql_text("programs/commitments"))
    ]


def _place(row: _Row) -> tuple[date, str, str]:
    return row["operating_day"], row["provider"], row["zone"]


def commitment_findings(data: Tables, commitments: list[Commitment]) -> Iterator[Finding]:
    """Manual 18 §3A.5 and §3A.6.1. Without `prd_commitments` there is nothing to test."""
    if not data.has_file("prd_commitments"):
        return
    for commitment in commitments:
        yield from _of_registrations(commitment)
        if commitment.terms["shortfall_mw"]:
            yield _shortfall(commitment)
    committed = {_place(commitment.terms) for commitment in commitments}
    for prd in records(data.con, "from prd_nominals order by prd_id"):
        if _place(prd) not in committed:
            cause = (
                f"{prd['prd_id']} is marked rpm, but {prd['provider']} has no commitment in "
                f"{prd['zone']} on the day, so it earns no PRD credit."
            )
            remedy = "If there is one, check provider, zone and the dates in prd_commitments."
            place = prd["source_file"], prd["source_row"]
            gist = "marked rpm, but the provider has no commitment in the zone, so no PRD credit."
            yield Finding(
                Rule.UNDER_REGISTERED,
                prd["prd_id"],
                cause,
                remedy,
                *place,
                is_checked=False,
                gist=gist,
            )


def _of_registrations(commitment: Commitment) -> Iterator[Finding]:
    for prd in commitment.registrations:
        name, place = prd["prd_id"], (prd["source_file"], prd["source_row"])
        if term := prd["lacking"]:
            cause = f"{name} gives no {term}, so the commitment of {commitment.name} is not tested."
            remedy = f"Add {term} to prd_registrations."
            yield Finding(Rule.UNDER_REGISTERED, name, cause, remedy, *place, is_checked=False)
        elif prd["nominal_mw"] <= 0:
            cause = (
                f"{name}'s nominal value is {plain(prd['nominal_mw'])} MW: its firm service level, "
                "with losses, is not below its peak load contribution."
            )
            remedy = "Check plc_mw, fsl_mw and loss_factor."
            yield Finding(Rule.NO_NOMINAL_VALUE, name, cause, remedy, *place)


def _shortfall(commitment: Commitment) -> Finding:
    terms = commitment.terms
    cause = (
        f"{commitment.name} has committed {plain(commitment.mw)} MW and registered "
        f"{plain(terms['nominal_mw'])} MW, so it is {plain(terms['shortfall_mw'])} MW short"
    )
    remedy = "Register more load as rpm, or transfer the commitment."
    if not commitment.registrations:
        remedy = f"No rpm registration is in force there. {CHECK_REGISTRATIONS}"
    if terms["penalty_usd"] is None:
        remedy += " To price the penalty, give the zone's terms in capacity_rates."
    else:
        cause += f", at a penalty of ${terms['penalty_usd']:,} a day"
    place = terms["source_file"], terms["source_row"]
    return Finding(Rule.UNDER_REGISTERED, "", f"{cause}.", remedy, *place)
