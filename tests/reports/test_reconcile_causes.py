"""Bills from an independent calculation, with one cause planted: they get that one and no other."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

import prd_settle
from tests.reports import planting
from tests.reports.conftest import run, write_rows
from tests.reports.market import BALANCING, PNODES, made_up, rounded, text, write_bill

DAYS, ROUNDINGS = 4, ("row", "once", "day")
ACCOUNTS = [made_up(f"LSE{n}", n, DAYS, zones=1 + n % 2) for n in range(6)]
ONE_ZONE, TWO_ZONES = ACCOUNTS[:2]


def settle(accounts, root):
    for account in accounts:
        account.write_input(root / "input")
    days = ("--start", accounts[0].days[0], "--end", accounts[0].days[-1])
    run("batch", *days, "--input", root / "input", "--store", root / "store")
    return root / "store"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return settle(ACCOUNTS, tmp_path_factory.mktemp("market"))


def differences(found, account=None):
    """The lines that do not agree, by id."""
    rows = found.lines.astype(object).where(found.lines.notna(), None).to_dict("records")
    kept = (row for row in rows if row["status"] != "agrees" and account in (None, row["account"]))
    return {row["line_item"]: row for row in kept}


def causes(found, account=None):
    return {line: row["cause"] for line, row in differences(found, account).items()}


def test_a_right_bill_agrees_in_every_line(store):
    found = prd_settle.reconcile([a.write_bill(f"{a.name}.csv") for a in ACCOUNTS], store=store)
    assert (set(found.lines.status), len(found.lines)) == ({"agrees"}, 15 * len(ACCOUNTS))
    assert not found.differs
    assert not found.warnings


@pytest.mark.parametrize("plant", planting.PLANTS)
def test_a_planted_cause_is_named_and_no_other(store, plant):
    bills, planted = [], {}
    for n, account in enumerate(ACCOUNTS):
        pjm, rounding = account.copy(), ROUNDINGS[n // 2]
        cause = plant(pjm, random.Random(n))
        bills.append(pjm.write_bill(f"{n}.csv", rounding))
        ours, theirs = account.amounts(rounding), pjm.amounts(rounding)
        planted[account.name] = cause, {line for line in ours if ours[line] != theirs[line]}
    found = prd_settle.reconcile(bills, store=store)
    for name, (cause, moved) in planted.items():
        named = causes(found, name)
        assert {line for line, code in named.items() if code != "rounding"} <= moved
        assert set(named.values()) - {"rounding"} == {cause}
        assert all(
            abs(r["difference_usd"]) < 1
            for r in differences(found, name).values()
            if r["cause"] == "rounding"
        )


@pytest.mark.parametrize("rounding", ["once", "day"])
def test_rounding_alone(store, rounding):
    bills = [account.write_bill(f"{account.name}.csv", rounding) for account in ACCOUNTS]
    found = prd_settle.reconcile(bills, store=store)
    assert set(found.lines.status) == {"agrees", "rounding"}
    assert set(found.lines.cause.dropna()) == {"rounding"}
    assert "The reading in use is among them" in found.summary[-1]
    assert found.differs
    assert not prd_settle.reconcile(bills, store=store, tolerance="rounding").differs


@pytest.mark.long
def test_an_earlier_version(tmp_path):
    settle(ACCOUNTS[:3], tmp_path)
    later = [planting.restated(a, random.Random(n)) for n, a in enumerate(ACCOUNTS[:3])]
    store = settle(later, tmp_path)
    bills = [a.write_bill(f"{a.name}.csv", r) for a, r in zip(ACCOUNTS, ROUNDINGS, strict=False)]
    found = prd_settle.reconcile(bills, store=store)
    for account in later:
        named = causes(found, account.name)
        assert set(named.values()) - {"rounding"} == {"earlier_version"}
        assert {named[line] for line in (*BALANCING, 1375)} == {"earlier_version"}


def test_the_change_of_load_is_given(store):
    pjm = TWO_ZONES.copy()
    added = {key: mw * Fraction("0.015") for key, mw in pjm.load.items() if key[0] == "BGE"}
    pjm.load |= {key: pjm.load[key] - mw for key, mw in added.items()}
    row = differences(prd_settle.reconcile(pjm.write_bill("bill.csv"), store=store))[1205]
    assert row["load_change_percent"] == pytest.approx(Decimal("-1.5"), abs=Decimal("0.0002"))
    assert float(row["load_change_mwh"]) == pytest.approx(-sum(added.values()), abs=0.01)
    assert row["detail"].startswith("1.5% (")
    assert row["detail"].endswith("less load in BGE")


@pytest.mark.parametrize(
    ("is_changed", "mw", "said"),
    [
        (lambda day, hour: (day, hour) == (3, 17), 12, "in hour ending 17 of 2025-07-03"),
        (lambda day, hour: True, 2, "which is 2.000 MW in every hour"),
    ],
)
def test_the_shape_of_the_change_is_found_from_the_bill_alone(store, is_changed, mw, said):
    pjm = ONE_ZONE.copy()
    pjm.load |= {k: v + mw for k, v in pjm.load.items() if is_changed(k[1].day, k[2])}
    found = prd_settle.reconcile(pjm.write_bill("bill.csv"), store=store)
    assert said in found.summary[1]


def test_implied_rates_and_peak_loads_are_given(store):
    pjm = ONE_ZONE.copy()
    pjm.rates |= {1399: Fraction("0.75"), 1100: Fraction(36_500)}
    pjm.plc["PSEG"] = Fraction("123.4")
    rows = differences(prd_settle.reconcile(pjm.write_bill("bill.csv"), store=store))
    assert {
        n: (r["cause"], r["implied_rate"], r["implied_peak_load_mw"]) for n, r in rows.items()
    } == {
        1100: ("rate", 100, None),
        1399: ("rate", Decimal("0.75"), None),
        1610: ("peak_load", None, Decimal("123.4")),
        2630: ("peak_load", None, Decimal("123.4")),
    }
    assert "$36,500.00/MW-year" in rows[1100]["detail"]


def with_one_line_on_the_peak():
    account = made_up("ACME", 1, 1)
    del account.rates[1330]
    return account


@pytest.fixture(scope="module")
def one_line_store(tmp_path_factory):
    return settle([with_one_line_on_the_peak()], tmp_path_factory.mktemp("one_line"))


@pytest.mark.parametrize(
    ("nspl", "rate", "cause"),
    [("201.5", None, "peak_load"), (None, "41234", "rate"), ("201.537891", None, None)],
)
def test_the_only_line_on_a_peak_load_is_told_by_a_round_figure(one_line_store, nspl, rate, cause):
    pjm = with_one_line_on_the_peak()
    pjm.nspl["PSEG"] = Fraction(nspl or pjm.nspl["PSEG"])
    pjm.rates[1100] = Fraction(rate or pjm.rates[1100])
    found = prd_settle.reconcile(pjm.write_bill("bill.csv"), store=one_line_store)
    assert causes(found) == {1100: cause}


def test_load_another_reading_and_a_rate_at_once(store):
    pjm = ONE_ZONE.copy()
    planting.load(pjm, random.Random(1))
    pjm.cap, pjm.rates[1399] = "prd-mw", Fraction("0.75")
    rows = differences(prd_settle.reconcile(pjm.write_bill("bill.csv"), store=store))
    assert (rows[1205]["cause"], rows[1375]["cause"]) == ("load", "reading")
    assert "exemption cap prd-mw" in rows[1375]["detail"]
    assert (rows[1399]["cause"], rows[1399]["implied_rate"]) == ("rate", Decimal("0.75"))


@pytest.mark.parametrize("lines", [(1205,), (1200,), BALANCING, (*BALANCING, 1375), (1610, 2630)])
def test_amounts_that_nothing_reproduces_get_no_cause(store, lines):
    rng, bills = random.Random(0), []
    for account in ACCOUNTS:
        amounts = account.amounts()
        amounts |= {n: amounts[n] + Fraction(rng.randint(2_000, 90_000), 100) for n in lines}
        bills.append(write_bill(f"{account.name}.csv", account.name, account.days[::3], amounts))
    found = prd_settle.reconcile(bills, store=store)
    assert (found.lines.status == "differs").sum() == len(lines) * len(ACCOUNTS)
    assert not list(found.lines.detail[found.lines.cause.notna()])


def test_other_demand_is_not_taken_for_a_rate(store):
    pjm = ONE_ZONE.copy()
    pjm.fixed = {key: rounded(mw * Fraction("1.013"), 1) for key, mw in pjm.fixed.items()}
    assert set(causes(prd_settle.reconcile(pjm.write_bill("b.csv"), store=store)).values()) == {
        None
    }


def msrs_load_report(path, account):
    """The wide report, which names no zone."""
    hours = [f"EPT HE {hour:02}" for hour in range(1, 25)]
    hours.insert(2, "EPT HE 02*")
    rows = [["Load Report"], ["Customer Account:", account.name], []]
    rows.append(["Customer ID", "Customer Code", "Date", "Buyer", "Status", *hours])
    for day in account.days:
        for status, factor in (("Load without Losses", 1), ("Load with Losses", Fraction("1.02"))):
            mw = [text(account.load["PSEG", day, hour] * factor, 3) for hour in range(1, 25)]
            mw.insert(2, "")
            rows.append([1, account.name, f"{day:%m/%d/%Y}", account.name, status, *mw])
    return write_rows(path, [*rows, ["End of Report"]])


def test_pjms_own_load_names_the_hours(store):
    pjm, (first, *_, last) = ONE_ZONE.copy(), ONE_ZONE.days
    changed = {("PSEG", first, 8): 5, ("PSEG", first, 9): -7, ("PSEG", last, 20): 40}
    pjm.load |= {key: pjm.load[key] + mw for key, mw in changed.items()}
    bill = pjm.write_bill("bills/july.csv")
    assert causes(prd_settle.reconcile(bill, store=store))[1205] is None
    msrs_load_report("bills/report.csv", pjm)
    hours = [[day, hour, pjm.name, text(pjm.charged((z, day, hour)))] for z, day, hour in pjm.load]
    write_rows("bills/mwh.csv", [["date", "hour_ending", "account", "deviation_mwh"], *hours])
    found = prd_settle.reconcile("bills", store=store)
    assert not found.warnings
    assert set(causes(found).values()) == set(found.hours.cause.dropna()) == {"load"}
    assert "hours ending 8 to 9 of 2025-07-01 and hour ending 20 of 2025-07-04" in found.summary[2]
    assert differences(found)[1205]["load_change_mwh"] == 38
    assert list(found.pjm_hours.difference) == list(changed.values())


def test_pjms_own_prices_name_the_hours(store):
    pjm, day = TWO_ZONES.copy(), TWO_ZONES.days[1]
    pjm.da["BGE", day, 15][1] += Fraction("4.321987")
    prices = write_rows("da_lmp.csv", pjm.hourly_tables()["da_lmp"])
    found = prd_settle.reconcile([pjm.write_bill("bill.csv"), prices], store=store)
    assert causes(found) == {1210: "rate"}
    assert differences(found)[1210]["detail"].endswith("in hour ending 15 of 2025-07-02")
    (hour,) = found.pjm_hours.itertuples()
    assert (hour.pnode_id, hour.figure) == (PNODES["BGE"], "da_congestion")
    assert hour.difference == Decimal("4.321987")


def test_pjms_hours_are_no_cause_unless_they_give_the_bill(store):
    pjm, other = ONE_ZONE.copy(), ONE_ZONE.copy()
    planting.load(pjm, random.Random(2))
    other.load["PSEG", other.days[0], 5] += 1
    bills = [pjm.write_bill("bill.csv"), msrs_load_report("report.csv", other)]
    found = prd_settle.reconcile(bills, store=store)
    assert set(causes(found).values()) == {None}
    assert len(found.pjm_hours) == 1


def test_a_faulty_file_of_pjms_hours_stops_the_run_only_if_it_was_named(store):
    ONE_ZONE.write_bill("bills/bill.csv")
    header = ["date", "hour_ending", "lse", "zone", "load_mw"]
    load = write_rows("bills/rt_load.csv", [header, [ONE_ZONE.days[0], 1, "LSE0", "PSEG", "x"]])
    (warning,) = prd_settle.reconcile("bills", store=store).warnings
    assert "were not used" in warning.cause
    with pytest.raises(prd_settle.InputError, match=r"rt_load\.csv, row 2"):
        prd_settle.reconcile(["bills/bill.csv", load], store=store)
