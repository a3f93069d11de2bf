"""Implausible figures settle with a warning, and its remedy gives the right total."""

import re

import openpyxl
import pytest

from tests.days import DAY, flat_day, series
from tests.settlement.conflicting import (
    RIGHT,
    cost_of_more,
    demand,
    load,
    registration,
    set_entry,
    settled,
    shape,
    shaped_day,
    write_day,
)
from tests.together import case, given


@pytest.fixture(scope="module")
def base():
    return shaped_day()


def scaled(factor, minutes=60):
    return load(lambda n: round(shape(n * minutes // 60) * factor, 9), minutes=minutes)


def prices(lmp, minutes=60):
    return series(minutes=minutes, pnode_id=7, lmp=lmp, congestion=0, loss=0)


def rates(**given):
    return [flat_day()["bor_rates"][0] | given]


MORE = {"rt_load": load(lambda n: shape(n) + 1)}
WITH_MORE = RIGHT + cost_of_more(24)
PRD = {"prd_registrations": [registration("A")]}


# The files, of which the first is in another unit; that unit; and the right total.
UNITS = [
    ({"rt_load": scaled(1000)}, "kW", RIGHT),
    ({"rt_load": scaled(1000, 5)}, "kW", RIGHT),
    ({"rt_load": scaled(250, 15)}, "kWh", RIGHT),
    ({"rt_load": scaled(500, 30)}, "kWh", RIGHT),
    ({"rt_load": scaled(0.25, 15)}, "MWh", RIGHT),
    ({"da_demand": demand(lambda n: shape(n) * 1000)}, "kW", RIGHT),
    ({"da_lmp": prices(5000)}, "cents/MWh", RIGHT),
    ({"rt_lmp": prices(5000, 5)} | MORE, "cents/MWh", WITH_MORE),
    ({"da_lmp": prices("0.05")}, "$/kWh", RIGHT),
    ({"bor_rates": rates(rto_deviation_rate=200)} | MORE, "cents/MWh", WITH_MORE),
    ({"prd_registrations": [registration("A", max_mw=10_000)]}, "kW", RIGHT),
    ({"prd_dispatch": series(prd_id="A", prd_load_mw=8000)} | PRD, "kW", RIGHT),
]


def unit_entry(files, unit):
    return {next(iter(files)): f'unit = "{unit}"'}


@pytest.mark.parametrize(("case", "unit"), [(case(**files), unit) for files, unit, _ in UNITS])
def test_a_warning_offers_the_unit(case, outcome, unit):
    [warning] = outcome.warnings
    setting = re.search(r'unit = "[^"]+"', warning.remedy)[0]
    assert outcome.problems == []
    assert {warning.file.removesuffix(".csv"): setting} == unit_entry(case.files, unit)


@pytest.mark.parametrize(
    ("case", "right"),
    [(case(unit_entry(files, unit), **files), right) for files, unit, right in UNITS],
)
def test_the_unit_that_a_warning_offers_gives_the_right_total(outcome, right):
    assert (outcome.net, outcome.warnings) == (right, [])


IN_KW = {"rt_load": load(300_000), "da_demand": demand(300_000)}


@given(**IN_KW)
def test_load_and_demand_both_in_kw_are_more_than_all_of_pjm(outcome):
    assert sorted(warning.file for warning in outcome.warnings) == ["da_demand.csv", "rt_load.csv"]
    for warning in outcome.warnings:
        assert "more than all of PJM" in warning.cause
        assert 'unit = "kW"' in warning.remedy


@given(dict.fromkeys(IN_KW, 'unit = "kW"'), **IN_KW)
def test_and_settle_once_both_have_their_unit(outcome):
    assert (outcome.net, outcome.warnings) == (300 * 24 * 50, [])


def but(value, usual=shape):
    return lambda n: value if n == 5 else usual(n)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (case(rt_load=scaled(3)), "several times its cleared demand"),
        (case(rt_load=scaled(0.3)), "a fraction of its cleared demand"),
        (case(rt_load=scaled(-1)), "negative over the day"),
        (case(rt_load=scaled(0)), "load of ACME in PSEG is zero in every hour"),
        (case(da_demand=demand(0)), "demand of ACME in PSEG is zero in every hour"),
        (case(rt_load=load(but(-9999))), "rt_load.csv, row 7: has -9999 for ACME in PSEG"),
        (case(rt_load=load(but(-999))), "has -999 for"),
        (case(rt_load=load(but("-9.999"))), "has -9.999 for"),
        (case(rt_load=load(but(99999))), "has 99999 for"),
        (case(da_demand=demand(but(9999))), "da_demand.csv, row 7: has 9999 for"),
        (case(rt_lmp=prices(but(-9999, lambda _: 50), 5)), "row 7: has -9999 for pnode 7"),
        (case(rt_lmp=prices(but(50_000))), "far above the offer cap"),
        (case(rt_lmp=prices(but(12_000))), "far outside the offer cap"),
        (case(rt_lmp=prices(0)), "zero all day"),
        (case(bor_rates=rates(da_rate=-9999)), "has -9999 for da_rate"),
    ],
)
def test_an_implausible_figure_gives_one_warning(outcome, words):
    [warning] = outcome.warnings
    assert outcome.problems == []
    assert words in warning.headline


@pytest.mark.parametrize(
    "case",
    [
        case(rt_load=scaled(1.7)),
        case(rt_load=scaled(0.6)),
        case(rt_load=load(but(-20))),
        case(rt_load=load(but(9999, lambda _: 9000)), da_demand=demand(9000)),
        case(rt_load=load(meter_id="1") + load(0, meter_id="2")),
        case(da_demand=demand(10, decrement_mw=100)),
        case(rt_lmp=prices(lambda n: 4200 if 16 <= n <= 21 else 300)),
        case(rt_lmp=prices(but(-400))),
        case(rt_lmp_other=series(pnode_id=51301, lmp=-9999)),
    ],
)
def test_what_does_happen_gives_none(outcome):
    assert (outcome.problems, outcome.warnings) == ([], [])


def test_the_warning_is_on_the_statement(cli, tmp_path):
    folder = write_day(rt_load=scaled(1000))
    run = cli("compute", "--day", DAY, "--input", folder, "--out", "out", "--no-store")
    words = "the load of ACME in PSEG is about 1,000 times its cleared demand"
    assert run.status == 0
    assert words in run.err
    sheet = openpyxl.load_workbook(next(tmp_path.glob("out/*.xlsx"))).worksheets[0]
    assert any(words in str(cell) for row in sheet.values for cell in row)


def test_the_terms_of_the_invoice_are_judged_too():
    year = {"delivery_year": "2025/2026"}
    write_day(
        peak_loads=[year | {"lse": "ACME", "zone": "PSEG", "nspl_mw": 130_000}],
        line_rates=[year | {"line_item": 1100, "rate": 36_500, "per": "MW-day"}],
    )
    odd = [warning for warning in settled()[1] if warning.kind == "implausible figure"]
    assert [warning.file for warning in odd] == ["line_rates.csv", "peak_loads.csv"]
    set_entry("peak_loads.csv", re.search(r'unit = "[^"]+"', odd[1].remedy)[0])
    assert "set per to MW-year" in odd[0].remedy
    write_day(line_rates=[year | {"line_item": 1100, "rate": 36_500, "per": "MW-year"}])
    net, warnings = settled()
    assert net == RIGHT + 130 * 100
    assert not [warning for warning in warnings if warning.kind.startswith("implausible")]
