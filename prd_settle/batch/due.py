"""Days that lack data through nobody's fault: before the user's first, or not due yet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from prd_settle.batch.outcomes import Outcome, Status
from prd_settle.config import Config
from prd_settle.errors import InputError
from prd_settle.inputs import read_rows
from prd_settle.inputs.tables.settlement import DA_DEMAND, RT_LOAD
from prd_settle.market import calendar, posting
from prd_settle.store import Store


@dataclass(frozen=True)
class Patience:
    """`grace` is in business days after PJM posts a day. With None, every day is due."""

    grace: int | None = None
    is_look_back: bool = False  # nobody has named the first day

    def is_due(self, day: date) -> bool:
        """Whether a day's data should have arrived."""
        return self.grace is None or posting.due_at(day, self.grace) <= calendar.now()

    def judged(self, outcome: Outcome) -> Outcome:
        """The outcome, or `not-due` if it only waits for data that need not be there yet."""
        is_waiting = outcome.status is Status.MISSING and not self.is_due(outcome.day)
        if is_waiting and not outcome.has_lost_input:
            return replace(outcome, status=Status.NOT_DUE)
        return outcome


def before_first(days: Sequence[date], config: Config) -> Sequence[date]:
    """Those of the days that come before the user's first with demand, load or a version.

    With no such first day there are none, so that an empty folder does not pass for a quiet night.
    """
    stored = Store(config.store).days(None, days[-1])[:1]
    if len(days) == 1 or (stored and stored[0] <= days[0]):
        return ()
    try:
        with read_rows(config.inputs, (DA_DEMAND, RT_LOAD), config, None, days[-1]) as typed:
            faulty = [fault.first for fault in typed.faults if fault.first]
            first = min([*stored, *faulty, *typed.days("da_demand", "rt_load")], default=days[0])
    except InputError:  # the batch's own reading will say so
        return ()
    return [day for day in days if day < first]
