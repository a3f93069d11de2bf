"""The proof of one hour's deviation and exemption, Manual 11 §12.1.5 and §12.1.6."""

from collections.abc import Iterator
from decimal import Decimal

from prd_settle.market.choices import ExemptionCap, PriceTest
from prd_settle.reports import words
from prd_settle.reports.explain.evidence import Evidence, Row
from prd_settle.reports.explain.text import aligned, indented, place, term
from prd_settle.reports.words import dollars, exact

_VERDICTS = {True: "YES", False: "NO", None: "not reached"}


class Exemption:
    """Every figure on the right of an `=` is the engine's, but for the steps of the three tests."""

    def __init__(self, evidence: Evidence, hour: Row) -> None:
        self._evidence, self._hour = evidence, hour
        self._key = {name: hour[name] for name in ("lse", "zone", "interval_start_utc")}
        self._prd = evidence.rows("prd_attribution", "prd_id", **self._key)
        self.modeled = [prd for prd in self._prd if prd["is_modeled"]]

    def parts(self) -> tuple[Iterator[str], Iterator[str], Iterator[str]]:
        """The three tests with their numbers, the nine readings, and each PRD's share."""
        return self._tests(), self._readings(), self._attribution()

    def _tests(self) -> Iterator[str]:
        hour, options = self._hour, self._evidence.record.options
        names = ("da_fixed_mwh", "da_price_sensitive_mwh", "da_decrement_mwh", "rt_load_mwh")
        f, p, d, load = (term(hour[name]) for name in names)
        gross, exempt = exact(hour["gross_deviation_mwh"]), exact(hour["exempt_mwh"])
        first, second, third = words.tests_passed(hour["reason"])
        above_fixed = hour["rt_load_mwh"] - hour["da_fixed_mwh"]
        yield f"Gross = |L - (F + P + D)| = |{load} - ({f} + {p} + {d})| = {gross}"
        yield f"Test 1. Does the LSE serve PRD that is modeled here? {_VERDICTS[first]}"
        yield from indented(self._registrations())
        yield f"Test 2. Is the real-time LMP above the day-ahead LMP there? {_VERDICTS[second]}"
        if first:
            yield from indented(self._price_test(options.price_test))
        yield f"Test 3. Is L - F below P? {_VERDICTS[third]}"
        if second:
            sign = "<" if third else ">="
            yield f"    {load} - {f} = {exact(above_fixed)} {sign} {p}"
        if third:
            shortfall = exact(hour["da_price_sensitive_mwh"] - above_fixed)
            yield f"Shortfall = P - (L - F) = {p} - {term(above_fixed)} = {shortfall}"
            cap = options.exemption_cap
            yield f"Exempt = {exempt} (exemption cap {cap}: {words.CAPS[cap]}{self._limit(cap)})"
        else:
            yield f"Exempt = 0 ({hour['reason']}: {words.OUTCOMES[hour['reason']]})"
        charged = exact(hour["charged_deviation_mwh"])
        yield f"Charged = gross - exempt = {gross} - {exempt} = {charged}"

    def _limit(self, cap: ExemptionCap) -> str:
        ranges = (f"({exact(p['max_mw'])} - {exact(p['min_mw'])})" for p in self.modeled)
        return f", {' + '.join(ranges)}" if cap is ExemptionCap.PRD_MW else ""

    def _registrations(self) -> Iterator[str]:
        if not self._prd:
            yield "No PRD is registered for this LSE and zone on this day."
        for prd in self._prd:
            registered = self._evidence.rows("prd_registrations", prd_id=prd["prd_id"])
            state = "modeled" if prd["is_modeled"] else "its curve is flagged unavailable"
            yield (
                f"{prd['prd_id']}, of {prd['provider']}{' (CSP-PRD)' * prd['is_csp_prd']}: "
                f"pnode {prd['pnode_id']}, {exact(prd['min_mw'])} to {exact(prd['max_mw'])} MW, "
                f"{state}  [{place(registered)}]"
            )

    def _price_test(self, test: PriceTest) -> Iterator[str]:
        yield f"Price test {test}: {words.PRICE_TESTS[test]}."
        for prd in self.modeled:
            rt, da = prd["rt_lmp"], prd["da_lmp"]
            sign = ">" if rt > da else "<="
            yield f"{prd['prd_id']}: RT {exact(rt, 2)} {sign} DA {exact(da, 2)}"
        if test is PriceTest.WEIGHTED:
            spreads = [(prd["max_mw"], prd["rt_lmp"] - prd["da_lmp"]) for prd in self.modeled]
            terms = " + ".join(f"{exact(mw)} x {term(spread, 2)}" for mw, spread in spreads)
            total = sum((mw * spread for mw, spread in spreads), Decimal())
            sign = ">" if total > 0 else "<="
            yield f"Sum of max MW x (RT - DA) = {terms} = {exact(total, 2)} {sign} 0"

    def _readings(self) -> Iterator[str]:
        if not self._hour["reading_sensitive"]:
            yield f"All nine give {exact(self._hour['exempt_mwh'])} MWh exempt."
            return
        found = {
            (r["price_test"], r["exemption_cap"]): r
            for r in self._evidence.rows("readings", **self._key)
        }
        used = (
            self._evidence.record.options.price_test,
            self._evidence.record.options.exemption_cap,
        )
        rows = [("Price test", "Exemption cap", "Exempt MWh", "Charged MWh", "Change $", "")]
        for reading in ((test, cap) for test in PriceTest for cap in ExemptionCap):
            row, avoided = found[reading], self._hour["bor_avoided_usd"]
            change = "no rate" if avoided is None else f"{avoided - row['bor_avoided_usd']:z,.2f}"
            exempt, charged = (exact(row[n], 3) for n in ("exempt_mwh", "charged_deviation_mwh"))
            rows.append((*reading, exempt, charged, change, "<- in use" * (reading == used)))
        yield from aligned(rows, "<<>>><")

    def _attribution(self) -> Iterator[str]:
        for prd in self.modeled:
            parts = [f"{exact(prd['exempt_mwh'])} MWh of the exemption"]
            if prd["bor_avoided_usd"] is not None:
                parts[0] += f" ({dollars(prd['bor_avoided_usd'])})"
            if prd["energy_value_usd"] is not None:
                reduced = f"({exact(prd['max_mw'])} - {term(prd['prd_load_mw'])}) MWh"
                value = f"{term(prd['rt_lmp'], 2)} = {dollars(prd['energy_value_usd'])}"
                parts.append(f"reduction {reduced} x {value}")
            if prd["is_csp_prd"]:
                parts.append(f"{prd['provider']} is billed {dollars(prd['provider_amount_usd'])}")
            yield f"{prd['prd_id']}: {'; '.join(parts)}"
