"""Day-by-hour sheets."""

import io
from datetime import time, timedelta

import openpyxl
import pytest

from tests.days import DAY, LONG_DAY, SHORT_DAY
from tests.inputs.meters import assert_exact, load_mw, read_load
from tests.inputs.reading import read

HOURS = range(1, 25)


def sheet(names, values, day=DAY):
    return f"Account,Zone,Date,{','.join(names)}\nACME,PS,{day},{','.join(map(str, values))}\n"


def clock(minute):
    return f"{minute // 60:02}:{minute % 60:02}"


@pytest.mark.parametrize(
    ("names", "minutes"),
    [
        ([str(n) for n in HOURS], 60),
        ([f"Hour Ending {n}" for n in HOURS], 60),
        ([f"HE_{n:02} (MWh)" for n in HOURS], 60),
        ([f"HB{n - 1}" for n in HOURS], 60),
        ([f"{n:02}00" for n in HOURS], 60),
        ([f"{(n - 1) % 12 + 1} {'PM' if 12 <= n < 24 else 'AM'}" for n in HOURS], 60),
        ([f"{clock(n - 30)}-{clock(n)}" for n in range(30, 1441, 30)], 30),
        ([clock(n % 1440) for n in range(15, 1441, 15)], 15),
        ([clock(n) for n in range(0, 1440, 15)], 15),
        ([f"Int{n:03}" for n in range(1, 97)], 15),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_usual_headers(names, minutes):
    text = sheet([*names, "Total"], [*load_mw(DAY, minutes).values(), 9999])
    assert_exact(read_load(text), minutes=minutes)


def test_a_workbook_headed_with_time_cells():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    times = [time(n // 60, n % 60) for n in range(15, 1440, 15)]
    book.active.append(["Usage, kWh"])
    book.active.append(["Account", "Zone", "Date", *times, timedelta(days=1)])
    book.active.append(["ACME", "PS", DAY, *(mw * 250 for mw in load_mw(DAY, 15).values())])
    book.save(saved)
    assert_exact(read("rt_load", {"rt_load.xlsx": saved.getvalue()}), minutes=15)


@pytest.mark.parametrize(("gap", "filler"), [(2, ""), (2, 0), (1, ""), (23, "")])
def test_the_short_day_leaves_out_hour_3_or_2_or_24(gap, filler):
    values = list(load_mw(SHORT_DAY).values())
    values.insert(gap, filler)
    text = sheet([f"H{n}" for n in range(1, 26)], [*values, ""], SHORT_DAY)
    assert_exact(read_load(text, SHORT_DAY), SHORT_DAY)


@pytest.mark.parametrize(
    ("spare", "place"), [("HE2", 2), ("HE2X", 2), ("HE25", 2), ("HE2*", 24), ("DST", 24)]
)
def test_a_spare_column_that_says_which_hour_it_is(spare, place):
    names, values = [f"HE{n}" for n in HOURS], list(load_mw(LONG_DAY).values())
    names.insert(place, spare)
    values.insert(place, values.pop(2))
    assert_exact(read_load(sheet(names, values, LONG_DAY), LONG_DAY), LONG_DAY)


@pytest.mark.parametrize(("place", "taken"), [(2, "second hour 2"), (24, "last hour")])
def test_a_25th_column_is_placed_by_its_size_with_a_warning(place, taken):
    values = list(load_mw(LONG_DAY).values())
    values.append(values.pop(place))
    text = sheet([f"HE{n}" for n in range(1, 26)], values, LONG_DAY)
    assert_exact(read_load(text, LONG_DAY), LONG_DAY, warning=f"taken as the {taken}")


def test_a_25th_hour_is_refused_on_an_ordinary_day_or_where_its_size_says_nothing():
    for day, words in ((DAY, "Hours end 1 to 24"), (LONG_DAY, "Set hour_25")):
        text = sheet([f"HE{n}" for n in range(1, 26)], [5] * 25, day)
        assert words in read_load(text, day).problems


def test_a_blank_hour_is_not_zero():
    text = sheet([f"HE{n}" for n in HOURS], [5] * 23 + [""])
    assert "load_mw is blank" in read_load(text).problems
