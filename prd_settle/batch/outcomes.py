"""What became of each day of a batch, and of the batch."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Any

from prd_settle import __version__
from prd_settle.digest import Dated, digest
from prd_settle.errors import InputError, Problem, RunError
from prd_settle.output import disk
from prd_settle.store.losses import LOST_INPUT
from prd_settle.store.manifest import problem_json

PROBLEMS_LISTED = 100


class Status(StrEnum):
    """The words of the JSON summary."""

    STORED = "stored"
    UNCHANGED = "unchanged"
    NOT_STORED = "not-stored"
    NOT_DUE = "not-due"
    MISSING = "missing"
    INVALID = "invalid"
    FAILED = "failed"


WORDS = {
    Status.STORED: "stored",
    Status.UNCHANGED: "unchanged",
    Status.NOT_STORED: "settled but not stored",
    Status.NOT_DUE: "not due yet",
    Status.MISSING: "waiting for data",
    Status.INVALID: "with wrong data",
    Status.FAILED: "failed",
}
# The first that applies is the batch's.
EXIT_STATUSES = {Status.FAILED: 1, Status.INVALID: 2, Status.MISSING: 3}


@dataclass(frozen=True)
class Outcome:
    """One day. `version` is its latest in the store; `change_usd` is from the one before.

    `known` are the warnings that an earlier run stored with a version that still holds.
    """

    day: date
    status: Status
    version: int | None = None
    net_amount_usd: Decimal | None = None
    change_usd: Decimal | None = None
    exports: Path | None = None
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    known: tuple[Problem, ...] = ()

    @property
    def news(self) -> list[Problem]:
        """The warnings that no earlier run has given for the version."""
        said = {(warning.file, warning.cause) for warning in self.known}
        return [warning for warning in self.warnings if (warning.file, warning.cause) not in said]

    @property
    def has_lost_input(self) -> bool:
        """Whether it is `missing` because its version has more than its input."""
        return any(problem.kind == LOST_INPUT for problem in self.problems)

    @property
    def state(self) -> str:
        """What became of the day, in words that hold for a run of such days."""
        return {
            Status.NOT_DUE: "not due yet",
            Status.MISSING: "missing: input was lost"
            if self.has_lost_input
            else "missing: the data has not arrived",
            Status.INVALID: "invalid: the data is wrong",
        }.get(self.status, self.status.value)

    @property
    def headline(self) -> str:
        """The day on one line."""
        net = f"net ${self.net_amount_usd or 0:z,.2f}".replace("$-", "-$")
        if self.change_usd is not None:
            net += f" ({self.change_usd:+z,.2f})"
        said = {
            Status.STORED: f"stored as version {self.version}, {net}",
            Status.UNCHANGED: f"unchanged, version {self.version}",
            Status.NOT_STORED: f"not stored, {net}",
        }.get(self.status, self.state)
        if self.problems and self.version:
            said += f"; version {self.version} stands"
        return f"{self.day}  {said}"

    def as_json(self) -> dict[str, Any]:
        """The day in the JSON summary. Dollars are text, so that no reader rounds them."""
        return {
            "operating_day": self.day.isoformat(),
            "status": self.status.value,
            "version": self.version,
            "net_amount_usd": None if self.net_amount_usd is None else str(self.net_amount_usd),
            "change_usd": None if self.change_usd is None else str(self.change_usd),
            "exports": self.exports and str(self.exports),
            "problem_count": len(self.problems),
            "problems": [problem_json(problem) for problem in self.problems[:PROBLEMS_LISTED]],
            "warnings": [problem_json(warning) for warning in self.warnings[:PROBLEMS_LISTED]],
        }


@dataclass
class Summary:
    """A batch. `errors` are those of no one day, such as a download's, each with its gravity.

    `warnings` are those that every run gives until someone acts, whatever becomes of its days.
    """

    first: date
    last: date
    started_at: datetime
    finished_at: datetime | None = None
    days: list[Outcome] = field(default_factory=list)
    errors: list[tuple[Status, Problem]] = field(default_factory=list)
    warnings: list[Dated] = field(default_factory=list)
    passed_over: Sequence[date] = ()
    log: Path | None = None

    @property
    def exit_status(self) -> int:
        """0 if every day is settled."""
        met = {day.status for day in self.days} | {status for status, _ in self.errors}
        return next((code for status, code in EXIT_STATUSES.items() if status in met), 0)

    @property
    def counts(self) -> dict[Status, int]:
        """The number of days of each status. `not-due` is there only if a day has it."""
        counted = Counter(day.status for day in self.days)
        return {
            status: counted[status]
            for status in Status
            if counted[status] or status is not Status.NOT_DUE
        }

    @property
    def headline(self) -> str:
        """The batch on one line."""
        parts = [f"{count:,} {WORDS[status]}" for status, count in self.counts.items() if count]
        if self.errors:
            parts.append(f"{len(self.errors):,} other error{'s' * (len(self.errors) > 1)}")
        return f"{len(self.days):,} day{'s' * (len(self.days) != 1)}: {', '.join(parts)}."

    def as_json(self) -> dict[str, Any]:
        """The JSON summary."""
        return {
            "product_version": __version__,
            "start": self.first.isoformat(),
            "end": self.last.isoformat(),
            "started_at": self.started_at.isoformat(timespec="seconds"),
            "finished_at": self.finished_at and self.finished_at.isoformat(timespec="seconds"),
            "exit_status": self.exit_status,
            "counts": {status.value: count for status, count in self.counts.items()},
            "errors": [problem_json(problem) for _, problem in self.errors],
            "warnings": [problem_json(warning) for warning in digest(self.warnings)],
            "passed_over": len(self.passed_over),
            "days": [day.as_json() for day in sorted(self.days, key=lambda each: each.day)],
        }


def trouble(error: Exception) -> tuple[Status, tuple[Problem, ...]]:
    """Whether an error means that data is yet to come, that it is wrong, or neither."""
    if isinstance(error, InputError):
        is_late = all(problem.missing for problem in error.problems)
        return (Status.MISSING if is_late else Status.INVALID), error.problems
    is_worded = isinstance(error, RunError | OSError) or disk.is_full(error)
    said = disk.explained(error) if is_worded else repr(error)
    cause, _, remedy = said.partition("\n")
    return Status.FAILED, (Problem(cause, remedy.strip(), kind="failed"),)
