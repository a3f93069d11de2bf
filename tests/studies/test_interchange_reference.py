"""The study against other methods: the paper's formulas as printed, quadrature, and an LP."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, sparse

from prd_settle.studies.interchange.case import Case
from prd_settle.studies.interchange.clearing import clear
from prd_settle.studies.interchange.curves import Markets
from prd_settle.studies.interchange.flows import Ties
from prd_settle.studies.interchange.scenarios import run_scenarios
from tests.sweeps import sweep

PAPER = {"c1": 4, "c2": 2.6, "c3": 11, "price_cap": 1000, "responsive_share": 0.1, "elasticity": -1}


def one_area(**changes):
    values = {"load": 7000, "must_run": 1500, "mean_price": 45, "q_max": 10_000} | PAPER | changes
    return Markets(**{name: np.array([[value]], float) for name, value in values.items()})


def equation_1(m, price, n=0, hour=0):
    load, share = m.load[n, hour], m.responsive_share[n, 0]
    power = np.minimum(2 * m.elasticity[n, 0] * (1 - price / m.mean_price[n, hour]), 700)
    return 2 * share * load / (1 + np.exp(power)) + (1 - share) * load


def equation_2(m, above_must_run, n=0):
    return m.c1[n, 0] * (1 - above_must_run / m.q_max[n, 0]) ** -m.c2[n, 0] + m.c3[n, 0]


@pytest.mark.parametrize("c2", [0.5, 1, 1.000001, 2.6, 5])
@pytest.mark.parametrize("output", [0, 3000, 6000])
def test_producer_surplus_is_revenue_less_the_integral_of_the_supply_curve(c2, output):
    market = one_area(c2=c2)
    price = np.array(equation_2(market, output))
    cost = integrate.quad(lambda mw: equation_2(market, mw), 0, output)[0]
    assert market.supply(price).item() == pytest.approx(1500 + output, rel=1e-12)
    assert market.producer_surplus(price).item() == pytest.approx(
        price * (1500 + output) - cost, 1e-9
    )


@pytest.mark.parametrize("elasticity", [0, -1e-6, -0.3, -1, -20])
@pytest.mark.parametrize("share", [0, 0.1, 1])
def test_consumer_surplus_is_the_integral_of_the_demand_curve(elasticity, share):
    market = one_area(elasticity=elasticity, responsive_share=share)
    for price in (0.0, 20.0, 45.0, 300.0, 1000.0):
        area = integrate.quad(lambda p: equation_1(market, p), price, 1000, points=[45, 60])[0]
        assert market.demand(np.array(price)).item() == pytest.approx(
            equation_1(market, price), abs=1e-8
        )
        assert market.consumer_surplus(np.array(price)).item() == pytest.approx(area, 1e-8, 1e-4)


def test_the_surpluses_are_equations_3_to_5_as_printed():
    market, price = one_area(), np.array(equation_2(one_area(), 6000))
    third = ((price - 11) * 2.6 * 7500 - (price - 2.6 * 11) * 1500 - (price - 15) * 10_000) / 1.6
    ratio = (np.exp(-2 * (1 - price / 45)) + 1) / (np.exp(-2 * (1 - 1000 / 45)) + 1)
    fourth = (1000 - price) * (6300 + 1400) - 1400 * 45 / -2 * np.log(ratio)
    assert market.producer_surplus(price).item() == pytest.approx(third, 1e-12)
    assert market.consumer_surplus(price).item() == pytest.approx(fourth, 1e-12)
    assert market.inelastic().consumer_surplus(price).item() == pytest.approx((1000 - price) * 7000)


def random_case(seed, areas, hours):
    """Round figures, so that ties in price and quantity are common; spill and shortage too."""
    rng = np.random.default_rng(seed)

    def each(*choices):
        return rng.choice(np.array(choices, float), (areas, 1))

    q_max = each(2000, 5000, 10_000)
    markets = Markets(
        load=q_max * rng.integers(0, 13, (areas, hours)) / 10,
        must_run=q_max * rng.integers(0, 7, (areas, hours)) / 10,
        mean_price=np.ones((areas, hours)),
        q_max=q_max,
        c1=each(4, 4, 9),
        c2=each(2.6, 2.6, 1, 1.7),
        c3=each(11, 11, 0, 25),
        price_cap=each(1000) if seed % 3 else each(300, 1000, 1000.5),
        responsive_share=each(0.1, 0.1, 0, 0.5),
        elasticity=each(-1, -1, -0.2, -4),
    )
    count = 1 if areas == 2 else rng.integers(areas - 1, 2 * areas + 1)
    ends = np.array([rng.choice(areas, 2, replace=False) for _ in range(count)])
    limits = rng.choice([0.0, 200, 500, 1000, 3000], (2, count))
    times = pd.date_range("2025-01-01", periods=hours, freq="h", tz="UTC")
    return Case(tuple(map(str, range(areas))), times, markets, Ties(areas, *ends.T), *limits)


def optimum(outcome, hour, steps=1600):
    """Total surplus and prices from HiGHS, with each curve cut into steps of price."""
    m, ties, scenario = outcome.markets, outcome.case.ties, outcome.scenario
    columns = []  # area, MW into it for each MW taken, $/MWh, most MW
    for n in range(ties.areas):
        cap, lowest = m.price_cap[n, 0], m.c1[n, 0] + m.c3[n, 0]
        offers = np.geomspace(lowest, m.price_cap.max(), steps)
        output = m.q_max[n, 0] * (1 - ((offers - m.c3[n, 0]) / m.c1[n, 0]) ** (-1 / m.c2[n, 0]))
        costs = equation_2(m, (output[1:] + output[:-1]) / 2, n)
        columns += [(n, 1, 0, m.must_run[n, hour])]
        columns += [(n, 1, cost, mw) for cost, mw in zip(costs, np.diff(output), strict=True)]
        bids = np.append(0, np.geomspace(0.5, cap, steps))
        demand = equation_1(m, bids, n, hour)
        values, widths = (bids[1:] + bids[:-1]) / 2, -np.diff(demand)
        columns += [(n, -1, -cap, demand[-1])]
        columns += [
            (n, -1, -value, mw) for value, mw in zip(values, widths, strict=True) if mw > 1e-6
        ]
    area, sign, cost, most = map(np.array, zip(*columns, strict=True))
    balance = sparse.lil_array((ties.areas, len(cost) + len(ties.start)))
    balance[area, np.arange(len(cost))] = sign
    for n, (start, end) in enumerate(zip(ties.start, ties.end, strict=True), len(cost)):
        balance[start, n], balance[end, n] = -1, 1
    bounds = [(0, mw) for mw in most] + list(
        zip(-scenario.reverse_limit, scenario.limit, strict=True)
    )
    cost = np.append(cost, np.zeros(len(ties.start)))
    best = optimize.linprog(
        cost, A_eq=balance, b_eq=np.zeros(ties.areas), bounds=bounds, options={"presolve": False}
    )
    assert best.status == 0
    return -best.fun, best.eqlin.marginals


@pytest.mark.parametrize(
    ("seed", "areas"), sweep([(1, 2), (2, 2), (3, 2), (6, 4), (7, 6)], [(1, 2), (7, 6)])
)
def test_gains_and_prices_agree_with_a_linear_programme(seed, areas):
    for outcome in run_scenarios(random_case(seed, areas, hours=2), []):
        best = [optimum(outcome, hour) for hour in range(2)]
        total = sum(surplus for surplus, _ in best)
        if outcome.scenario.name == "stand_alone":
            alone = total
        assert outcome.gain == pytest.approx(total - alone, rel=2e-5, abs=0.5)
        prices = np.array([duals for _, duals in best]).T
        is_unique = outcome.schedule.generation > outcome.markets.must_run + 1
        assert outcome.schedule.price[is_unique] == pytest.approx(prices[is_unique], rel=0.004)


def test_two_areas_are_the_papers_truncated_flow():
    pairs = {"load": [3000, 16_000], "must_run": [500, 1000], "q_max": [10_000, 20_000]}
    areas = [one_area(**{name: pair[n] for name, pair in pairs.items()}) for n in (0, 1)]
    markets = Markets(
        **{k: np.vstack([vars(a)[k] for a in areas]) for k in [*pairs, *PAPER, "mean_price"]}
    )

    def price(n, export):
        def gap(mw):
            return (
                mw
                + pairs["must_run"][n]
                - export
                - equation_1(markets, equation_2(markets, mw, n), n)
            )

        return equation_2(markets, optimize.brentq(gap, 0, 0.99 * pairs["q_max"][n], xtol=1e-10), n)

    free = optimize.brentq(lambda mw: price(0, mw) - price(1, -mw), 0, 6000, xtol=1e-10)
    for limit in (0, 1000, 9000):
        schedule = clear(
            markets, Ties(2, np.array([0]), np.array([1])), np.array([limit]), np.array([50])
        )
        flow = min(free, limit)
        assert schedule.flow.item() == pytest.approx(flow, abs=1e-6)
        assert schedule.price.ravel() == pytest.approx([price(0, flow), price(1, -flow)], abs=1e-7)


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(2, 9))
def test_every_schedule_meets_the_conditions_of_an_optimum(seed, areas):
    case = random_case(seed, areas, hours=100)
    for outcome in run_scenarios(case, []):
        m, s, limits = outcome.markets, outcome.schedule, outcome.scenario
        room, room_back = limits.limit[:, None] - s.flow, limits.reverse_limit[:, None] + s.flow
        spread = s.price[case.ties.end] - s.price[case.ties.start]
        assert room.min() >= 0 and room_back.min() >= 0
        assert np.all(spread[room > 1e-5] < 1e-6) and np.all(spread[room_back > 1e-5] > -1e-6)
        net = s.generation - s.served
        np.subtract.at(net, case.ties.start, s.flow)
        np.add.at(net, case.ties.end, s.flow)
        assert np.abs(net).max() < 1e-5
        assert min(s.served.min(), s.generation.min(), s.price.min()) > -1e-6
        assert np.all(s.price[s.spilled > 1e-6] == 0)
        assert np.all((s.price >= m.price_cap)[s.unserved > 1e-6])
        assert np.all(s.served[s.price > m.price_cap] < 1e-6)


@settings(max_examples=4)
@given(st.integers(0, 10**6), st.integers(2, 6))
def test_gains_never_fall_as_one_tie_or_all_of_them_grow(seed, areas):
    case = random_case(seed, areas, hours=24)
    before = np.array([o.gain for o in run_scenarios(case, [1, 700])]).reshape(2, -1)
    assert np.all(before[:, 0] == 0) and np.diff(before).min() > -1e-3
    wider = replace(case, limit=case.limit + 300 * (np.arange(len(case.limit)) == 0))
    after = np.array([o.gain for o in run_scenarios(wider, [1, 700])]).reshape(2, -1)
    assert (after - before).min() > -1e-3


@pytest.mark.parametrize("seed", range(4))
def test_flows_in_a_mesh_do_not_depend_on_how_the_ties_are_listed(seed):
    case = random_case(seed, 7, hours=200)
    markets, ties = case.markets.inelastic(), case.ties
    one = clear(markets, ties, case.limit, case.reverse_limit)
    turned = Ties(7, ties.end[::-1], ties.start[::-1])
    other = clear(markets, turned, case.reverse_limit[::-1], case.limit[::-1])
    assert one.flow == pytest.approx(-other.flow[::-1], abs=1e-3)
    assert one.price == pytest.approx(other.price, abs=1e-6)
