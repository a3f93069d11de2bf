"""The two outcomes of one case."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from prd_settle.config import Config
from prd_settle.errors import InputError, Problem
from prd_settle.market.choices import Market
from prd_settle.sced.case.model import Case
from prd_settle.sced.case.reading import read_case
from prd_settle.sced.cleared import ClearedCase, clear
from prd_settle.sced.engine.day import Progress


@dataclass(frozen=True)
class Outcomes:
    """A real-time day with every PRD held at `max_mw`, and with PRD responding."""

    folder: Path
    day: date
    without_prd: ClearedCase
    with_prd: ClearedCase

    def __iter__(self) -> Iterator[ClearedCase]:
        return iter((self.without_prd, self.with_prd))

    @property
    def case(self) -> Case:
        """What both are outcomes of."""
        return self.with_prd.case

    @property
    def warnings(self) -> list[Problem]:
        """Those of the case, and then each outcome's own under its name."""
        warnings = list(self.case.warnings)
        for name, cleared in zip(("Without PRD", "With PRD"), self, strict=True):
            own = (warning for warning in cleared.warnings if warning not in self.case.warnings)
            warnings += [replace(warning, cause=f"{name}: {warning.cause}") for warning in own]
        if not self.with_prd.totals().prd_reduction_mwh:
            cause = "No PRD responded, so the two outcomes are the same."
            warnings.append(Problem(cause, "Compare the curves' prices with the LMPs."))
        return warnings


def clear_both(
    folder: Path,
    day: date,
    config: Config,
    flow_penalty: float,
    progress: Progress,
    *,
    interpolate: bool = False,
) -> Outcomes:
    """Read a case once and clear it twice."""
    case = read_case(folder, day, config, Market.RT, interpolate=interpolate)
    if not len(case.prd.place):
        remedy = "Name a case folder that has prd_registrations and prd_curves."
        raise InputError(Problem(f"has no PRD registered on {day}.", remedy, str(folder)))
    return Outcomes(
        folder,
        day,
        clear(case, flow_penalty, False, lambda done, count: progress(done, 2 * count)),
        clear(case, flow_penalty, True, lambda done, count: progress(count + done, 2 * count)),
    )
