"""The proof of one hour of one account in one zone."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import groupby

from prd_settle.market import calendar
from prd_settle.market.lines import BALANCING_RESERVE, DAY_AHEAD_RESERVE
from prd_settle.reports import words
from prd_settle.reports.explain import rules
from prd_settle.reports.explain.evidence import Evidence, Row
from prd_settle.reports.explain.exemption import Exemption
from prd_settle.reports.explain.text import aligned, indented, numbered, place, term
from prd_settle.reports.words import dollars, exact

_LETTERS = (
    ("F  day-ahead fixed demand", "da_fixed_mwh"),
    ("P  day-ahead price-sensitive demand", "da_price_sensitive_mwh"),
    ("D  day-ahead decrement bids", "da_decrement_mwh"),
    ("L  real-time load", "rt_load_mwh"),
)
# By determinant. Any other is shown as it is.
_QUANTITIES = {
    "demand": "F + P + D",
    "da_demand": "F + P + D",
    "deviation": "charged deviation",
    "reliability": "L",
    "injection": "I",
    "load": "L",
    "load_with_losses": "L with losses",
    "reconciled_load": "R",
}
_CHARGES = "Charges: quantity x rate, to the cent (positive is owed to PJM)"


class HourProof:
    """Charges with no zone, such as a bilateral's, are shown apart, beside those of any zone."""

    def __init__(self, evidence: Evidence, zone: str | None, start: datetime) -> None:
        self._evidence, self._zone, self._start = evidence, zone, start
        self._key = {"lse": evidence.account, "zone": zone, "interval_start_utc": start}
        at = start.replace(tzinfo=None)
        self._charges = [
            row
            for row in evidence.charges
            if row["interval_start_utc"] == at and row["zone"] in (zone, None)
        ]
        self._hour = next(iter(self._rows("deviations")), None)
        self._exemption = Exemption(evidence, self._hour) if self._hour else None
        self._increments = self._rows("increments")

    def _rows(self, table: str, order: str = "all") -> list[Row]:
        return self._evidence.rows(table, order, **self._key)

    def lines(self) -> Iterator[str]:
        """The proof."""
        record = self._evidence.record
        local, where = calendar.eastern(self._start), f" in {self._zone}" * bool(self._zone)
        yield f"{self._evidence.account}{where}, {calendar.describe(self._start)}"
        yield f"Starts {local:%H:%M %Z} ({self._start:%H:%M} UTC). {words.versions([record])}."
        yield f"Prices: {words.PRICE_STATUSES[record.price_standing]}."
        yield from numbered(self._parts())
        if not self._charges:
            yield "\nThere is no charge in this hour."
        if any(row["interval_start_utc"] is None for row in self._evidence.charges):
            yield "\nThe account also has lines that are billed by the day: leave out --hour."

    def _parts(self) -> dict[str, Iterable[str]]:
        zonal = self._amounts([row for row in self._charges if row["zone"]])
        apart = self._amounts([row for row in self._charges if not row["zone"]])
        tests, readings, shares = self._exemption.parts() if self._exemption else ((), (), ())
        return {
            "Quantities, MWh": self._quantities(),
            "Prices, $/MWh": self._prices(),
            "Deviation and exemption (Manual 11 section 12.1.5)": tests,
            _CHARGES: [*zonal, *self._reserve_rates()],
            "The account's charges that are in no zone": [*self._contracts(), *apart],
            "The rules and rates of the other lines": self._rules(),
            "Left out for the day": rules.left_out(self._evidence, self._zone),
            "Under the other readings": readings,
            "Attribution to PRD (section 12.1.6): in the charges already": shares,
        }

    def _quantities(self) -> Iterator[str]:
        if self._hour:
            yield from self._demand_and_load()
            yield from (f"{label:<36}= {exact(self._hour[name])}" for label, name in _LETTERS)
        if self._increments:
            total = sum((row["increment_mwh"] for row in self._increments), Decimal())
            yield f"{'I  day-ahead increment offers':<36}= {exact(total)}"
        if reconciled := self._rows("reconciled_load", "source_file, source_row"):
            for row in reconciled:
                yield f"{place([row])}: difference {exact(row['difference_mwh'])}{_tags(row)}"
            total = sum((row["difference_mwh"] for row in reconciled), Decimal())
            yield f"{'R  metered less scheduled load':<36}= {exact(total)}"

    def _demand_and_load(self) -> Iterator[str]:
        bids = self._rows("da_demand", "source_file, source_row")
        for bid in bids:
            names = ["fixed", "price_sensitive", "decrement"]
            names += ["increment"] * bool(bid.get("increment_mw"))
            figures = ", ".join(f"{name} {exact(bid[f'{name}_mw'])}" for name in names)
            yield f"{place([bid])}: {figures.replace('_', '-')}{_tags(bid)}"
        if not bids:
            yield "No day-ahead row, so nothing cleared."
        loads = self._rows("rt_load", "pnode_id, meter_id, interval_start_utc")
        for _, group in groupby(loads, lambda row: (row["pnode_id"], row["meter_id"])):
            rows = list(group)
            mean = "the mean of " * (len(rows) > 1)
            yield f"{place(rows)}: load {mean}{', '.join(map(_load, rows))}{_tags(rows[0])}"

    def _prices(self) -> Iterator[str]:
        priced = ((row["pnode_id"], self._evidence.line(row).market) for row in self._charges)
        used = {(pnode, market) for pnode, market in priced if pnode and market}
        modeled = self._exemption.modeled if self._exemption else []
        used |= {(prd["pnode_id"], market) for prd in modeled for market in ("da", "rt")}
        for pnode, market in sorted(used):
            at = {"pnode_id": pnode, "interval_start_utc": self._start}
            for price in self._evidence.rows("prices", market=market, **at):
                rows = self._evidence.rows(f"{market}_lmp", minutes=price["minutes"], **at)
                parts = " + ".join(
                    f"{name} {term(price[name], 2)}" for name in ("energy", "congestion", "loss")
                )
                mean = f"mean of {len(rows)} in " * (len(rows) > 1)
                lmp = exact(price["lmp"], 2)
                yield f"{market.upper()} at {pnode}: {lmp} = {parts}  [{mean}{place(rows)}]"

    def _contracts(self) -> Iterator[str]:
        key = {"lse": self._evidence.account, "interval_start_utc": self._start}
        for row in self._evidence.rows("bilaterals", "contract_id, market", **key):
            deal = f"{row['side']} {exact(row['mw'])} MW at {row['pnode_id']}"
            yield f"{place([row])}: {row['contract_id']}, {deal}, {row['market'].upper()}"

    def _amounts(self, charges: Sequence[Row]) -> Iterator[str]:
        if not charges:
            return
        rows = [
            (
                f"{row['line_item']} {self._evidence.line(row).name}",
                self._quantity(row),
                exact(row["quantity_mwh"], 3),
                f"x {exact(row['rate_usd_per_mwh'], 2)}",
                "=",
                f"{row['amount_usd']:z,.2f}",
            )
            for row in charges
        ]
        total = sum((row["amount_usd"] for row in charges), Decimal())
        rows.append(("Total for the hour, $", "", "", "", "", f"{total:z,.2f}"))
        yield from aligned(rows, "<<><<>")

    def _quantity(self, charge: Row) -> str:
        """What the charge's quantity is, in the letters of the first part."""
        line = self._evidence.line(charge)
        determinant, pnode = charge["determinant"], charge["pnode_id"]
        what = _QUANTITIES.get(determinant, determinant.replace("_", " "))
        if charge["contract_id"] is not None:
            what = f"{charge['contract_id']} {'bought' if charge['quantity_mwh'] < 0 else 'sold'}"
        elif line.family == "market_lines" and determinant == line.component:
            has_offer = any(row["pnode_id"] == pnode for row in self._increments)
            cleared = "F + P + D" + " - I" * has_offer
            what = cleared if line.market == "da" else f"L - ({cleared})"
        return what if pnode is None else f"{what} at {pnode}"

    def _reserve_rates(self) -> Iterator[str]:
        if not self._hour:
            return
        rates = next(iter(self._evidence.rows("bor_rates")), {})
        region, line = self._hour["region"], BALANCING_RESERVE.id
        for kind in ("deviation", "reliability"):
            rate, adder = rates.get(f"rto_{kind}_rate"), rates.get(f"{region.lower()}_{kind}_adder")
            if rate is None:
                lacking = f"that part of line {line}"
                yield f"There is no {kind} rate for the day, so {lacking} is left out."
            else:
                added = "absent, so 0" if adder is None else exact(adder, 2)
                terms = f"RTO {exact(rate, 2)} + {region} adder {added}"
                yield f"{kind.capitalize()} rate = {terms}  [{place([rates])}]"
        if rates.get("da_rate") is None:
            lacking = f"line {DAY_AHEAD_RESERVE.id}"
            yield f"There is no day-ahead rate for the day, so {lacking} is left out."
        if avoided := self._hour["bor_avoided_usd"]:
            yield f"The exemption avoided {dollars(avoided)} on line {line}."

    def _rules(self) -> Iterator[str]:
        others = {r["line_item"]: r for r in self._charges if not self._evidence.line(r).is_basic}
        for charge in others.values():
            line = self._evidence.line(charge)
            yield f"{line.id} {line.name}"
            yield from indented([*rules.rule(line), *rules.given_rate(self._evidence, charge)])


def _load(row: Row) -> str:
    factor = row["loss_deration_factor"]
    load = exact(row["load_mw"]) + (f" x (1 - {exact(factor)})" if factor else "")
    with_losses = row.get("with_losses_mw")
    return load if with_losses is None else f"{load} (with losses {exact(with_losses)})"


def _tags(row: Row) -> str:
    names = (name for name in ("bid_id", "meter_id", "pnode_id") if row.get(name) is not None)
    tags = ", ".join(f"{name.removesuffix('_id')} {row[name]}" for name in names)
    return f" ({tags})" * bool(tags)
