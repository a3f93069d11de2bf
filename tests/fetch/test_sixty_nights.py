"""Sixty nights of the printed schedule, against a server that posts as PJM does."""

import shlex
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

from tests.days import series, starts, write_rows
from tests.fetch.server import EASTERN, FINAL_FEEDS, Miner, price
from tests.store.support import stored

DAY = timedelta(days=1)
FIRST = date(2025, 10, 15)
NIGHTS = [FIRST + n * DAY for n in range(1, 61)]
HOLIDAYS = (date(2025, 11, 27), date(2025, 11, 28))
FINAL_ON = {10: date(2025, 11, 7), 11: date(2025, 12, 5), 12: date(2026, 1, 8)}
# Meters come on the second day after, but for these. The first is just in time.
LATE = {date(2025, 10, 20): date(2025, 10, 23), date(2025, 11, 3): date(2025, 11, 9)}
RESTATED, RESTATED_ON = (date(2025, 10, 16), date(2025, 11, 2)), date(2025, 12, 2)
RATES_GONE_ON = date(2025, 11, 19)


def posted_on(day):
    day += DAY
    return posted_on(day) if day.weekday() > 4 or day in HOLIDAYS else day


def metered_on(day):
    return LATE.get(day, day + 2 * DAY)


def load(day, today):
    return 100 + day.day % 7 + 3 * (day in RESTATED and today >= RESTATED_ON)


def owed(day, today):
    """100 MW cleared. Each price has -1.50 of congestion and 0.25 of losses; deviations cost 2."""
    pnode, over = 901 + (today >= FINAL_ON[day.month]), load(day, today) - 100
    amounts = []
    for start in starts(str(day)):
        for market, mwh in (("da", 100), ("rt", over)):
            parts = [Decimal("-1.5"), Decimal("0.25")]
            parts.append(Decimal(price(market, pnode, start)) - sum(parts))
            amounts += [mwh * part for part in parts]
        amounts += [over * Decimal(2), 100 * Decimal("0.05")]
    return sum(amount.quantize(Decimal("0.01"), ROUND_HALF_UP) for amount in amounts)


def ready_on(night):
    return [day for day in (FIRST, *NIGHTS) if max(posted_on(day), metered_on(day)) <= night]


def post_as_pjm_does(miner):
    def posted(feed, pnode, local):
        day = local.date()
        on = FINAL_ON[day.month] if feed in FINAL_FEEDS else posted_on(day)
        return feed == "da_hrl_lmps" or miner.now >= datetime.combine(on, time(12), EASTERN)

    def row(feed, pnode, start, *rest):
        """A final price is the next pnode's, which is $1 more."""
        final = {f"total_lmp_{m}": "#" + price(m, pnode + 1, start) for m in ("da", "rt")}
        return Miner.row(miner, feed, pnode, start, *rest) | (final if feed in FINAL_FEEDS else {})

    miner.posted, miner.row = posted, row


def write_own_files(data, today):
    """The cleared demand, the meters that have come, and the user's own rates."""
    days = [FIRST + n * DAY for n in range((today - FIRST).days + 1)]
    place = {"lse": "ACME", "zone": "PSEG"}
    demand = [row for day in days for row in series(str(day), **place, fixed_mw=100)]
    write_rows(data / "da_demand.csv", demand)
    metered = [day for day in days if metered_on(day) <= today]
    if rows := [r for d in metered for r in series(str(d), **place, load_mw=load(d, today))]:
        write_rows(data / "rt_load.csv", rows)
    rates = {"da_rate": "0.05", "rto_deviation_rate": 2, "east_deviation_adder": 0}
    rates |= {"rto_reliability_rate": 0, "east_reliability_adder": 0}
    kept = days[-3:] if today == RATES_GONE_ON else days
    write_rows(data / "bor_rates.csv", [{"operating_day": day} | rates for day in kept])


@pytest.mark.long
def test_every_day_ends_right_and_only_a_real_problem_fails_a_night(cli, miner):
    data = Path("data")
    write_rows(data / "pricing_points.csv", [{"zone": "PSEG", "pnode_id": 901}])
    post_as_pjm_does(miner)
    minute, hour, *words = shlex.split(
        cli("schedule", "--input", data, "--fetch", "--for", "cron").out
    )
    failed = {}
    for night in NIGHTS:
        at = datetime.combine(night, time(int(hour), int(minute))).astimezone(EASTERN)
        miner.now = datetime.combine(night, at.time(), EASTERN)  # east of India it is tomorrow
        miner.clock.sleep(61)
        write_own_files(data, night)
        run = cli(*words[words.index("batch") :])
        if run.status:
            failed[night] = (run.status, run.out.splitlines()[-2].strip())
        else:
            assert "Warning" not in run.err, (night, run.err)
    late = (3, "Add the missing data: 2025-11-03.")
    assert failed == {date(2025, 11, n): late for n in (6, 7, 8)} | {
        RATES_GONE_ON: (3, "Put back the input that was lost: 2025-10-15 to 2025-11-16.")
    }
    latest = {date.fromisoformat(day): Decimal(net) for day, _, net in stored()}
    assert latest == {day: owed(day, NIGHTS[-1]) for day in ready_on(NIGHTS[-1])}
    # A version for each day, another for its final prices, and one for each restatement.
    versions = {
        (day, night >= FINAL_ON[day.month], load(day, night))
        for night in NIGHTS
        for day in ready_on(night)
    }
    assert len(stored()) == len(versions)
    assert miner.breaches == []
