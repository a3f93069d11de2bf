"""An account's hour or day, as a short proof from the source rows to the amounts."""

from datetime import date, datetime

from prd_settle.errors import InputError, Problem, listing
from prd_settle.market import calendar
from prd_settle.market.zones import find_zone
from prd_settle.reports.explain.day import prove_day
from prd_settle.reports.explain.evidence import Evidence
from prd_settle.reports.explain.hour import HourProof
from prd_settle.reports.scope import accounts, find_name
from prd_settle.settlement.results import Results


def hour_start(day: date, label: str) -> datetime:
    """The start of the day's hour with that ending: `7`, `07`, `HE 7` or `2*`."""
    wanted = label.strip().upper().removeprefix("HE").strip().lstrip("0")
    starts = {calendar.hour_ending(start): start for start in calendar.intervals(day)}
    if wanted not in starts:
        odd = {23: ", but for 3: the clocks went forward", 25: ", or 2* for the repeated hour"}
        remedy = f"Give an hour ending from 1 to 24{odd.get(len(starts), '')}."
        raise InputError(Problem(f"{day} has no hour ending {label}.", remedy))
    return starts[wanted]


def explain(results: Results, account: str | None, zone: str | None, start: datetime | None) -> str:
    """The proof of an hour, or with no `start` of the day, from the results of that day.

    An hour needs a `zone` if the account has several. An account with no hours gets its day.
    """
    names = accounts(results)
    if account is None and len(names) != 1:
        raise InputError(Problem("No account is named.", f"Give --lse: {listing(names, 12)}."))
    evidence = Evidence(
        results, names[0] if account is None else find_name(account, names, "account")
    )
    charges = evidence.charges
    left_out = evidence.rows("left_out", account=evidence.account)
    if not charges and not left_out:
        raise _charged_nothing(evidence)
    hourly = [row for row in charges if row["interval_start_utc"]]
    is_of_day = start is None or not hourly
    zones = sorted(
        {row["zone"] for row in ([*charges, *left_out] if is_of_day else hourly)} - {None}
    )
    if zone is not None:
        known = find_zone(zone)
        zone = find_name(
            known.name if known else zone, zones, f"load of {evidence.account} in zone"
        )
    if start is None or is_of_day:
        why = [f"{evidence.account} is charged nothing by the hour, so this is its whole day.\n"]
        return "\n".join([*why * (start is not None), *prove_day(evidence, zone)])
    if zone is None and len(zones) > 1:
        cause = f"{evidence.account} is in several zones."
        raise InputError(Problem(cause, f"Give --zone: {listing(zones, 25)}."))
    return "\n".join(HourProof(evidence, zone or next(iter(zones), None), start).lines())


def _charged_nothing(evidence: Evidence) -> InputError:
    name = evidence.account
    served_by = sorted({row["lse"] for row in evidence.rows("prd_attribution", provider=name)})
    cause = (
        f"{name} provides PRD but has no load, so it is charged nothing for energy "
        "(section 12.1.6); and it has no row in prd_commitments for the day."
    )
    return InputError(Problem(cause, f"Give the LSE that serves the load: {listing(served_by)}."))
