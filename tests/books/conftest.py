"""Books on days whose dollars can be worked out by hand. A flat day is 24 × 120 × $50."""

from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from tests.days import read_rows
from tests.store.support import write_days

FLAT = 144_000
OCT_30, OCT_31 = "2025-10-30", "2025-10-31"
CAUSES = ("load", "prices", "rates", "settings", "other")


class Books:
    def __init__(self, cli):
        self.cli = cli

    def settle(self, *days, first=OCT_30, last=OCT_31):
        empty = {name: [] for tables in days for name in tables}
        write_days(*(empty | tables for tables in days))
        return self.cli("batch", "--input", "input", "--start", first, "--end", last)

    def close(self, month, *options, status=0):
        run = self.cli("close", "--month", month, "--out", month, *options)
        assert run.status == status, run.err
        return run

    def rows(self, month, name="booked"):
        return read_rows(Path(month, f"{name}.csv"))

    def sums(self, month, *key, name="booked", of="amount_usd"):
        """A column's sums that are not zero, by other columns."""
        sums = Counter()
        for row in self.rows(month, name):
            sums[tuple(row[k] for k in key) if key[1:] else row[key[0]]] += Decimal(row[of] or 0)
        return {key: amount for key, amount in sums.items() if amount}

    def ledger(self, month):
        """Debits less credits, by ledger account. They must balance."""
        net = Counter(self.sums(month, "ledger_account", name="journal", of="debit_usd"))
        net.subtract(self.sums(month, "ledger_account", name="journal", of="credit_usd"))
        assert sum(net.values()) == 0
        return {account: amount for account, amount in net.items() if amount}

    def causes(self, month):
        found = {c: self.sums(month, "kind", of=f"{c}_usd").get("adjustment") for c in CAUSES}
        return {cause: amount for cause, amount in found.items() if amount}


@pytest.fixture
def books(cli):
    return Books(cli)
