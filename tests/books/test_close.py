"""Closing, accruing and adjusting, on days of known dollars."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import prd_settle
from prd_settle.store import closes
from tests.books.conftest import FLAT, FLAT_NOVEMBER, OCT_30, OCT_31
from tests.days import flat_day, invoiced_day, read_rows, series
from tests.store.support import STORE, contents, spike_day, stored, write_days


def test_a_month_is_booked_once_and_its_later_changes_once_by_cause(books, cli):
    ledger = '[ledger]\nenergy = "00510"\n1375 = "=5120"\npayable = "2000"'
    Path("prd-settle.toml").write_text(ledger, "utf-8")
    spike = spike_day(OCT_31, load_at_4=130) | {"prd_curves": [], "prd_dispatch": []}
    spike["prd_registrations"][0] |= {"max_mw": 5, "start_date": OCT_31, "end_date": OCT_31}
    books.settle(flat_day(OCT_30), spike)
    books.close("2025-10")
    assert books.sums("2025-10", "period", "kind") == {("2025-10", "actual"): FLAT + 140_920}
    assert books.ledger("2025-10") == {"00510": 284_900, "'=5120": 20, "2000": -284_920}
    files, record = contents("2025-10"), contents(STORE / "closes")

    # Hour ending 4 of the 30th: 10 MW more, at $60 in real time, and deviations at $3.
    restated = flat_day(OCT_30)
    restated["rt_load"][3]["load_mw"] = 130
    restated["rt_lmp"][3]["lmp"] = 60
    restated["bor_rates"][0]["rto_deviation_rate"] = 3
    # On the 31st the exemption of 12 MWh is capped at the PRD's 5 MW: 7 MWh more at $2.
    Path("prd-settle.toml").write_text('exemption_cap = "prd-mw"', "utf-8")
    books.settle(restated, spike)

    assert "nothing is changed" in books.close("2025-10").out
    assert (contents("2025-10"), contents(STORE / "closes")) == (files, record)
    change = json.loads(cli("diff", "--month", "2025-10", "--json").out)
    assert (Decimal(change["change_usd"]), change["days"]) == (644, [OCT_30, OCT_31])

    books.close_november()
    assert books.sums("2025-11", "operating_month", "kind") == {
        ("2025-11", "actual"): FLAT_NOVEMBER,
        ("2025-10", "adjustment"): 644,
    }
    assert books.causes("2025-11") == {"load": 520, "prices": 100, "rates": 10, "settings": 14}
    assert "Later closes booked +644.00" in cli("diff", "--month", "2025-10").out

    cli("export", "--month", "2025-10", "--as-closed", "--out", "then", "--format", "csv")
    assert sum(Decimal(r["amount_usd"]) for r in read_rows(Path("then/statement.csv"))) == 284_920
    asked = "select sum(amount_usd) from booked union all select sum(amount_usd) from statement"
    assert cli("query", "--csv", asked).out.split()[1:] == [f"{FLAT_NOVEMBER + 285_564}.00"] * 2
    asked = "select sum(amount_usd) from statement_versions join closed_days "
    asked += "using (operating_day, version) where period = '2025-10'"
    assert cli("query", "--csv", asked).out.split()[1] == "284920.00"
    assert "and 2 closes" in cli("verify", "--quick").out


def test_a_month_that_is_not_closed_is_compared_with_its_first_versions_or_a_date(books, cli):
    books.settle(flat_day(OCT_30), spike_day(OCT_31))
    books.settle(flat_day(OCT_30), spike_day(OCT_31, load_at_4=130))
    cli("diff", "--month", "2025-10", "--out", "changes")
    rows = read_rows(Path("changes/amount_changes.csv"))
    assert {r["line_item"]: r["change_usd"] for r in rows} == {"1205": "500.00", "1375": "20.00"}
    assert "a change of +0.00" in cli("diff", "--month", "2025-10", "--since", "2199-01-01").out
    assert cli("diff", "--month", "2025-10", "--to", 2).status == cli("diff").status == 2


def test_a_late_day_stops_the_close_or_is_accrued_and_then_trued_up(books):
    late = flat_day(OCT_31) | {"rt_lmp": [], "bor_rates": []}
    late["rt_load"] = series(OCT_31, lse="ACME", zone="PSEG", load_mw=125)[:10]
    books.settle(flat_day(OCT_30), late)
    assert "no result for 2025-10-31" in books.close("2025-10", status=2).err
    assert not Path("2025-10").exists()

    before = contents(STORE)
    books.close("2025-10", "--accrue", "--input", "input", "--dry-run")
    assert contents(STORE) == before
    run = books.close("2025-10", "--accrue", "--input", "input")
    for words in ("load as cleared demand", "real-time prices as day-ahead", "bor_rates as the"):
        assert words in run.out
    accrued = FLAT + 10 * 5 * 52  # ten hours are metered, 5 MW over
    assert books.sums("2025-10", "kind") == {"actual": FLAT, "accrual": accrued}
    assert books.ledger("2025-10")["PJM accrued"] == -accrued
    assert [day for day, _, _ in stored()] == [OCT_30]

    arrived = flat_day(OCT_31) | {"rt_load": series(OCT_31, lse="ACME", zone="PSEG", load_mw=125)}
    arrived["rt_lmp"][20]["lmp"] = 70
    books.settle(flat_day(OCT_30), arrived)
    books.close_november()
    assert books.causes("2025-11") == {"load": 14 * 5 * 52, "prices": 5 * 20}
    assert books.ledger("2025-11")["PJM accrued"] == accrued


def test_lines_that_are_left_out_are_accrued_at_the_latest_earlier_rates(books):
    """The amounts are the worked day's."""
    first, second = invoiced_day(OCT_30), invoiced_day(OCT_31) | {"bor_rates": []}
    second["rt_load"][0]["load_mw"] = 130
    for name in ("capacity_rates", "line_rates", "peak_loads"):
        (row,) = first[name]
        del row["delivery_year"]
        row["operating_day"], second[name] = OCT_30, []
    for day in (first, second):
        del day["prd_commitments"], day["prd_registrations"]
    books.settle(first, second)
    assert "Line 1610, Locational Reliability" in books.close("2025-10", status=2).err
    books.close("2025-10", "--accrue")
    assert books.sums("2025-10", "line_item", name="accruals") == {
        "1100": 11_000,
        "1375": 10 * 2,
        "1610": Decimal("45361.76"),
        "2630": Decimal("-15809.07"),
    }


@pytest.mark.parametrize(
    ("absent", "words"),
    [("da_demand", "da_demand has no row for 2025-10-31"), ("da_lmp", "no day-ahead price")],
)
def test_what_cannot_be_estimated(books, absent, words):
    books.settle(flat_day(OCT_30), flat_day(OCT_31) | {absent: []})
    err = books.close("2025-10", "--accrue", "--input", "input", status=2).err
    assert words in err
    assert "cannot be estimated" in err


def test_months_close_in_order(books):
    books.settle(flat_day(OCT_31), first=OCT_31)
    books.add_november()
    assert "Close 2025-10 first" in books.close("2025-11", status=2).err
    books.close("2025-11", "--first")
    for month in ("2025-10", "2026-01"):
        assert "Close 2025-12 next" in books.close(month, status=2).err


def test_a_close_is_whole_or_absent_and_a_damaged_one_is_found(books, cli, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    books.settle(flat_day(OCT_31), first=OCT_31)
    with monkeypatch.context() as patch:
        patch.setattr(closes, "flush", full_disk)
        assert "full" in books.close("2025-10", status=1).err
    assert not (STORE / "closes").exists()
    assert not Path("2025-10").exists()

    closed = prd_settle.close("2025-10")
    assert (closed.booked.amount_usd.sum(), closed.was_closed) == (FLAT, False)
    (STORE / "closes" / "2025-10" / "entries.parquet").write_bytes(b"")
    for run in (cli("verify", "--quick"), books.close("2025-10", status=1)):
        assert (run.status, "entries.parquet" in run.err) == (1, True)


def test_a_store_of_format_1_can_be_closed(books):
    """Its two days are the fixture's; the rest of June is estimated."""
    shutil.copytree(Path(__file__).parents[1] / "store" / "format_1", STORE)
    write_days(*(flat_day(f"2025-06-{day}") for day in range(26, 31)))
    books.close("2025-06", "--accrue", "--input", "input")
    latest = {day: Decimal(net) for day, _, net in stored()}
    assert books.sums("2025-06", "kind") == {"actual": sum(latest.values()), "accrual": 5 * FLAT}
