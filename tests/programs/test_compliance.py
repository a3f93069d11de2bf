"""PRD A runs from 30 MW down to 10: 8 MW comes off at $200, and 12 MW more at $500."""

from decimal import Decimal

import openpyxl
import pytest

from tests.programs.conftest import DAY, by_hour

REGISTRATIONS = "prd_id,provider,provider_type,lse,zone,pnode_id,min_mw,max_mw"
A = "A,ACME,LSE,ACME,PSEG,7,10,30"
EVENTS = "start_ept,end_ept,zone,action"
ACTIONS = ["max_emergency_generation", "emergency_purchases", "voltage_reduction"]


@pytest.fixture
def folder(folder):
    """An emergency in hours ending 17 to 19."""
    register(folder, mesl_mw=10)
    folder.write("prd_curves", "prd_id,segment,price,mw", "A,1,500,12", "A,2,200,8")
    folder.write("emergency_events", EVENTS, f"{DAY} 16:00,{DAY} 19:00,PS,{ACTIONS[0]}")
    folder.prices(by_hour(50, {17: "199.99", 18: 200, 19: 500}))
    load(folder, by_hour(30, {18: 25, 19: 9}))
    return folder


def register(folder, **more):
    header, row = [REGISTRATIONS, *more], [A, *map(str, more.values())]
    folder.write("prd_registrations", ",".join(header), ",".join(row))


def load(folder, values, **when):
    folder.series("prd_load", "prd_id,load_mw", "A", values, **when)


def assess(folder, *options, day=DAY):
    """Each row's hour ending, status, level required and shortfall."""
    folder.last = run = folder.run("prd", "compliance", "--format", "csv", *options, day=day)
    assert run.status == 0, run.err
    return [
        (row["hour_ending"], row["status"], figure(row["required_mw"]), figure(row["shortfall_mw"]))
        for row in folder.rows("prd_compliance")
    ]


def figure(text):
    return Decimal(text) if text else None


def degree(folder):
    assess(folder)
    return figure(folder.rows("prd_compliance_degree")[0]["compliance"])


def refusal(folder, day=DAY):
    run = folder.run("prd", "compliance", day=day)
    assert (run.status, folder.out.exists()) == (2, False)
    return run.err


def test_curtailment_is_due_under_an_action_once_lmp_meets_the_curve(folder):
    events = (f"{DAY} {n}:00,{DAY} {n + 1}:00,,{action}" for n, action in enumerate(ACTIONS, 16))
    folder.write("emergency_events", EVENTS, *events)
    assert assess(folder) == [
        ("17", "not_required", None, 0),
        ("18", "shortfall", 22, 3),
        ("19", "complied", 10, 0),
    ]
    assert folder.last.err == ""


def test_nothing_is_due_outside_the_events_zone_or_day(folder):
    folder.write(
        "emergency_events",
        EVENTS,
        f"{DAY} 16:00,{DAY} 19:00,BGE,voltage_reduction",
        f"2025-07-14 16:00,{DAY} 00:00,PSEG,voltage_reduction",
        "2025-07-20 16:00,,PSEG,voltage_reduction",
    )
    assert assess(folder) == []
    assert "No emergency action was in force" in folder.last.out


def test_the_level_required_goes_down_to_the_mesl_and_no_further(folder):
    register(folder, mesl_mw=14, compliance=0.1, activation_minutes=600)
    load(folder, by_hour(30, {18: 22, 19: "14.5"}))
    assert assess(folder)[1:] == [("18", "complied", 22, 0), ("19", "shortfall", 14, 0.5)]
    assert figure(folder.rows("prd_compliance")[1]["above_mesl_mw"]) == 22 - 14


def test_without_a_mesl_the_curve_sets_the_level(folder):
    register(folder)
    assert assess(folder)[2] == ("19", "complied", 10, 0)
    assert "no MESL" in folder.last.err


def test_five_minute_load_is_assessed_interval_by_interval(folder):
    folder.write("emergency_events", EVENTS, f"{DAY} 17:10,{DAY} 17:25,PSEG,voltage_reduction")
    folder.prices([50] * 206 + [250, 100, 600] + [50] * 79, minutes=5)
    load(folder, [30] * 206 + [21, 30, 13] + [30] * 79, minutes=5)
    assert assess(folder) == [
        ("18", "complied", 22, 0),
        ("18", "not_required", None, 0),
        ("18", "shortfall", 10, 3),
    ]
    assert folder.rows("prd_compliance")[2]["interval_start_utc"] == f"{DAY}T21:20:00Z"
    assert "A 10 1 3.000 0.250 n/a" in " ".join(folder.last.out.split())


def test_hourly_load_is_set_against_the_hours_mean_level(folder):
    folder.write("emergency_events", EVENTS, f"{DAY} 18:45,{DAY} 19:00,PSEG,voltage_reduction")
    load(folder, by_hour(30, {19: 26}))
    assert assess(folder) == [("19", "shortfall", (45 * 30 + 15 * 10) / 60, 1)]
    assert "only part of an hour" in folder.last.err


def test_an_hours_update_sets_the_level_unless_it_was_late(folder):
    folder.write(
        "prd_curves",
        "prd_id,segment,price,mw,date,hour_ending,submitted_at_ept",
        "A,1,200,20,,,",
        f"A,1,900,20,{DAY},18,2025-07-14 09:00",
        f"A,1,900,20,{DAY},19,{DAY} 15:00",
    )
    assert assess(folder)[1:] == [("18", "not_required", None, 0), ("19", "complied", 10, 0)]
    assert "set aside" in folder.last.err


def test_unavailable_prd_is_still_assessed_and_prd_without_a_curve_cannot_be(folder):
    folder.write("prd_registrations", REGISTRATIONS, A, A.replace("A,", "B,", 1))
    folder.write("prd_curves", "prd_id,segment,price,mw,available", "A,1,200,20,false")
    rows = assess(folder)
    assert (rows[1], rows[4]) == (("18", "shortfall", 10, 15), ("18", "no_curve", None, None))
    assert "A: assessed in an emergency though marked unavailable" in folder.last.err
    assert "B: not assessed" in folder.last.err
    assert "B n/a n/a n/a n/a n/a" in " ".join(folder.last.out.split())


def test_metered_load_goes_before_reported_and_that_before_a_cleared_case(folder):
    folder.series("prd_dispatch", "prd_id,prd_load_mw", "A", [23] * 24)
    folder.write(
        "prd_load",
        "date,hour_ending,prd_id,load_mw,basis",
        *(f"{DAY},18,A,25,metered", f"{DAY},18,A,22,reported", f"{DAY},19,A,11,reported"),
    )
    assert [row[3] for row in assess(folder)] == [0, 3, 1]
    assert [row["load_basis"] for row in folder.rows("prd_compliance")] == [
        "",
        "metered",
        "reported",
    ]
    (folder.path / "prd_load.csv").unlink()
    assert [row[3] for row in assess(folder)] == [0, 1, 13]
    assert "taken from prd_dispatch" in folder.last.err


def test_missing_load_and_prices_are_not_compliance(folder):
    load(folder, by_hour(30, {17: None, 18: None}))
    folder.prices(by_hour(300, {17: 50, 19: None}))
    said = refusal(folder)
    assert "prd_load.csv: A had to curtail, and has no load for hour ending 18 of" in said
    assert "pnode 7 has no real-time price for hour ending 19 of" in said
    assert "2 problems" in said


def test_a_missing_five_minute_reading_is_named(folder):
    load(folder, [30] * 205 + [None] + [30] * 82, minutes=5)
    assert "no load for 17:05 Eastern" in refusal(folder)


@pytest.mark.parametrize("name", ["prd_registrations", "prd_curves", "prd_load", "rt_lmp"])
def test_an_absent_table_is_named_once(folder, name):
    (folder.path / f"{name}.csv").unlink()
    said = refusal(folder)
    assert name in said
    assert "1 problem to fix" in said


def test_the_degree_is_reduction_given_over_reduction_called_for_outside_emergencies(folder):
    folder.prices(by_hour(50, {9: 200, 10: 201, 11: 600, 12: 600, 18: 600}))
    # In hour ending 9 it sets the price, and any part of its $200 band may be on.
    load(folder, by_hour(30, {3: 12, 9: 29, 10: 24, 11: 15, 12: None, 18: 30}))
    assert degree(folder) == Decimal(6 + 15) / (8 + 20)
    assert "leaves out intervals" in folder.last.err


@pytest.mark.parametrize(("lmp", "drawn", "expected"), [(300, 5, 1), (300, 35, 0), (50, 20, None)])
def test_the_degree_lies_between_0_and_1_and_is_empty_if_never_tested(folder, lmp, drawn, expected):
    (folder.path / "emergency_events.csv").unlink()
    folder.prices(by_hour(50, {10: lmp}))
    load(folder, by_hour(30, {10: drawn}))
    assert degree(folder) == expected
    assert "no emergency_events table" in folder.last.err
    assert "A n/a n/a n/a n/a" in " ".join(folder.last.out.split())


@pytest.mark.parametrize(
    ("habits", "drawn"),
    [
        # Active from the fourth interval: half of 8 MW for 45 minutes.
        ({"activation_minutes": 15}, {10: 30 - 4 * 45 / 60}),
        # 2 MW an interval: 2, 4, 6, then 8 nine times; and 6, 4, 2 on the way back.
        ({"response_rate_mw_per_min": 0.4}, {10: 30 - 84 / 12 / 2, 11: 30 - 12 / 12 / 2}),
    ],
)
def test_the_dead_band_and_response_rate_are_not_taken_for_non_compliance(folder, habits, drawn):
    register(folder, **habits)
    folder.prices(by_hour(50, {10: 300}))
    load(folder, by_hour(30, drawn))
    assert degree(folder) == Decimal("0.5")


def test_a_run_of_days_gives_one_degree_and_follows_an_event_past_midnight(folder):
    folder.write("emergency_events", EVENTS, f"{DAY} 23:00,2025-07-16 01:00,,voltage_reduction")
    folder.prices(by_hour(50, {10: 300, 24: 300}) + by_hour(50, {1: 300, 10: 600}))
    load(folder, by_hour(30, {10: 22, 24: 23}) + by_hour(30, {1: 24, 10: 24}))
    days = ("--start", DAY, "--end", "2025-07-16")
    assert assess(folder, *days, day=None) == [
        ("24", "shortfall", 22, 1),
        ("1", "shortfall", 22, 2),
    ]
    assert figure(folder.rows("prd_compliance_degree")[0]["compliance"]) == Decimal(8 + 6) / 28


@pytest.mark.parametrize(
    "days",
    [(), ("--start", DAY), ("--day", DAY, "--end", DAY), ("--start", DAY, "--end", "2025-07-01")],
)
def test_the_days_must_be_clear(folder, days):
    run = folder.run("prd", "compliance", *days, day=None)
    assert run.status == 2
    assert "--start" in run.err


def test_event_times_in_utc_or_eastern(folder):
    forms = [
        ("start_utc,end_utc", f"{DAY} 05:00,{DAY} 06:00"),
        ("Start Time (EPT),End Time (EPT)", "7/15/2025 3:00 PM,7/15/2025 4:00 PM"),
        ("interval_start_utc,interval_end_utc", f"{DAY}T07:00:00Z,{DAY}T08:00:00Z"),
        ("start,end", f"{DAY}T05:00-04:00,{DAY}T10:00Z"),
        ("start,end", f"{DAY} 11:00,{DAY} 12:00"),
    ]
    (folder.path / "emergency_events.csv").unlink()
    for n, (header, times) in enumerate(forms):
        folder.write(f"emergency_events_{n}", f"{header},action", f"{times},Voltage Reduction")
    assert [row[0] for row in assess(folder)] == ["2", "4", "6", "8", "16"]
    assert folder.last.err.count("taken as UTC") == 1
    assert "emergency_events_4.csv, row 2" in folder.last.err


def test_each_bad_event_is_reported_once(folder):
    faults = {
        f"{DAY} 16:00,,,voltage_reduction": "row 2: the event has no end",
        f"{DAY} 16:00,{DAY} 15:00,,voltage_reduction": "row 3: the event does not end after",
        f"{DAY} 15:00,soon,,voltage_reduction": "row 4: end_ept is 'soon'",
        f"{DAY} 16:00,{DAY} 17:00,,hot weather alert": "row 5: action is 'hot weather alert'",
        f"{DAY} 16:00,{DAY} 17:00,ERCOT,voltage_reduction": "row 6: zone 'ERCOT' is unknown",
    }
    folder.write("emergency_events", EVENTS, *faults)
    report = refusal(folder)
    assert [said for said in (*faults.values(), "5 problems to fix") if said not in report] == []


def test_the_repeated_autumn_hour_needs_utc(folder):
    day = "2025-11-02"
    folder.prices([300] * 25, day=day)
    load(folder, [23] * 25, day=day)
    folder.write("emergency_events", EVENTS, f"{day} 01:00,{day} 02:00,,voltage_reduction")
    assert "start_ept 2025-11-02 01:00 comes twice" in refusal(folder, day)
    events = f"{day} 06:00,{day} 07:00,voltage_reduction"
    folder.write("emergency_events", "start_utc,end_utc,action", events)
    assert assess(folder, day=day) == [("2*", "shortfall", 22, 1)]


def test_the_workbook_says_what_was_assumed_and_which_days_have_no_load(folder):
    folder.write(
        "emergency_events", "Start,End,Action", f"{DAY} 19:00,{DAY} 20:00,Voltage Reduction"
    )
    run = folder.run("prd", "compliance", "--start", DAY, "--end", "2025-07-17", day=None)
    assert run.status == 0, run.err
    sheet = openpyxl.load_workbook(folder.out / "prd_compliance.xlsx").worksheets[0]
    notes = " ".join(str(row[0]) for row in sheet.values)
    assert "were taken as UTC" in notes
    assert "No PRD has load on 2025-07-16 to 2025-07-17" in notes
