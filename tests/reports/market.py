"""A made-up account, its input files, and its bill worked out here in exact fractions.

Nothing is taken from the product. To plant a cause, change a copy of the account and bill that.
"""

import copy
import random
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from tests.reports.conftest import write_rows

PNODES = {"PSEG": 11, "BGE": 12, "PECO": 13, "PPL": 14, "DPL": 15}
DAY_AHEAD, BALANCING = (1200, 1210, 1220), (1205, 1215, 1225)
BY_LOAD, BY_NSPL = (1340, 1399, 2220), (1100, 1330)  # 1399 is a line that the user adds
SCALING, POOL, SHEDDABLE = Fraction("1.025542168199"), Fraction("0.9387"), 6


def rounded(value, places):
    """Half away from zero."""
    whole = int(abs(value) * 10**places + Fraction(1, 2))
    return Fraction(whole if value >= 0 else -whole, 10**places)


def text(value, places=6):
    value = rounded(value, places)
    return f"{Decimal(value.numerator) / value.denominator:.{places}f}"


def drawn(rng, low, high, places):
    return rounded(Fraction(rng.uniform(low, high)), places)


@dataclass
class Account:
    """Hourly figures are by (zone, day, hour ending). No day may have a clock change."""

    name: str
    zones: tuple
    days: list
    fixed: dict = field(default_factory=dict)
    sensitive: dict = field(default_factory=dict)
    load: dict = field(default_factory=dict)
    da: dict = field(default_factory=dict)  # energy, congestion, loss
    rt: dict = field(default_factory=dict)
    reserve: dict = field(default_factory=dict)  # by day: the da, deviation and reliability rates
    rates: dict = field(default_factory=dict)  # by line
    capacity: dict = field(default_factory=dict)  # by zone: the price and the CTR credit rate
    plc: dict = field(default_factory=dict)
    nspl: dict = field(default_factory=dict)
    cap: str = "none"  # or "price-sensitive", "prd-mw", or "no exemption"

    def copy(self):
        return copy.deepcopy(self)

    def rows(self, last=None):
        """Each charge: its line, day, quantity and rate."""
        for key, load in self.load.items():
            _, day, _ = key
            if last and day > last:
                continue
            cleared = self.fixed[key] + self.sensitive[key]
            for line, price in zip(DAY_AHEAD, self.da[key], strict=True):
                yield line, day, cleared, price
            for line, price in zip(BALANCING, self.rt[key], strict=True):
                yield line, day, load - cleared, price
            da_rate, deviation_rate, reliability_rate = self.reserve[day]
            yield 1370, day, cleared, da_rate
            yield 1375, day, self.charged(key), deviation_rate
            yield 1375, day, max(load, 0), reliability_rate
            for line in self.rates.keys() & BY_LOAD:
                yield line, day, max(load, 0), self.rates[line] * (-1 if line >= 2000 else 1)
        for zone, day in ((z, d) for z in self.plc for d in self.days if d <= (last or d)):
            ucap = rounded(self.plc[zone] * SCALING * POOL, 6)
            yield 1610, day, ucap, self.capacity[zone][0]
            yield 2630, day, ucap, -self.capacity[zone][1]
            for line in self.rates.keys() & BY_NSPL:
                yield line, day, self.nspl[zone], rounded(self.rates[line] / 365, 6)

    def charged(self, key):
        """Manual 11 §12.1.5, for PRD at the zone's pricing point."""
        shortfall = self.fixed[key] + self.sensitive[key] - self.load[key]
        if shortfall <= 0 or sum(self.rt[key]) <= sum(self.da[key]):
            return abs(shortfall)
        most = {"none": shortfall, "price-sensitive": self.sensitive[key], "prd-mw": SHEDDABLE}
        return shortfall - min(shortfall, most.get(self.cap, 0))

    def amounts(self, rounding="row", last=None):
        """By line, rounded for each `row`, for each `day`, or `once`."""
        sums = defaultdict(Fraction)
        for n, (line, day, quantity, rate) in enumerate(self.rows(last)):
            sums[line, {"row": n, "day": day, "once": 0}[rounding]] += quantity * rate
        amounts = defaultdict(Fraction)
        for (line, _), usd in sums.items():
            amounts[line] += rounded(usd, 2)
        return dict(sorted(amounts.items()))

    def write_bill(self, path, rounding="row", last=None):
        period = self.days[0], last or self.days[-1]
        return write_bill(path, self.name, period, self.amounts(rounding, last))

    def hourly_tables(self):
        when = ["date", "hour_ending"]

        def prices(market):
            rows = (
                [day, hour, PNODES[zone], *map(text, (sum(parts), *parts[1:]))]
                for (zone, day, hour), parts in market.items()
            )
            return [[*when, "pnode_id", "lmp", "congestion", "loss"], *rows]

        def own(columns, *series):
            rows = ([*k[1:], self.name, k[0], *(text(s[k]) for s in series)] for k in self.load)
            return [[*when, "lse", "zone", *columns], *rows]

        return {
            f"da_demand_{self.name}": own(
                ["fixed_mw", "price_sensitive_mw"], self.fixed, self.sensitive
            ),
            f"rt_load_{self.name}": own(["load_mw"], self.load),
            "da_lmp": prices(self.da),
            "rt_lmp": prices(self.rt),
        }

    def write_input(self, folder):
        """Accounts may share a folder."""
        name = self.name
        tables = self.hourly_tables() | {
            "pricing_points": [["zone", "pnode_id"], *PNODES.items()],
            f"prd_registrations_{name}": [
                ["prd_id", "provider", "provider_type", "lse", "zone", "pnode_id", "max_mw"],
                *([name + z, name, "LSE", name, z, PNODES[z], SHEDDABLE] for z in self.zones),
            ],
            "bor_rates": [
                [
                    *("operating_day", "da_rate", "rto_deviation_rate", "rto_reliability_rate"),
                    *("east_deviation_adder", "east_reliability_adder"),
                ],
                *([day, *map(text, rates), 0, 0] for day, rates in self.reserve.items()),
            ],
        }
        for stem, rows in (tables | self._invoice_tables()).items():
            write_rows(folder / f"{stem}.csv", rows)
        return folder

    def _invoice_tables(self):
        period, days = ["start_date", "end_date"], [self.days[0], self.days[-1]]
        terms = ["scaling_factor", "forecast_pool_requirement", "capacity_price", "ctr_credit_rate"]
        per = {True: "MWh", False: "MW-year"}
        added = {1399: ["load", "Local Reliability Charge"]}
        return {
            f"peak_loads_{self.name}": [
                [*period, "lse", "zone", "plc_mw", "nspl_mw"],
                *([*days, self.name, z, text(self.plc[z]), text(self.nspl[z])] for z in self.zones),
            ],
            "capacity_rates": [
                [*period, "zone", *terms],
                *(
                    [*days, zone, text(SCALING, 12), text(POOL), *map(text, prices)]
                    for zone, prices in self.capacity.items()
                ),
            ],
            "line_rates": [
                [*period, "line_item", "rate", "per", "basis", "name"],
                *(
                    [*days, n, text(rate), per[n in BY_LOAD], *added.get(n, ["", ""])]
                    for n, rate in self.rates.items()
                ),
            ],
        }


def made_up(name, seed, days, zones=1, *, first=date(2025, 7, 1)):
    """An account of 50 to 300 MW a zone. All have the same prices and rates."""
    one = Account(name, tuple(PNODES)[:zones], [first + timedelta(n) for n in range(days)])
    rng, public = random.Random(seed), random.Random("the market")
    for day in one.days:
        spans = ((0.05, 0.3), (0.3, 2), (0.02, 0.1))
        one.reserve[day] = [drawn(public, *span, 6) for span in spans]
        for hour in range(1, 25):
            for prices in (one.da, one.rt):
                energy = drawn(public, 18, 90, 2)
                for zone in PNODES:
                    parts = drawn(public, -3, 9, 6), drawn(public, -0.5, 2, 6)
                    prices[zone, day, hour] = [energy, *parts]
    for zone in one.zones:
        size = rng.uniform(50, 300)
        for key in ((zone, day, hour) for day in one.days for hour in range(1, 25)):
            one.fixed[key] = drawn(rng, 0.7 * size, size, 1)
            one.sensitive[key] = drawn(rng, 8, 12, 1)
            one.load[key] = rounded(one.fixed[key] + drawn(rng, -15, 25, 3), 3)
        one.plc[zone], one.nspl[zone] = (drawn(rng, size, 1.2 * size, 1) for _ in range(2))
    one.capacity = {z: [drawn(public, 250, 480, 6), drawn(public, 5, 160, 2)] for z in PNODES}
    one.rates = {line: drawn(public, 0.1, 0.6, 4) for line in BY_LOAD}
    one.rates |= {1100: drawn(public, 30_000, 90_000, 2), 1330: drawn(public, 1_500, 3_000, 2)}
    return one


def write_bill(path, account, period, amounts, *, adjustments=(), facts=()):
    """PJM's monthly form. An adjustment is its line, the start of its period, and its amount."""
    rows = [(line, "", "", usd) for line, usd in amounts.items()]
    rows += [(line, "A", f"{start:%m/%d/%Y}", usd) for line, start, usd in adjustments]
    body = []
    for title, sign in (("CHARGES", 1), ("CREDITS", -1)):
        own = [row for row in rows if (row[0] >= 2000) == (sign < 0)]
        body += [[], [title]]
        body += [[n, flag, f"Line {n}", start, text(sign * usd, 2)] for n, flag, start, usd in own]
        body += [["", "", f"Total {title.title()}", "", text(sign * sum(r[3] for r in own), 2)]]
    head = [
        ["Customer Account:", f"Made Up ({account})"],
        ["Billing Period:", "{:%m/%d/%Y} to {:%m/%d/%Y}".format(*period)],
        ["Monthly Billing Total:", text(sum(row[3] for row in rows), 2)],
    ]
    return write_rows(path, [*head, *facts, *body])
