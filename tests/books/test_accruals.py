"""What stands in for absent input, and how long an estimate stands. All prices are $50."""

import json
from decimal import Decimal

import pytest

from tests.books.conftest import FLAT, FLAT_NOVEMBER, OCT_30, OCT_31
from tests.days import flat_day, invoiced_day, series, worked_invoice

ACME = {"lse": "ACME", "zone": "PSEG"}
LATE = {"rt_load": []}
CAPACITY = {"1610": Decimal("45361.76"), "2630": Decimal("-15809.07")}  # the worked day's


def with_place(tables, day, lse, zone, mw):
    """Another account and zone, which clears what it uses."""
    tables["da_demand"] += series(day, lse=lse, zone=zone, fixed_mw=mw)
    tables["rt_load"] += series(day, lse=lse, zone=zone, load_mw=mw)
    tables["pricing_points"] += [{"zone": zone, "pnode_id": 7}]
    return tables


def on_day(day, rows):
    return [
        {k: v for k, v in r.items() if k != "delivery_year"} | {"operating_day": day} for r in rows
    ]


def test_only_the_hours_and_accounts_that_lack_load_are_estimated(books):
    late = flat_day(OCT_31)
    late["pricing_points"] += [{"zone": "BGE", "pnode_id": 7}]
    late["pricing_points"] += [{"zone": "HUB", "pnode_id": 7, "region": "East"}]
    # Five and a half hours at 121 MW, so five are metered; and 2¼ hours at 12 MW, at a pnode.
    late["rt_load"] = series(OCT_31, 5, **ACME, load_mw=121)[:66]
    late["rt_load"] += series(OCT_31, 15, lse="B", zone="BGE", pnode_id=7, load_mw=12)[:9]
    late["rt_load"] += series(OCT_31, lse="C", zone="PSEG", load_mw=7)
    for lse, zone, mw in (("B", "BGE", 10), ("C", "PSEG", 5), ("D", "BGE", 3)):
        late["da_demand"] += series(OCT_31, lse=lse, zone=zone, fixed_mw=mw)
    late["da_demand"] += series(OCT_31, lse="V", zone="HUB", fixed_mw=0, decrement_mw=4)
    deal = {"contract_id": "K", "side": "buy", "market": "rt", "pnode_id": 7, "mw": 1}
    late["bilaterals"] = series(OCT_31, lse="D", **deal)
    late["rt_lmp"] = series(OCT_31, 5, pnode_id=7, lmp=50, congestion=0, loss=0)[:100]
    books.settle(flat_day(OCT_30))
    books.settle(late, first=OCT_31)
    books.accrue()
    assert books.sums("2025-10", "account", name="accruals") == {
        "ACME": FLAT + 5 * 52,
        "B": 24 * 10 * 50 + 2 * 2 * 52,
        "C": 24 * 5 * 50 + 24 * 2 * 52,
        "D": 24 * (3 - 1) * 50,
        "V": 24 * 4 * 2,
    }


@pytest.mark.long
def test_an_absent_rate_is_the_one_just_before_it(books):
    """Hours 10 to 12 lack line 1340's rate, which is the hour's number in dollars."""
    first, second = flat_day(OCT_30), flat_day(OCT_31) | {"bor_rates": []}
    first["bor_rates"][0]["east_deviation_adder"] = 1
    rates = series(OCT_31, line_item=1340, rate=lambda n: n + 1, per="MWh")
    second["line_rates"] = rates[:9] + rates[12:]
    first["line_rates"] = series(OCT_30, line_item=1340, rate=99, per="MWh")
    second["da_demand"][0]["increment_mw"] = 5
    books.settle(first, second)
    books.accrue()
    assert books.sums("2025-10", "line_item", name="accruals") == {
        "1340": 120 * (sum(range(1, 25)) - (10 + 11 + 12) + 3 * 9),
        "1375": 5 * (2 + 1),
    }


def test_an_estimate_brings_back_no_adder_or_commitment_that_has_ended(books):
    first, late = invoiced_day(OCT_30), invoiced_day(OCT_31)
    first["bor_rates"][0]["east_deviation_adder"] = 9
    late["bor_rates"][0]["east_deviation_adder"] = ""
    late["rt_load"] = series(OCT_31, lse="ACME", zone="BGE", load_mw=130)[:2]
    first["prd_commitments"] = on_day(OCT_30, first["prd_commitments"])
    first["prd_commitments"][0]["provider"] = "ACME"
    first["line_rates"] = on_day(OCT_30, first["line_rates"])
    late |= {"prd_commitments": [], "line_rates": []}
    books.settle(first | {"prd_registrations": []}, late | {"prd_registrations": []})
    assert "line 9002 of ACME" in books.accrue().err
    assert books.sums("2025-10", "line_item", name="accruals") == CAPACITY | {
        "1100": 11_000,
        "1200": FLAT,
        "1205": 2 * 10 * 50,
        "1375": 2 * 10 * 2,
    }


@pytest.mark.long
def test_a_provider_with_no_load_has_its_credit_accrued(books):
    first = worked_invoice()
    del first["peak_loads"], first["line_rates"]
    first["capacity_rates"] = on_day(OCT_30, first["capacity_rates"])
    books.settle(first)
    books.accrue()
    worked = {"9001": Decimal("-61238.38"), "9002": Decimal("4511.66")}
    assert books.sums("2025-10", "line_item", name="accruals") == worked


@pytest.mark.long
def test_a_late_peak_load_is_trued_up_under_load_alone(books):
    days = [invoiced_day(day) for day in (OCT_30, OCT_31)]
    peaks = [on_day(day, worked_invoice()["peak_loads"]) for day in (OCT_30, OCT_31)]
    books.settle(days[0] | {"peak_loads": peaks[0]}, days[1] | {"peak_loads": []})
    books.accrue()
    peaks[1][0]["nspl_mw"] = 111
    books.settle(days[0] | {"peak_loads": peaks[0]}, days[1] | {"peak_loads": peaks[1]})
    books.close_november()
    assert books.causes("2025-11") == {"load": 100}


def test_an_estimate_stands_until_its_day_and_then_its_line_has_a_result(books, cli):
    """December has no stored day at all."""
    late = flat_day(OCT_31) | {"bor_rates": []}
    late["rt_load"][0]["load_mw"] = 130
    books.settle(flat_day(OCT_30), late | {"rt_load": late["rt_load"][:1]})
    books.accrue()
    books.close_november()
    assert books.sums("2025-11", "kind") == {"actual": FLAT_NOVEMBER}
    assert books.sums("2025-11", "accrued_in", name="accruals") == {"2025-10": FLAT + 520}

    late["rt_load"][1]["load_mw"] = 121
    december = [flat_day(f"2025-12-{n:02}") | LATE for n in range(1, 32)]
    books.settle(flat_day(OCT_30), late, *december)
    assert Decimal(json.loads(cli("diff", "--month", "2025-10", "--json").out)["change_usd"]) == 50
    books.accrue("2025-12")
    assert books.sums("2025-12", "kind") == {"accrual": 31 * FLAT, "adjustment": 50}
    standing = books.sums("2025-12", "accrued_in", name="accruals")
    assert standing == {"2025-10": 20, "2025-12": 31 * FLAT}
    assert books.ledger("2025-12")["PJM accrued"] == FLAT + 500 - 31 * FLAT
    assert "a change of +0.00" in cli("diff", "--month", "2025-12").out
    assert cli("export", "--month", "2025-12", "--as-closed", "--out", "then").status == 2


@pytest.mark.long
def test_an_account_that_a_day_or_an_estimate_lacks_is_named(books):
    first = with_place(flat_day("2025-10-29"), "2025-10-29", "B", "BGE", 10)
    books.settle(first, flat_day(OCT_30), flat_day(OCT_31) | LATE, first="2025-10-29")
    assert "Nothing is booked on 2025-10-30 to 2025-10-31 for B in BGE" in books.accrue().err


def test_a_day_that_the_input_lacks_altogether_cannot_be_estimated(books):
    books.settle(flat_day(OCT_30))
    assert "2025-10-31 cannot be estimated" in books.accrue(status=2).err


@pytest.mark.long
def test_load_with_losses_is_estimated_for_the_hours_that_the_report_lacks(books):
    """The report has 123 MW with losses, but stops after hour 20. Line 1301 is $1 on that."""
    rates = {"line_rates": [{"month": "2025-10", "line_item": 1301, "rate": 1, "per": "MWh"}]}
    books.settle(flat_day(OCT_30) | rates)
    report = [
        {"date": OCT_31, "hour_ending": hour, "Status": f"Load {status} Losses", "load_mw": mw}
        | ACME
        for status, mw in (("with", 123), ("without", 120))
        for hour in range(1, 21)
    ]
    books.settle(flat_day(OCT_31) | rates | {"rt_load": report}, first=OCT_31)
    books.accrue()
    accrued = books.sums("2025-10", "line_item", name="accruals")
    assert accrued == {"1200": FLAT, "1301": 20 * 123 + 4 * 120}
