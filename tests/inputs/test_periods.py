"""The ways in which a row says which days it is for."""

from datetime import date
from decimal import Decimal

import pytest

from prd_settle.inputs.rows.periods import read_delivery_year, read_month
from tests.inputs.reading import read


@pytest.mark.parametrize(
    "text",
    ["2024-02", "2024/2", "202402", "2/2024", "Feb-24", "February 2024", "2/1/2024", "1/2/2024"],
)
def test_months(text):
    assert read_month(text) == (date(2024, 2, 1), date(2024, 2, 29))


@pytest.mark.parametrize("text", ["2024-13", "2", "2024", "2024-02-15", "soon", "0001-01"])
def test_what_is_no_month(text):
    assert read_month(text) is None


def test_delivery_years():
    for text in ("2025/26", "2025-2026", "DY 2025/2026"):
        assert read_delivery_year(text) == (date(2025, 6, 1), date(2026, 5, 31))
    assert not any(map(read_delivery_year, ("2025", "2025/27", "2025-06", "0000/01")))


PEAKS = """\
lse,zone,plc_mw,operating_day,start_date,end_date,delivery_year,month
DAY,PS,1,2025-05-31,,,,
OPEN,PS,2,,2025-06-01,,,
CLOSED,PS,3,,2025-01-01,2025-05-31,,
YEAR,DLCO,4,,,,2025/26,
MONTH,PENLC,5,,,,,2025-05
EVER,PS,7,,2026-06-01,12/31/9999,,
BOTH,DAYTON,6,,2025-06-02,,2025/26,
"""


@pytest.mark.parametrize(
    ("day", "accounts"),
    [
        ("2025-05-31", ["DAY", "CLOSED", "MONTH"]),
        ("2025-06-01", ["OPEN", "YEAR"]),
        ("2026-05-31", ["OPEN", "YEAR", "BOTH"]),
        ("2026-06-01", ["OPEN", "EVER"]),
    ],
)
def test_each_row_holds_on_its_days(day, accounts):
    got = read("peak_loads", {"peak_loads.csv": PEAKS}, day)
    assert (got.problems, got.warnings) == ("", "")
    assert got.column("lse") == accounts


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("month", "July", "row 2: month is 'July', which is not a month"),
        ("delivery_year", "2025", "row 2: delivery_year is '2025', which is not a delivery year"),
        ("operating_day", "soon", "'soon', which is not a date"),
        ("start_date,end_date", ",2025-12-31", "row 2: does not say which days"),
        ("start_date,end_date", "2025-12-31,2025-01-01", "is after end_date"),
        ("month,delivery_year", "2025-05,2025/26", "no day in common"),
        ("note", "", "missing the period"),
    ],
)
def test_bad_periods(header, cells, said):
    got = read("peak_loads", {"peak_loads.csv": f"lse,zone,plc_mw,{header}\nACME,PS,1,{cells}\n"})
    assert said in got.problems
    assert got.problems.count("peak_loads.csv") == 1


def test_a_rate_is_for_an_hour_or_a_period():
    rates = (
        "operating_day,hour_ending,month,line_item,rate,per\n"
        "2025-06-24,19,,1340,1,MWh\n2025-06-24,,,1360,2,MWh\n,,2025-06,1230,3,MWh\n"
        "2025-06-25,19,,1377,4,MWh\n"
    )
    got = read("line_rates", {"line_rates.csv": rates})
    assert (got.problems, got.warnings) == ("", "")
    hours = [row["interval_start_utc"] and row["interval_start_utc"].hour for row in got.rows]
    assert list(zip(got.column("rate"), hours, strict=True)) == [(1, 22), (2, None), (3, None)]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("1610,1,MW-day,ucap,", "has a formula of its own"),
        ("1304,1,MWh,,", "no usual basis"),
        ("7000,1,MWh,load,", "gives it no name"),
        ("1100,1,MWh,,", "its rate is per MWh"),
        ("1340,1,MW-year,,", "its rate is per MW-year"),
        ("1100,1,MW-day,load,", "its rate is per MW-day"),
    ],
)
def test_rates_that_cannot_be_meant(row, said):
    got = read(
        "line_rates", {"line_rates.csv": f"month,line_item,rate,per,basis,name\n2025-06,{row}\n"}
    )
    assert said in got.problems
    assert got.problems.count("line_rates.csv") == 1


def test_commitments_before_providers_were_paid_are_refused():
    text = "delivery_year,provider,zone,base_auction_mw\n2020/21,F,BGE,1\n2021/22,F,BGE,2\n"
    files = {"prd_commitments.csv": text}
    assert "only since 2021-06-01" in read("prd_commitments", files, "2021-05-31").problems
    assert read("prd_commitments", files, "2021-06-01").problems == ""


def test_both_markets_of_bilaterals_are_read():
    text = "date,hour_ending,lse,contract_id,side,market,pnode_id,mw\n" + "".join(
        f"2025-06-24,1,ACME,C1,Buy,{market},7,{mw}\n" for market, mw in (("DA", 5), ("RT", 2.5))
    )
    assert read("bilaterals", {"bilaterals.csv": text}).column("mw") == [5, Decimal("2.5")]
