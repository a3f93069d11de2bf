from decimal import Decimal

import pytest

from tests.programs.conftest import DAY, by_hour

HEADER = (
    "resource_id,pnode_id,mw,strike_price,"
    "notification_hours,min_down_hours,max_down_hours,min_released_hours"
)
HOURLY = f"{HEADER},date,hour_ending"
SLIDES_BID = "R,7,10,100,2,2,3,5"
EXAMPLE_2 = [50, 50, 50, 50, 120, 95, 150, 150, 150, 95, 150, 150, 150, 150, 150, 50] + [50] * 8
EXAMPLE_3 = [50] * 4 + [150] * 9 + [95] + [50] * 10


def schedule(folder, *options, day=DAY):
    """The hours ending that are curtailed."""
    run = folder.run("dr", "schedule", "--format", "csv", *options, day=day)
    assert run.status == 0, run.err
    folder.last = run
    return " ".join(
        r["hour_ending"] for r in folder.rows("dr_schedule") if r["curtailed"] == "true"
    )


def reasons(folder):
    return {row["hour_ending"]: row["reason"] for row in folder.rows("dr_schedule")}


def value(folder):
    return sum(Decimal(row["value_usd"]) for row in folder.rows("dr_schedule"))


def test_example_2_of_the_slides(folder):
    folder.write("dr_bids", HEADER, SLIDES_BID)
    folder.prices(EXAMPLE_2)
    assert schedule(folder, "--market", "rt", "--start-hour", 3) == "5 6 7 13 14 15"
    assert [reasons(folder)[hour] for hour in ("2", "5", "6", "8", "9", "10", "12")] == [
        "before_start_hour",
        "lmp_above_strike",
        "min_down_time",
        "max_down_time",
        "min_released_time",
        "lmp_not_above_strike",
        "min_released_time",
    ]
    assert value(folder) == 10 * (20 - 5 + 50 + 3 * 50)
    strip = next(line for line in folder.last.out.splitlines() if line.startswith("R "))
    assert "".join(strip.split()[1:]) == "<<..#=#xr.rr###........."
    assert "5 to 7, 13 to 15" in folder.last.out


def test_example_3_of_the_slides(folder):
    folder.write("dr_bids", HEADER, SLIDES_BID)
    folder.prices(EXAMPLE_3)
    assert schedule(folder, "--start-hour", 3) == "5 6 7 13 14"


def test_optimal_shows_what_the_best_schedule_would_have_earned(folder):
    folder.write("dr_bids", HEADER, "R,7,10,100,0,1,2,5")
    folder.prices(by_hour(50, {10: 110, 12: 400, 13: 300}))
    assert (schedule(folder), value(folder)) == ("10", 100)
    assert (schedule(folder, "--optimal"), value(folder)) == ("12 13", 5000)
    assert reasons(folder)["10"] == "optimal_skip"
    assert ["100.00", "5,000.00", "4,900.00"] in [
        x.split()[-3:] for x in folder.last.out.split("\n")
    ]


def test_real_time_waits_for_notification_and_day_ahead_does_not(folder):
    folder.write("dr_bids", HEADER, "R,7,1,100,6,1,2,3")
    folder.prices([150] * 24)
    folder.prices([150] * 24, "da_lmp")
    assert schedule(folder, "--market", "rt") == "7 8 15 16 23 24"
    assert reasons(folder)["1"] == reasons(folder)["10"] == "notification_time"
    assert schedule(folder, "--market", "da", "--start-hour", 9) == "1 2 6 7 11 12 16 17 21 22"
    assert "--start-hour is not used" in folder.last.err


def test_the_two_new_parameters_are_optional_and_a_tie_is_released(folder):
    folder.write("dr_bids", HEADER.rsplit(",", 2)[0], "R,7,1,100,0,1")
    folder.prices(by_hour(100, dict.fromkeys([2, 3, 4, 5, 6, 8], 101)))
    assert schedule(folder) == "2 3 4 5 6 8"


def test_a_release_lasts_an_hour_at_least(folder):
    folder.write("dr_bids", HEADER, "R,7,1,100,0,1,2,")
    folder.prices([150] * 6 + [50] * 18)
    assert schedule(folder) == "1 2 4 5"


def test_hourly_values_apply_in_real_time_only(folder):
    folder.write("dr_bids", HOURLY, "R,7,10,100,0,1,3,,,", f"R,,4,,,,1,,{DAY},5")
    prices = by_hour(50, dict.fromkeys([5, 6, 7], 150))
    folder.prices(prices)
    folder.prices(prices, "da_lmp")
    assert (schedule(folder, "--market", "rt"), value(folder)) == ("5 7", 4 * 50 + 10 * 50)
    assert (schedule(folder, "--market", "da"), value(folder)) == ("5 6 7", 3 * 10 * 50)
    assert "real time only" in folder.last.err


def test_a_resource_with_only_hourly_rows_bids_in_those_hours_alone(folder):
    folder.write("dr_bids", HOURLY, *(f"R,7,1,100,0,2,,,{DAY},{hour}" for hour in (5, 6, 9)))
    folder.prices([150] * 24)
    folder.prices([150] * 24, "da_lmp")
    assert schedule(folder) == "5 6"
    assert "row 2: R: there is no daily bid" in folder.last.err
    assert (reasons(folder)["7"], reasons(folder)["9"]) == ("no_bid", "bid_ends_too_soon")
    assert schedule(folder, "--market", "da") == ""
    assert "no daily bid" in folder.last.err


@pytest.mark.parametrize(
    ("day", "hours", "start", "curtailed"),
    [
        ("2025-11-02", 25, "1", "1 2 2* 13 14 15"),
        ("2025-11-02", 25, "2*", "2* 3 4 15 16 17"),
        ("2026-03-08", 23, "1", "1 2 4 15 16 17"),
        ("2026-03-08", 23, "3", "4 5 6 17 18 19"),
    ],
)
def test_limits_count_elapsed_hours_when_the_clocks_change(folder, day, hours, start, curtailed):
    folder.write("dr_bids", HEADER, "R,7,1,100,0,1,3,10")
    folder.prices([150] * hours, day=day)
    assert schedule(folder, "--start-hour", start, day=day) == curtailed
    assert len(folder.rows("dr_schedule")) == hours


def test_no_limit_crosses_midnight(folder):
    folder.write("dr_bids", HEADER, "R,7,1,100,0,3,3,8")
    folder.prices([50] * 23 + [150] + [50, 150] + [50] * 22)
    assert schedule(folder) == "24"
    assert schedule(folder, day="2025-07-16") == "2 3 4"


def test_five_minute_prices_are_averaged_and_half_a_cent_rounds_up(folder):
    folder.write("dr_bids", HEADER, "R,7,0.5,100,0,1,,")
    folder.prices([50] * 12 + [100] * 11 + ["100.12"] + [50] * 264, minutes=5)
    assert (schedule(folder), value(folder)) == ("2", Decimal("0.01"))


def test_parts_of_an_hour_are_rounded_so_that_the_limit_holds(folder):
    folder.write("dr_bids", HEADER, "R,7,1,100,0.5,1,2.5,2.5")
    folder.prices([150] * 9 + [50] * 15)
    assert schedule(folder) == "2 3 7 8"
    assert "rounded" in folder.last.err


def test_hours_before_the_study_need_no_price_and_modeled_prices_are_labelled(folder):
    folder.write("dr_bids", HEADER, "R,7,1,100,1,1,,")
    folder.prices([None] * 21 + ["150,modeled"] * 3)
    path = folder.path / "rt_lmp.csv"
    path.write_text(path.read_text("utf-8").replace("lmp", "lmp,price_status"), "utf-8")
    assert schedule(folder, "--start-hour", 22) == "23 24"
    assert "modeled prices" in folder.last.err
    assert folder.rows("dr_schedule")[-1]["price_status"] == "modeled"


def test_each_bad_bid_is_reported_once_and_nothing_is_written(folder):
    rows = {
        "A,7,1,100,0,3,2,,,": "row 2: max_down_hours 2 is below min_down_hours 3",
        "B,7,1,100,0,3,4,,,": None,
        f"B,,,,,,2,,{DAY},5": "row 4: B's max_down_hours 2 is below",
        "C,7,1,100,0,0,0,,,": "row 5: C's max_down_hours 0 leaves no whole number",
        "D,7,1,,0,1,,,,": "row 6: D leaves strike_price blank",
        f"D,,2,,,,,,{DAY},5": None,
        "E,7,1,100,-1,1,,,,": "row 8: notification_hours is -1",
        "F,7,1,100,0,1,,,,": None,
        f"F,8,,,,,,,{DAY},5": "row 10: F is at pnode 8 here",
        "G,7,1,100,0,1,,,,": None,
        "G,7,2,100,0,1,,,,": "has mw 2, but 1",
        "H,8,1,100,0,1,,,,": "pnode 8 has no real-time price",
    }
    folder.write("dr_bids", HOURLY, *rows)
    folder.prices([150] * 24)
    run = folder.run("dr", "schedule")
    assert (run.status, folder.out.exists()) == (2, False)
    assert [said for said in rows.values() if said and said not in run.err] == []
    assert "8 problems to fix" in run.err


def test_a_day_with_no_bid_is_refused(folder):
    folder.write("dr_bids", HOURLY, "R,7,1,100,0,1,,,2025-07-01,5")
    run = folder.run("dr", "schedule")
    assert (run.status, "no bid for 2025-07-15" in run.err) == (2, True)


def test_a_missing_price_is_not_a_low_one(folder):
    folder.write("dr_bids", HEADER, SLIDES_BID)
    folder.prices(by_hour(150, {19: None}))
    run = folder.run("dr", "schedule")
    assert run.status == 2
    assert "hour ending 19 of 2025-07-15" in run.err


@pytest.mark.parametrize("hour", ["0", "25", "2*", "noon"])
def test_a_start_hour_that_the_day_lacks_is_refused(folder, hour):
    run = folder.run("dr", "schedule", "--start-hour", hour)
    assert run.status == 2
    assert f"no hour ending {hour!r}" in run.err


def test_a_month_is_its_days_each_on_its_own(folder):
    folder.write("dr_bids", HEADER, SLIDES_BID)
    folder.prices((EXAMPLE_2 + EXAMPLE_3) * 14, day="2025-02-01")
    hours = schedule(folder, "--month", "2025-02", "--start-hour", 3, day=None)
    assert hours == " ".join(["5 6 7 13 14 15 5 6 7 13 14"] * 14)
    assert value(folder) == 14 * 10 * ((20 - 5 + 50 + 3 * 50) + (4 * 50 - 5))
    assert folder.last.out.splitlines()[4].split() == ["R", "28", "56", "154", "57,400.00"]

    run = folder.run("dr", "schedule", "--start", "2025-02-28", "--end", "2025-03-01", day=None)
    assert run.status == 2
    assert "no real-time price for hours ending 1 to 24 of 2025-03-01" in run.err
