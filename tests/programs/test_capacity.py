"""FLEX has committed 40 MW in BGE. Nominal values: A, 40 − 10 × 1 = 30; B, 20 − 8 × 1.25 = 10.

A's curve calls for a reduction from $200, and B's from $500. Net CONE of 360 makes an interval's
rate 360 × 365 ÷ 30 ÷ 12 = $365 a MW.
"""

from decimal import Decimal

import pytest

from tests.programs.conftest import DAY, by_hour

REGISTRATIONS = (
    "prd_id,provider,provider_type,lse,zone,pnode_id,max_mw,commitment,plc_mw,fsl_mw,loss_factor"
)
A, B = "A,FLEX,CSP,ACME,BGE,7,30,rpm,40,10,1", "B,FLEX,CSP,ACME,BGE,7,10,rpm,20,8,1.25"
RATES = (
    "start_date,zone,scaling_factor,forecast_pool_requirement,capacity_price,net_cone,auction_price"
)


@pytest.fixture
def folder(folder):
    folder.write("prd_registrations", REGISTRATIONS, A, B)
    folder.write("prd_curves", "prd_id,segment,price,mw", "A,1,200,30", "B,1,500,10")
    folder.write("capacity_rates", RATES, "2021-06-01,BGE,1,0.9,300,360,100")
    commit(folder, 40)
    events(folder, "17:00,18:00,voltage_reduction")
    folder.prices(by_hour(50, {18: 600}))
    loads(folder, by_hour(40, {18: 16}), by_hour(16, {18: 8}))
    return folder


def commit(folder, mw):
    header = "start_date,provider,zone,base_auction_mw"
    folder.write("prd_commitments", header, f"2021-06-01,FLEX,BGE,{mw}")


def events(folder, *spans, day=DAY, more=""):
    rows = (f"{day} {span.replace(',', f',{day} ', 1)}" for span in spans)
    folder.write("emergency_events", f"start_ept,end_ept,action{more}", *rows)


def loads(folder, a, b, **when):
    folder.series("prd_load_a", "prd_id,load_mw", "A", a, **when)
    folder.series("prd_load_b", "prd_id,load_mw", "B", b, **when)


def figures(folder, table, *names):
    return [
        tuple(Decimal(row[name]) if row[name] else None for name in names)
        for row in folder.rows(table)
    ]


def assess(folder, *options, day=DAY):
    """Each interval's or test's expected and actual MW, and its charge."""
    folder.last = run = folder.run("prd", "compliance", "--format", "csv", *options, day=day)
    assert run.status == 0, run.err
    return figures(folder, "prd_shortfalls", "expected_mw", "actual_mw", "charge_usd")


def check(folder):
    folder.last = folder.run("prd", "check", "--format", "csv")
    rows = [row for row in folder.rows("prd_findings") if row["section"].startswith("§3A")]
    return [(row["prd_id"], row["severity"], row["rule"]) for row in rows]


def test_check_sets_registered_against_committed_mw(folder):
    assert check(folder) == []
    commit(folder, 50)
    assert check(folder) == [("", "warning", "under_registered")]
    # 10 MW × 0.9 × (300 + 60)
    assert "10 MW short, at a penalty of $3,240.00 a day (Manual 18 §3A.6.1)" in folder.last.out
    assert figures(folder, "prd_registered", "nominal_mw", "credit_usd") == [(40, -13_500)]


def test_check_finds_a_commitment_with_nothing_registered(folder):
    folder.write("prd_registrations", f"{REGISTRATIONS},end_date", f"{A},2025-01-01")
    assert check(folder) == [("", "warning", "under_registered")]
    assert "40 MW short" in folder.last.out


def test_check_does_not_take_an_unknown_value_for_zero(folder):
    folder.write("prd_registrations", REGISTRATIONS, A.removesuffix("1"), B.replace(",8,", ",18,"))
    assert check(folder) == [
        ("B", "warning", "no_nominal_value"),
        ("A", "not_checked", "under_registered"),
    ]


def test_registrations_net_over_the_zone(folder):
    # A gives 40 − 16 = 24, and B 20 − 8 × 1.25 = 10.
    assert assess(folder) == [(40, 34, 6 * 365)] * 12
    cap = Decimal("1.5") * 365 * 36 * 100
    assert figures(folder, "prd_exposure", "cap_usd", "exposure_usd") == [(cap, 12 * 6 * 365)]
    assert "26,280.00" in folder.last.out


def test_a_registration_whose_curve_asks_nothing_is_not_measured(folder):
    commit(folder, 60)
    folder.prices(by_hour(50, {18: 200}))
    assert assess(folder) == [(45, 24, 21 * 365)] * 12


def test_an_hourly_reduction_goes_into_the_whole_intervals_measured(folder):
    events(folder, "17:38,18:00,voltage_reduction")
    loads(folder, by_hour(40, {18: 35}), by_hour(16, {18: 8}))
    # A: 5 × 12 ÷ 4 = 15. B: 10 × 12 ÷ 4, but no more than its 20 MW.
    assert assess(folder) == [(40, 35, 5 * 365)] * 4


def test_five_minute_load_is_measured_as_it_is_and_a_bonus_is_in_mw(folder):
    events(folder, "17:00,17:10,voltage_reduction")
    a = [40] * 288
    a[17 * 12 : 17 * 12 + 2] = 50, -3
    loads(folder, a, [8] * 288, minutes=5)
    assert assess(folder) == [(40, 10, 30 * 365), (40, 50, 0)]
    assert figures(folder, "prd_shortfalls", "bonus_mw") == [(0,), (10,)]


def test_an_action_that_pjm_did_not_assess_costs_nothing(folder):
    events(folder, "17:00,18:00,emergency_purchases,false", more=",assessed")
    assert assess(folder) == []


@pytest.mark.parametrize(
    ("day", "year_days", "price"),
    [("2023-07-15", 366, 360), ("2025-05-31", 365, 360), (DAY, 365, 1)],
)
def test_the_years_cap(folder, day, year_days, price):
    folder.write("capacity_rates", RATES, "2021-06-01,BGE,1,0.9,300,360,1")
    events(folder, "17:00,18:00,voltage_reduction", day=day)
    folder.prices(by_hour(600), day=day)
    loads(folder, by_hour(40), by_hour(16), day=day)
    assess(folder, day=day)
    charge, cap = 12 * 40 * year_days, Decimal("1.5") * year_days * 36 * price
    names = ("performance_usd", "cap_usd", "exposure_usd")
    assert figures(folder, "prd_exposure", *names) == [(charge, cap, min(charge, cap))]


def test_a_missing_term_leaves_the_dollars_empty(folder):
    folder.write("capacity_rates", RATES, "2021-06-01,BGE,1,0.9,300,,100")
    assert assess(folder) == [(40, 34, None)] * 12
    assert figures(folder, "prd_exposure", "exposure_usd") == [(None,)]
    assert "for want of net_cone" in folder.last.err


@pytest.mark.parametrize(("committed", "expected"), [(36, 36), (50, 40)])
def test_a_test_is_a_two_hour_mean_netted_over_the_zone(folder, committed, expected):
    commit(folder, committed)
    events(folder, "13:00,15:00,test")
    loads(folder, by_hour(40, {14: 25, 15: 15}), by_hour(16, {14: 4, 15: 4}))
    # A gives (15 + 25) ÷ 2 and B 15. No more is expected than is registered.
    assert assess(folder) == [(expected, 35, (expected - 35) * Decimal("0.9") * 360 * 365)]
    assert folder.rows("prd_compliance") == []
    assert folder.last.err == ""


def test_a_test_after_all_have_passed_is_warned_of_and_costs_nothing(folder):
    events(folder, "09:00,11:00,test", "13:00,15:00,test")
    loads(folder, by_hour(40, {10: 10, 11: 10}), by_hour(16, {10: 8, 11: 8}))
    assert assess(folder) == [(40, 40, 0)]
    assert f"FLEX in BGE: the test at 13:00 on {DAY} does not count" in folder.last.err
    assert "09:00" not in folder.last.err


def test_a_test_needs_its_load(folder):
    events(folder, "13:00,15:00,test")
    loads(folder, by_hour(40, {15: None}), by_hour(16))
    run = folder.run("prd", "compliance")
    assert run.status == 2
    assert "A lacks load for some of the test that began at 13:00" in run.err


def test_over_several_days_an_emergency_excuses_the_test_of_those_that_it_measured(folder):
    later = "2025-07-17"
    events(folder, "17:00,18:00,voltage_reduction")
    folder.write(
        "emergency_events_2", "start_ept,end_ept,action", f"{later} 13:00,{later} 15:00,test"
    )
    folder.prices(by_hour(50, {18: 200}))
    folder.prices(by_hour(50), name="rt_lmp_2", day=later)
    for prd, load in (("A", 40), ("B", 12)):
        folder.series(f"prd_load_{prd}2", "prd_id,load_mw", prd, by_hour(load), day=later)
    test = 5 * Decimal("0.9") * 360 * 365
    assert assess(folder, "--start", DAY, "--end", later, day=None) == [(30, 24, 6 * 365)] * 12 + [
        (10, 5, test)
    ]
    assert figures(folder, "prd_exposure", "exposure_usd") == [(12 * 6 * 365 + test,)]
