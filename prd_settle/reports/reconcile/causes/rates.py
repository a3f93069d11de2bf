"""Working back from a line to its rate or its peak load.

Any difference is some rate, and some quantity. So one of the two is named only where something
else bears the other out: a line on the same quantity, or another account's line at the same rate.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from prd_settle.errors import listing
from prd_settle.reports.reconcile.causes import implied
from prd_settle.reports.reconcile.causes.implied import PEAK_LOADS, Guess, PeakLoads
from prd_settle.reports.reconcile.causes.repricing import is_balancing
from prd_settle.reports.reconcile.figures import CENT, Cause, Compared, Finding, total
from prd_settle.reports.reconcile.ours import Ours

# What each determinant's quantity is worked out from. Any other stands for itself.
_SOURCES = {
    "da_demand": ("demand",),
    "injection": ("demand",),
    "deviation": ("load", "demand"),
    "reliability": ("load",),
    "load_with_losses": ("load",),
    "ucap": ("plc",),
}
_MARKET_SOURCES = {"da": ("demand",), "rt": ("load", "demand")}
_MOST_CHANCE_OF_A_STEP = Decimal("0.005")


def worked_back(
    statements: Sequence[Sequence[Compared]],
    compared: Sequence[Compared],
    found: Mapping[Compared, Finding],
    ours: Ours,
) -> dict[Compared, Finding]:
    """For the lines that differ and have nothing found yet."""
    unexplained = (one for one in compared if one.billed.start and one.differs and one not in found)
    evidence = _Evidence(
        PeakLoads(ours),
        {(one.billed.account, one.billed.first) for one in unexplained},
        {rate for one in compared if one.is_within_rounding for rate in _rates_of(one)},
    )
    findings: dict[Compared, Finding] = {}
    for statement in statements:
        billed = [one for one in statement if one.parts and one.billed.value is not None]
        suspects = [one for one in billed if one.differs and one not in found]
        # With days missing, every line is short by the same share, unless the bill is too.
        if suspects and (
            ours.days.keys() >= set(statement[0].billed.days)
            or any(one.computed and one.is_within_rounding for one in billed)
        ):
            findings |= evidence.findings(suspects, billed)
    return findings


def _sources(one: Compared) -> set[str]:
    line = one.billed.line
    sources: set[str] = set()
    for name in _determinants(one):
        is_market = line.market and name == line.component
        sources.update(
            _MARKET_SOURCES[str(line.market)] if is_market else _SOURCES.get(name, [name])
        )
    return sources


def _rates_of(one: Compared) -> set[tuple[object, ...]]:
    """What tells apart the posted rates that a line is charged at."""
    billed = one.billed
    return {(billed.line_item, billed.first, billed.last, p.zone) for p in one.parts if p.quantity}


@dataclass(frozen=True)
class _Evidence:
    peak_loads: PeakLoads
    disputed_deviations: set[tuple[object, ...]]  # accounts and days whose billed MWh are not ours
    agreed_rates: set[tuple[object, ...]]

    def findings(
        self, suspects: Sequence[Compared], statement: Sequence[Compared]
    ) -> dict[Compared, Finding]:
        by_source: dict[str, list[Compared]] = defaultdict(list)
        for one in statement:
            for source in _sources(one):
                by_source[source].append(one)
        found: dict[Compared, Finding] = {}
        for source in PEAK_LOADS.keys() & by_source.keys():
            together = [c for c in by_source[source] if c in suspects or c.is_within_rounding]
            found |= {c: f for c, f in self._peak_load(source, together) if c in suspects}
        return found | {one: f for one in suspects if (f := self._rate(one, by_source))}

    def _rate(self, one: Compared, by_source: Mapping[str, Sequence[Compared]]) -> Finding | None:
        peers = [[c for c in by_source[source] if c is not one] for source in _sources(one)]
        witnesses = [[other for other in each if _bears_out(other, one)] for each in peers]
        if not all(witnesses) or not (guesses := implied.rates(one)):
            return None
        if "deviation" in _determinants(one) and not self._are_deviations_ours(one, witnesses[0]):
            return None
        alike = [c for c in peers[0] if _determinants(c) == _determinants(one) and c.computed]
        if alike and implied.common_share([one, *alike], None) is not None:
            return Finding(detail="every line on this quantity differs by the same share")
        ids = sorted({other.billed.line.id for each in witnesses for other in each})
        borne = f"the quantity is borne out by line{'s' * (len(ids) > 1)} {listing(ids, 3)}"
        guess = implied.roundest(guesses)
        # An LMP changes by the hour, so only a very round step in its mean says anything.
        if one.billed.line.market and not (guess and guess.chance <= _MOST_CHANCE_OF_A_STEP):
            return Finding(detail=f"{borne}, so give PJM's hourly prices")
        guesses = [guess] if guess else guesses
        detail = f"{', or '.join(each.words for each in guesses)}: {borne}"
        if not guess and one.under and min(one.under.values()) < one.theirs < one.under[None]:
            detail += ". An exemption in other hours could give it too"
        return Finding(Cause.RATE, detail, implied_rate=guesses[0].value)

    def _are_deviations_ours(self, one: Compared, witnesses: Sequence[Compared]) -> bool:
        """They depend on each hour's load, of which only a balancing line is a witness."""
        days = {(one.billed.account, day) for day in one.billed.days}
        return any(map(is_balancing, witnesses)) and not days & self.disputed_deviations

    def _peak_load(
        self, source: str, together: Sequence[Compared]
    ) -> Iterator[tuple[Compared, Finding]]:
        """One change of the peak load, in all zones or in one, that gives all its lines."""
        together = [one for one in together if one.computed]
        differing = [one for one in together if not one.is_within_rounding]
        zones = sorted({part.zone for one in differing for part in one.parts if part.zone})
        guesses = [
            guess
            for zone in [None, *zones * (len(zones) > 1)]
            if differing and (guess := self.peak_loads.implied(source, together, zone))
        ]
        if not guesses:
            return
        if len(differing) > 1:
            ids = listing(one.billed.line_item for one in differing)
            finding = _peak_finding(guesses[0], f"it gives {ids} together")
            sentence = f"Lines {ids} are all explained by {guesses[0].words}."
            yield from ((one, replace(finding, sentence=sentence)) for one in together)
        else:
            yield differing[0], self._alone(differing[0], guesses)

    def _alone(self, one: Compared, peak_loads: Sequence[Guess]) -> Finding:
        """The only line on its peak load. People set round figures, so one may tell."""
        if _rates_of(one) <= self.agreed_rates:
            guess = implied.roundest(peak_loads) or peak_loads[0]
            return _peak_finding(guess, "another account's line bears out the rate")
        rates = implied.rates(one)
        likeliest = implied.roundest([*peak_loads, *rates])
        if likeliest is None:
            either = " or ".join(guess.words for guess in (peak_loads[0], *rates))
            return Finding(detail=f"{either} would give it, and no other line tells which")
        if likeliest in peak_loads:
            return _peak_finding(likeliest, "no rate as round gives it")
        detail = f"{likeliest.words}: no peak load as round gives it"
        return Finding(Cause.RATE, detail, implied_rate=likeliest.value)


def _peak_finding(guess: Guess, why: str) -> Finding:
    return Finding(Cause.PEAK_LOAD, f"{guess.words}: {why}", implied_peak_load_mw=guess.value)


def _determinants(one: Compared) -> set[str]:
    return {part.determinant for part in one.parts}


def _bears_out(witness: Compared, suspect: Compared) -> bool:
    """Whether a line agrees, and would not if its quantity had moved as the suspect's must have."""
    if not witness.is_within_rounding or not (rate := _mean_rate(suspect)):
        return False
    zones = {part.zone for part in witness.parts}
    moved = abs(suspect.difference) / rate * _mean_rate(witness)
    is_everywhere = all(part.zone in zones for part in suspect.parts if part.quantity)
    return is_everywhere and moved > 2 * (abs(witness.difference) + CENT)


def _mean_rate(one: Compared) -> Decimal:
    return total(part.rate_total for part in one.parts) / one.rows
