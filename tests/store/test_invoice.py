"""The rest of the invoice in the store: beside older versions, in a batch, and in `format_2`."""

import json
import shutil
from pathlib import Path

import pytest

from tests.days import DAY, invoiced_day, read_rows, series, worked_invoice
from tests.store.support import STORE, contents, spike_day, stored, write_days

JULY = "2025-07-15"
PEAK = {"peak_loads": [{"start_date": DAY, "lse": "ACME", "zone": "PSEG", "nspl_mw": 10}]}
NITS = {"line_rates": [{"month": "2025-06", "line_item": 1100, "rate": 3, "per": "MW-day"}]}


def manifest(day, version):
    return json.loads((STORE / "days" / day / f"v{version}" / "manifest.json").read_text("utf-8"))


def answer(cli, sql):
    run = cli("query", "--csv", sql)
    assert run.status == 0, run.err
    return run.out.splitlines()[1:]


def test_old_and_new_versions_read_together(cli, compute, store):
    compute(spike_day(load_at_4=130) | PEAK | NITS)
    assert (DAY, 3, "140950.00") in stored()
    assert manifest(DAY, 3)["format_version"] == 2
    assert "bilaterals" not in manifest(DAY, 3)["tables"]
    assert cli("verify").status == 0

    changes = json.loads(cli("diff", "--day", DAY, "--json").out)
    assert [(row["line_item"], row["change_usd"]) for row in changes["amounts"]] == [
        (1100, "30.00")
    ]
    assert {table["table"]: table["added"] for table in changes["inputs"]} == {
        "peak_loads": 1,
        "line_rates": 1,
    }
    by_month = "select billing_month, count(distinct operating_day) from statement group by all"
    assert answer(cli, by_month) == ["2025-06,2"]
    assert answer(cli, "select sum(quantity_mw_days) from charges") == ["10.000000"]
    assert answer(cli, "select count(*), sum(increment_mw) from da_demand") == ["48,0.000000"]
    assert answer(cli, "select count(*) from bilaterals") == ["0"]

    assert cli("export", "--month", "2025-06", "--format", "csv", "--out", "out").status == 0
    assert {row["billing_month"] for row in read_rows(Path("out/statement.csv"))} == {"2025-06"}


def test_an_old_version_is_exported_with_the_columns_that_it_was_stored_with(cli, store):
    assert cli("export", "--day", DAY, "--format", "csv", "--out", "out").status == 0
    for table in ("statement", "charges"):
        assert list(read_rows(Path(f"out/{table}.csv"))[0])[-1] == "price_status"


def test_what_a_day_does_not_use_adds_no_version(compute):
    tables = spike_day() | PEAK | NITS
    compute(tables)
    other_zone = {"month": "2025-06", "zone": "BGE", "scaling_factor": 1, "capacity_price": 9}
    tables["capacity_rates"] = [other_zone | {"forecast_pool_requirement": 1}]
    tables["peak_loads"] = [PEAK["peak_loads"][0] | {"end_date": "2025-12-31"}]
    tables["line_rates"] = [*NITS["line_rates"], NITS["line_rates"][0] | {"month": "2025-07"}]
    assert "Unchanged: this is version 1" in compute(tables).out


@pytest.mark.long
@pytest.mark.parametrize("workers", [1, 2])
def test_a_batch_sees_the_rates_of_days_outside_its_chunk(cli, workers):
    days = ["2025-06-24", "2025-06-25"]
    write_days(*map(spike_day, days))
    write_days({"line_rates": series(days[0], line_item=1340, rate=1, per="MWh")})
    span = ["--start", days[0], "--end", days[1], "--jobs", workers]
    assert cli("batch", "--input", "input", *span).status == 0
    assert stored() == [(days[0], 1, "143268.00"), (days[1], 1, "140400.00")]
    assert answer(cli, "select operating_day, line_item from left_out") == [f"{days[1]},1340"]
    assert cli("verify").status == 0


def every_table():
    """The input of `format_2`: the worked day, 2 MW of increments, and more at $50/MWh.

    ACME buys 10 MW day-ahead, and 1 MWh an hour is reconciled. The rate of 1340 has lapsed.
    """
    tables, acme = invoiced_day(JULY), {"lse": "ACME"}
    for row in tables["da_demand"]:
        row["increment_mw"] = 2
    deal = {"contract_id": "K1", "side": "buy", "market": "da", "pnode_id": 7, "mw": 10}
    tables["bilaterals"] = series(JULY, **acme, **deal)
    tables["reconciled_load"] = series(JULY, **acme, zone="BGE", difference_mwh=1)
    tables["line_rates"] += [
        {"month": "2025-06", "line_item": 1340, "rate": 1, "per": "MWh"},
        {"month": "2025-07", "line_item": 7001, "rate": 1, "per": "MWh"}
        | {"basis": "load", "name": "Desk fee"},
    ]
    return tables


def test_the_store_of_format_2_opens_whole(cli):
    """Version 1 is `invoiced_day`, and version 2 `every_table`. Never write the original again."""
    before = contents(shutil.copytree(Path(__file__).parent / "format_2", STORE))
    # 10 MW bought at $50, 2 MW injected at $2, 1 MWh reconciled at $50, and $1 on 120 MW of load.
    added = {1200: -12 * 50, 1205: 2 * 50, 1375: 2 * 2, 1400: 50, 1410: 0, 1420: 0, 7001: 120}
    changes = json.loads(cli("diff", "--day", JULY, "--json").out)
    assert changes["before_usd"] == "127825.97"  # $144,000 and the five lines of the worked day
    assert {row["line_item"]: float(row["change_usd"]) for row in changes["amounts"]} == {
        line: 24 * usd for line, usd in added.items()
    }
    assert "Verified 2 versions" in cli("verify").out
    assert answer(cli, "select line_item, term from left_out") == ["1340,rate"]
    assert answer(cli, "select prd_id, credit_usd from prd_credits") == ["F1,-61238.38"]
    assert cli("export", "--day", JULY, "--out", "out").status == 0
    assert {"Desk fee"} < {row["name"] for row in read_rows(Path("out/statement.csv"))}
    assert contents(STORE) == before

    run = cli("compute", "--day", JULY, "--input", write_days(every_table()))
    assert "Unchanged: this is version 2" in run.out


@pytest.mark.long
def test_a_providers_day_verifies_beside_a_day_with_load(cli):
    for day, tables in (("2025-07-14", worked_invoice()), (JULY, invoiced_day(JULY))):
        assert cli("compute", "--day", day, "--input", write_days(tables, folder=day)).status == 0
    assert "Verified 2 versions of 2 days" in cli("verify").out
