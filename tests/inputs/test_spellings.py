"""Other ways in which files give a unit, a clock, an interval or a total."""

from datetime import timedelta
from decimal import Decimal

import pytest

from tests.days import DAY, EASTERN, LONG_DAY, SHORT_DAY, starts, utc
from tests.inputs.meters import CENTRAL, assert_exact, lines, load_mw, read_load
from tests.inputs.reading import read
from tests.inputs.test_clocks import on

HOURS = [f"HE{n}" for n in range(1, 25)]


def sheet(heads=HOURS, times=1, more=""):
    cells = ",".join(str(mw * times) for mw in load_mw().values())
    return f"Date,lse,zone,{','.join(heads)}\n{DAY},ACME,PSEG,{cells}{more}\n"


@pytest.mark.parametrize(
    "title", ["Channel 1 kWh", "Load in K.W.H.", "Rate GS-2 kWh", "June 24 kWh", "KW Consumption"]
)
def test_a_title_in_kilowatts(title):
    assert_exact(read_load(f"{title}\n{sheet(times=1000)}"))


@pytest.mark.parametrize("title", ["Peak in June 250 kW", "Service of 50 kW", "Meter: 100 kW"])
def test_a_figure_in_a_title_is_no_unit(title):
    assert_exact(read_load(f"{title}\n{sheet()}"))


@pytest.mark.parametrize("footnote", ["(kWh)", "Units,kWh"])
def test_a_unit_below_the_rows(footnote):
    assert_exact(read_load(f"{sheet(times=1000)}{footnote}\n"))


def test_the_unit_of_a_daily_total():
    assert_exact(read_load(sheet([*HOURS, "Daily kWh"], 1000, ",1")))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("KWHDEL", ""), ("kwdemand", ""), ("V,Register", ",KWH-DEL"), ("V,UOM", ",KH")],
)
def test_a_header_or_a_cell_in_kilowatts(header, cell):
    text = lines(f"interval_start_utc,{header}", lambda s, e, mw: f"{utc(s)},{mw * 1000}{cell}")
    assert_exact(read_load(text, keys=f'columns = {{ {header.split(",")[0]} = "load_mw" }}'))


@pytest.mark.parametrize(
    "head",
    [
        lambda n: f"H.E. {n}",
        lambda n: f"X{n}",
        lambda n: f"Hour {n - 1} Beginning",
        lambda n: f"{n - 1}-{n}",
        lambda n: f"{n - 1:02}:00-{n - 1:02}:59",
    ],
)
def test_headers_of_hours(head):
    assert_exact(read_load(sheet(map(head, range(1, 25)))))


def test_a_header_in_two_rows_with_a_spare_column():
    text = sheet(map(str, range(1, 26)), more=",N/A")
    assert_exact(read_load(text.replace("Date,lse,zone", "Date,lse,zone,Hour Ending\n,,")))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("GMT Offset", "-300"),
        ("Offset", "-5.0"),
        ("TZ_CD", "CDT"),
        ("Time Basis", "Central"),
        ("TZ", "(UTC-06:00) Central Time (US & Canada)"),
    ],
)
def test_a_column_of_time_zones(header, cell):
    text = lines(f"Start Time,{header},MW", lambda s, e, mw: f"{on(CENTRAL, s)},{cell},{mw}")
    assert_exact(read_load(text))


def test_a_footnote_gives_the_clock():
    text = lines("Start Time,MW", lambda s, e, mw: f"{on(CENTRAL, s, '%Y%m%d%H%M')},{mw}")
    text += "Note: all times are Central\n"
    assert_exact(read_load(text))
    assert "says Central time" in read_load(text.replace("Time", "Time (ET)")).problems


@pytest.mark.parametrize("day", [DAY, SHORT_DAY, LONG_DAY])
def test_ends_at_their_last_second(day):
    def row(_, end, mw):
        return f"{on(EASTERN, end - timedelta(seconds=1), '%F %T')},{mw}"

    assert_exact(read_load(lines("END_TS (ET),MW", row, day, 15), day), day, 15)


def test_subtotals_and_statistics_are_no_rows():
    text = lines("Date,HE,MW", lambda s, e, mw: f"{DAY},{starts().index(s) + 1},{mw}")
    assert_exact(read_load(f"{text}{DAY} Total,,1473.12,,\n"))
    assert_exact(read_load(f"{text}Max,,62.76,,\n"))


@pytest.mark.parametrize(
    ("day", "minutes", "first"), [(DAY, 15, 1), (DAY, 5, 0), (SHORT_DAY, 15, 1), (LONG_DAY, 30, 1)]
)
def test_intervals_counted_from_midnight(day, minutes, first):
    numbers = {at: n for n, at in enumerate(starts(day, minutes), first)}

    def row(start, _, mw):
        return f"{day},{numbers[start]},{mw * minutes / 60}"

    text = lines("Date,Interval,MWh", row, day, minutes)
    assert_exact(read_load(text, day), day, minutes, f"set minutes = {minutes}")
    assert_exact(read_load(text, day, f"minutes = {minutes}"), day, minutes)


@pytest.mark.parametrize("day", [DAY, SHORT_DAY, LONG_DAY])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("HE,Minute", lambda at: f"{at.hour + 1},{at.minute}"),
        ("HE,Minute", lambda at: f"{at.hour + 1}{'*' * at.fold},{at.minute + 15}"),
        ("Hour,Interval", lambda at: f"{at.hour + 1},{at.minute // 15 + 1}"),
        ("Hour,Minute", lambda at: f"{at.hour},{at.minute}"),
    ],
)
def test_an_hour_and_its_part(day, header, cells):
    def row(start, _, mw):
        return f"{day},{cells(start.astimezone(EASTERN))},{mw / 4}"

    reading = read_load(lines(f"Date,{header},MWh", row, day, 15), day)
    assert_exact(reading, day, 15, "taken as the start" * (header == "Hour,Minute"))


@pytest.mark.parametrize(
    ("table", "header", "column", "hour"),
    [
        ("da_demand", "fixed_mw", "fixed_mw", "2.5"),
        ("da_demand", "Fixed (kWh)", "fixed_mw", "0.01"),
        ("reconciled_load", "difference_mwh", "difference_mwh", "10"),
    ],
)
def test_an_hourly_table_by_quarter_hours(table, header, column, hour):
    def row(start, *_):
        return f"{utc(start)},{start.minute // 15 + 1}"

    text = lines(f"interval_start_utc,{header}", row, DAY, 15)
    reading = read(table, {f"{table}.csv": text})
    assert (reading.problems, reading.column(column)) == ("", [Decimal(hour)] * 24)

    short = text.replace("2025-06-24T22:15:00Z,2,ACME,PSEG\n", "")
    assert "lacks a part of hour ending 19" in read(table, {f"{table}.csv": short}).problems


@pytest.mark.parametrize(("cell", "words"), [("-1", "cannot be negative"), ("", "is blank")])
def test_a_bad_part_is_not_hidden_in_its_hour(cell, words):
    text = lines("interval_start_utc,fixed_mw", lambda s, *_: f"{utc(s)},9", DAY, 15)
    text = text.replace("22:15:00Z,9", f"22:15:00Z,{cell}")
    assert words in read("da_demand", {"da_demand.csv": text}).problems


def test_a_total_of_peak_loads():
    rows = [f"2025/26,{lse},PSEG,{mw}\n" for lse, mw in (("A", 5), ("B", 6), ("Total", 11))]
    text = "".join(["delivery_year,lse,zone,plc_mw\n", *rows])
    reading = read("peak_loads", {"peak_loads.csv": text})
    assert reading.column("lse") == ["A", "B"]
    assert "left out as totals" in reading.warnings


@pytest.mark.parametrize("unit", ["$/MW-day", "$/kW-month", "$/MW-year"])
@pytest.mark.parametrize(
    "text",
    [
        "Prices in {unit}\n{header}\n{row}\n",
        "{header} ({unit})\n{row}\n",
        "{header}\n,,,,{unit}\n{row}\n",
        "{header},unit\n{row},{unit}\n",
    ],
)
def test_a_capacity_price_is_per_mw_day(text, unit):
    header = "delivery_year,zone,scaling_factor,forecast_pool_requirement,capacity_price"
    text = text.format(unit=unit, header=header, row="2025/26,PSEG,1,1,270")
    toml = f'[aliases.capacity_rates]\n"capacity_price ({unit})" = "capacity_price"'
    reading = read("capacity_rates", {"capacity_rates.csv": text}, toml=toml)
    if unit == "$/MW-day":
        assert (reading.problems, reading.column("capacity_price")) == ("", [270])
    else:
        assert "Convert its figures to $/MW-day" in reading.problems


@pytest.mark.parametrize(("title", "per"), [("Rates in cents\n", "MWh"), ("", "kWh")])
def test_a_rate_in_another_unit_must_be_converted(title, per):
    text = f"{title}month,line_item,rate,per\n2025-06,1301,20,{per}\n"
    assert "Convert" in read("line_rates", {"line_rates.csv": text}).problems


def test_empty_rows_where_the_time_may_be_blank():
    text = f"interval_start_utc,bus,mw\n{utc(starts()[0])},1,52\n,,\n,,\n"
    reading = read("transactions", {"transactions.csv": text})
    assert (reading.problems, reading.column("mw")) == ("", [52])
