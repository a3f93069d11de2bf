"""Working back from the balancing lines to the one change of real-time load that gives them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from math import prod

from prd_settle import database
from prd_settle.market import calendar
from prd_settle.reports import words
from prd_settle.reports.reconcile.causes.implied import rate_on_other_load
from prd_settle.reports.reconcile.causes.readings import finding_of
from prd_settle.reports.reconcile.causes.repricing import (
    Change,
    Changes,
    Repricing,
    is_balancing,
)
from prd_settle.reports.reconcile.figures import CENT, Cause, Compared, Finding, Reading

_MOST_TRIALS = 1_500  # of one shape, for one statement: a month's hours, by two ways of rounding
_MOST_CHANCE = 0.1  # that unrelated differences would fit one of the trials so well
_MUCH_LIKELIER = 30  # what a narrower change must be, to be named before a wider one
_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


@dataclass(frozen=True)
class Trial:
    """A row of `load_trials.sql`: a share of the load, a block of MW, or one hour's MWh."""

    number: int
    statement: int
    shape: str
    zone: str | None
    day: date | None
    pnode_id: int | None
    start: datetime | None
    size: float
    tried: int

    @property
    def narrowness(self) -> tuple[bool, ...]:
        """An order in which the simplest change comes first."""
        return bool(self.start), bool(self.day), self.shape == "block", bool(self.zone)


@dataclass(frozen=True)
class Match:
    """A trial that gives the balancing lines, with all the lines that it explains."""

    trial: Trial
    changes: Changes
    explained: list[Compared]
    chance: float


def worked_back(
    repricing: Repricing, found: Mapping[Compared, Finding], *, has_pjm_hours: bool
) -> dict[Compared, Finding]:
    """Where a balancing line differs by more than rounding, and nothing has explained it."""
    suspects = {
        number: statement
        for number, statement in enumerate(repricing.statements)
        if any(is_balancing(c) and not c.is_within_rounding and c not in found for c in statement)
    }
    if suspects and has_pjm_hours:  # there is no need to guess at load that PJM has given
        repricing.choose(suspects)
        given = {number for (number,) in repricing.ours.rows("pjm_load_is_whole")}
        suspects = {n: statement for n, statement in suspects.items() if n not in given}
    if not suspects:
        return {}
    trials = _trials(repricing, suspects)
    repricing.add_load("trial_loads")
    changes, totals = repricing.changes("load_changes"), repricing.totals()
    matches: dict[int, list[Match]] = {}
    for trial in trials:
        if match := _match(trial, suspects[trial.statement], changes.get(trial.number, {})):
            matches.setdefault(trial.statement, []).append(match)
    hours_tried = Counter(trial.statement for trial in trials if trial.start)
    chosen = [_best(fitting) for fitting in matches.values()]
    unfinished = [
        best.trial.number
        for best, _ in chosen
        if any(
            c.under and c.differs and c not in best.explained
            for c in suspects[best.trial.statement]
        )
    ]
    by_reading = repricing.reading_changes(unfinished)
    findings: dict[Compared, Finding] = {}
    of_trials = {}
    for best, alike in chosen:
        trial, statement = best.trial, suspects[best.trial.statement]
        is_capped = trial.start is not None and hours_tried[trial.statement] >= _MOST_TRIALS
        is_only = len(alike) == 1 and not is_capped
        finding = _finding(best, statement, *totals[trial.number], is_only=is_only)
        findings |= _left_over(best, statement, by_reading[trial.number])
        findings |= dict.fromkeys(best.explained, finding)
        of_trials[trial.number] = replace(finding, sentence="")
    return findings | repricing.hours_explained(of_trials)


def _trials(repricing: Repricing, suspects: Mapping[int, Sequence[Compared]]) -> list[Trial]:
    con = repricing.ours.con
    repricing.choose(suspects)
    types = {"statement": "integer", "line_item": "integer", "is_rounded_once": "boolean"}
    gaps = (
        (number, one.billed.line_item, once, one.theirs - (one.unrounded if once else one.computed))
        for number, statement in suspects.items()
        for one in filter(is_balancing, statement)
        for once in (False, True)
    )
    database.create(con, "gaps", types | {"gap": "double"}, gaps)
    con.execute(f"set variable most_trials = {_MOST_TRIALS}")
    database.build(con, "reconcile/load_trials")
    return [Trial(*row) for row in con.execute("from load_trials order by all").fetchall()]


def _match(trial: Trial, statement: Sequence[Compared], changes: Changes) -> Match | None:
    """Every balancing line must fit, and so must any other that would move and has not."""
    moved = {one: change for one in statement if (change := changes.get(one.billed.line_item))}
    for one, change in moved.items():
        if not change.fits(one) and (is_balancing(one) or one.is_within_rounding):
            return None
    explained = [one for one, change in moved.items() if change.explains(one)]
    # The closest line only gives the size of the change. Each other one is a test of it.
    tests = sorted(_closeness(one, moved[one]) for one in explained)[1:]
    chance = trial.tried * prod(tests, start=1.0)
    return Match(trial, changes, explained, chance) if chance <= _MOST_CHANCE else None


def _closeness(one: Compared, change: Change) -> float:
    if abs(one.difference) <= change.slack(one):
        return 1.0
    return min(float(2 * max(change.misfit(one), CENT) / abs(one.difference)), 1.0)


def _best(matches: Sequence[Match]) -> tuple[Match, set[object]]:
    """The simplest of those that explain the most, and the places of all that are as good."""

    def reach(match: Match) -> int:
        return sum(not one.is_within_rounding for one in match.explained)

    most = max(map(reach, matches))
    widest = [match for match in matches if reach(match) == most]
    least = min(match.chance for match in widest)
    good = [match for match in widest if match.chance <= least * _MUCH_LIKELIER]
    best = min(good, key=lambda match: (match.trial.narrowness, match.chance))
    alike = (m.trial for m in good if m.trial.narrowness == best.trial.narrowness)
    return best, {(trial.zone, trial.day, trial.start) for trial in alike}


def _finding(
    match: Match, statement: Sequence[Compared], load: Decimal, added: Decimal, *, is_only: bool
) -> Finding:
    trial = match.trial
    where = f" in {trial.zone}" * bool(trial.zone and is_only)
    if trial.start and is_only:
        where += f" in {calendar.describe(trial.start)}"
    elif trial.start:
        where += " in one hour (several fit: give PJM's hourly load to find it)"
    elif trial.day:
        where += f" on {trial.day}" if is_only else " on one day (several fit)"
    elif trial.shape == "block":
        where += f", which is {abs(trial.size):,.3f} MW in every hour"
    return load_finding(match.explained, statement, load, added, where)


def load_finding(
    explained: Sequence[Compared],
    statement: Sequence[Compared],
    load: Decimal,
    added: Decimal,
    where: str,
) -> Finding:
    """`added` MWh on `load`, as the cause of some lines of a statement."""
    percent, mwh = round(100 * added / load, 4) if load else None, round(added, 3)
    size = f"{_figure(mwh, 4)} MWh"
    size = size if percent is None else f"{_figure(percent, 3)}% ({size})"
    change = f"{size} {'less' if added < 0 else 'more'} load{where}"
    day_ahead = [c for c in statement if c.billed.line.market == "da"]
    agrees = bool(day_ahead) and all(one.is_within_rounding for one in day_ahead)
    count = _NUMBERS[n] if (n := len(explained)) < len(_NUMBERS) else str(n)
    subject = "the balancing line is" if n == 1 else f"the {count} balancing lines are all"
    if any(part.determinant.startswith("load") for one in explained for part in one.parts):
        subject = subject.replace("balancing lines", "lines that follow load")
    sentence = f"{'Day-ahead lines agree, and ' * agrees}{subject} explained by {change}."
    return Finding(
        Cause.LOAD,
        change,
        sentence[0].upper() + sentence[1:],
        load_change_percent=percent,
        load_change_mwh=mwh,
    )


def _figure(value: Decimal, digits: int) -> str:
    """Without its sign, to that many digits or to the unit."""
    return words.exact(round(abs(value), max(digits - 1 - value.adjusted(), 0)))


def _left_over(
    match: Match, statement: Sequence[Compared], by_reading: Mapping[Reading, Decimal]
) -> Iterator[tuple[Compared, Finding]]:
    """Lines that the load moves, and does not explain. Another reading or rate may be the rest."""
    for one in (one for one in statement if one.differs and one not in match.explained):
        if not (change := match.changes.get(one.billed.line_item)) or not change.rounded:
            continue
        fitting = []
        for reading, usd in one.under.items():
            more = usd - one.computed + by_reading.get(reading, 0)
            if (change + Change(0, more, more)).explains(one):
                fitting.append(reading)
        of_load = f"the change of load makes {words.dollars(change.rounded)} of it"
        finding = finding_of(fitting) or other_rate(one, change) or Finding()
        yield one, replace(finding, detail=", and ".join(filter(None, [finding.detail, of_load])))


def other_rate(one: Compared, change: Change) -> Finding | None:
    """The rate of a line that a change of load leaves off by more than rounding."""
    is_rounding = change.misfit(one) <= one.rounding + change.slack(one)
    return None if is_rounding else rate_on_other_load(one, change.unrounded)
