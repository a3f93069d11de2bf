"""Schedule 9 and 10 rates: downloaded, and read as `line_rates`."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from prd_settle.config import Config
from prd_settle.errors import InputError
from prd_settle.inputs import read_tables
from prd_settle.inputs.tables import ALL_TABLES
from tests.days import flat_day, read_rows, write_rows, write_tables
from tests.fetch.server import SCHEDULES


def read(folder, day="2026-03-02"):
    with read_tables([folder], [ALL_TABLES["line_rates"]], date.fromisoformat(day), Config()) as t:
        rows = t.frame("line_rates").itertuples()
        return {row.line_item: (row.rate, row.per) for row in rows}, t.warnings


def by_hand(rates):
    rows = [
        {"schedule_month": "3/1/2026 12:00:00 AM", "schedule_name": name, "schedule_rate": rate}
        for name, rate in rates.items()
    ]
    return write_rows(Path("hand/sched_9_10_rates (1).csv"), rows).parent


def test_each_months_current_rates_are_fetched_and_the_users_own_win(cli, data, miner):
    revised = SCHEDULES | {"9-1: Control Area Administration": "0.26"}
    miner.schedules = {"2026-01": SCHEDULES, "2026-02": SCHEDULES, "2026-03": revised}
    assert cli("fetch", "--input", data, "--start", "2026-02-27", "--end", "2026-03-02").status == 0
    assert len(list(data.glob("pjm/sched_9_10_rates_fetched_*"))) == 2
    assert read(data) == ({1301: (Decimal("0.26"), "MWh"), 1303: (Decimal("0.05"), "MWh")}, [])
    assert read(data, "2026-02-01")[0][1301][0] == Decimal("0.25")
    own = {"delivery_year": "2025/26", "line_item": 1301, "rate": "0.3", "per": "MWh"}
    write_rows(data / "line_rates.csv", [own])
    assert read(data) == ({1301: (Decimal("0.3"), "MWh"), 1303: (Decimal("0.05"), "MWh")}, [])


def test_they_are_charged_on_load_and_ask_for_no_peak_load(cli):
    folder = by_hand({"9-1: Control Area Administration": "0.25", "9-4: Capacity Resource": 1})
    write_tables(folder, flat_day("2026-03-02"))
    run = cli("compute", "--day", "2026-03-02", "--input", folder, "--out", "o", "--format", "csv")
    stated = {row["line_item"]: row["amount_usd"] for row in read_rows(Path("o/statement.csv"))}
    assert stated["1301"] == "720.00"  # 24 hours of 120 MW
    assert "1305" not in stated and "1305" not in run.err


def test_each_schedule_has_its_line():
    rates, warnings = read(
        by_hand(
            {
                "9-2: Financial Transmission Rights - Component 1": 1,
                "9-4: Capacity Resource and Obligation Management": 2,
                "9-MMU: Market Monitoring Unit (MMU) Funding - Component 1": 3,
                "9-MMU: Market Monitoring Unit (MMU) Funding - Component 2": 4,
                "9-FERC: FERC Annual Charge Recovery": 5,
                "9-OPSI: OPSI Funding": 6,
                "10-NERC: NERC Charge": 7,
                "10-RFC: Reliability First Corporation Charge": 8,
            }
        )
    )
    per_mwh = {1314: 3, 1315: 5, 1316: 6, 1317: 7, 1318: 8}
    assert rates == {1305: (2, "MW-day")} | {line: (r, "MWh") for line, r in per_mwh.items()}
    assert warnings == []


def test_a_name_that_is_unknown_or_in_doubt_is_named_in_its_own_month():
    names = ["9-PSI: PJM Settlement, Inc. - 9-3 Component 1", "9-1: Control Area Refund"]
    names += ["9-10: New", "9-OPSI: One", "9-OPSI: Another"]
    folder = by_hand(dict.fromkeys(names, 1))
    rates, warnings = read(folder)
    assert rates == {}
    assert all(name in " ".join(map(str, warnings)) for name in names)
    assert read(folder, "2026-04-01") == ({}, [])


def test_a_bad_rate_is_reported_at_its_own_row():
    with pytest.raises(InputError, match=r"\(1\).csv, row 3: .*'n0ne'"):
        read(by_hand({"9-2: FTR": 1, "9-1: Control Area Administration": "n0ne"}))
    write_rows(Path("hand/sched_9_10_rates (1).csv"), [{"month": "2026-03"}])
    with pytest.raises(InputError, match="schedule_name"):
        read(Path("hand"))
