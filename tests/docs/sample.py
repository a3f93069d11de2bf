"""Makes the sample's hourly files and its bill: python -m tests.docs.sample

July 15 is taken from `tests/one_day`, and the other days vary it. The bill is worked out here, from
the formulas of the manual and with none of the product's code, so that `reconcile` tests both.
"""

import csv
import random
from collections import Counter
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "sample_data"
SPIKE = date(2025, 7, 15)
DAYS = [date(2025, 7, 1) + timedelta(n) for n in range(34)]
HOURS = list(product(DAYS, range(1, 25)))
LATE = (date(2025, 7, 30), date(2025, 7, 31))  # COMED's meters
RESTATED = date(2025, 7, 22)  # PSEG's load, by 3%
HUB, HEDGE_MW = 51288, 150
PNODES = {HUB: 8445784, 900001: 0, 900002: 0, 900003: 0, 910001: 0, 910003: 0}  # or whose prices
PLANTED_NITS_RATE = Decimal(152_000)  # PSEG's, where line_rates.csv has 150,000
NAMES = {
    1100: "Network Integration Transmission Service",
    1200: "Day-ahead Spot Market Energy",
    1205: "Balancing Spot Market Energy",
    1210: "Day-ahead Transmission Congestion",
    1215: "Balancing Transmission Congestion",
    1220: "Day-ahead Transmission Losses",
    1225: "Balancing Transmission Losses",
    1301: "Control Area Administration",
    1330: "Reactive Supply and Voltage Control",
    1340: "Regulation and Frequency Response Service",
    1370: "Day-ahead Operating Reserve",
    1375: "Balancing Operating Reserve",
    1610: "Locational Reliability",
    2220: "Transmission Losses",
    2630: "Capacity Transfer Rights",
}


class Zone(NamedTuple):
    pnode: int
    region: str
    losses: Decimal
    modeled_on: str


ZONES = {
    "PSEG": Zone(910001, "east", Decimal("0.02"), "ACME"),
    "COMED": Zone(910003, "west", Decimal("0.025"), "BRIGHTLINE"),
}


def read(path, **wanted):
    with path.open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]


def to(places, value):
    return Decimal(value).quantize(Decimal(10) ** -places, ROUND_HALF_UP) + 0


def around(spread, *key):
    """A factor near 1 that depends on nothing but the key."""
    return to(4, 1 + spread * (2 * random.Random(str(key)).random() - 1))


def weather(day):
    return around(0.07, day.day, day.month) * Decimal("0.8" if day.weekday() > 4 else "0.9")


def prices(market):
    """(LMP, congestion, loss) by day, hour and pnode. Only July 15 has a spike."""
    found = {}
    for pnode, like in PNODES.items():
        usual, spiked = (
            read(ROOT / f"tests/one_day/{name}_lmp.csv", pnode_id=str(like or pnode))
            for name in ("da", market)
        )
        for day, hour in HOURS if market == "da" or pnode != HUB else ():
            row, factor = spiked[hour - 1], 1
            if day != SPIKE:
                row, factor = usual[hour - 1], weather(day) ** 3
                factor *= around(0.2, str(day), hour) if market == "rt" else 1
            lmp, *parts = (Decimal(row[name]) for name in ("lmp", "congestion", "loss"))
            energy, congestion, loss = (to(2, x * factor) for x in (lmp - sum(parts), *parts))
            found[day, hour, pnode] = (energy + congestion + loss, congestion, loss)
    return dict(sorted(found.items()))


def positions():
    """Fixed demand, price-sensitive demand and load with losses, by day, hour and zone."""
    found = {}
    for name, zone in ZONES.items():
        bids, meters = (
            read(ROOT / f"tests/one_day/{table}.csv", lse=zone.modeled_on, zone=name)
            for table in ("da_demand", "rt_load")
        )
        for day, hour in HOURS:
            fixed = Decimal(bids[hour - 1]["fixed_mw"])
            sensitive = Decimal(bids[hour - 1]["price_sensitive_mw"])
            load = Decimal(meters[hour - 1]["load_mw"])
            if day != SPIKE:
                fixed = to(1, fixed * weather(day))
                error = around(0.02, str(day), name) * around(0.01, str(day), hour, name)
                load = (fixed + sensitive) * error
            found[day, hour, name] = (fixed, sensitive, to(3, load / (1 - zone.losses)))
    return found


def restated(load):
    return to(3, load * Decimal("1.03"))


@cache
def reserve_rates(day):
    (row,) = read(ROOT / "tests/one_day/bor_rates.csv")
    factor = 1 if day == SPIKE else around(0.5, str(day)) / 2
    return {name: to(3, Decimal(row[name]) * factor) for name in list(row)[1:]}


def hourly_charges(held, da, rt):
    """Line, quantity and rate. PJM has the late and restated load, and exempts nothing."""
    for (day, hour, name), (fixed, sensitive, first) in held.items():
        if day.month != 7:
            continue
        zone, rates, cleared = ZONES[name], reserve_rates(day), fixed + sensitive
        metered = restated(first) if (day, name) == (RESTATED, "PSEG") else first
        load = to(6, metered * (1 - zone.losses))
        at_lmps = [(1200, cleared, da[day, hour, zone.pnode])]
        at_lmps += [(1205, load - cleared, rt[day, hour, zone.pnode])]
        at_lmps += [(1200, -HEDGE_MW, da[day, hour, HUB])] * (name == "PSEG")
        for line, mwh, (lmp, congestion, loss) in at_lmps:
            yield line, mwh, lmp - congestion - loss
            yield line + 10, mwh, congestion
            yield line + 20, mwh, loss
        yield 1370, cleared, rates["da_rate"]
        for kind, mwh in (("deviation", abs(load - cleared)), ("reliability", load)):
            yield 1375, mwh, rates[f"rto_{kind}_rate"] + rates[f"{zone.region}_{kind}_adder"]
        yield 1301, metered, line_rate(1301)
        yield 1340, load, line_rate(1340)
        yield 2220, load, -line_rate(2220)


def daily_charges():
    for name in ZONES:
        (peak,) = read(SAMPLE / "peak_loads.csv", zone=name)
        (terms,) = read(SAMPLE / "capacity_rates.csv", zone=name)
        factor = Decimal(terms["scaling_factor"]) * Decimal(terms["forecast_pool_requirement"])
        ucap = to(6, Decimal(peak["plc_mw"]) * factor)
        nits = PLANTED_NITS_RATE if name == "PSEG" else line_rate(1100, name)
        yield 1610, ucap, Decimal(terms["capacity_price"])
        yield 2630, ucap, -Decimal(terms["ctr_credit_rate"] or 0)
        yield 1100, Decimal(peak["nspl_mw"]), to(6, nits / 365)
        yield 1330, Decimal(peak["nspl_mw"]), line_rate(1330, name)


@cache
def line_rate(line, zone=""):
    (row,) = read(SAMPLE / "line_rates.csv", line_item=str(line), zone=zone)
    return Decimal(row["rate"])


def bill(held, da, rt):
    amounts = Counter()
    for line, quantity, rate in [*hourly_charges(held, da, rt), *list(daily_charges()) * 31]:
        amounts[line] += to(2, quantity * rate)
    yield "Customer Account:", "Acme Energy (ACME)"
    yield "Billing Period:", "07/01/2025 to 07/31/2025"
    yield "Monthly Billing Total:", amounts.total()
    for section, sign in (("Charges", 1), ("Credits", -1)):
        lines = [line for line in NAMES if (line < 2000) == (sign > 0)]
        yield ()
        yield (section.upper(),)
        yield from ((line, "", NAMES[line], "", sign * amounts[line]) for line in lines)
        yield "", "", f"Total {section}", "", sign * sum(amounts[line] for line in lines)


def start(day, hour):
    return f"{datetime(day.year, day.month, day.day) + timedelta(hours=hour - 1):%Y-%m-%d %H:%M}"


def files():
    """The rows of each file that is made here."""
    held, da, rt = positions(), prices("da"), prices("rt")

    def pseg(days, change=lambda load: load):
        header = ("date", "hour_ending", "lse", "zone", "load_mw", "loss_deration_factor")
        loads = ((d, h, change(held[d, h, "PSEG"][2])) for d, h in HOURS if d in days)
        return [header, *((d, h, "ACME", "PSEG", mw, ZONES["PSEG"].losses) for d, h, mw in loads)]

    def comed(days):  # an hour's end in Central time reads as its start does in Eastern
        loads = ((start(d, h), held[d, h, "COMED"][2]) for d, h in HOURS if d in days)
        return [("Premise", "Read Time", "Usage"), *(("00417", t, int(1000 * x)) for t, x in loads)]

    def lmps(found):
        header = ("interval_start_ept", "pnode_id", "lmp", "congestion", "loss")
        return [header, *((start(d, h), pnode, *price) for (d, h, pnode), price in found.items())]

    return {
        "da_lmp.csv": lmps(da),
        "rt_lmp.csv": lmps(rt),
        "da_demand.csv": [
            ("date", "hour_ending", "lse", "zone", "fixed_mw", "price_sensitive_mw"),
            *((d, h, "ACME", zone, *mw[:2]) for (d, h, zone), mw in held.items()),
        ],
        "bilaterals.csv": [
            ("date", "hour_ending", "lse", "contract_id", "side", "market", "pnode_id", "mw"),
            *((d, h, "ACME", "WEST-HUB", "buy", "da", HUB, HEDGE_MW) for d, h in HOURS),
        ],
        "bor_rates.csv": [
            ("operating_day", *reserve_rates(SPIKE)),
            *((day, *reserve_rates(day).values()) for day in DAYS),
        ],
        "rt_load.csv": pseg(DAYS),
        "comed/usage.csv": comed(set(DAYS) - set(LATE)),
        "comed/usage_late.csv": comed(LATE),
        "corrections/rt_load_2025-07-22.csv": pseg([RESTATED], restated),
        "billing/bill_2025-07.csv": list(bill(held, da, rt)),
    }


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


if __name__ == "__main__":
    for name, rows in files().items():
        (SAMPLE / name).parent.mkdir(exist_ok=True)
        (SAMPLE / name).write_text(text(rows), encoding="utf-8", newline="\n")
