"""`sced` on the sample case, and its way into settlement."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pandas as pd

from prd_settle.config import Config
from prd_settle.inputs import read_tables
from prd_settle.inputs.tables.prd import PRD_CURVES, PRD_DISPATCH, PRD_REGISTRATIONS
from prd_settle.inputs.tables.settlement import DA_DEMAND, DA_LMP
from prd_settle.market.choices import Market
from prd_settle.sced.case.checks import settled_otherwise
from prd_settle.sced.case.reading import read_case
from tests.sced.cases import REGISTRATION, at, bus, hourly, network, unit, write_case

DAY = ("--day", "2025-07-15")
ONE_BUS = network([bus(1, 1)], [unit(1, 100, 10)])
HOURS = [at(12 * n) for n in range(24)]
FIFTY_MW = {
    "rt_load": ["interval_start_ept,lse,zone,load_mw", *(f"{h},A,PSEG,50" for h in HOURS)],
    "da_lmp": [
        "interval_start_ept,pnode_id,lmp",
        *(f"{h},{pnode},10" for h in HOURS for pnode in (1, 51301)),
    ],
}


def small_case(prd_id):
    registrations = [REGISTRATION, f"{prd_id},A,LSE,A,PSEG,1,5,5"]
    return {"load_forecast": hourly(50), "prd_registrations": registrations}


def test_the_prd_of_the_sample_respond_and_set_prices(cli, sample):
    run = cli("sced", "--case", sample / "case", *DAY, "--out", "rt")
    assert (run.status, run.err) == (0, "")
    assert "288 real-time intervals" in run.out
    prices = pd.read_csv("rt/rt_lmp.csv", dtype=str)
    assert len(prices) == 288 * (9 + 4)
    assert set(prices.price_status) == {"modeled"}
    lmp, *parts = (prices[c].map(Decimal) for c in ("lmp", "energy", "congestion", "loss"))
    assert (lmp == sum(parts)).all() and parts[1].any()
    response = pd.read_csv("rt/prd_response.csv")
    assert set(response.prd_id[response.reduction_mw > 0]) == {"ACME-1", "ACME-2", "BRIGHT-1"}
    assert response.sets_price.any()


def test_a_case_settles_as_its_folder_does_and_may_be_interpolated(cli, tmp_path):
    # A step of 60 MW is too steep for the unit, and a slope of 5 MW an interval is not.
    prd = {
        "prd_registrations": [REGISTRATION, "p,A,LSE,A,PSEG,1,0,5"],
        "prd_curves": ["prd_id,segment,price,mw", "p,1,30,2", "p,2,8,3"],
    }
    ramped = {"units": ["unit,ramp_mw_per_min", "1,2"], "buses": ["bus,zone", "1,PSEG"]}
    case = write_case(tmp_path / "case", ONE_BUS, load_forecast=hourly(20, 80), **ramped, **prd)
    write_case(tmp_path / "input", "", **FIFTY_MW, **prd)
    assert cli("sced", "--case", case, *DAY, "--interpolate", "--out", "rt").err == ""
    settle = (
        "compute",
        *DAY,
        "--input",
        "input",
        "--no-da-position",
        "--no-store",
        "--format",
        "csv",
    )
    assert cli(*settle, "--input", "rt", "--out", "named").status == 0
    run = cli(*settle, "--case", case, "--interpolate", "--out", "direct")
    assert (run.status, "differ" in run.err, "shortage" in run.err) == (0, False, False)
    assert f"{24 * 50 * 10:,.2f}" in run.out
    for name in ("charges.csv", "prd_attribution.csv", "statement.csv"):
        assert (tmp_path / "named" / name).read_bytes() == (tmp_path / "direct" / name).read_bytes()
    assert pd.read_csv("direct/prd_attribution.csv").reduction_mwh.tolist() == [3] * 24
    run = cli(*settle, "--interpolate")
    assert (run.status, "no case is named" in run.err) == (2, True)


def test_day_ahead_gives_the_same_bytes_twice_and_no_real_time_consumption(cli, sample, tmp_path):
    for out in ("one", "two"):
        assert (
            cli("sced", "--case", sample / "case", *DAY, "--market", "da", "--out", out).status == 0
        )
    files = {file.name: file.read_bytes() for file in (tmp_path / "one").iterdir()}
    assert files == {file.name: file.read_bytes() for file in (tmp_path / "two").iterdir()}
    assert {"da_lmp.csv", "da_demand.csv"} < set(files)
    tables = (DA_LMP, DA_DEMAND, PRD_DISPATCH)
    with read_tables([tmp_path / "one"], tables, date(2025, 7, 15), Config()) as data:
        assert data.warnings == []
        assert (len(data.frame("da_demand")), len(data.frame("prd_dispatch"))) == (24 + 12, 0)
    own = {"da_demand": pd.read_csv("one/da_demand.csv").assign(bid_id="own").head(1)}
    with read_tables([own, tmp_path / "one"], tables, date(2025, 7, 15), Config()) as data:
        assert "da_demand.csv, are added to the demand in" in str(data.warnings)


def test_a_name_stays_text_and_a_folder_of_the_other_market_is_noticed(cli, tmp_path):
    name = "=1+'x'"
    case = write_case(tmp_path / "case", ONE_BUS, **small_case(name))
    Path("out").mkdir()
    Path("out", "rt_lmp.csv").touch()
    run = cli("sced", "--case", case, *DAY, "--market", "da", "--out", "out")
    assert (run.status, "out: also holds rt_lmp.csv" in run.err) == (0, True)
    assert set(pd.read_csv("out/prd_dispatch.csv").prd_id) == {f"'{name}"}


def test_input_that_does_not_fit_the_case_is_pointed_out(cli, tmp_path):
    tables = small_case("p")
    tables["prd_registrations"].append("q,A,LSE,A,PSEG,1,5,5")
    case = write_case(tmp_path / "case", ONE_BUS, **tables)
    write_case(
        tmp_path / "input",
        "",
        prd_registrations=[REGISTRATION, "p,A,LSE,A,PSEG,1,5,9"],
        prd_curves=["prd_id,segment,price,mw,available", "p,1,100,4,false"],
        **FIFTY_MW,
    )
    settle = ("compute", *DAY, "--input", "input", "--case", case, "--no-da-position", "--no-store")
    run = cli(*settle)
    assert (run.status, "or buses to the zone, in its buses table" in run.err) == (2, True)
    write_case(case, ONE_BUS, buses=["bus,zone", "1,PSEG"])
    run = cli(*settle)
    said = ["differ in max_mw for p.", "differ in available for p.", "does not register: q."]
    assert (run.status, [words for words in said if words not in run.err]) == (0, [])
    assert "differ in pnode_id" not in run.err
    (case / "prd_registrations.csv").unlink()
    without = read_case(case, date(2025, 7, 15), Config(), Market.RT)
    with read_tables(
        ["input"], (PRD_REGISTRATIONS, PRD_CURVES), date(2025, 7, 15), Config()
    ) as data:
        [warning] = settled_otherwise(without, data, Config().rules)
    assert "The case has no PRD, so the input's have no reduction" in str(warning)
