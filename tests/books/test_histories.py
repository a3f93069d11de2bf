"""Random histories of late days, restatements, rates and settings. The books always add up."""

import random
from collections import Counter
from datetime import date
from pathlib import Path

import pytest

import prd_settle
from prd_settle.market import calendar
from tests.days import flat_day, series
from tests.store.support import STORE, contents
from tests.sweeps import sweep

MONTHS = ("2026-01", "2026-02", "2026-03")
DAYS = list(map(str, calendar.days_between(date(2026, 1, 29), date(2026, 3, 31))))
MAY_CHANGE = ("rt_load", "rt_lmp", "bor_rates", "line_rates")


class History:
    """What has arrived for each day. All that is late comes in the end."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.tables = {}

    def make(self, day):
        def hundredths(low, high):
            return lambda _=None: self.random.randint(low, high) / 100

        tables, place = flat_day(day), {"lse": "ACME", "zone": "PSEG"}
        tables["bor_rates"][0]["rto_deviation_rate"] = hundredths(1, 300)()
        rate = {"line_item": 1340, "rate": hundredths(1, 99)(), "per": "MWh"}
        prd = {"prd_id": "P", "provider": "ACME", "provider_type": "LSE", "pnode_id": 7}
        return tables | {
            "rt_load": series(day, **place, load_mw=hundredths(7_000, 14_000)),
            "rt_lmp": series(day, pnode_id=7, lmp=hundredths(2_000, 9_000), congestion=1, loss=0),
            "line_rates": [{"operating_day": day} | rate],
            "prd_registrations": [prd | place | {"max_mw": 9}],
        }

    def advance(self, month, *, is_last):
        """Restate some days, let some late rows arrive, add a month, and choose a reading."""
        for day in self.random.sample(list(self.tables), min(4, len(self.tables))):
            fresh = self.make(day)
            self.tables[day] |= {name: fresh[name] for name in self.random.sample(MAY_CHANGE, 2)}
        for day, tables in self.tables.items():
            for name in MAY_CHANGE:
                if not tables[name] and (is_last or self.random.random() < 0.6):
                    tables[name] = self.make(day)[name]
        new = [day for day in DAYS if day.startswith(month)]
        self.tables |= {day: self.make(day) for day in new}
        for name in () if is_last else MAY_CHANGE:
            self.tables[self.random.choice(new[1:])][name] = []
        cap = self.random.choice(["none", "price-sensitive", "prd-mw"])
        Path("prd-settle.toml").write_text(f'exemption_cap = "{cap}"', "utf-8")
        return new[-1]


@pytest.mark.parametrize(("seed", "count"), sweep([(0, 2), (0, 3)], [(0, 2)]))
def test_what_is_booked_comes_to_the_latest_versions(books, seed, count):
    months = MONTHS[:count]
    history, booked, ledger = History(seed), Counter(), Counter()
    for month in months:
        last = history.advance(month, is_last=month == months[-1])
        books.settle(*history.tables.values(), first=DAYS[0], last=last)
        books.close(month, "--accrue", "--input", "input")
        booked.update(books.sums(month, "account", "line_item"))
        ledger.update(books.ledger(month))
        assert "other" not in books.causes(month)
        assert sum(books.causes(month).values()) == books.sums(month, "kind").get("adjustment", 0)

        due = Counter(books.sums(month, "account", "line_item", name="accruals"))
        assert ledger["PJM accrued"] == -due.total()
        for row in prd_settle.read_results(STORE).statement.itertuples():
            due[row.account, str(row.line_item)] += row.amount_usd
        assert booked == due

        again = history.random.choice(MONTHS[: MONTHS.index(month) + 1])
        files = contents(again)
        books.close(again)
        assert contents(again) == files
    assert books.rows(months[-1], "accruals") == []
