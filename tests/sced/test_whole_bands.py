"""Blocks and emergencies never cause a penalty that another choice of bands avoids."""

from math import inf

import numpy as np
import pytest
from pytest import approx

from tests.sced import stress
from tests.sced.cases import REGISTRATION, at, bus, five_minute, hourly, line, network, unit

CURVES = "prd_id,segment,price,mw"


def one_block(most, limit=0, *more_units):
    """500 MW at bus 2, of which 100 are a block at $100; and a $20 unit at bus 1."""
    return {
        "text": network(
            [bus(1), bus(2, 500)], [unit(1, most, 20), *more_units], [line(1, 2, limit)]
        ),
        "load_forecast": hourly(500),
        "prd_registrations": [f"{REGISTRATION},shape", "B,L,LSE,L,PSEG,2,0,100,block"],
        "prd_curves": [CURVES, "B,1,100,100"],
    }


@pytest.mark.parametrize(
    ("most", "limit", "penalty"), [(499, 0, 2000), (1000, 497, 2000), (1000, 497, inf)]
)
def test_a_block_goes_off_before_load_is_shed_or_a_line_overloaded(most, limit, penalty, clear):
    result = clear(**one_block(most, limit), flow_penalty=penalty)
    assert (set(result.prd("B")), set(result.output()), set(result.lmp(2))) == ({0}, {400}, {100})
    assert not any(result.column("binding_constraints", "violation_mw"))
    assert (set(result.summary("shortage_mw")), result.warnings) == ({0}, "")


def test_a_block_goes_off_before_reserve_is_short(clear):
    reserve = {"units": ["unit,reserve_mw", "1,50"], "reserve_requirements": ["reserve_mw", "11"]}
    result = clear(**one_block(510), **reserve, market="da")
    assert (set(result.prd("B")), result.warnings) == ({0}, "")


@pytest.mark.parametrize(("shape", "left", "gap"), [("smooth", 9, 0.08), ("block", 0, 60.83)])
def test_the_next_band_responds_where_that_is_cheaper(shape, left, gap, clear):
    # Smooth: 1 MW at $101 in place of $100. Block: 10 at $101 less 9 at $20, less $100. By 12.
    case = one_block(499)
    case["prd_registrations"].append(f"S,L,LSE,L,PSEG,2,0,10,{shape}")
    case["prd_curves"].append("S,1,101,10")
    result = clear(**case)
    assert (set(result.prd("B")), set(result.prd("S")), set(result.lmp())) == ({100}, {left}, {100})
    assert (set(result.summary("rounding_gap_usd")), result.warnings) == ({gap}, "")
    assert set(result.prd("S", "held_by")) == {"whole_bands"}


def test_a_dearer_block_goes_off_alone_where_nothing_else_balances(clear):
    # The unit runs from 490 to 499 MW. The 100 MW block is too wide, and the 5 MW one fits.
    case = one_block(499) | {"units": ["unit,min_mw", "1,490"]}
    case["prd_registrations"][1] = "B,L,LSE,L,PSEG,2,0,105,block"
    case["prd_curves"] = [CURVES, "B,1,300,5", "B,2,100,100"]
    result = clear(**case, market="da")
    assert (set(result.prd("B")), set(result.output()), result.warnings) == ({100}, {495}, "")


def test_where_every_choice_has_a_penalty_firm_load_is_kept_and_the_price_shows_it(clear):
    result = clear(**one_block(499), units=["unit,min_mw", "1,490"], market="da")
    assert (set(result.summary("shortage_mw")), set(result.summary("surplus_mw"))) == ({0}, {90})
    assert set(result.lmp()) == {-5000}
    assert "priced at $-5,000.00/MWh. In 24 intervals, PRD bands that must" in result.warnings


def test_the_surplus_of_an_emergency_has_the_price_that_its_warning_quotes(clear):
    # 1 MW is lacking, so all 100 go off. The unit comes down from 495 MW by 10 an interval.
    case = one_block(499) | {"load_forecast": five_minute(*[495] * 12, 500)}
    case["prd_registrations"] = [f"{REGISTRATION},mesl_mw", "B,L,LSE,L,PSEG,2,0,100,0"]
    events = ["start_ept,end_ept,action", f"{at(12)},{at(36)},max_emergency_generation"]
    result = clear(**case, units=["unit,ramp_mw_per_min", "1,2"], emergency_events=events)
    assert result.summary("surplus_mw")[11:22] == [0, *range(85, 0, -10), 0]
    assert result.lmp(2)[11:22] == [20, *[-5000] * 9, 100]
    assert result.summary("load_payment_usd")[12] == approx(400 * -5000 / 12, abs=0.005)
    assert "surplus of up to 85 MW in 9 intervals" in result.warnings
    assert "priced at $-5,000.00/MWh" in result.warnings


@pytest.mark.parametrize("seed", [0, 7])
def test_stressed_days_beside_an_exact_integer_program(seed, tmp_path):
    found = stress.check_day(seed, tmp_path / "case")
    assert (found["avoidable"], found["unpriced"], found["not whole"]) == (0, 0, 0)
    assert found["rounded"] > 0


def test_unserved_load_is_not_billed(clear):
    # Three islands of 100 MW. The first has 80 MW of supply and 10 of PRD; the second 90 and 30.
    text = network(
        [bus(n, 100) for n in (1, 2, 3)],
        [unit(1, 80, 20), unit(2, 90, 30), unit(3, 100, 10), unit(3, 50, 40)],
    )
    result = clear(
        text,
        load_forecast=hourly(300),
        prd_registrations=[REGISTRATION, "A,L,LSE,L,PSEG,1,0,10", "B,L,LSE,L,PSEG,2,0,30"],
        prd_curves=[CURVES, "A,1,500,10", "B,1,250,30"],
    )
    assert result.lmp()[:3] == [5000, 250, 40]
    assert (set(result.summary("load_mw")), set(result.summary("shortage_mw"))) == ({270}, {10})
    payment = (80 * 5000 + 90 * 250 + 100 * 40) / 12
    assert np.unique(result.summary("load_payment_usd")) == approx([payment], abs=0.005)
