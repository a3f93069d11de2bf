"""Five-minute prices, rival feeds, and how settled a price is."""

import os
import re
from decimal import Decimal

import pytest

import prd_settle
from tests.days import DAY, amounts, flat_day, read_rows, series, write_tables
from tests.together import case, given


@pytest.fixture(scope="module")
def base():
    """The flat day with 1 MW more load in every hour, so line 1205 is the sum of the RT prices."""
    return flat_day() | {"rt_load": series(lse="ACME", zone="PSEG", load_mw=121)}


def feed(lmp, minutes=60, **more):
    parts = {"total_lmp_rt": lmp, "congestion_price_rt": 0, "marginal_loss_price_rt": 0}
    return series(DAY, minutes, pnode_id=7, **parts, **more)


@given(
    rt_load=[
        {"date": DAY, "hour_ending": n, "lse": "ACME", "zone": "PSEG"}
        | {"load_mw": 120 + 100 * (n == 19)}
        for n in range(1, 25)
    ],
    rt_lmp=[
        {"interval_start_ept": f"{DAY} {n}:00", "pnode_id": 7}
        | {"lmp": {18: 1900, 19: 600}.get(n, 30)}
        for n in range(24)
    ],
)
def test_hour_ending_19_is_priced_at_18_00(outcome):
    assert amounts(outcome)["ACME", 1205] == 190_000


@given(rt_lmp=feed(lambda n: {0: "1230", 12: "30.000006", 24: "-330.000006"}.get(n, "30"), 5))
def test_an_hour_is_the_mean_of_twelve_to_six_places(outcome):
    charges = outcome.charges.query("line_item == 1205")
    assert list(charges.rate_usd_per_mwh[:3]) == [130, Decimal("30.000001"), Decimal("-0.000001")]


def half_a_millionth_over(each):
    """Six millionths more in one interval of twelve are half a millionth, which rounds away."""
    step = Decimal("0.000001").copy_sign(each)
    return case(rt_lmp=feed(lambda n: each + 6 * step * (n == 0), 5)), [each + step, each]


@pytest.mark.parametrize(
    ("case", "means"),
    list(map(half_a_millionth_over, [74_999, 75_000, -74_999, -75_000, 9_000_000])),
)
def test_the_mean_is_exact_on_both_sides_of_a_sum_of_900_000(outcome, means):
    assert list(outcome.charges.query("line_item == 1205").rate_usd_per_mwh[:2]) == means


@given(rt_fivemin_hrl_lmps=[row for n, row in enumerate(feed(30, 5)) if n != 18 * 12 + 7])
def test_eleven_prices_are_a_gap_even_with_an_hourly_price_at_hand(outcome):
    assert re.search(r"18:35 Eastern, in hour ending 19.*11 of 12", outcome.refusal)


def load(minutes, mw, **more):
    return series(DAY, minutes, lse="ACME", zone="PSEG", load_mw=mw, **more)


@given(rt_load=load(5, 120)[:-1])
def test_a_five_minute_load_series_must_be_whole(outcome):
    assert "ACME in PSEG has no load for 23:55 Eastern" in outcome.refusal


FEEDS = {
    "rt_da_monthly_lmps": feed(
        10, total_lmp_da=50, congestion_price_da=0, marginal_loss_price_da=0
    ),
    "rt_fivemin_hrl_lmps": feed(20, 5),
    "rt_hrl_lmps": feed(30),
    "rt_unverified_fivemin_lmps": feed(40, 5),
}


@pytest.mark.parametrize(
    ("case", "best"), [(case(rt_lmp=[], **dict(list(FEEDS.items())[n:])), n) for n in range(4)]
)
def test_the_most_settled_feed_wins(outcome, best):
    assert amounts(outcome)["ACME", 1205] == 24 * 10 * (best + 1)
    assert outcome.price_status == ("preliminary" if best == 3 else "posted")


OLD = feed(99, row_is_current="False", version_nbr=1)


@given(
    rt_lmp=[],
    rt_hrl_lmps=[*OLD[:12], *feed(30, row_is_current="True", version_nbr=2), *OLD[12:]],
    rt_hrl_lmps_old=feed(99, row_is_current="True", version_nbr=1),
)
def test_superseded_rows_lose_wherever_they_stand(outcome):
    assert amounts(outcome)["ACME", 1205] == 24 * 30


def metered(mw, is_verified):
    return series(zone="PS", load_area="ACME", mw=mw, is_verified=is_verified)


@given(rt_load=[], hrl_load_metered_a=metered(130, False), hrl_load_metered_b=metered(122, True))
def test_verified_load_wins_over_unverified(outcome):
    assert amounts(outcome)["ACME", 1205] == 24 * 2 * 50


def test_prefer_newest_takes_the_file_changed_last(tmp_path, base):
    write_tables(tmp_path, base | {"rt_lmp_a": feed(70)})
    with pytest.raises(prd_settle.InputError, match="--prefer newest"):
        prd_settle.compute(DAY, tmp_path)
    os.utime(tmp_path / "rt_lmp.csv", (1e9, 1e9))
    result = prd_settle.compute(DAY, tmp_path, prefer="newest")
    assert amounts(result)["ACME", 1205] == 24 * 70
    assert [warning.kind for warning in result.warnings] == ["newest file"]


def test_every_output_says_that_unverified_prices_are_preliminary(cli, sample, tmp_path):
    given = {path.stem: read_rows(path) for path in sample.glob("*.csv")}
    given["rt_unverified_hrl_lmps"] = given.pop("rt_lmp")
    folder = write_tables(tmp_path / "input", given)
    run = cli(
        "compute", "--day", "2025-07-15", "--input", folder, "--out", "out", "--format", "csv"
    )
    assert "preliminary" in run.out
    assert "preliminary" in run.err
    statuses = [{row["price_status"] for row in read_rows(p)} for p in tmp_path.glob("out/*.csv")]
    assert statuses == [{"preliminary"}] * 4


@given(rt_load=load(5, 100)[1:], rt_load_b=load(60, 130))
def test_an_hour_of_load_is_never_part_hourly_and_part_five_minute(outcome):
    assert any("not the mean of the five-minute values" in p.cause for p in outcome.problems)


@pytest.mark.parametrize(
    "case",
    [
        case(rt_load=load(5, lambda n: 129 + n % 2 * 2), rt_load_b=load(60, 130)),
        case(rt_load=load(5, 100, is_verified=False), rt_load_b=load(60, 130, is_verified=1)),
    ],
    ids=["agreeing", "ranked"],
)
def test_hourly_and_five_minute_load_count_once(outcome):
    assert set(outcome.deviations.rt_load_mwh) == {130}


TODAY = series(DAY, 5, pnode_id=7, lmp=lambda n: 30 if n else 150)
UP_TO_MIDNIGHT = [*series("2025-06-23", 5, pnode_id=7, lmp=999), TODAY[0]]


@given(rt_lmp=UP_TO_MIDNIGHT, rt_lmp_b=TODAY[12:])
def test_the_midnight_row_that_ends_a_five_minute_export_is_not_an_hour(outcome):
    assert "1 of 12 intervals" in outcome.refusal


@given(rt_lmp=UP_TO_MIDNIGHT, rt_lmp_b=TODAY[1:])
def test_but_it_is_the_first_interval_of_one(outcome):
    assert amounts(outcome)["ACME", 1205] == 40 + 23 * 30


@given(
    bor_rates=[{"operating_day": DAY, "rto_deviation_rate": "", "rto_reliability_rate": 1}],
    prelim_or_rates=[{"operating_reserve_date": DAY, "rto_bal_op_res_dev_rate": 2}],
)
def test_own_rates_fill_the_blanks_of_pjms(outcome):
    assert amounts(outcome)["ACME", 1375] == 24 * (1 * 2 + 121 * 1)
