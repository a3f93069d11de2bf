"""Load by bus, a case's own zones, and hourly forecasts that slope."""

import pytest
from pytest import approx

from prd_settle.errors import InputError
from tests.sced.cases import REGISTRATION, at, bus, hourly, line, network, unit

# There are no lines, so each bus's own unit shows its load.
LOCAL = network(
    [bus(1, 30), bus(2, 10), bus(3)],
    [unit(n, 500, 10 * n, least=-50) for n in (1, 2, 3)],
)


def forecast(*series):
    """Hourly rows. A series is its zone, bus and MW."""
    rows = (f"{at(12 * hour)},{cells}" for cells in series for hour in range(24))
    return ["interval_start_ept,zone,bus,load_mw", *rows]


@pytest.mark.parametrize(
    ("series", "loads"),
    [
        ([",1,5", ",2,-7", ",3,40"], [5, -7, 40]),
        ([",,100", ",3,20"], [60, 20, 20]),
        ([",,100", ",1,0"], [0, 100, 0]),
        (["AEP,,50", "PSEG,,9", "AEP,3,20"], [30, 9, 20]),
        (["AEP,,50", ",2,8"], [50, 8, 0]),
    ],
)
def test_a_bus_may_have_its_own_part_of_the_forecast(series, loads, clear):
    buses = ["bus,zone", "1,AEP", "2,PSEG", "3,AEP"]
    result = clear(LOCAL, market="da", load_forecast=forecast(*series), buses=buses)
    assert (result.output()[:3], result.warnings) == (loads, "")


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (forecast(",1,5"), "has no rows for these buses, which have a Pd: 2"),
        (forecast(",1,5", ",2,5")[:-1], "bus 2 has no load for hour ending 24"),
        (forecast(",,10", ",3,12"), "the network has up to 2 MW less load than its buses"),
        (forecast(",,20", ",1,5", ",2,5"), "up to 10 MW more load than its buses"),
        (forecast(",,20", ",9,5"), "bus 9 is not in network.m"),
        (forecast(",,20", "PSEG,1,5"), "bus 1 is in AEP, not PSEG"),
        (forecast(",,20", "AEP,1,5", ",1,6"), "bus 1 has two loads for one time"),
        (forecast(",,-20"), "load_mw -20 is negative"),
    ],
)
def test_a_forecast_by_bus_that_does_not_add_up(rows, said, clear):
    with pytest.raises(InputError, match=said):
        clear(LOCAL, market="da", load_forecast=rows, buses=["bus,zone", "1,AEP"])


def test_load_by_bus_is_shed_where_it_is(clear):
    text = network([bus(1, 50), bus(2)], [unit(1, 80, 10)], [line(1, 2)])
    result = clear(text, market="da", load_forecast=forecast(",1,0", ",2,100"), with_flows=True)
    assert (result.summary("load_mw")[0], result.column("branch_flows", "flow_mw")[0]) == (80, 80)


def test_a_case_may_name_its_own_zones(clear):
    case = {
        "load_forecast": forecast("North,,60", "south,,10"),
        "prd_registrations": [REGISTRATION, "p,A,LSE,A,NORTH,1,0,5"],
        "prd_curves": ["prd_id,segment,price,mw", "p,1,5,5"],
        "market": "da",
    }
    result = clear(LOCAL, buses=["bus,zone,zone_pnode_id", "1,North,", "2,South,77"], **case)
    assert (result.lmp(9_000_000_001)[0], result.lmp(77)[0]) == (10, 20)
    assert result.output()[:2] == [55, 10]
    assert "priced under made-up pnodes: North as 9000000001." in result.warnings
    with pytest.raises(InputError, match=r"(?s)zone 'south' is unknown.*the buses table has"):
        clear(LOCAL, buses=["bus,zone", "1,North", "2,Sud"], **case)
    with pytest.raises(InputError, match=r"(?s)second zone_pnode_id, 8.*both be priced as pnode 8"):
        buses = ["bus,zone,zone_pnode_id", "1,North,7", "3,North,8", "2,South,8"]
        clear(LOCAL, buses=buses, **case)


def test_interpolation_takes_the_false_spikes_out_of_an_hourly_forecast(clear):
    case = {
        "text": network([bus(1, 1)], [unit(1, 500, 10)]),
        "load_forecast": hourly(100, 160),
        "units": ["unit,ramp_mw_per_min", "1,2"],
    }
    stepped = clear(**case)
    assert stepped.lmp()[11:13] == [10, 5000]
    assert "Give --interpolate" in stepped.warnings
    sloped = clear(**case, interpolate=True)
    assert (set(sloped.lmp()), sloped.warnings) == ({10}, "")
    assert sloped.output()[:20] == [*[100] * 6, *(102.5 + 5 * n for n in range(12)), 160, 160]
    assert sum(sloped.output()) == approx(12 * (100 + 23 * 160))
    assert clear(**case, market="da", interpolate=True).output()[:2] == [100, 160]
