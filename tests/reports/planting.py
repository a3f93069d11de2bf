"""Causes to plant in a bill. Each changes PJM's copy of an account, and gives its cause's code."""

from fractions import Fraction

from tests.reports.market import BY_LOAD, BY_NSPL, drawn, rounded


def _share(rng, low, high):
    return 1 + rng.choice((-1, 1)) * drawn(rng, low, high, 4)


def load(pjm, rng):
    share, zones = _share(rng, 0.002, 0.03), rng.choice([pjm.zones, [rng.choice(pjm.zones)]])
    pjm.load |= {key: rounded(mw * share, 3) for key, mw in pjm.load.items() if key[0] in zones}
    return "load"


def one_hours_load(pjm, rng):
    pjm.load[rng.choice(list(pjm.load))] += rng.choice((-1, 1)) * drawn(rng, 3, 30, 3)
    return "load"


def rate(pjm, rng):
    share = _share(rng, 0.05, 0.3)
    which = rng.choice(["da", "deviation", "capacity", *BY_LOAD, *BY_NSPL])
    if which == "capacity":
        for prices in pjm.capacity.values():
            prices[0] = rounded(prices[0] * share, 6)
    elif which in pjm.rates:
        pjm.rates[which] = rounded(pjm.rates[which] * share, 4)
    else:
        for rates in pjm.reserve.values():
            rates[which == "deviation"] = rounded(rates[which == "deviation"] * share, 6)
    return "rate"


def peak_load(pjm, rng):
    peaks, zone = rng.choice([pjm.plc, pjm.nspl]), rng.choice(pjm.zones)
    peaks[zone] += rng.choice((-1, 1)) * max(drawn(rng, 0.5, 10, 1), Fraction(1, 2))
    return "peak_load"


def reading(pjm, rng):
    pjm.cap = rng.choice(["price-sensitive", "prd-mw", "no exemption"])
    return "no_exemption" if pjm.cap == "no exemption" else "reading"


def restated(account, rng):
    """The account with some days' meters corrected: a later version, which PJM has not billed."""
    later, days = account.copy(), rng.sample(account.days, rng.randint(1, len(account.days)))
    for key in (key for key in later.load if key[1] in days):
        later.load[key] += drawn(rng, -1, 3, 3)
    return later


PLANTS = (load, one_hours_load, rate, peak_load, reading)
