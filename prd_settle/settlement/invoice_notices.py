"""In words, what is wrong with or left out of the lines beyond energy and operating reserve."""

from collections import defaultdict
from collections.abc import Iterator

from prd_settle.errors import Problem, listing
from prd_settle.settlement.findings import DayFindings, Row

_TABLES_OF_TERMS = {
    "rate": "line_rates",
    "plc_mw": "peak_loads",
    "nspl_mw": "peak_loads",
    "base_auction_mw": "prd_commitments",
    "Load with Losses": "the load report",
}
_MAY_BE_ZERO = ("rate", "plc_mw", "nspl_mw", "base_auction_mw", "ctr_credit_rate")
# The doubts of sql/gaps/invoice.sql, each with its cause and its remedy.
_DOUBTS = {
    "no plc_mw": (
        "There is load but no plc_mw on any day for {}, so the capacity lines are not worked out.",
        "Add it to peak_loads.",
    ),
    "no nspl_mw": (
        "There is load but no nspl_mw on any day for {}, so the lines on it are not worked out.",
        "Add it to peak_loads.",
    ),
    "losses not shown": (
        "The input does not show the losses of {}, so the lines that are charged on load with "
        "losses take the load as it is given.",
        "If it is without losses, they are too low. Give the load before de-ration with its "
        "loss_deration_factor, or the MSRS load report with both of its statuses.",
    ),
    "no registration": (
        "No rpm registration is in force for {}, so there is no PRD credit, and the penalty is on "
        "the whole commitment.",
        "Check provider, zone, commitment and the dates in prd_registrations.",
    ),
    "negative nominal value": (
        "The nominal value of {} is below 0, and adds to its provider's shortfall.",
        "Check plc_mw, fsl_mw and loss_factor in prd_registrations.",
    ),
    "early bilateral": (
        "Before 2018-11-01 PJM counted bilaterals in deviations. Those here do not count: {}.",
        "Expect balancing operating reserve to differ from the bill.",
    ),
    "absent reconciliation": (
        "reconciled_load lacks some hours of {}, which are taken to have no difference.",
        "If they have one, add it.",
    ),
}


def problems(found: DayFindings) -> Iterator[Problem]:
    """What stops the day: rates that contradict each other, and reconciled load with no place."""
    yield from map(_rival, found.gaps["rival_rates"])
    for row in found.gaps["invoice"]:
        if row["doubt"] == "no pricing point" and not found.is_spoilt("reconciled_load"):
            cause = f"The reconciled load of {listing(row['subjects'])} has no pricing point."
            remedy = "Add a row to pricing_points, or a pnode_id to reconciled_load."
            yield Problem(cause, remedy, kind="no pricing point")


def _rival(row: Row) -> Problem:
    line, rival = f"line {row['line_item']}", f"{row['rival_file']}, row {row['rival_row']}"
    cause, remedy = {
        "rate": (
            f"{line} has a rate for an hour, and another for a period that covers it in {rival}.",
            "Delete the row that is wrong, or shorten the period.",
        ),
        "basis": (
            f"{line} has the basis {row['used_basis']}, but {row['rival_basis']} in {rival}.",
            "Give a line one basis, or make two lines of it.",
        ),
        "per": (
            f"{line} has a rate for an hour, but per {row['per']}.",
            "Give it a period in place of the hour.",
        ),
    }[row["fault"]]
    return Problem(cause, remedy, row["source_file"], row["source_row"], "two values")


def warnings(found: DayFindings) -> Iterator[Problem]:
    """The lines that are left out, and then the doubts. Refused rows have not lapsed."""
    if found.has_refused_terms:
        return
    yield from _left_out(found)
    if found.is_invoice_alone and found.overview["has_other_accounts"]:
        yield Problem(
            "There is no da_demand or rt_load file, so no line on demand or load is worked out.",
            "If the accounts serve load, add both.",
            kind="no positions",
        )
    for row in found.gaps["invoice"]:
        if words := _DOUBTS.get(row["doubt"]):
            yield Problem(words[0].format(listing(row["subjects"])), words[1], kind=row["doubt"])


def _left_out(found: DayFindings) -> Iterator[Problem]:
    """Lines that the same accounts lack for the same reason share a warning."""
    alike: dict[tuple[str, str, str, str], list[int]] = defaultdict(list)
    for row in found.gaps["left_out"]:
        table = _TABLES_OF_TERMS.get(row["term"], "capacity_rates")
        if f"{row['term']} of " in row["reason"]:
            table = "prd_registrations"
        alike[listing(row["places"]), row["reason"], row["term"], table].append(row["line_item"])
    for (places, reason, term, table), numbers in alike.items():
        named = listing(numbers, len(numbers))
        subject = f"Lines {named} are" if numbers[1:] else f"Line {named} is"
        zero = ", with 0 if there is none" * (term in _MAY_BE_ZERO and table != "prd_registrations")
        cause = f"{subject} left out of {found.day} for {places}. {reason}"
        yield Problem(cause, f"Add it to {table}{zero}.", kind="left out")
