"""`sced` on the sample case, and its way into settlement."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd

from prd_settle.config import Config
from prd_settle.inputs import read_tables
from prd_settle.inputs.tables.prd import PRD_DISPATCH
from prd_settle.inputs.tables.settlement import DA_DEMAND, DA_LMP
from prd_settle.sced.results.columns import Coded, Exact, exact
from prd_settle.sced.results.csv_text import write_table
from tests.sced.cases import REGISTRATION, at, bus, hourly, network, unit, write_case

DAY = ("--day", "2025-07-15")
ONE_BUS = network([bus(1, 1)], [unit(1, 100, 10)])


def small_case(prd_id):
    registrations = [REGISTRATION, f"{prd_id},A,LSE,A,PSEG,1,5,5"]
    return {"load_forecast": hourly(50), "prd_registrations": registrations}


def test_the_sample_responds_and_its_folder_settles_as_the_case_does(cli, sample, tmp_path):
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

    settle = ("compute", *DAY, "--input", sample, "--format", "csv", "--no-store")
    assert cli(*settle, "--input", "rt", "--out", "named").status == 0
    run = cli(*settle, "--case", sample / "case", "--out", "direct")
    assert (run.status, "differ" in run.err) == (0, False)
    for name in ("charges.csv", "prd_attribution.csv", "statement.csv"):
        assert (tmp_path / "named" / name).read_bytes() == (tmp_path / "direct" / name).read_bytes()
    settled = pd.read_csv("direct/prd_attribution.csv").groupby("prd_id").reduction_mwh.sum()
    assert np.allclose(settled, response.groupby("prd_id").reduction_mw.sum() / 12, atol=1e-4)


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
    hours = [at(12 * n) for n in range(24)]
    write_case(
        tmp_path / "input",
        "",
        prd_registrations=[REGISTRATION, "p,A,LSE,A,PSEG,1,5,9"],
        prd_curves=["prd_id,segment,price,mw,available", "p,1,100,4,false"],
        rt_load=["interval_start_ept,lse,zone,load_mw", *(f"{h},A,PSEG,50" for h in hours)],
        da_lmp=[
            "interval_start_ept,pnode_id,lmp",
            *(f"{h},{pnode},10" for h in hours for pnode in (1, 51301)),
        ],
    )
    settle = ("compute", *DAY, "--input", "input", "--case", case, "--no-da-position")
    run = cli(*settle)
    assert (run.status, "or buses to the zone, in its buses table" in run.err) == (2, True)
    write_case(case, ONE_BUS, buses=["bus,zone", "1,PSEG"])
    run = cli(*settle)
    said = ["differ in max_mw for p.", "differ in available for p.", "does not register: q."]
    assert (run.status, [words for words in said if words not in run.err]) == (0, [])
    assert "differ in pnode_id" not in run.err
    (case / "prd_registrations.csv").unlink()
    assert "The case has no PRD, so the input's have no reduction" in cli(*settle).err


def test_floats_become_decimals_with_ties_away_from_zero():
    assert exact(np.array([0.125, -0.125, -1e-9, 29.999999999]), 2).whole.tolist() == [
        *(13, -13, 0, 3000)
    ]


def test_a_table_is_spelt_as_python_spells_it(tmp_path):
    random = np.random.default_rng(0)
    whole = (random.choice([-1, 1], (5, 9000)) * 10 ** random.uniform(-1, 15, (5, 9000))).astype(
        int
    )
    whole[1] %= 1000  # so that the columns' widths change from one interval to the next
    words, kept = [None, 'a,"b"\r\né', "-x"], random.random(whole.shape) < 0.9
    text = Coded(np.arange(9000) % 3, words)
    columns = {"mw": Exact(whole), "usd": Exact(whole, 2), "text": text, "even": whole % 2 == 0}
    write_table(tmp_path / "t.csv", columns, kept)
    read = pd.read_csv(tmp_path / "t.csv", dtype=str, keep_default_na=False)
    assert read.mw.tolist() == [f"{Decimal(n).scaleb(-6):f}" for n in whole[kept].tolist()]
    assert read.usd.tolist() == [f"{Decimal(n).scaleb(-2):f}" for n in whole[kept].tolist()]
    assert read.text.tolist() == [["", words[1], "'-x"][n % 3] for n in np.nonzero(kept)[1]]
    assert read.even.tolist() == [str(n % 2 == 0).lower() for n in whole[kept].tolist()]
