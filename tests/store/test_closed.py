"""The store `closed`, which every later release must open. Never write the original again.

Its days are flat, at $144,000. The 30th of January was stored by release 0.1.0, and the 31st was
accrued. Then the 30th gained 10 MW in an hour that went from $50 to $60, and the 31st came with
1 MW over. February was accrued whole. `[ledger]` had `energy = "00510"`.
"""

import shutil
from decimal import Decimal
from pathlib import Path

from tests.days import flat_day, read_rows
from tests.store.support import STORE, contents, write_days

FLAT = 144_000


def total(path, column="amount_usd", **where):
    rows = (row for row in read_rows(Path(path)) if where.items() <= row.items())
    return sum(Decimal(row[column] or 0) for row in rows)


def test_its_closes_verify_and_give_their_files_again(cli):
    before = contents(shutil.copytree(Path(__file__).parent / "closed", STORE))
    assert "3 versions of 2 days and 2 closes" in cli("verify").out
    for month, out in (("2026-01", "jan"), ("2026-02", "feb")):
        assert "nothing is changed" in cli("close", "--month", month, "--out", out).out
    assert total("jan/booked.csv", kind="actual") == total("jan/accruals.csv") == FLAT
    assert total("feb/booked.csv", kind="accrual") == 28 * FLAT
    assert total("feb/booked.csv", "load_usd") == (10 + 1) * (50 + 2)
    assert total("feb/booked.csv", "prices_usd") == 10 * 10
    assert total("feb/journal.csv", "debit_usd", ledger_account="00510") == 28 * FLAT + 650
    cli("export", "--month", "2026-01", "--as-closed", "--out", "then", "--format", "csv")
    assert total("then/statement.csv") == FLAT
    assert contents(STORE) == before


def test_the_next_close_explains_a_true_up_from_its_estimated_input(cli):
    shutil.copytree(Path(__file__).parent / "closed", STORE)
    arrived = flat_day("2026-02-01")
    arrived["rt_load"][0]["load_mw"], arrived["rt_lmp"][0]["lmp"] = 122, 55
    write_days(arrived, *(flat_day(f"2026-03-{day:02}") for day in range(1, 32)))
    cli("compute", "--day", "2026-02-01", "--input", "input")
    cli("close", "--month", "2026-03", "--out", "mar", "--accrue", "--input", "input")
    causes = [total("mar/booked.csv", f"{cause}_usd") for cause in ("load", "prices", "other")]
    assert causes == [2 * (50 + 2), 2 * 5, 0]
