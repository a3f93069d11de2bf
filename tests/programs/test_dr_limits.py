"""Seeded random bids, against a statement of the limits that shares no code with the product."""

import itertools
import random
from decimal import Decimal

import pytest

from prd_settle.programs.dr.limits import Bid, ResourceDay
from prd_settle.programs.dr.schedules import explain, hour_by_hour, optimal
from tests.sweeps import sweep


def random_day(seed, hours):
    rng = random.Random(seed)

    def bid():
        shortest = rng.randint(0, 4)
        longest = rng.choice([None, max(shortest, 1) + rng.randint(0, 3)])
        mw, strike = Decimal(rng.randint(1, 9)), Decimal(rng.choice([90, 100, 110]))
        return Bid(mw, strike, rng.randint(0, 3), shortest, longest, rng.randint(0, 4))

    daily, varies = bid(), seed % 2
    bids = [
        rng.choice([daily, daily, bid(), bid(), None]) if varies else daily for _ in range(hours)
    ]
    prices = [Decimal(rng.choice([-20, 60, 95, 100, 105, 130, 180, 400])) for _ in range(hours)]
    return ResourceDay(bids, prices, rng.randint(0, 2))


def keeps_limits(day, flags, *, may_go_on=False):
    """Whether a row of flags is allowed. With `may_go_on`, it is only the start of a day."""
    hour, gap = 0, None
    for is_curtailed, group in itertools.groupby(flags):
        length = len(list(group))
        if not is_curtailed:
            gap = length if hour else None
        else:
            bid = day.bids[hour]
            if bid is None or None in day.bids[hour : hour + max(length, bid.min_down)]:
                return False
            is_cut = hour + length == (len(flags) if may_go_on else len(day.bids))
            if length < bid.min_down and not is_cut:
                return False
            if bid.max_down is not None and length > bid.max_down:
                return False
            if gap is None and hour < day.first + bid.notification:
                return False
            if gap is not None and (gap < bid.min_released or gap < bid.notification):
                return False
        hour += length
    return True


def flags_of(day, runs):
    return [any(hour in run for run in runs) for hour in range(len(day.bids))]


def worth(day, flags):
    hours = zip(day.prices, day.bids, flags, strict=True)
    return sum((lmp - bid.strike) * bid.mw for lmp, bid, flag in hours if flag)


@pytest.mark.parametrize("seeds", sweep([range(100), range(100, 400)], [range(100)]), ids=str)
@pytest.mark.parametrize("hours", [23, 24, 25])
def test_no_schedule_breaks_a_limit(hours, seeds):
    gains = 0
    for seed in seeds:
        day = random_day(seed, hours)
        plain, best = flags_of(day, hour_by_hour(day)), flags_of(day, optimal(day))
        assert keeps_limits(day, plain), seed
        assert keeps_limits(day, best), seed
        assert worth(day, best) >= max(worth(day, plain), 0), seed
        gains += worth(day, best) > worth(day, plain)
    assert gains > len(seeds) / 4


def test_hour_by_hour_follows_the_price_unless_a_limit_forbids_it():
    for seed in range(400):
        day = random_day(seed, 24)
        flags = []
        for lmp, bid in zip(day.prices, day.bids, strict=True):
            wanted = bid is not None and lmp > bid.strike
            flags.append(
                wanted if keeps_limits(day, [*flags, wanted], may_go_on=True) else not wanted
            )
        assert flags_of(day, hour_by_hour(day)) == flags, seed


def test_optimal_equals_brute_force_on_short_days():
    for seed in range(300):
        day = random_day(seed, hours=3 + seed % 9)
        every = itertools.product([False, True], repeat=len(day.bids))
        best = max((worth(day, f), -sum(f)) for f in every if keeps_limits(day, f))
        found = flags_of(day, optimal(day))
        assert (worth(day, found), -sum(found)) == best, seed


def test_only_an_optimal_schedule_has_reasons_of_hindsight():
    seen = set()
    for seed in range(200):
        day = random_day(seed, 24)
        runs = hour_by_hour(day)
        hours = explain(day, runs)
        assert [flag for flag, _ in hours] == flags_of(day, runs)
        assert not any(reason.startswith("optimal") for _, reason in hours), seed
        seen |= {(flag, str(reason)) for flag, reason in explain(day, optimal(day))}
    assert {reason for flag, reason in seen if flag} == {
        "lmp_above_strike",
        "min_down_time",
        "optimal_hold",
    }
    assert (False, "optimal_skip") in seen
