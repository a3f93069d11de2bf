"""`study prd`, on paper and against separate runs of `sced` and `compute`."""

import shutil
from decimal import ROUND_HALF_UP, Decimal
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import load_workbook

from tests.sced.cases import REGISTRATION, at, bus, hourly, line, network, unit, write_case

DAY = ("--day", "2025-07-15")


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing is slow, and one test of it is enough."""
    monkeypatch.setattr("prd_settle.studies.prd.files.save_figures", lambda folder, drawings: [])


def read(path, index=None):
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    return table.set_index(index) if index else table


def paper_case(folder, **tables):
    """In the first hour the load is 105 MW, behind a line of 100.

    Without PRD, 5 MW come from a unit at $200, and bus 1 is at $20. With it, a block of 10 MW
    priced at $80 goes off and sets the price. Later hours have 50 MW at $20.
    """
    text = network([bus(1), bus(2, 1)], [unit(1, 500, 20), unit(2, 500, 200)], [line(1, 2, 100)])
    usual = {
        "load_forecast": hourly(105, 50),
        "buses": ["bus,zone", "1,AEP", "2,PSEG"],
        "prd_registrations": [REGISTRATION + ",shape", "p,FLEX,CSP,A,PSEG,2,0,10,block"],
        "prd_curves": ["prd_id,segment,price,mw", "p,1,80,10"],
    }
    return write_case(folder, text, **usual | tables)


def test_a_case_and_its_settlement_on_paper(cli, tmp_path, no_figures):
    hours, folder = [at(12 * n) for n in range(24)], tmp_path / "input"
    folder.mkdir()
    tables = {
        "da_demand": ["interval_start_ept,lse,zone,fixed_mw"]
        + [f"{hour},A,PSEG,{50 if n else 90}" for n, hour in enumerate(hours)],
        # A has two meters: the reduction comes off the five-minute one at the PRD's own pnode.
        "rt_load": ["interval_start_ept,lse,zone,pnode_id,load_mw"]
        + [f"{hour},A,PSEG,,{20 if n else 75}" for n, hour in enumerate(hours)]
        + [f"{at(n)},A,PSEG,2,30" for n in range(288)],
        "da_lmp": ["interval_start_ept,pnode_id,lmp"]
        + [f"{hour},{pnode},20" for hour in hours for pnode in (2, 51301)],
        "bor_rates": ["operating_day,rto_deviation_rate", "2025-07-15,2"],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    case = paper_case(tmp_path / "case")
    options = ("--input", folder, "--price-test", "any", "--out", "out")
    run = cli("study", "prd", "--case", case, *DAY, *options)
    assert run.status == 0, run.err

    summary = read("out/prd_study_summary.csv", "measure")[["without_prd", "with_prd"]].astype(
        float
    )
    assert summary.loc["peak_load_mw"].tolist() == [105, 95]
    assert summary.loc["highest_system_price"].tolist() == [200, 80]
    rest = 23 * 50 * 20  # each interval is rounded to the cent
    assert (summary.loc["load_payment_usd"] - [105 * 200 + rest, 95 * 80 + rest]).abs().max() < 1.44
    assert (summary.loc["production_cost_usd"] - [3000 + rest, 1900 + rest]).abs().max() < 1.44
    pnode = read("out/prd_study_pnodes.csv", "pnode_id").loc["2"]
    assert (pnode.change_mean_lmp, pnode.greatest_fall_lmp) == ("-5.000000", "120.000000")
    assert (pnode.intervals_lower, pnode.intervals_higher) == ("12", "0")
    assert read("out/prd_study_units.csv").change_mwh.tolist() == ["-5.000000"] * 2
    assert read("out/prd_study_resources.csv").reduction_mwh.tolist() == ["10.000000"]

    # Without PRD, A buys 15 MWh at $200 and deviates by 15. With it, 5 at $80, and by 5.
    saved = read("out/prd_study_savings.csv", "lse").loc["A"]
    parts = [saved.energy_saving_usd, saved.bor_saving_usd, saved.saving_usd]
    assert parts == ["2600.00", "20.00", "2620.00"]
    load = read("out/prd_study_load.csv")
    assert load.load_mw[load.pnode_id == "2"].tolist()[11:13] == ["20.000000", "30.000000"]

    book = load_workbook("out/prd_study.xlsx")
    assert book.sheetnames[:2] == ["Summary", "Savings"]
    assert "Price test: any. Exemption cap: none." in str(list(book["Savings"].values))
    assert ("Peak load, MW", 105, 95, -10, -9.524) in book["Summary"].values


def test_a_bus_whose_price_rises_is_counted_and_drawn(cli, tmp_path):
    # Equal reactances, and branch 2-3 full. A MW at bus 2 relieves it, so LMP 2 = 2 × 20 − LMP 3:
    # −$160 while the unit at bus 3 sets $200, and −$40 once PRD sets $80.
    case = paper_case(tmp_path / "case")
    lines = [line(1, 2), line(2, 3, 33), line(1, 3)]
    text = network([bus(1), bus(2), bus(3, 1)], [unit(1, 500, 20), unit(3, 500, 200)], lines)
    write_case(case, text, prd_registrations=[REGISTRATION, "p,A,LSE,A,PSEG,3,0,10"])
    assert cli("study", "prd", "--case", case, *DAY, "--out", "out").status == 0
    pnode = read("out/prd_study_pnodes.csv", "pnode_id").loc["2"]
    assert (pnode.greatest_rise_lmp, pnode.intervals_higher) == ("120.000000", "12")
    assert not Path("out/prd_study_savings.csv").exists()
    assert len(list(Path("out").glob("*.png"))) == (6 if find_spec("matplotlib") else 0)


@pytest.mark.long
def test_savings_are_the_difference_between_separate_runs(cli, sample, tmp_path, no_figures):
    case = ("--case", sample / "case", *DAY)
    assert cli("study", "prd", *case, "--input", sample, "--out", "study").status == 0
    assert cli("sced", *case, "--no-prd", "--out", "without").status == 0
    assert cli("sced", *case, "--out", "with").status == 0

    registered = read(sample / "prd_registrations.csv", "prd_id")
    load = read(sample / "rt_load.csv", ["lse", "zone", "hour_ending"])
    for prd, rows in read("with/prd_dispatch.csv").groupby("prd_id"):
        mws, own = rows.prd_load_mw.map(Decimal).tolist(), registered.loc[prd]
        for hour in range(24):
            mean = (sum(mws[12 * hour : 12 * hour + 12]) / 12).quantize(
                Decimal("1e-6"), ROUND_HALF_UP
            )
            cell = ((own.lse, own.zone, str(hour + 1)), "load_mw")
            load.loc[cell] = str(Decimal(load.loc[cell]) - Decimal(own.max_mw) + mean)
    shutil.copytree(sample, tmp_path / "reduced")
    load.to_csv(tmp_path / "reduced" / "rt_load.csv")

    bills = []
    for inputs, prices in ((sample, "without"), ("reduced", "with")):
        options = ("--input", inputs, "--input", prices, "--no-store", "--format", "csv")
        assert cli("compute", *DAY, *options, "--out", f"bill {prices}").status == 0
        lines = read(f"bill {prices}/statement.csv", ["account", "line_item"])
        bills.append(lines.amount_usd.map(Decimal))
    saved = bills[0] - bills[1]
    savings = read("study/prd_study_savings.csv", "lse")
    assert list(savings.index) == ["ACME", "BRIGHTLINE", "CEDAR"]
    for lse, row in savings.iterrows():
        assert Decimal(row.saving_usd) == saved[lse].sum() != 0
        assert Decimal(row.bor_saving_usd) == saved[lse]["1370"] + saved[lse]["1375"]
        assert Decimal(row.energy_saving_usd) + Decimal(row.bor_saving_usd) == saved[lse].sum()

    summary = read("study/prd_study_summary.csv", "measure")
    paid = [read(f"{run}/summary.csv").load_payment_usd.map(Decimal) for run in ("without", "with")]
    assert Decimal(summary.change["load_payment_usd"]) == paid[1].sum() - paid[0].sum() < 0


def test_a_case_with_no_prd_is_refused(cli, tmp_path):
    case = paper_case(tmp_path / "case", prd_registrations=[REGISTRATION])
    run = cli("study", "prd", "--case", case, *DAY, "--out", "out")
    assert (run.status, "has no PRD registered on 2025-07-15" in run.err) == (2, True)
    assert not Path("out").exists()
