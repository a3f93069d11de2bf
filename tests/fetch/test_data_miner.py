"""The client and its queries, against the loopback server's limits and faults."""

import ssl
import threading
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import pytest
import trustme
import truststore

from prd_settle.data_miner import client, queries
from prd_settle.data_miner.client import DataMiner, base_url
from prd_settle.data_miner.queries import DAY_AHEAD, FIVE_MINUTE
from prd_settle.errors import InputError, RunError
from prd_settle.market.calendar import days_between
from tests.fetch.server import KEY, TODAY

DAY = date(2026, 3, 2)
BOUNDARY = TODAY - timedelta(days=731)


def download(days=(DAY,), pnodes=(701,), feed=DAY_AHEAD, member=False):
    with DataMiner(member=member, tell=lambda line: None) as session:
        replies = queries.prices(session, feed, days, pnodes)
        return [(r["datetime_beginning_utc"], int(r["pnode_id"])) for rs in replies for r in rs]


def assert_whole(rows, count):
    assert len(rows) == len(set(rows)) == count


@pytest.fixture
def small_pages(miner, monkeypatch):
    miner.most_rows = 10
    monkeypatch.setattr(client, "PAGE_ROWS", 10)


def test_pages_are_read_in_turn_within_six_requests_a_minute(miner, small_pages):
    assert_whole(download(pnodes=miner.pnodes), 7 * 24)
    assert [int(query["startRow"]) for _, query in miner.requests] == list(range(1, 168, 10))
    assert miner.breaches == []
    assert 120 < miner.clock.now < 125  # 17 requests are three bursts, and no slower


def test_a_member_does_not_wait(miner, small_pages):
    miner.a_minute = 600
    assert_whole(download(pnodes=miner.pnodes, member=True), 7 * 24)
    assert miner.clock.now == 0


def test_a_minute_used_up_by_another_run_is_waited_out(miner):
    miner.times = [0.0] * 6
    assert_whole(download(), 24)
    assert miner.clock.now > 60


@pytest.mark.parametrize(
    "fault",
    [
        (500, "oops"),
        (503, {"errors": ["busy"]}),
        (None, ""),
        (200, "<html>Down for maintenance</html>"),
        (200, '{"items": [{"pnode_id": 7'),
        (200, '{"items": [], "totalRows": 0}', {"Content-Length": 5000}),
        (200, {"items": [1, 2], "totalRows": 2}),
        (200, {"items": []}),
    ],
)
def test_passing_faults_are_retried_with_back_off(miner, fault):
    miner.fail_with(fault, fault, fault)
    assert_whole(download(), 24)
    assert miner.clock.waits == [1, 2, 4]


def test_a_reply_that_never_comes_is_retried(miner, monkeypatch):
    retried = threading.Event()
    monkeypatch.setattr(client, "TIMEOUT", 0.3)
    monkeypatch.setattr(client, "sleep", lambda seconds: retried.set())
    miner.fault = lambda *_: None if retried.is_set() else retried.wait(5) and (None, "")
    assert_whole(download(), 24)
    assert len(miner.requests) >= 2


def test_retry_after_is_obeyed_in_seconds_and_as_a_date(miner):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=300), usegmt=True)
    miner.fail_with((429, "", {"Retry-After": 45}), (503, "", {"Retry-After": soon}))
    assert_whole(download(), 24)
    assert miner.clock.waits == [45, pytest.approx(300, abs=30)]


def test_it_gives_up_on_a_lasting_fault_or_an_endless_wait(miner):
    miner.fault = lambda *_: (502, "")
    with pytest.raises(RunError, match="after 6 tries: HTTP status 502"):
        download()
    miner.clock.sleep(61)
    miner.fault = lambda *_: (429, "", {"Retry-After": 86400})
    with pytest.raises(RunError, match="asked to wait 86,400 s"):
        download()


@pytest.mark.parametrize("status", [200, 400])
def test_a_refusal_is_quoted_and_not_retried(miner, status):
    miner.fail_with((status, {"errors": [{"field": "pnode_id", "message": "Not so."}]}))
    with pytest.raises(RunError, match="pnode_id: Not so"):
        download()
    assert len(miner.requests) == 1


def test_the_key_does_not_follow_a_redirect(miner):
    miner.fail_with((302, "", {"Location": f"{miner.url}/elsewhere"}))
    with pytest.raises(RunError, match="not followed"):
        download()
    assert len(miner.requests) == 1


@pytest.mark.parametrize("change", ["total", "overlap", "empty"])
def test_pages_that_shift_are_all_read_again(miner, small_pages, change):
    earlier = []

    def shift_once(feed, query, reply):
        earlier.append(reply["items"][-1])
        if len(earlier) == 2 and change == "total":
            reply["totalRows"] += 1
        elif len(earlier) == 2:
            reply["items"] = [earlier[0], *reply["items"][1:]] if change == "overlap" else []

    miner.fault = shift_once
    assert_whole(download(), 24)
    assert [query["startRow"] for _, query in miner.requests] == ["1", "11", "1", "11", "21"]


def test_pages_that_never_add_up_are_an_error(miner):
    miner.fault = lambda feed, query, reply: reply.update(totalRows=30)
    with pytest.raises(RunError, match="did not add up"):
        download()


def test_pages_shorter_than_asked_for_are_followed(miner):
    miner.fault = lambda feed, query, reply: reply.update(items=reply["items"][:7])
    assert_whole(download(), 24)


def test_three_years_keep_to_the_range_and_archive_rules(miner):
    days = days_between(date(2022, 12, 25), date(2025, 12, 24))
    assert_whole(download(days, [51288]), len(days) * 24)  # three springs, three autumns
    assert miner.breaches == []
    assert (
        len(miner.requests) == 14
    )  # 3 years' types, 3 days at the boundary, 5 ranges, 3 New Years


def test_the_archive_is_filtered_by_the_types_it_shows(miner):
    rows = download([date(2023, 5, 5)], [701, 51301, 999])
    assert_whole(rows, 48)
    assert {pnode for _, pnode in rows} == {701, 51301}
    assert [query.get("type") for _, query in miner.requests] == [None, None, "LOAD", "ZONE"]


def test_an_archived_pnode_that_began_in_mid_range_is_found(miner):
    miner.posted = lambda feed, pnode, local: pnode != 801 or local.day > 5
    assert_whole(download(days_between(date(2023, 5, 5), date(2023, 5, 7)), [801]), 48)


def test_an_archive_that_shows_no_types_is_read_unfiltered(miner):
    miner.posted = lambda feed, pnode, local: local.day == 6
    assert_whole(download(days_between(date(2023, 5, 5), date(2023, 5, 7)), [801]), 24)


@pytest.mark.parametrize("hours", [-4, 0, 13.6, 23, 24])
def test_the_archive_may_begin_at_any_hour(miner, hours):
    miner.archive_hour = timedelta(hours=hours)
    days = days_between(BOUNDARY - timedelta(days=3), BOUNDARY + timedelta(days=3))
    assert_whole(download(days), 7 * 24)
    assert set(miner.breaches) <= {"the range crosses the archive's boundary"}


def test_five_minute_prices_are_archived_sooner(miner):
    boundary = TODAY - timedelta(days=186)
    days = days_between(boundary - timedelta(days=3), boundary + timedelta(days=3))
    assert_whole(download(days, feed=FIVE_MINUTE), 7 * 288)
    assert miner.breaches == []


@pytest.mark.parametrize("year", [2022, 2025])
def test_the_last_evening_of_a_year_is_in_utcs_next(miner, year):
    assert_whole(download(days_between(date(year, 12, 30), date(year + 1, 1, 2))), 4 * 24)
    assert miner.breaches == []


def test_a_certificate_that_is_not_trusted_is_not_tried_again(miner, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    miner.tls = context
    monkeypatch.setenv("PRD_SETTLE_API_URL", miner.url.replace("http:", "https:"))
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    assert isinstance(client._certificates(), truststore.SSLContext)
    with pytest.raises(RunError, match="certificate is not trusted"):
        download()
    assert (miner.clock.waits, miner.requests) == ([], [])
    monkeypatch.setenv("SSL_CERT_FILE", "company.pem")
    with pytest.raises(InputError, match="not a file of certificates"):
        download()
    authority.cert_pem.write_to_path("company.pem")
    assert_whole(download(), 24)


def test_many_pnodes_are_split_and_days_between_are_left_out(miner):
    miner.pnodes = dict.fromkeys(range(1000, 1250), "LOAD")
    assert_whole(download([DAY, DAY + timedelta(days=2)], miner.pnodes), 250 * 48)
    assert [query["pnode_id"].count(";") + 1 for _, query in miner.requests] == [100, 100, 50]


def test_a_bare_host_gets_the_path_of_the_api(miner, monkeypatch):
    monkeypatch.setenv("PRD_SETTLE_API_URL", miner.url.removesuffix("api/v1"))
    monkeypatch.setenv("PJM_API_KEY", f" {KEY}\n")
    assert_whole(download(), 24)


@pytest.mark.parametrize(
    "given",
    ["http://example.invalid", "example.invalid", "https://a:b@example.invalid", "https://"],
)
def test_an_unsafe_address_is_refused_as_text_with_no_request(given):
    with pytest.raises(InputError, match="PRD_SETTLE_API_URL"):
        base_url(given)
