"""The rest of the invoice a second time, in plain loops over exact fractions.

It shares no code with the product. Rows of demand and load name their pnodes, as `reference` wants.
"""

from collections import defaultdict
from datetime import date
from fractions import Fraction

from tests.days import starts, utc
from tests.settlement.reference import REGIONS, hourly, number, positions, prices, rounded

USUAL_BASES = {
    "load": (1230, 1340, 1360, 1377, 1378, 2220),
    "load_with_losses": (1301, 1303, 1314, 1315, 1316, 1317, 1318, 1320),
    "reconciled_load": (*range(1430, 1491), 2420),
    "nspl": (1100, 1330, 1380),
    "ucap": (1305,),
}
COMPONENTS = ("energy", "congestion", "loss")


def covers(row, day):
    """Whether a row's period holds on a day, which is written like 2025-06-24."""
    if "operating_day" in row:
        return row["operating_day"] == day
    if "month" in row:
        return day.startswith(row["month"])
    if "delivery_year" in row:
        year = int(row["delivery_year"][:4])
        return f"{year}-06-01" <= day < f"{year + 1}-06-01"
    return row.get("start_date", "0") <= day <= row.get("end_date", "9")


def of_day(tables, day):
    hours = {utc(start)[:13] for start in starts(day)}

    def holds(row):
        time = row.get("interval_start_utc")
        return time[:13] in hours if time else covers(row, day)

    return defaultdict(list, {name: list(filter(holds, rows)) for name, rows in tables.items()})


def settle(tables, day):
    """Every row but those of 1370 and of 1375 on load, and each registration's share of the credit.

    Rows are {(account, zone, pnode, hour, line, determinant, contract): (quantity, rate, amount)}.
    """
    tables = of_day(tables, day)
    rows = {}
    for found in (
        market_rows,
        bilateral_rows,
        reconciled_rows,
        capacity_rows,
        rated_rows,
        prd_rows,
    ):
        for key, quantity, rate in found(tables, day):
            assert key not in rows
            rows[key] = (quantity, rate, rounded(quantity * rate, 2))
    return rows, credit_shares(tables, rows)


def market_rows(tables, _):
    da, rt, rates = prices(tables["da_lmp"]), prices(tables["rt_lmp"]), tables["bor_rates"][0]
    offered, injected = {}, defaultdict(int)
    for row in tables["da_demand"]:
        at = (row["lse"], row["zone"], row["pnode_id"], row["interval_start_utc"][:13])
        offered[at] = offered.get(at, 0) + number(row, "increment_mw")
        injected[at[0], at[1], None, at[3]] += number(row, "increment_mw")
    for at, position in positions(tables).items():
        net = sum(position[:3]) - offered.get(at, 0)
        for n, component in enumerate(COMPONENTS):
            if at in offered:
                yield (*at, 1200 + 10 * n, component, None), net, da[at[2:]][n]
            yield (*at, 1205 + 10 * n, component, None), position[3] - net, rt[at[2:]][n]
    for at, mwh in injected.items():
        adder = number(rates, f"{REGIONS[at[1]]}_deviation_adder")
        if mwh:
            yield (*at, 1375, "injection", None), mwh, number(rates, "rto_deviation_rate") + adder


def bilateral_rows(tables, _):
    markets = {"da": (1200, prices(tables["da_lmp"])), "rt": (1205, prices(tables["rt_lmp"]))}
    for row in tables["bilaterals"]:
        (line, lmps), at = markets[row["market"]], (row["pnode_id"], row["interval_start_utc"][:13])
        mwh = number(row, "mw") * {"sell": 1, "buy": -1}[row["side"]]
        for n, rate in enumerate(lmps[at]):
            yield (row["lse"], None, *at, line + 10 * n, "bilateral", row["contract_id"]), mwh, rate


def reconciled_rows(tables, _):
    rt, points = (
        prices(tables["rt_lmp"]),
        {p["zone"]: p["pnode_id"] for p in tables["pricing_points"]},
    )
    for row in tables["reconciled_load"]:
        at = (row.get("pnode_id") or points[row["zone"]], row["interval_start_utc"][:13])
        for n, rate in enumerate(rt[at]):
            key = (row["lse"], row["zone"], *at, 1400 + 10 * n, "reconciled_load", None)
            yield key, number(row, "difference_mwh"), rate


def zone_terms(tables, zone):
    (terms,) = (row for row in tables["capacity_rates"] if row["zone"] == zone)
    return terms


def ucap(mw, terms):
    return rounded(
        mw * number(terms, "scaling_factor") * number(terms, "forecast_pool_requirement"), 6
    )


def capacity_rows(tables, _):
    for row in (row for row in tables["peak_loads"] if "plc_mw" in row):
        terms, at = zone_terms(tables, row["zone"]), (row["lse"], row["zone"], None, None)
        mw = ucap(number(row, "plc_mw"), terms)
        yield (*at, 1610, "ucap", None), mw, number(terms, "capacity_price")
        if "ctr_credit_rate" in terms:
            yield (*at, 2630, "ucap", None), mw, -number(terms, "ctr_credit_rate")


def bases(tables):
    """{basis: {(account, zone, hour or None): quantity}}."""
    found = defaultdict(lambda: defaultdict(int))
    for (lse, zone, _, hour), position in positions(tables).items():
        found["load"][lse, zone, hour] += position[3]
        found["da_demand"][lse, zone, hour] += sum(position[:3])
    series = ["lse", "zone", "pnode_id", "meter_id"]
    meters = hourly(tables["rt_load"], series, lambda row: number(row, "load_mw"))
    for (lse, zone, _, _, hour), load in meters.items():
        found["load_with_losses"][lse, zone, hour] += load
    for basis in ("load", "load_with_losses"):
        found[basis] = {at: max(mwh, 0) for at, mwh in found[basis].items()}
    for row in tables["reconciled_load"]:
        at = (row["lse"], row["zone"], row["interval_start_utc"][:13])
        found["reconciled_load"][at] += number(row, "difference_mwh")
    for row in tables["peak_loads"]:
        at = (row["lse"], row["zone"], None)
        if "nspl_mw" in row:
            found["nspl"][at] = number(row, "nspl_mw")
        if "plc_mw" in row:
            found["plc"][at] = number(row, "plc_mw")
            found["ucap"][at] = ucap(number(row, "plc_mw"), zone_terms(tables, row["zone"]))
    return found


def rated_rows(tables, day):
    quantities, year = bases(tables), int(day[:4])
    days = (date(year + 1, 1, 1) - date(year, 1, 1)).days
    for line in {row["line_item"] for row in tables["line_rates"]}:
        own = [row for row in tables["line_rates"] if row["line_item"] == line]
        basis = own[0].get("basis") or next(b for b, ids in USUAL_BASES.items() if line in ids)
        for (lse, zone, hour), quantity in quantities[basis].items():
            now = [r for r in own if r.get("interval_start_utc", hour or "")[:13] == (hour or "")]
            given = [r for r in now if r.get("zone") == zone] or [r for r in now if "zone" not in r]
            for row in given:
                rate = rounded(number(row, "rate") / (days if row["per"] == "MW-year" else 1), 6)
                sign = -1 if 2000 <= line <= 2999 else 1
                yield (lse, zone, None, hour, line, basis, None), quantity, sign * rate


def nominal_values(tables, commitment):
    place = (commitment["provider"], commitment["zone"], "rpm")
    return {
        prd["prd_id"]: rounded(
            number(prd, "plc_mw") - number(prd, "fsl_mw") * number(prd, "loss_factor"), 6
        )
        for prd in tables["prd_registrations"]
        if (prd["provider"], prd["zone"], prd.get("commitment")) == place
    }


def prd_rows(tables, _):
    for row in tables["prd_commitments"]:
        terms, at = zone_terms(tables, row["zone"]), (row["provider"], row["zone"], None, None)
        base, third = number(row, "base_auction_mw"), number(row, "third_auction_mw")
        paid = base + third * number(terms, "third_auction_share")
        price, values = number(terms, "capacity_price"), nominal_values(tables, row)
        if values:
            yield (*at, 9001, "prd_commitment", None), ucap(paid, terms), -price
        short = max(base + third - sum(values.values()), 0)
        weighted = rounded(price * paid / (base + third), 6)
        yield (
            (*at, 9002, "prd_shortfall", None),
            rounded(short * number(terms, "forecast_pool_requirement"), 6),
            rounded(weighted + max(weighted / 5, 20), 6),
        )


def credit_shares(tables, rows):
    shares = {}
    for row in tables["prd_commitments"]:
        if values := nominal_values(tables, row):
            key = (row["provider"], row["zone"], None, None, 9001, "prd_commitment", None)
            cents = -100 * rows[key][2]
            exact = {prd: cents * value / sum(values.values()) for prd, value in values.items()}
            spare = int(cents - sum(share // 1 for share in exact.values()))
            lucky = sorted(exact, key=lambda prd: (-(exact[prd] % 1), prd))[:spare]
            shares |= {prd: -Fraction(exact[prd] // 1 + (prd in lucky), 100) for prd in exact}
    return shares
