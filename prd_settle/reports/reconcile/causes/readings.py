"""Which reading of the exemption, if any, gives the billed figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from prd_settle.market.choices import ExemptionCap, PriceTest
from prd_settle.reports import words
from prd_settle.reports.reconcile.figures import Cause, Compared, Finding, Reading
from prd_settle.reports.reconcile.ours import READINGS, Ours

_NO_EXEMPTION = Finding(Cause.NO_EXEMPTION, "exemption not applied (Manual 11 section 12.1.5)")


@dataclass(frozen=True)
class Fit:
    """Of the `telling` figures, on which the readings disagree, how many each reading fits."""

    telling: int
    counts: dict[Reading, int]
    verdict: str = ""

    @property
    def best(self) -> list[Reading]:
        """The readings that fit the most figures, if that is over half: fewer could be chance."""
        most = max(self.counts.values(), default=0)
        return [reading for reading, n in self.counts.items() if n == most > self.telling / 2]


def fit_readings(
    compared: Sequence[Compared], found: Mapping[Compared, Finding], ours: Ours
) -> Fit:
    """Count the figures that each reading fits. One with another cause says nothing of them."""
    counts: dict[Reading, int] = dict.fromkeys((*READINGS, None), 0)
    telling = 0
    for one in filter(_tells, compared):
        fitting, cause = _fitting(one), found[one].cause if one in found else None
        if one not in found or (fitting and cause in (Cause.ROUNDING, Cause.EARLIER_VERSION)):
            telling += 1
            counts |= {reading: counts[reading] + 1 for reading in fitting}
    fit = Fit(telling, counts)
    used = {(day.options.price_test, day.options.exemption_cap) for day in ours.days.values()}
    return replace(fit, verdict=_verdict(fit, is_in_use=used.issubset(fit.best)))


def _tells(one: Compared) -> bool:
    values = one.under.values()
    return bool(values) and max(values) - min(values) > one.tolerance


def _fitting(one: Compared) -> list[Reading]:
    """A difference within rounding is a fit for the reading in use, unless another is closer."""
    closer = [reading for reading, value in one.under.items() if one.fits(value)]
    if one.is_rounded_once or (not closer and abs(one.difference) <= one.rounding):
        return [reading for reading, value in one.under.items() if value == one.computed]
    return closer


def _verdict(fit: Fit, *, is_in_use: bool) -> str:
    if not (best := fit.best):
        none = "No one reading fits most of the figures that depend on the exemption."
        return none * bool(fit.telling)
    score = f"{fit.counts[best[0]]:,} of {words.counted(fit.telling, 'figure')} that it bears on"
    nine = [reading for reading in best if reading]
    if None in best:
        alike = f" So does {_described(nine)}." if nine else ""
        return f"PJM's figures fit best with no exemption at all: {score}.{alike}"
    if len(nine) == len(READINGS):
        return (
            f"The reading in use fits {score}. "
            "These figures do not tell the nine readings of the exemption apart."
        )
    same = "The reading in use is" + " not" * (not is_in_use)
    which = " among them." if len(nine) > 1 else " that one."
    return f"Best fit for the exemption: {_described(nine)} ({score}). {same}{which}"


def under_a_reading(one: Compared, fit: Fit) -> Finding | None:
    """Another reading that gives the figure. Of several, those that fit the whole bill best."""
    fitting = [r for r in _fitting(one) if one.under[r] != one.computed]
    most = max((fit.counts[reading] for reading in fitting), default=0)
    return finding_of([reading for reading in fitting if fit.counts[reading] == most])


def finding_of(fitting: Sequence[Reading]) -> Finding | None:
    """Some readings that give a figure, as its cause."""
    if None in fitting:
        return _NO_EXEMPTION
    nine = list(filter(None, fitting))
    return Finding(Cause.READING, f"another reading: {_described(nine)}") if nine else None


def _described(readings: Sequence[tuple[str, str]]) -> str:
    """Some of the nine readings, as briefly as they allow."""
    tests = [test for test in PriceTest if test in {test for test, _ in readings}]
    caps = [cap for cap in ExemptionCap if cap in {cap for _, cap in readings}]
    if len(tests) * len(caps) != len(readings):
        return "; or ".join(words.reading(*reading) for reading in readings)
    if len(tests) == len(PriceTest):
        return f"exemption cap {' or '.join(caps)}, whichever the price test"
    return words.reading(" or ".join(tests), " or ".join(caps))
