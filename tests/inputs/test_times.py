"""Every way of giving the time, and the two days on which the clocks change."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from prd_settle.inputs.rows import times
from prd_settle.inputs.rows.instants import Habits, read_stamp
from prd_settle.inputs.tables.time_headers import OWN_HEADERS, clock_of
from tests.days import DAY, EASTERN, LONG_DAY, SHORT_DAY, starts
from tests.inputs.reading import read


def load(header, *rows, day=DAY, **settings):
    text = f"{header},zone,load_mw,lse\n" + "".join(f"{row},A\n" for row in rows)
    return read("rt_load", {"rt_load.csv": text}, day, **settings)


def starts_of(header, cells, day_first):
    clock = clock_of(header)
    instants = read_stamp(clock, cells, Habits(day_first)).instants
    return [instant - timedelta(hours=clock.is_ending) for instant in instants]


def utc_hours(reading):
    return [(f"{r['interval_start_utc']:%d %H}", r["zone"], r["load_mw"]) for r in reading.rows]


@pytest.mark.parametrize(
    ("clock", "cells"),
    [
        ("interval_start_utc", ["2025-06-24T22:00:00Z"]),
        ("interval_start_utc", ["6/24/2025 10:00:00 PM"]),
        ("interval_start_utc", ["2025-06-24 18:00:00-04:00"]),
        ("interval_start_utc", ["2025-06-25 03:30+0530"]),
        ("interval_start_utc", ["2025-06-24 21:59:59.999999"]),
        ("interval_start_ept", ["6/24/25 18:00"]),
        ("interval_start_ept", ["24-Jun-25 6 PM"]),
        ("interval_start_ept", ["45832.75"]),
        ("hour_ending", ["2025-06-24", "19"]),
        ("hour_ending", ["June 24, 2025", "HE19"]),
        ("hour_ending", ["20250624", "19.0"]),
        ("EPT Hour Ending", ["06/24/2025 19"]),
        ("GMT Hour Ending", ["06/24/2025 23"]),
    ],
)
def test_six_in_the_evening(clock, cells):
    assert starts_of(clock, cells, False) == [datetime(2025, 6, 24, 18, tzinfo=EASTERN)]


def test_hour_ending_24_is_the_same_day():
    assert utc_hours(load("date,hour_ending", f"{DAY},24,PS,1")) == [("25 03", "PSEG", 1)]


def test_the_repeated_hour_is_told_apart_within_each_zone():
    rows = [f"11/2/2025 1:00,{row}" for row in ("PS,3400", "PE,3100", "PS,3350", "PE,3050")]
    assert utc_hours(load("datetime_beginning_ept", *rows, day=LONG_DAY)) == [
        ("02 05", "PSEG", 3400),
        ("02 05", "PECO", 3100),
        ("02 06", "PSEG", 3350),
        ("02 06", "PECO", 3050),
    ]


def test_a_repeated_row_or_an_alias_does_not_hide_the_order():
    rows = ["0:00,PS,1", "1:00,PSEG,2", "1:00,PS,3", "2:00,PS,4", "2:00,PS,4"]
    reading = load("interval_start_ept", *(f"{LONG_DAY} {row}" for row in rows), day=LONG_DAY)
    assert utc_hours(reading) == [(f"02 0{n + 3}", "PSEG", n) for n in (1, 2, 3, 4)]


@pytest.mark.parametrize("order", [1, -1])
def test_five_minute_local_times_through_the_repeated_hour(order):
    instants = starts(LONG_DAY, 5)
    rows = [f"{at.astimezone(EASTERN):%Y-%m-%d %H:%M},PS,{n}" for n, at in enumerate(instants)]
    reading = load("interval_start_ept", *rows[::order], day=LONG_DAY)
    assert {row["interval_start_utc"]: row["load_mw"] for row in reading.rows} == {
        at.replace(tzinfo=None): n for n, at in enumerate(instants)
    }


@pytest.mark.parametrize("hours", [(2, 1, 0, 1, 3), (0, 1, 2)])
def test_the_repeated_hour_is_refused_where_the_order_does_not_show_it(hours):
    rows = [f"{LONG_DAY} {hour}:00,PS,{n}" for n, hour in enumerate(hours)]
    assert (
        "does not show which is which" in load("interval_start_ept", *rows, day=LONG_DAY).problems
    )


@pytest.mark.parametrize(
    ("header", "cells", "day", "words"),
    [
        ("date,hour_ending", f"{SHORT_DAY},3", SHORT_DAY, "has no hour ending '3'"),
        ("date,hour_ending", f"{DAY},0", DAY, "has no hour ending '0'"),
        ("date,hour_ending", f"{DAY},2*", DAY, "has no hour ending '2*'"),
        ("date,hour_ending", f"{LONG_DAY},25", LONG_DAY, "has no hour ending '25'"),
        ("interval_start_ept", f"{SHORT_DAY} 02:00", SHORT_DAY, "does not exist in Eastern time"),
        ("interval_start_utc", f"{DAY} 12:07", DAY, "not the start of a five-minute interval"),
        ("interval_start_utc", "soon", DAY, "'soon' is not a date"),
        ("Interval Start", f"{DAY} 12:00", DAY, "does not say its time zone"),
    ],
)
def test_times_that_cannot_be(header, cells, day, words):
    assert words in load(header, f"{cells},PS,1", day=day).problems


def test_msrs_labels_on_both_changes_of_the_clock():
    for local, gmt in [("11/05/2017 02", 6), ("11/05/2017 02*", 7), ("03/12/2017 04", 8)]:
        start = starts_of("EPT Hour Ending", [local], False)[0]
        assert start.hour + 1 == gmt


def test_utc_wins_and_a_disagreement_is_said():
    reading = load("interval_start_utc,interval_start_ept", f"{DAY} 22:00,{DAY} 17:00,PS,1")
    assert utc_hours(reading) == [("24 22", "PSEG", 1)]
    assert "time columns disagree" in reading.warnings


def test_one_clear_date_decides_the_order_of_day_and_month():
    reading = load("date,hour_ending", "06/07/2025,1,PS,1", "24/06/2025,1,PS,2", day="2025-07-06")
    assert reading.column("load_mw") == [1]


@given(
    st.sampled_from(OWN_HEADERS),
    st.from_regex(r"\d{1,5}[-/.]\d{1,2}[-/.]\d{1,4}[ T]?[\d:+\-.zZ*apm ]{0,14}", fullmatch=True)
    | st.text(max_size=30),
    st.text("0123456789*:. HE", max_size=5),
    st.booleans(),
    st.booleans(),
)
def test_any_text_is_a_time_or_is_refused(clock, text, hour, day_first, two_cells):
    try:
        instants = starts_of(clock, [text, hour] if two_cells else [text], day_first)
    except times.TimeError as error:
        assert error.cause and error.remedy
    else:
        assert len(instants) in (1, 2)
        assert all(instant.utcoffset().total_seconds() == 0 for instant in instants)
