"""A unit is honoured wherever a file states it, or the file is refused."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prd_settle.inputs.tables import units
from prd_settle.inputs.tables.time_headers import clock_of, zones_in_title
from prd_settle.inputs.tables.wide_headers import wide_header
from tests.days import DAY, utc
from tests.inputs.meters import assert_exact, lines, read_load
from tests.inputs.reading import read


def kwh(header, more=""):
    """Quarter-hours of energy: 1 MW for 15 minutes is 250 kWh."""
    return lines(
        f"interval_start_utc,{header}", lambda at, _, mw: f"{utc(at)},{mw * 250}{more}", DAY, 15
    )


def under_header(text, line):
    return text.replace("\n", f"\n{line}\n", 1)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("USAGE (kWh)", "kWh"),
        ("load_kw", "kW"),
        ("kWhDelivered", "kWh"),
        ("LoadMW", "MW"),
        ("KW-HRS", "kWh"),
        ("Kilowatt hours", "kWh"),
        ("Usage [Wh]", "Wh"),
        ("LMP ($/kWh)", "$/kWh"),
        ("price_cents_per_kwh", "cents/kWh"),
        ("¢/kWh", "cents/kWh"),
        ("rate_usd_per_mwh", "$/MWh"),
        ("ramp_mw_per_min", ""),
        ("$/MW-day", ""),
        ("Backward", ""),
        ("What", ""),
    ],
)
def test_units_in_headers(header, names):
    assert " ".join(unit.name for unit in units.in_header(header)) == names


@pytest.mark.parametrize(
    ("title", "names"),
    [
        ("All values in kWh", "kWh"),
        ("June 2025 kWh", "kWh"),
        ("Units: KW", "kW"),
        ("General service over 100 kW", ""),
        ("Meadow Solar, 20MW", ""),
        ("Customer: KW Industries", ""),
        ("KW Demand by Hour", "kW"),
        ("W 5th Street", ""),
    ],
)
def test_units_in_titles(title, names):
    assert " ".join(unit.name for unit in units.in_title(title)) == names


@given(st.text("kKmMwWhH$¢/ ()_-:0129*.aep", max_size=14) | st.text(max_size=30))
def test_any_text_can_be_a_header(text):
    assert all(unit.name for unit in units.in_header(text) + units.in_title(text))
    assert clock_of(text) is None or clock_of(text).header == text
    assert all(zones_in_title(text))
    wide = wide_header(dict(enumerate([*(f"H{n}" for n in range(1, 25)), text])))
    assert wide is None or wide.minutes == 60


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (kwh("kWh"), ""),
        (kwh("Usage (kWh)"), ""),
        (kwh("Channel 1 kWh"), 'columns = { "Channel 1 kWh" = "load_mw" }'),
        (under_header(kwh("Load"), ",kWh,,"), ""),
        (",kWh,,\n" + kwh("Load"), ""),
        (kwh("Usage,Channel", ",KWH"), ""),
        ("Interval data (kWh)\n\n" + kwh("Usage"), ""),
        (kwh("Reading") + "Note: all values in kWh\n", 'columns = { Reading = "load_mw" }'),
        (kwh("load_mw"), 'unit = "kWh"'),
    ],
    ids=["bare", "header", "alias", "row", "row above", "column", "title", "footer", "entry"],
)
def test_quarter_hours_of_energy(text, keys):
    assert_exact(read_load(text, keys=keys), minutes=15)


def test_energy_goes_before_a_demand_that_may_be_a_peak():
    assert_exact(read_load(kwh("kWh,kW", ",9")), minutes=15, warning="not used: kW")


def test_a_row_of_units_outweighs_the_name_of_the_column_with_a_warning():
    reading = read_load(under_header(kwh("load_mw"), ",kWh,,"))
    assert_exact(reading, minutes=15, warning="was read in kWh, as its row of units says")


def test_each_row_has_its_own_unit_and_reactive_rows_are_not_load():
    rows = ["1,1500,kW", "2,1.5,MWh", "3,1500000,Wh", "3,77,kVARh"]
    text = "date,he,value,unit,lse,zone\n" + "".join(f"{DAY},{row},A,PS\n" for row in rows)
    reading = read_load(text)
    assert reading.column("load_mw") == [Decimal("1.5")] * 3
    assert "kVARh are not real power" in reading.warnings


def test_a_mean_is_rounded_once_and_away_from_zero():
    rows = ["00:00,0.000125", "00:15,-0.000125", "00:30,0.0001249", "00:45,1234.5678901"]
    text = "interval_start_ept,kWh,lse,zone\n" + "".join(f"{DAY} {row},A,PS\n" for row in rows)
    assert list(map(str, read_load(text).column("load_mw"))) == [
        *("0.000001", "-0.000001", "0.000000", "4.938272")
    ]


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("In MWh\n" + kwh("kWh"), "", "in kWh by its header, but in MWh by its title"),
        (kwh("kWh"), 'unit = "kW"', "in kWh by its header, but in kW by [[files]]"),
        (kwh("load_mw,Unit", ",kWh"), 'unit = "MW"', "in kWh by its column of units"),
        (kwh("kVARh"), 'columns = { kVARh = "load_mw" }', "in kvarh by its header"),
        (kwh("Usage,Unit", ",therms"), "", "in therms by its column of units"),
        (kwh("Usage,Unit", ",gallons"), "", "'gallons', which is not a unit"),
        ("Thousands of kWh\n" + kwh("Usage"), "", "which cannot be used"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_units_that_are_refused(text, keys, words):
    reading = read_load(text, keys=keys)
    assert words in reading.problems
    assert reading.problems.count("rt_load.csv") == 1


def test_a_unit_beside_the_figure_is_to_be_moved_and_not_dropped():
    assert "with their unit, kWh" in read_load(kwh("load_mw", " kWh")).problems


def test_other_tables_and_prices():
    files = {
        "da_demand.csv": "date,he,lse,zone,Fixed (kW),price_sensitive_kwh\n"
        f"{DAY},1,A,PS,1500,250\n",
        "da_lmp.csv": f"date,he,pnode_id,LMP (cents/kWh),congestion\n{DAY},1,51301,4.512,0.1\n",
        "bor_rates.csv": f"Rates in $/kWh\ndate,rto_deviation_rate\n{DAY},0.002\n",
        "prd_curves.csv": "prd_id,segment,Price ($/kWh),kW\nP,1,0.3,4000\n",
    }
    expected = {
        "da_demand": {"fixed_mw": "1.5", "price_sensitive_mw": "0.25"},
        "da_lmp": {"lmp": "45.12", "congestion": "1"},
        "bor_rates": {"rto_deviation_rate": "2"},
        "prd_curves": {"price": "300", "mw": "4"},
    }
    for table, values in expected.items():
        (row,) = read(table, files).rows
        assert {name: row[name] for name in values} == {k: Decimal(v) for k, v in values.items()}


def test_a_unit_that_no_rule_converts_is_refused():
    files = {"line_rates.csv": "month,line_item,Rate (cents/kWh),per\n2025-06,1301,0.04,MWh\n"}
    toml = '[aliases.line_rates]\n"Rate (cents/kWh)" = "rate"'
    assert "cannot be converted from cents" in read("line_rates", files, toml=toml).problems
