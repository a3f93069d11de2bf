"""The network and its units, on cases solved on paper. Day-ahead keeps them short."""

from datetime import date
from math import degrees, inf

import pytest
from pytest import approx

from tests.sced.cases import at, bus, five_minute, hourly, line, network, unit

TWO_UNITS = [unit(1, 500, 10), unit(2, 500, 30)]


def test_triangle_prices_components_and_zones(clear):
    # Equal reactances: 2/3 of unit 1 and 1/3 of unit 2 take branch 1-3. With a + b = 150 and
    # 2a/3 + b/3 = 80, a = 90 and b = 60. A MW more at bus 3 takes -1 of a and +2 of b: $50.
    # Bus 4 hangs on bus 2 with 50 MW more, which unit 2 serves.
    text = network(
        [bus(1), bus(2), bus(3, 150), bus(4, 50)],
        TWO_UNITS,
        [line(1, 2), line(2, 3), line(3, 1, 80), line(2, 4)],
    )
    buses = ["bus,zone,pnode_id", "1,AEP,", "2,PS,702", "3,PSEG,703", "4,PSEG,704"]
    result = clear(text, market="da", load_forecast=hourly(200), buses=buses)
    first = result.table("da_lmp").head(6)
    assert first.pnode_id.tolist() == [1, 702, 703, 704, 51301, 8445784]
    assert first.lmp.tolist() == [10, 30, 50, 30, 45, 10]  # (150 × 50 + 50 × 30) / 200 = 45
    assert first.congestion.tolist() == [-35, -15, 5, -15, 0, -35]
    assert set(first.energy) == {45}
    assert result.output()[:2] == [90, 110]
    row = result.table("binding_constraints").iloc[0]
    assert (row.branch, row.flow_mw, row.limit_mw, row.shadow_price) == (3, -80, 80, 60)
    assert result.summary("cost_usd")[0] == 90 * 10 + 110 * 30
    assert result.summary("load_payment_usd")[0] == 9000


def test_tap_and_phase_shift(clear):
    # b is 1000 MW/rad on the line, and 100 / (0.1 × 2) = 500 on the transformer. The line is full
    # at 0.06 rad, and then the transformer carries 500 × (0.06 − 0.02) = 20.
    lines = [line(1, 2, 60), line(1, 2, tap=2, shift=degrees(0.02))]
    assert clear(network([bus(1), bus(2, 100)], TWO_UNITS, lines)).output() == [80, 20]


def test_what_is_out_of_service_is_dropped_and_gs_and_pmin_count(clear):
    text = network(
        [bus(1), bus(2, 100, gs=5), bus(3, 40, kind=4), bus(4)],
        [unit(1, 500, 10), unit(2, 500, 30, least=25), unit(2, 500, 1, status=0), unit(3, 50, 1)],
        [line(1, 2), line(1, 2, 1, x=0, status=0), line(2, 3)],
    )
    result = clear(text)
    assert result.output() == [80, 25]
    assert result.column("rt_lmp", "pnode_id") == [1, 2]
    assert "40 MW of load is left out" in result.warnings


def test_each_island_has_its_own_price(clear):
    result = clear(network([bus(1, 30), bus(2, 10)], TWO_UNITS))
    assert result.lmp() == [10, 30]
    assert result.summary("system_price") == [15]


def test_piecewise_and_quadratic_costs_are_exact(clear):
    # Unit 1: $10 to 50 MW, then $20 and on past its last point. Unit 2: 0.1p² + 20p + 7 from
    # 20 to 120 MW, so $447 at its minimum; at 45 MW, $1,109.50 and $29 for the next.
    piecewise = unit(1, 120, cost=[1, 0, 0, 3, 0, 100, 50, 600, 100, 1600])
    quadratic = unit(1, 120, least=20, cost=[2, 0, 0, 3, 0.1, 20, 7, 0, 0, 0])
    text = network([bus(1, 1)], [piecewise, quadratic])
    result = clear(text, market="da", load_forecast=hourly(60, 130, 165))
    assert result.lmp()[:3] == [10, 20, 29]
    assert result.summary("cost_usd")[:3] == [500 + 447, 1800 + 447, 2000 + 1109.5]


def test_at_a_breakpoint_the_price_is_the_next_megawatts_from_either_side(clear):
    text = network([bus(1, 1)], [unit(1, 100, 10), unit(1, 100, 14)])
    result = clear(text, market="da", load_forecast=hourly(50, 100, 150, 100, 200))
    assert result.lmp()[:5] == [10, 14, 14, 14, 14]  # at 200 there is no next, so it is the last
    assert not result.warnings


def test_a_line_that_is_just_full_prices_the_next_megawatt_too(clear):
    text = network([bus(1), bus(2, 1)], TWO_UNITS, [line(1, 2, 100)])
    assert clear(text, market="da", load_forecast=hourly(100, 50, 150, 100)).lmp(2)[:4] == [
        *(30, 10, 30, 30)
    ]


def test_units_and_offers_override_the_file_by_time(clear):
    text = network([bus(1, 1)], [*[unit(1, 500, p) for p in (10, 90)], unit(1, 20, 5, status=0)])
    units = ["interval_start_ept,unit,status,min_mw,max_mw", ",1,,,100"]
    units += [f"{at(12)},1,off,,", f"{at(24)},3,on,,", f"{at(36)},2,,60,"]
    offers = ["interval_start_ept,unit,segment,price,mw", ",1,1,20,70", ",1,2,40,50"]
    offers += [f"{at(48)},1,1,33,90"]
    result = clear(text, market="da", load_forecast=hourly(80), units=units, offers=offers)
    assert result.lmp()[:6] == [40, 90, 20, 20, 33, 40]
    assert result.output(1)[:6] == [80, 0, 60, 20, 80, 80]
    assert result.summary("cost_usd")[0] == 70 * 20 + 10 * 40
    assert "offer less than their maximum, and run no higher: 1" in result.warnings


def test_ramps_bind_both_ways_and_a_five_minute_row_holds_for_its_interval(clear):
    # Unit 1 moves 10 MW an interval. Coming down to 105 it can reach only 110: a surplus.
    text = network([bus(1, 1)], [unit(1, 500, 10), unit(1, 500, 30)])
    units = ["interval_start_ept,unit,ramp_mw_per_min,status", ",1,2,", f"{at(7)},1,,off"]
    result = clear(text, load_forecast=five_minute(100, 125, 125, 120, 105, 105), units=units)
    assert result.output(1)[:10] == [100, 110, 120, 120, 110, 105, 105, 0, 10, 20]
    assert result.lmp()[:6] == [10, 30, 30, 10, -5000, 10]
    assert "Energy surplus of up to 5 MW in 1 interval (hour ending 1 " in result.warnings


def test_one_row_off_the_hour_shortens_the_rows_of_that_unit_alone(clear):
    case = {
        "text": network([bus(1, 1)], [unit(1, 50, 10), unit(1, 50, 20), unit(1, 200, 30)]),
        "load_forecast": hourly(150),
        "units": [
            "interval_start_ept,unit,max_mw",
            f"{at(0)},1,40",
            f"{at(2)},1,30",
            f"{at(0)},2,5",
        ],
    }
    result = clear(**case)
    assert (result.output(1)[:4], result.output(2)[:13]) == ([40, 50, 30, 50], [*[5] * 12, 50])
    assert clear(**case, market="da").output(1)[:2] == [40, 50]


def test_zonal_forecast_losses_and_transactions(clear):
    # PSEG's 90 MW and 9 of losses go 2:1 to buses 2 and 3, so 33 are drawn behind the 20 MW line.
    text = network(
        [bus(1, 7), bus(2, 20), bus(3, 10)],
        [unit(1, 500, 10), unit(3, 500, 30)],
        [line(1, 2), line(2, 3, 20)],
    )
    forecast = ["interval_start_ept,zone,load_mw,loss_mw"]
    forecast += [f"{at(12 * n)},PSEG,90,9" for n in range(24)]
    forecast += [f"{at(n)},AEP,{40 + 20 * (n % 2)}," for n in range(288)]
    result = clear(
        text,
        market="da",
        load_forecast=forecast,
        buses=["bus,zone", "1,AEP", "2,PSEG", "3,PSEG"],
        transactions=["interval_start_ept,bus,mw", ",3,5", f"{at(12)},3,-5"],
    )
    assert result.output(2)[:3] == [8, 18, 8]
    assert result.output(1)[:3] == [136, 136, 136]
    assert set(result.column("da_lmp", "loss")) == {0}


def test_contingencies_alone_together_and_splitting(clear):
    # Three like lines of 50 MW carry 150 intact, 100 with one lost, and 50 with two.
    text = network(
        [bus(1), bus(2, 200), bus(3, 10)], TWO_UNITS, [*[line(1, 2, 50)] * 3, line(2, 3)]
    )
    day = {"market": "da", "load_forecast": hourly(210)}
    one = clear(text, contingencies=["branch", "1", "4"], **day)
    assert one.output(1)[0] == 100
    assert set(one.column("binding_constraints", "contingency")) == {"branch 1"}
    assert "cut off an island, and are not secured: branch 4" in one.warnings
    two = clear(text, contingencies=["contingency,branch", "tower,1", "tower,2"], **day)
    assert two.output(1)[0] == 50
    row = two.table("binding_constraints").iloc[0]
    assert (row.branch, row.contingency, row.flow_mw, row.shadow_price) == (3, "tower", 50, 20)


def test_reserve_and_regulation_carry_their_lost_opportunity(clear):
    # Only unit 1 holds reserve, and gives up $30 − $10 on each MW: $2 + $20. Only unit 2
    # regulates. At a load of 50 it must run 10 MW in unit 1's place to do so: $5 + $20.
    text = network([bus(1, 1)], [unit(1, 100, 10), unit(1, 100, 30)])
    units = ["unit,reserve_mw,reserve_price,regulation_mw,regulation_price", "1,40,2,,", "2,,,15,5"]
    required = ["interval_start_ept,reserve_mw,regulation_mw,reserve_shortage_price", ",20,10,300"]
    required += [f"{at(24)},55,0,", f"{at(36)},40,,"]
    result = clear(
        text,
        market="da",
        load_forecast=hourly(120, 50),
        units=units,
        reserve_requirements=required,
    )
    prices = result.table("reserve_prices").head(4)
    assert prices.reserve_price.tolist() == [22, 2, 300, 2]
    assert prices.regulation_price.tolist() == [5, 25, 0, 25]
    assert prices.reserve_shortage_mw.tolist() == [0, 0, 15, 0]
    assert result.output()[:4] == [80, 40, 40, 10]
    assert result.summary("cost_usd")[0] == 80 * 10 + 40 * 30 + 20 * 2 + 10 * 5
    assert "Shortage of spinning reserve of up to 15 MW" in result.warnings


def test_a_shortage_has_a_price_and_a_warning(clear):
    result = clear(network([bus(1, 130)], [unit(1, 100, 10)]))
    assert (result.lmp(), result.summary("shortage_mw")) == ([5000], [30])
    assert "Energy shortage of up to 30 MW" in result.warnings
    assert "priced at $5,000.00/MWh" in result.warnings
    pinned = clear(network([bus(1, 100)], [unit(1, 100, 10, least=100)]))
    assert "at the shortage price of $5,000.00/MWh in 1 interval with no" in pinned.warnings


def test_load_is_shed_only_after_the_dearest_offer(clear):
    assert clear(network([bus(1, 90)], [unit(1, 100, 9000)])).lmp() == [9000]


def test_a_line_is_overloaded_at_the_penalty_or_load_is_shed_behind_it(clear):
    text = network([bus(1, 50), bus(2, 100)], [unit(1, 500, 10)], [line(1, 2, 80)])
    soft = clear(text)
    assert soft.lmp() == [10, 2010]
    assert soft.column("binding_constraints", "violation_mw") == [20]
    assert "Flow limit violation on branch 1, of up to 20 MW" in soft.warnings
    hard = clear(text, flow_penalty=inf)
    assert (hard.lmp(), hard.summary("shortage_mw")) == ([10, 5000], [20])
    assert hard.column("binding_constraints", "violation_mw") == [0]


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 11, 2), 25), (date(2026, 3, 8), 23)])
def test_days_when_the_clocks_change(clear, day, hours):
    labels = ["1", "2", *["2*", "3"] * (hours == 25), *map(str, range(4, 25))]
    forecast = ["date,hour_ending,load_mw", *(f"{day},{h},{n}" for n, h in enumerate(labels, 1))]
    text = network([bus(1, 1)], [unit(1, 100, 10)])
    result = clear(text, market="da", day=day, load_forecast=forecast)
    assert result.summary("hour_ending") == labels
    assert result.summary("load_mw") == approx(list(range(1, hours + 1)))
