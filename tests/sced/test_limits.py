"""Angle limits, interfaces, outages, and the flows that are written on request."""

from math import degrees, inf, radians

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from prd_settle.errors import InputError
from prd_settle.sced.engine import flow_limits
from tests.sced import reference
from tests.sced.cases import Results, at, bus, hourly, line, network, unit, write_case

TWO_UNITS = [unit(1, 500, 20), unit(2, 500, 50)]
TWO_BUSES = [bus(1), bus(2, 200)]
OUTAGES = "branch,start_ept,end_ept"


def angled(row, least, most):
    return [*row[:11], least, most]


@pytest.mark.parametrize(
    ("branch", "mw"),
    [
        (angled(line(1, 2, x=0.5), -30, 30), 200 * radians(30)),
        (angled(line(2, 1, x=0.5), -10, 30), 200 * radians(10)),
        (angled(line(1, 2, x=0.5, tap=2, shift=10), -30, 30), 100 * radians(20)),
        (angled(line(1, 2, x=-0.5), -10, 30), 200 * radians(10)),
        (angled(line(1, 2, x=0.5), -30, 0), 0),
    ],
)
def test_angle_limits_bound_the_flow(branch, mw, clear):
    result = clear(network(TWO_BUSES, TWO_UNITS, [branch]))
    assert (result.output(1), result.lmp()) == (approx([mw], abs=1e-6), [20, 50])
    assert result.summary("cost_usd") == approx([20 * mw + 50 * (200 - mw)], abs=0.005)
    row = result.table("binding_constraints").iloc[0]
    assert (row.limit_kind, row.limit_mw) == ("angle", approx(mw, abs=1e-6))


@pytest.mark.parametrize("branch", [angled(line(1, 2, x=9), 0, 0), line(1, 2, x=9)[:11]])
def test_two_zeros_or_no_columns_are_no_angle_limit(branch, clear):
    assert clear(network(TWO_BUSES, TWO_UNITS, [branch])).output() == [200, 0]


def test_a_lost_branch_has_no_angle_limit_to_break(clear):
    # The shifter must carry 10 MW or more, and carries 0 once lost. The line then has all 200.
    shifter = angled(line(1, 2, shift=degrees(-0.02)), degrees(-0.01), 360)
    text = network(TWO_BUSES, TWO_UNITS, [line(1, 2), shifter])
    result = clear(text, market="da", load_forecast=hourly(200), contingencies=["branch", "2"])
    assert (result.output()[:2], result.warnings) == ([200, 0], "")


def test_each_island_settles_its_own_tie(clear):
    # Bus 1 is at capacity, bus 2 at the end of a step, bus 3 short, and bus 4 at capacity.
    units = [unit(1, 100, 20), unit(2, 100, 10), unit(2, 50, 40), unit(3, 9, 1), unit(4, 100, 7)]
    assert clear(network([bus(n, 100) for n in (1, 2, 3, 4)], units)).lmp() == [20, 40, 5000, 7]


def test_an_interface_limits_a_sum_of_flows_by_direction_and_time(clear):
    # Two lines, drawn opposite ways, share the flow. In the third hour unit 2 is the cheaper.
    text = network([bus(1, 1), bus(2, 1)], TWO_UNITS, [line(1, 2), line(2, 1)])
    result = clear(
        text,
        market="da",
        load_forecast=hourly(400),
        offers=["interval_start_ept,unit,segment,price,mw", f"{at(24)},2,1,5,500"],
        interfaces=["interface,branch,weight", "East,1,", "East,2,-1"],
        interface_limits=[
            "interval_start_ept,interface,limit_mw,reverse_limit_mw",
            *(",East,120,30", f"{at(12)},East,250,"),
        ],
        with_flows=True,
    )
    assert result.column("interface_flows", "flow_mw")[:4] == [120, 200, -30, 120]
    assert result.column("interface_flows", "limit_mw")[:4] == [120, 250, 30, 120]
    assert result.column("branch_flows", "flow_mw")[:2] == [60, -60]
    assert result.lmp()[:6] == [20, 50, 20, 20, 20, 5]
    row = result.table("binding_constraints").iloc[0]
    assert (row.interface, row.limit_kind, row.shadow_price) == ("East", "interface", 30)
    assert pd.isna(row.branch)


def test_a_broken_interface_is_named_and_priced(clear):
    result = clear(
        network(TWO_BUSES, TWO_UNITS[:1], [line(1, 2)]),
        market="da",
        load_forecast=hourly(200),
        interfaces=["interface,branch", "East,1", "Open,1"],
        interface_limits=["interface,limit_mw", "East,150"],
    )
    assert result.lmp()[:2] == [20, 2020]
    assert "violation on interface East, of up to 50 MW" in result.warnings
    assert "no limit for some or all of the day: Open" in result.warnings


def test_rows_of_totals_are_left_out_with_a_warning(clear):
    # Were they read, the loss of branch 3 would hold the flow to 100 MW, and 20 MW would come in.
    result = clear(
        network(TWO_BUSES, TWO_UNITS, [line(1, 2, 50)] * 3 + [line(1, 1)]),
        market="da",
        load_forecast=hourly(200),
        interfaces=["interface,branch", "All,1", "All,2", "All Total,3", "Total,3"],
        interface_limits=["interface,limit_mw", "All,500"],
        contingencies=["contingency,branch", "loop,4", "Grand Total,3"],
        transactions=["bus,transaction_id,mw", "2,a,4", "2,b,6", "2,Total,10"],
        with_flows=True,
    )
    assert result.output()[:2] == [150, 40]
    assert set(result.column("interface_flows", "interface")) == {"All"}
    assert "row 4: rows whose interface is All Total, Total were left out" in result.warnings
    assert "row 4: rows whose transaction_id is Total were left out" in result.warnings


def test_an_outage_holds_for_every_interval_that_it_touches(clear):
    # Three lines of 50 MW must withstand the loss of the first: 100 MW, and 50 with one out.
    # With the first out there is none to lose, and with the others out it cannot be secured.
    text = network(TWO_BUSES, TWO_UNITS, [line(1, 2, 50)] * 3)
    outages = [OUTAGES, f"2,2025-07-15 00:07,{at(3)}", f"1,{at(4)},{at(5)}"]
    outages += [f"2,{at(6)},", f"3,{at(6)},{at(7)}", "3,2025-07-01 00:00,2025-07-15 00:00"]
    result = clear(
        text,
        load_forecast=hourly(200),
        contingencies=["branch", "1"],
        branch_outages=outages,
        with_flows=True,
    )
    assert result.output(1)[:8] == [100, 50, 50, 100, 100, 100, 50, 50]
    assert result.column("branch_flows", "in_service", branch=2)[:4] == [True, False, False, True]
    assert result.column("branch_flows", "flow_mw")[3:6] == [25, 0, 25]
    assert "during an outage these contingencies would cut off an island" in result.warnings


def test_an_outage_that_cuts_off_load_sheds_it_there_alone(clear):
    text = network([bus(1, 90), bus(2, 10)], TWO_UNITS[:1], [line(1, 2)])
    outage = ["branch,start_utc,end_utc", "1,2025-07-15T05:00Z,2025-07-15T06:00Z"]
    result = clear(text, market="da", load_forecast=hourly(100), branch_outages=outage)
    assert result.lmp()[:6] == [20, 20, 20, 5000, 20, 20]
    assert result.summary("load_payment_usd")[:3] == [2000, 1800, 2000]
    assert "outages cut off these buses: 2." in result.warnings


def test_faults_of_interfaces_and_outages_are_in_one_report(clear):
    with pytest.raises(InputError) as raised:
        clear(
            network(TWO_BUSES, TWO_UNITS, [line(1, 2)]),
            load_forecast=hourly(200),
            interfaces=["interface,branch", "East,7"],
            interface_limits=["interface,limit_mw", "West,5"],
            branch_outages=[OUTAGES, f"9,{at(1)},", f"1,{at(2)},{at(1)}", "1,2025-11-02 01:30,"],
        )
    said = [
        "interfaces.csv, row 2: branch 7 is unknown",
        "interface_limits.csv, row 2: interface West has no branches",
        "branch_outages.csv, row 2: branch 9 is unknown",
        "row 3: the outage of branch 1 does not end after it starts",
        "row 4: start_ept 2025-11-02 01:30 comes twice",
    ]
    assert [words for words in said if words not in str(raised.value)] == []


@pytest.mark.parametrize("penalty", [2000, inf])
def test_angles_in_the_program_give_what_distribution_factors_give(penalty, tmp_path, monkeypatch):
    made = reference.random_case(4, buses=30)
    made.lines = [(*branch[:5], round(branch[5] / 2.5, 3)) for branch in made.lines]
    case = reference.write(made, tmp_path / "case")
    dense = Results(case, "da", flow_penalty=penalty)
    monkeypatch.setattr(flow_limits.FlowLimits, "_is_too_dense", lambda self, _: bool(self.held))
    sparse = Results(case, "da", flow_penalty=penalty)
    assert len(dense.table("binding_constraints")) > 24
    assert sparse.lmp() == approx(dense.lmp(), abs=1e-4)
    assert sparse.summary("cost_usd") == approx(dense.summary("cost_usd"), abs=0.011)


def test_flows_are_written_on_request_and_a_stale_file_is_noticed(cli, tmp_path):
    lines = [line(1, 2, 150), line(2, 1, x=0.3), line(1, 2, status=0)]
    path = write_case(tmp_path / "case", network(TWO_BUSES, TWO_UNITS, lines))
    assert cli("sced", "--case", path, "--flows", "--out", "out").err == ""
    flows = pd.read_csv("out/branch_flows.csv")
    assert flows[["branch", "flow_mw"]].to_numpy().tolist() == [[1, 150], [2, -50]]
    assert np.array_equal(flows.limit_mw, [150, np.nan], equal_nan=True)
    assert (
        "branch_flows.csv, which is of an earlier"
        in cli("sced", "--case", path, "--out", "out").err
    )
