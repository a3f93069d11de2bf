"""`prd-settle fetch`: what it asks for, and what the reader makes of the files."""

import csv
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from prd_settle.config import Config
from prd_settle.data_miner.fetch import fetch_days
from prd_settle.inputs import read_tables
from prd_settle.inputs.tables.settlement import BOR_RATES, DA_LMP, RT_LMP
from tests.fetch.server import KEY, price

DAY = "2026-03-02"


def read(folder, day=DAY):
    """Prices and rates as settlement gets them. Raises if any two files disagree."""
    tables = [DA_LMP, RT_LMP, BOR_RATES]
    with read_tables([folder], tables, date.fromisoformat(day), Config()) as data:
        assert data.warnings == []
        return [data.frame(table.name) for table in tables]


def assert_prices(frame, market, count, version=1):
    assert len(frame) == count
    for row in frame.itertuples():
        assert row.lmp == Decimal(price(market, row.pnode_id, row.interval_start_utc, version))
        assert (row.congestion, row.loss) == (Decimal("-1.5"), Decimal("0.25"))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def write(path, *lines):
    path.write_text("\n".join(lines) + "\n", "utf-8")


@pytest.fixture
def fetch(cli, data, miner):
    def run(*arguments, status=0):
        miner.clock.sleep(61)
        result = cli("fetch", "--input", data, *arguments)
        assert result.status == status, result.err
        assert KEY not in result.out + result.err
        return result

    return run


@pytest.mark.parametrize(("day", "hours"), [(DAY, 24), ("2025-11-02", 25), ("2026-03-08", 23)])
def test_the_reader_gets_every_digit_of_the_day(fetch, data, miner, day, hours):
    assert "Warning" not in fetch("--day", day).err
    da, rt, rates = read(data, day)
    assert_prices(da, "da", 2 * hours)
    assert_prices(rt, "rt", 2 * hours)
    assert list(rates.rto_deviation_rate) == [Decimal("1.25")]
    assert miner.breaches == []
    assert not any(KEY.encode() in content for content in contents(".").values())


def test_a_fetched_day_settles(fetch, cli, data):
    hours = [f"{DAY},{hour},ACME,PSEG" for hour in range(1, 25)]
    write(data / "da_demand.csv", "date,hour_ending,lse,zone,fixed_mw", *(f"{h},90" for h in hours))
    write(data / "rt_load.csv", "date,hour_ending,lse,zone,load_mw", *(f"{h},100" for h in hours))
    fetch("--day", DAY)
    assert (
        cli("compute", "--day", DAY, "--input", data, "--out", "out", "--format", "csv").status == 0
    )
    with Path("out/charges.csv").open(encoding="utf-8") as file:
        lines = [row for row in csv.DictReader(file) if row["determinant"] == "deviation"]
    assert sum(Decimal(row["amount_usd"]) for row in lines) == 24 * 10 * (1.25 + 0.75)


def test_only_the_pnodes_that_could_be_needed_are_asked_for(fetch, data, miner):
    write(data / "pricing_points.csv", "zone,pnode_id,lse", "PSEG,901,", "BGE,902,OTHER")
    write(
        data / "rt_load.csv",
        "date,hour_ending,lse,zone,load_mw,pnode_id",
        f"{DAY},1,ACME,PS,1,",
        f"{DAY},1,ACME,PS,1,702",
        f"{DAY},1,ACME,BC,1,",
        "2026-03-03,1,ACME,DOM,1,",
    )
    with (data / "prd_registrations.csv").open("r+", encoding="utf-8") as file:
        header, row = file.read().split()
        file.seek(0)
        file.write(f"{header},end_date\n{row},\nOLD,ACME,LSE,ACME,PSEG,801,5,2025-12-31\n")
    result = fetch("--day", DAY)
    assert miner.asked("da_hrl_lmps")[0]["pnode_id"] == "701;702;901;902;51292"
    assert f"lacks some or all prices at pnode 902 for {DAY}" in result.err


def test_dated_points_and_contracts_call_for_their_own_pnodes(fetch, data, miner):
    points = ["PSEG,801,2025-01-01,2025-12-31", "PSEG,901,2026-03-03,"]
    write(data / "pricing_points.csv", "zone,pnode_id,start_date,end_date", *points)
    write(data / "rt_load.csv", "date,hour_ending,lse,zone,load_mw", f"{DAY},1,ACME,PS,1")
    header = "date,hour_ending,lse,contract_id,side,market,pnode_id,mw"
    write(data / "bilaterals.csv", header, f"{DAY},1,ACME,C1,buy,da,51288,5")
    fetch("--start", DAY, "--end", "2026-03-03")
    assert miner.asked("da_hrl_lmps")[0]["pnode_id"] == "701;901;51288;51301"


def test_prices_can_be_fetched_before_the_days_own_files_arrive(fetch, data, miner):
    write(data / "rt_load.csv", "date,hour_ending,lse,zone,load_mw", "2026-01-05,1,ACME,BGE,1")
    fetch("--day", DAY)
    assert miner.asked("rt_hrl_lmps")[0]["pnode_id"] == "701;901;51292"


def test_a_revision_replaces_its_day_and_leaves_the_others(fetch, data, miner):
    fetch("--start", "2026-02-28", "--end", "2026-03-03")
    before = contents(data)
    assert "Nothing new" in fetch("--day", DAY).out
    assert contents(data) == before
    miner.version = 2
    fetch("--day", DAY)
    assert contents(data).keys() == before.keys()
    da, _, rates = read(data)
    assert_prices(da, "da", 48, version=2)
    assert list(rates.rto_deviation_rate) == [Decimal("2.25")]
    assert_prices(read(data, "2026-03-03")[0], "da", 48, version=1)


@pytest.mark.long
def test_five_minute_prices_once_fetched_are_kept_up_to_date(fetch, data, miner):
    fetch("--day", DAY, "--five-minute")
    miner.version = 2
    fetch("--start", DAY, "--end", "2026-03-03")
    rt = read(data)[1]
    assert_prices(rt[rt.minutes == 5], "rt", 2 * 288, version=2)
    assert set(read(data, "2026-03-03")[1].minutes) == {60}


def test_old_five_minute_prices_come_from_the_final_feed_where_it_has_them(fetch, data, miner):
    miner.posted = lambda feed, pnode, local: "monthly" not in feed
    result = fetch("--day", "2025-06-24", "--five-minute")
    assert "Warning" not in result.err and "Pnode 701 has no final" in result.err
    rt = read(data, "2025-06-24")[1].query("minutes == 5")
    assert_prices(rt, "rt", 2 * 288)
    feeds = {(row.pnode_id, Path(row.source_file).name[:14]) for row in rt.itertuples()}
    assert feeds == {(901, "rt_fivemin_mnt"), (701, "rt_fivemin_hrl")}
    (data / "prd_registrations.csv").unlink()
    miner.requests.clear()
    assert "Warning" not in fetch("--day", "2025-06-25", "--five-minute").err
    assert (miner.asked("rt_fivemin_hrl_lmps"), miner.breaches) == ([], [])


@pytest.mark.long
def test_final_five_minute_prices_outrank_the_daily_ones(fetch, data, miner):
    fetch("--day", DAY, "--five-minute")
    miner.version, miner.posted = 2, lambda feed, pnode, local: "mnt" in feed
    fetch("--day", DAY)
    assert miner.asked("rt_fivemin_mnt_lmps") == []  # it has estimates until March is verified
    miner.now = miner.now.replace(month=4, day=8)
    fetch("--day", DAY)
    rt = read(data)[1].query("minutes == 5")
    assert_prices(rt[rt.pnode_id == 901], "rt", 288, version=2)
    assert_prices(rt[rt.pnode_id == 701], "rt", 288, version=1)


def test_final_prices_are_asked_for_after_month_end_and_win(fetch, data, miner):
    fetch("--start", "2026-02-28", "--end", DAY)
    miner.version = 3
    miner.posted = lambda feed, pnode, local: "monthly" in feed and pnode == 901
    fetch("--start", "2026-02-28", "--end", DAY)
    da = read(data, "2026-02-28")[0]
    assert_prices(da[da.pnode_id == 901], "da", 24, version=3)
    assert_prices(da[da.pnode_id == 701], "da", 24, version=1)
    ranges = {query["datetime_beginning_ept"] for query in miner.asked("rt_da_monthly_lmps")}
    assert ranges == {"2026-02-28 00:00 to 2026-02-28 23:59"}


def test_the_users_own_rates_displace_downloaded_ones(fetch, data, miner):
    fetch("--day", DAY)
    write(data / "bor_rates.csv", "operating_day,rto_deviation_rate", f"{DAY},9")
    fetch("--day", DAY)
    assert list(read(data)[2].rto_deviation_rate) == [9]
    assert len(miner.asked("prelim_or_rates")) == 1
    fetch("--day", "2026-03-03")
    assert list(read(data, "2026-03-03")[2].rto_deviation_rate) == [Decimal("1.25")]


def test_by_default_it_is_yesterday_and_the_look_back(fetch, miner):
    write(Path("prd-settle.toml"), "look_back_days = 2")
    fetch()
    (query,) = miner.asked("da_hrl_lmps")
    assert query["datetime_beginning_ept"] == "2026-03-17 00:00 to 2026-03-19 23:59"


def test_what_is_not_posted_is_marked_as_missing(data, miner):
    miner.posted = lambda feed, pnode, local: feed == "da_hrl_lmps" and local.hour != 5
    fetched = fetch_days([date(2026, 3, 2)], Config(inputs=(data,)))
    assert fetched.rows == {
        "da_hrl_lmps": 46,
        "rt_hrl_lmps": 0,
        "prelim_or_rates": 1,
        "sched_9_10_rates": 0,
    }
    assert [(w.kind, w.missing) for w in fetched.warnings] == [
        ("missing price", True),
        ("not posted", True),
    ]
    assert not list(data.glob("pjm/rt_*"))


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        ((500, ""), "gave up"),
        ((400, {"errors": ["No."]}), "refused the query"),
        ((200, {"items": [{"node": 1}], "totalRows": 1}), "no column datetime_beginning_utc"),
    ],
)
def test_a_failure_in_a_later_feed_changes_no_file(fetch, data, miner, reply, said):
    fetch("--day", DAY)
    before = contents(".")
    miner.version = 2
    miner.fault = lambda feed, *_: reply if feed == "rt_hrl_lmps" else None
    assert said in fetch("--start", "2026-02-27", "--end", DAY, status=1).err
    assert contents(".") == before


def test_refused_rates_are_a_warning(fetch, data, miner):
    miner.fault = lambda feed, *_: (404, "") if feed == "prelim_or_rates" else None
    assert "Warning: prelim_or_rates: Data Miner refused" in fetch("--day", DAY).err
    assert_prices(read(data)[1], "rt", 48)


@pytest.mark.parametrize(
    ("key", "said", "requests"),
    [("", "is not set", 0), ("clé\r\nX: y", "has characters", 0), ("wrong-key", "refused", 1)],
)
def test_a_bad_key_is_explained_and_never_shown(fetch, miner, monkeypatch, key, said, requests):
    monkeypatch.setenv("PJM_API_KEY", key)
    error = fetch("--day", DAY, status=2).err
    assert said in error and "PJM_API_KEY" in error
    assert "wrong-key" not in error and "clé" not in error
    assert len(miner.requests) == requests


def test_bad_requests_stop_before_any_download(fetch, data, miner):
    assert "given in two ways" in fetch("--day", DAY, "--end", DAY, status=2).err
    assert "is after the last" in fetch("--start", "2026-03-03", "--end", DAY, status=2).err
    assert "not a folder" in fetch("--out", data / "pricing_points.csv" / "x", status=2).err
    write(data / "rt_load.csv", "when,who", "1,2")
    assert "rt_load.csv" in fetch("--day", DAY, status=2).err
    for path in data.iterdir():
        path.unlink()
    assert "names no zone or pnode" in fetch("--day", DAY, status=2).err
    assert miner.requests == []


def test_downloads_stay_in_one_folder_of_the_input(fetch, data):
    fetch("--day", DAY, "--out", data / "prices")
    fetch("--day", "2026-03-03")
    assert not (data / "pjm").exists()
    assert "holds earlier downloads" in fetch("--day", DAY, "--out", data / "b", status=2).err
    assert "not below an input folder" in fetch("--day", DAY, "--out", "elsewhere").err


def test_a_download_is_safe_in_a_spreadsheet_and_an_edited_one_is_not_merged(fetch, data):
    fetch("--day", DAY)
    path = data / "pjm" / "da_hrl_lmps_fetched_2026-03.csv"
    text = path.read_text("utf-8")
    assert '"\'=NODE, 701"' in text and ",-1.500000," in text
    path.write_text(text.replace(",", ";"), "utf-8")
    assert "Delete it" in fetch("--day", "2026-03-03", status=2).err
    assert len(read(data / "pjm" / "rt_hrl_lmps_fetched_2026-03.csv", "2026-03-03")[1]) == 0


def test_two_fetches_at_once_lose_nothing(data, miner):
    miner.a_minute = 600
    days = [date(2026, 3, n) for n in (2, 3, 4)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda day: fetch_days([day], Config(inputs=(data,))), days))
    lines = (data / "pjm" / "da_hrl_lmps_fetched_2026-03.csv").read_text("utf-8").splitlines()
    assert len(lines) == 1 + 3 * 48
