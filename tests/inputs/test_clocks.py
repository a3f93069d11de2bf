"""Time zones, ends of intervals and their lengths, on all three lengths of day."""

from datetime import UTC, timedelta, timezone

import pytest

from prd_settle.inputs.tables.time_headers import zones_in_title
from tests.days import DAY, EASTERN, LONG_DAY, SHORT_DAY, starts, utc
from tests.inputs.meters import CENTRAL, assert_exact, lines, load_mw, read_load
from tests.inputs.reading import read

STANDARD = timezone(timedelta(hours=-5))


def on(zone, instant, form="%Y-%m-%d %H:%M"):
    return instant.astimezone(zone).strftime(form)


def clock_end(zone, start, end):
    """The end as the start's own clock reaches it: 02:00 on both nights that the clocks change."""
    return start.astimezone(zone).replace(tzinfo=None) + (end - start)


def until_24(zone, start, end):
    at, day = clock_end(zone, start, end), start.astimezone(zone).date()
    return f"{day},{at.hour + 24 * (at.date() > day):02}:{at:%M}"


ENDINGS = {
    "as the clock shows": ("Interval Ending (CT)", lambda s, e: on(CENTRAL, e)),
    "by the clock of the start": ("IntervalEndCPT", lambda s, e: clock_end(CENTRAL, s, e)),
    "to 24:00": ("Date,End Time (Central)", lambda s, e: until_24(CENTRAL, s, e)),
    "zone by row": (
        "interval_end,Time Zone Abbr",
        lambda s, e: on(CENTRAL, e, "%m/%d/%Y %I:%M %p,%Z"),
    ),
    "a range": (
        "Date (ET),Interval",
        lambda s, e: f"{on(EASTERN, s, '%F,%H:%M')}-{on(EASTERN, e, '%H:%M')}",
    ),
    "no colon": ("Date,End Time EPT", lambda s, e: until_24(EASTERN, s, e).replace(":", "")),
    "00:00 under its own day": (
        "Date,Interval End ET",
        lambda s, e: until_24(EASTERN, s, e).replace("24:00", "00:00"),
    ),
    "start and last minute": (
        "Date,Start Time (ET),End Time",
        lambda s, e: (
            f"{on(EASTERN, s, '%F,%H:%M')},{on(EASTERN, e - timedelta(minutes=1), '%H:%M')}"
        ),
    ),
}


@pytest.mark.parametrize("day", [SHORT_DAY, LONG_DAY])
@pytest.mark.parametrize("form", ENDINGS)
def test_quarter_hours_of_kwh_stamped_at_the_end(form, day):
    header, stamp = ENDINGS[form]
    text = lines(f"{header},kWh", lambda s, e, mw: f"{stamp(s, e)},{mw * 250}", day, 15)
    assert_exact(read_load(text, day), day, 15)


@pytest.mark.parametrize(
    ("header", "stamp", "keys"),
    [
        (
            "Date,Hour Ending",
            lambda s, e: f"{on(EASTERN, s, '%F')},{s.astimezone(EASTERN).hour + 1}",
            "",
        ),
        ("Date,Hour Beginning (CPT)", lambda s, e: on(CENTRAL, s, "%F,%H"), ""),
        ("EPT Hour Ending", lambda s, e: on(EASTERN, e, "%m/%d/%Y %H:%M"), ""),
        ("datetime_ending_utc", lambda s, e: on(UTC, e), ""),
        ("Read Time", lambda s, e: on(STANDARD, e), 'time_zone = "EST"\nstamps = "ending"'),
        (
            "End (CT)",
            lambda s, e: on(CENTRAL, e),
            'columns = { "End (CT)" = "interval_start_ept" }',
        ),
        ("Date,HE", lambda s, e: f"{LONG_DAY},{starts(LONG_DAY).index(s) + 1}", 'hour_25 = "last"'),
    ],
    ids=["2 twice", "beginning", "midnight", "utc", "standard", "alias", "counted"],
)
def test_hours_of_the_long_day(header, stamp, keys):
    text = lines(f"{header},mw", lambda s, e, mw: f"{stamp(s, e)},{mw}", LONG_DAY)
    assert_exact(read_load(text, LONG_DAY, keys), LONG_DAY)


@pytest.mark.parametrize(
    ("title", "zones"),
    [
        ("(UTC-06:00) Central Time (US & Canada)", ["UTC-06:00", "America/Chicago"]),
        ("Time zone: CT", ["America/Chicago"]),
        ("UTC offset: -5", ["UTC-05:00"]),
        ("Jersey Central Power & Light; CST Industries, Hartford CT", []),
    ],
)
def test_zones_in_titles(title, zones):
    assert list(map(str, zones_in_title(title))) == zones


def test_an_entry_goes_before_a_name_that_the_user_gave():
    text = lines("When,mw", lambda s, e, mw: f"{on(CENTRAL, e)},{mw}")
    keys = 'columns = { When = "interval_start_utc" }\ntime_zone = "CPT"\nstamps = "ending"'
    assert_exact(read_load("(UTC-06:00) Central Time\n" + text, keys=keys))


def test_a_lone_row_has_the_step_of_the_other_series():
    text = lines("interval_start_utc,kWh", lambda s, e, mw: f"{utc(s)},250", minutes=15)
    rows = read_load(f"{text}{DAY} 12:15,250,BETA,PS\n").rows
    assert {(row["minutes"], row["load_mw"]) for row in rows} == {(15, 1)}


def test_a_few_corrections_at_quarter_hours_show_no_step():
    rows = "".join(f"{DAY} {at},1,A,PS\n" for at in ("10:15", "12:30", "14:45", "16:00"))
    assert read_load("interval_start_utc,mw,lse,zone\n" + rows).column("minutes") == [5] * 4


def test_a_title_gives_the_zone_and_the_end_but_the_time_of_printing_does_not():
    text = lines("Timestamp,mw", lambda s, e, mw: f"{on(CENTRAL, e)},{mw}")
    titles = "Generated 2025-06-25 08:00 PDT\nHour ending; all times are Central\n"
    assert_exact(read_load(titles + text))


@pytest.mark.parametrize(
    ("header", "stamp", "warning"),
    [
        ("Interval Ending", lambda s, e: on(EASTERN, e), "were taken as Eastern"),
        ("Time (ET)", lambda s, e: on(EASTERN, e), "it was taken as the end"),
        ("Time (ET)", lambda s, e: on(EASTERN, s), "it was taken as the start"),
        ("Start (EST)", lambda s, e: on(STANDARD, s), "though clocks showed the other"),
    ],
)
def test_what_is_assumed_is_said(header, stamp, warning):
    text = lines(f"{header},mw", lambda s, e, mw: f"{stamp(s, e)},{mw}")
    assert_exact(read_load(text), warning=warning)


@pytest.mark.parametrize(
    ("header", "stamp", "keys", "words"),
    [
        ("interval_start_ept,Time Zone", lambda s, e: f"{on(CENTRAL, s)},CDT", "", "row is CDT"),
        ("Start,Time Zone", lambda s, e: f"{on(CENTRAL, s)},Narnia", "", "is not a time zone"),
        ("interval_start_ept", lambda s, e: on(CENTRAL, s), 'time_zone = "CT"', "says Central"),
        ("Interval End UTC", lambda s, e: on(UTC, e), 'stamps = "beginning"', "gives the ending"),
        ("interval_start_utc,Duration", lambda s, e: f"{utc(s)},15", "", "60 minutes apart"),
        ("interval_start_utc,Duration", lambda s, e: f"{utc(s)},1 day", "", "duration is '1 day'"),
    ],
)
def test_a_contradiction_is_one_message(header, stamp, keys, words):
    text = lines(f"{header},mw", lambda s, e, mw: f"{stamp(s, e)},{mw}")
    problems = read_load(text, keys=keys).problems
    assert words in problems
    assert problems.count("rt_load.csv") == 1


def test_ten_minute_rows_are_not_called_gaps():
    text = lines("interval_start_utc,mw", lambda s, e, mw: f"{utc(s)},{mw}", minutes=10)
    assert "has rows 10 minutes apart" in read_load(text).problems


def test_each_series_has_its_own_step_even_on_a_day_where_it_has_one_row():
    text = "interval_start_utc,meter_id,kWh,lse,zone\n"
    for minutes in (5, 15, 30, 60):
        for at in (*starts("2025-06-23", minutes), starts(DAY)[0]):
            text += f"{utc(at)},m{minutes},{100 * minutes},A,PS\n"
    rows = read_load(text).rows
    assert {row["meter_id"]: (row["minutes"], row["load_mw"]) for row in rows} == {
        f"m{minutes}": (minutes, 6) for minutes in (5, 15, 30, 60)
    }


@pytest.mark.parametrize("duration", ["900", "0:15", "PT15M"])
def test_one_row_takes_its_length_from_its_duration(duration):
    text = f"interval_start_utc,Interval Length,MWh,lse,zone\n{DAY} 12:00,{duration},2,A,PS\n"
    (row,) = read_load(text).rows
    assert (row["minutes"], row["load_mw"]) == (15, 8)


def test_prices_for_quarter_hours_hold_for_each_five_minutes():
    prices = load_mw(minutes=15)
    text = "interval_start_utc,pnode_id,lmp\n"
    text += "".join(f"{utc(at)},7,{price}\n" for at, price in prices.items())
    reading = read("rt_lmp", {"rt_lmp.csv": text})
    assert reading.column("lmp") == [price for price in prices.values() for _ in range(3)]
    assert reading.column("interval_start_utc") == [a.replace(tzinfo=None) for a in starts(DAY, 5)]
    assert "has prices for 15 minutes" in reading.warnings


def test_an_event_is_on_the_clock_that_its_file_names():
    files = {
        "emergency_events_1.csv": "Start,End,Time Zone,action\n"
        f"{DAY} 13:00,{DAY} 14:00,CDT,voltage reduction\n",
        "emergency_events_2.csv": f"Start,End,action\n{DAY} 15:00,{DAY} 24:00,voltage reduction\n",
    }
    toml = '[[files]]\nmatch = "*_2.csv"\ntime_zone = "America/New_York"'
    rows = read("emergency_events", files, toml=toml).rows
    assert [(row["start_utc"].hour, row["end_utc"].hour) for row in rows] == [(18, 19), (19, 4)]
