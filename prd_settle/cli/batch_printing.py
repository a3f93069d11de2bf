"""What a person reads after a batch: the days, each cause once, and what there is to do."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from prd_settle.batch.outcomes import Outcome, Status, Summary
from prd_settle.cli import common
from prd_settle.digest import Dated, digest
from prd_settle.errors import day_spans, report
from prd_settle.settlement.absences import ABSENT_ACCOUNT

_TO_DO = {
    Status.FAILED: "Clear the error, and run again",
    Status.INVALID: "Correct the data",
    Status.MISSING: "Add the missing data",
}


def print_batch(summary: Summary, *, err: bool) -> None:
    """Warnings and problems go to standard error, and with `err` all the rest too."""
    days = sorted(summary.days, key=lambda outcome: outcome.day)
    if summary.passed_over:
        passed = f"{day_spans(summary.passed_over)}  passed over: before your first demand or load"
        common.say(passed, err=err)
    for line in _day_lines(days):
        common.say(line, err=err)
    warnings = [*summary.warnings, *((each.day, new) for each in days for new in each.news)]
    stopped = [outcome for outcome in days if outcome.status in _TO_DO]
    problems: list[Dated] = [(None, problem) for _, problem in summary.errors]
    problems += [(outcome.day, problem) for outcome in stopped for problem in outcome.problems]
    said = {problem for _, problem in problems}
    unused = {problem for day, problem in summary.warnings if day is None}
    warnings = [(None if w in unused else day, w) for day, w in warnings if w not in said]
    if warnings:
        common.say(err=True)
        common.warn(digest(warnings))
    if problems:
        common.say(f"\n{report(digest(problems))}", err=True)
    common.say(f"\n{summary.headline}", err=err)
    if needs := list(_needs(summary, stopped, warnings)):
        common.say("\n  ".join(["What needs a person:", *needs]), err=err)
    elif not warnings:
        common.say("Nothing needs a person.", err=err)
    if summary.log:
        common.say(f"Log: {summary.log}", err=err)


def _day_lines(days: Sequence[Outcome]) -> Iterator[str]:
    """A line for each day that has an amount to show, and one for each run of other days."""

    def sort(outcome: Outcome) -> object:
        has_amount = outcome.status in (Status.STORED, Status.NOT_STORED)
        return outcome.day if has_amount else (outcome.state, outcome.version is None)

    for _, group in groupby(days, sort):
        first, *others = group
        if others:
            spans = day_spans(outcome.day for outcome in (first, *others))
            stand = "; their versions stand" * bool(first.problems and first.version)
            yield f"{spans}  {first.state}{stand}"
        else:
            yield first.headline + f", exported to {first.exports}" * bool(first.exports)


def _needs(summary: Summary, stopped: Sequence[Outcome], warned: Sequence[Dated]) -> Iterator[str]:
    """Each sort of thing to do, with its days. The causes are above, and are not said again."""
    if summary.errors:
        yield "Clear the error above, which is of no one day."
    to_do: dict[str, list[date]] = {}
    for outcome in stopped:
        words = (
            "Put back the input that was lost" if outcome.has_lost_input else _TO_DO[outcome.status]
        )
        to_do.setdefault(words, []).append(outcome.day)
    if absent := [day for day, warning in warned if day and warning.kind == ABSENT_ACCOUNT]:
        to_do["Add the account that has no rows"] = absent
    yield from (f"{words}: {day_spans(days)}." for words, days in to_do.items())
    if unused := len({warning.file for _, warning in warned if warning.kind == "unused file"}):
        yield f"Have {unused:,} file{'s' * (unused > 1)} read, or set aside."
