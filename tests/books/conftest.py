"""Books on days whose dollars can be worked out by hand. A flat day is 24 × 120 × $50."""

import shutil
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

from prd_settle.cli import main
from tests.days import flat_day, read_rows
from tests.store.support import STORE, write_days

FLAT = 144_000
FLAT_NOVEMBER = 30 * FLAT + 6_000  # one day has 25 hours
OCT_30, OCT_31 = "2025-10-30", "2025-10-31"
CAUSES = ("load", "prices", "rates", "settings", "other")


class Books:
    def __init__(self, cli, request):
        self.cli, self._request = cli, request

    def settle(self, *days, first=OCT_30, last=OCT_31, options=()):
        shutil.rmtree("input", ignore_errors=True)
        empty = {name: [] for tables in days for name in tables}
        write_days(*(empty | tables for tables in days))
        run = self.cli("batch", "--input", "input", "--start", first, "--end", last, *options)
        assert run.status in (0, 3), run.out + run.err
        return run

    def add_november(self):
        shutil.copytree(
            self._request.getfixturevalue("november"), STORE / "days", dirs_exist_ok=True
        )

    def close_november(self):
        self.add_november()
        return self.close("2025-11")

    def accrue(self, month="2025-10", status=0):
        return self.close(month, "--accrue", "--input", "input", status=status)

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


@pytest.fixture(scope="session")
def november(tmp_path_factory):
    """The versions of thirty flat days, settled once for all the tests that need a next month."""
    work = tmp_path_factory.mktemp("november")
    folder = write_days(*(flat_day(f"2025-11-{n:02}") for n in range(1, 31)), folder=work / "in")
    days = ["--start", "2025-11-01", "--end", "2025-11-30"]
    with pytest.raises(SystemExit, match="0"):
        main(["batch", "--input", str(folder), "--store", str(work / STORE), *days])
    return work / STORE / "days"


@pytest.fixture
def books(cli, request):
    return Books(cli, request)
