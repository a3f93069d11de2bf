"""`prd-settle study interchange`, on cases small enough to work by hand.

With c1 = 10, c2 = 1 and c3 = 0, an area of 1,000 MW that generates x above must-run has the
price 10 / (1 − x/1000), and the cost −10,000 ln(1 − x/1000). The cap of 100 is met at x = 900.
"""

import math
import shutil
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from prd_settle import resources
from prd_settle.studies.interchange import files

AREAS = "area,q_max_mw,c1,c2,c3,price_cap"
TIES = "from_area,to_area,limit_mw,reverse_limit_mw"
HOURS = "date,hour_ending,area,load_mw,must_run_mw"


def cost(*outputs):
    return sum(-10_000 * math.log(1 - mw / 1000) for mw in outputs)


def write(name, *lines):
    Path("in").mkdir(exist_ok=True)
    Path(f"in/{name}.csv").write_text("\n".join(lines) + "\n", "utf-8")


def make(*hours, ties=("A,B,100,50",), names="ABCD"):
    """Each hour is (load, must-run) for each area."""
    names = names[: len(hours[0])]
    write("areas", AREAS, *(f"{name},1000,10,1,0,100" for name in names))
    write("ties", TIES, *ties)
    rows = [
        f"2025-07-15,{n},{name},{load},{must_run}"
        for n, hour in enumerate(hours, 1)
        for name, (load, must_run) in zip(names, hour, strict=True)
    ]
    write("area_hours", HOURS, *rows)


def table(name, scenario, demand="inelastic"):
    rows = pd.read_csv(f"out/interchange_{name}.csv", keep_default_na=False)
    return rows[(rows.demand == demand) & (rows.scenario == scenario)]


def total(scenario, column):
    return table("summary", scenario)[column].item()


@pytest.fixture
def study(cli, monkeypatch):
    """Run the study on `in`, leaving out the figures, which take most of the time."""
    monkeypatch.setattr(files, "drawings", lambda outcomes: {})

    def run(*arguments, status=0):
        result = cli("study", "interchange", "--input", "in", "--out", "out", *arguments)
        assert result.status == status, result.err
        assert Path("out").exists() == (status == 0)
        return result.err

    return run


def test_two_hours_with_a_limit_for_each_direction(study):
    make([(500, 300), (800, 0)], [(750, 0), (500, 0)])  # prices 12.5 and 50, then 40 and 20
    assert study("--expand", "100", "--expand", "2.5", "--expand", "100") == ""
    scenarios = ["stand_alone", "existing", "expand_2.5", "expand_100", "copper_sheet"]
    assert list(pd.read_csv("out/interchange_summary.csv").scenario) == scenarios * 2
    alone = cost(200, 800, 750, 500)
    most = alone - cost(500, 500, 625, 625)
    for scenario, (there, back) in {
        "stand_alone": (0, 0),
        "existing": (100, 50),
        "expand_100": (200, 125),
        "copper_sheet": (300, 125),
    }.items():
        gain = alone - cost(200 + there, 800 - there, 750 - back, 500 + back)
        assert list(table("flows", scenario).flow_mw) == [there, -back]
        assert total(scenario, "surplus_gain_usd") == round(gain, 2)
        assert total(scenario, "euf") == pytest.approx(gain / most, abs=3e-6)
        assert total(scenario, "eptdf") == pytest.approx((there / 37.5 + back / 20) / 2, abs=1e-6)
    spreads = (10 / 0.3 - 10 / 0.7, 10 / 0.3 - 10 / 0.45)
    assert total("existing", "congestion_rent_usd") == round(100 * spreads[0] + 50 * spreads[1], 2)
    tie = table("ties", "existing").iloc[0]
    assert (tie.forward_mwh, tie.reverse_mwh, tie.congested_hours) == (100, 50, 2)
    assert tie.next_mw_value_usd == round(sum(spreads), 2)
    paid = 500 * (10 / 0.7 - 12.5) + 750 * (10 / 0.3 - 40)
    assert table("areas", "existing").consumer_gain_usd.iloc[0] == round(-paid, 2)


def test_elastic_demand_bends_at_the_mean_of_this_hours_price_and_the_next(study):
    make(*([(load, 0), (100, 0)] for load in (500, 750, 600, 800)))  # prices 20, 40, 25, 50
    rows = Path("in/area_hours.csv").read_text("utf-8").replace("15,4,", "15,9,")
    Path("in/area_hours.csv").write_text(rows, "utf-8")
    assert "No area has a row for hours ending 4 to 8 of 2025-07-15" in study()
    for scenario in ("stand_alone", "expand_2000"):
        hours = table("prices", scenario, "elastic").query("area == 'A'").itertuples()
        for hour, load, mean in zip(hours, (500, 750, 600, 800), (30, 32.5, 25, 50), strict=True):
            responsive = 0.2 * load / (1 + math.exp(-2 * (1 - hour.price / mean)))
            assert hour.served_mw == pytest.approx(0.9 * load + responsive, abs=1e-4)
            assert hour.price == pytest.approx(10 / (1 - hour.generation_mw / 1000), abs=1e-4)


def test_the_papers_constants_are_the_defaults_and_a_limit_holds_both_ways(study):
    make([(900, 100), (100, 0)])
    write("areas", "area,q_max_mw", "A,1000", "B,1000")
    write("ties", "from_area,to_area,limit_mw", "A,B,10")
    study()
    prices = [4 * 0.2**-2.6 + 11, 4 * 0.9**-2.6 + 11]
    assert list(table("prices", "stand_alone").price) == pytest.approx(prices, abs=1e-6)
    assert table("flows", "existing").flow_mw.item() == -10


def test_load_past_the_cap_is_unserved_and_worth_the_cap(study):
    make([(500, 0), (1200, 0)], ties=["A,B,100,0"])
    assert "B cannot serve its load under the price cap in 1 of the hours" in study()
    assert list(table("prices", "stand_alone").unserved_mw) == [0, 300]
    assert list(table("prices", "existing").price) == [25, 100]
    assert total("existing", "unserved_mwh") == 200
    assert total("existing", "surplus_gain_usd") == round(100 * 100 - cost(600) + cost(500), 2)


def test_must_run_above_load_is_spilled_at_no_price(study):
    make([(200, 500), (500, 0)], [(200, 200), (500, 0)])
    assert "A has must-run above its load in 1 of the hours" in study()
    assert list(table("prices", "stand_alone").price) == [0, 20, 10, 20]
    assert list(table("prices", "existing").spilled_mw) == [200, 0, 0, 0]
    gain = 2 * (cost(500) - cost(400)) - cost(100)
    assert total("existing", "surplus_gain_usd") == round(gain, 2)


def test_hours_of_equal_prices_have_no_flow_and_are_left_out_of_eptdf(study):
    same, both_spill, both_short = [(500, 0)] * 2, [(0, 10), (100, 900)], [(950, 0), (2000, 0)]
    make(same, both_spill, both_short, [(500, 0), (750, 0)])
    study()
    assert list(table("flows", "copper_sheet").flow_mw) == [0, 0, 0, 125]
    assert (total("existing", "eptdf"), total("existing", "eptdf_hours")) == (100 / 20, 1)


def test_with_nothing_to_gain_every_figure_is_still_a_number(study):
    make([(100, 400), (100, 400)])
    assert "EUF is 0 / 0" in study()
    summary = pd.read_csv("out/interchange_summary.csv")
    assert list(summary.euf) == [0, 1, 1, 1, 1] * 2
    assert not summary[["surplus_gain_usd", "eptdf", "eptdf_hours"]].to_numpy().any()
    assert pd.read_csv("out/interchange_prices.csv").notna().all(axis=None)


def test_a_triangle_shares_its_routes_and_goes_round_a_full_tie(study):
    make([(200, 0), (500, 0), (800, 0)], ties=["A,B,500,", "B,C,500,", "A,C,50,"])
    study()
    assert list(table("flows", "existing").flow_mw) == [250, 250, 50]
    assert list(table("flows", "copper_sheet").flow_mw) == [100, 100, 200]
    assert list(table("prices", "existing").price) == [20, 20, 20]
    assert total("existing", "eptdf") == pytest.approx(300 / (50 - 12.5))


def test_an_island_and_a_tie_given_both_ways_are_warned_of(study):
    make([(200, 0), (800, 0), (600, 0)], ties=["A,B,10,", "B,A,20,"])
    warnings = study()
    assert "No chain of ties joins A to C" in warnings and "ties.csv, row 3: B to A" in warnings
    assert list(table("flows", "existing").flow_mw) == [10, -20]
    assert list(table("prices", "copper_sheet").price) == [20, 20, 25]


def test_every_problem_comes_in_one_report(study):
    make([(1, 0), (1, 0)], [(1, 0), (1, 0)], ties=["A,Z,5,", "A,A,5,", "B,A,-1,", "A,Z,5,"])
    write("areas", f"{AREAS},elasticity", "A,1000,10,1,0,100,1", "B,1000,10,1,0,5,")
    write("area_hours", HOURS, "2025-07-15,1,A,1,0", "2025-07-15,2,A,1,0", "2025-07-15,1,B,1,")
    report = study(status=2)
    for said in (
        "areas.csv, row 2: elasticity is 1",
        "areas.csv, row 3: price_cap 5 is not above the lowest offer",
        "area_hours.csv, row 4: must_run_mw is blank",
        "B has no row for hour ending 2 of 2025-07-15",
        "ties.csv, row 2: to_area 'Z' is not in areas",
        "ties.csv, row 3: the tie joins A to itself",
        "ties.csv, row 4: limit_mw is -1",
        "ties.csv, row 5: from_area A, to_area Z is given again",
    ):
        assert said in report


@pytest.mark.parametrize(
    ("name", "header"), [("areas", AREAS), ("ties", TIES), ("area_hours", HOURS)]
)
def test_an_empty_or_absent_table_is_refused(study, name, header):
    make([(1, 0), (1, 0)])
    write(name, header)
    assert f"{name}.csv" in study(status=2)
    Path(f"in/{name}.csv").unlink()
    assert f"There is no {name} table" in study(status=2)


@pytest.mark.parametrize("size", ["-5", "nan", "inf"])
def test_an_expansion_must_be_a_size(study, size):
    make([(1, 0), (1, 0)])
    assert "--expand cannot be" in study("--expand", size, status=2)


def test_the_sample_year_is_written_in_order_and_its_tables_agree(study):
    shutil.copytree(resources.folder("sample_data") / "interchange", "in")
    study()
    summary = pd.read_csv("out/interchange_summary.csv")
    prices = pd.read_csv("out/interchange_prices.csv")
    assert list(prices.scenario) == list(summary.scenario.repeat(2 * 8760))
    assert prices.interval_start_utc[: 2 * 8760].is_monotonic_increasing
    x = prices.pivot(index=["demand", "scenario", "interval_start_utc"], columns="area")
    rent = x.net_export_mw.NORTH * (x.price.SOUTH - x.price.NORTH)
    for row in summary.itertuples():
        assert rent[row.demand, row.scenario].sum() == pytest.approx(row.congestion_rent_usd, abs=5)
    sheet = openpyxl.load_workbook("out/interchange.xlsx")["Summary"]
    shown = [row[1:] for row in sheet.iter_rows(values_only=True)][-5:]
    figures = summary[["surplus_gain_usd", "euf", "eptdf"]].to_numpy().tolist()
    assert shown == [(*figures[n], *figures[n + 5]) for n in range(5)]


def test_figures_are_drawn_and_odd_names_stay_text(cli):
    names = ["=1+1", "$x^$", "NA", "007", "北"]
    ties = [f"{names[n - 1]},{names[n]},50," for n in range(5)]
    make([(100, 400), (2000, 0), (0, 0), (500, 0), (300, 0)], ties=ties, names=names)
    assert cli("study", "interchange", "--input", "in", "--out", "out").status == 0
    assert [path.read_bytes()[1:4] for path in Path("out").glob("*.png")] == [b"PNG"] * 6
    for name in ("prices", "areas"):
        assert list(table(name, "existing").area) == ["'=1+1", *names[1:]]
    cells = openpyxl.load_workbook("out/interchange.xlsx")["Areas"]["C"][-5:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]


def test_without_matplotlib_the_tables_are_written_with_a_warning(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    make([(200, 0), (800, 0)])
    result = cli("study", "interchange", "--input", "in", "--out", "out")
    assert result.status == 0 and "matplotlib is not installed" in result.err
    assert sorted(path.suffix for path in Path("out").iterdir()) == [".csv"] * 5 + [".xlsx"]
