"""The lines beyond energy: the worked day, what is left out, and what stops a day."""

from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

from prd_settle import InputError, RunError, database
from prd_settle.api import settled_day
from prd_settle.config import Config
from prd_settle.inputs import SHOWN_TERMS
from prd_settle.settlement.invoice_tables import COLUMNS
from tests import days
from tests.days import (
    LONG_DAY,
    amounts,
    flat_day,
    invoiced_day,
    series,
    worked_invoice,
    write_tables,
)
from tests.settlement.test_properties import compute
from tests.together import case

DAY = "2025-07-15"
ENERGY = {("ACME", n): 0 for n in (1205, 1210, 1215, 1220, 1225, 1370, 1375)}
ENERGY["ACME", 1200] = 144_000
WORKED = {
    ("ACME", 1100): Decimal("11000.00"),
    ("ACME", 1610): Decimal("45361.76"),
    ("ACME", 2630): Decimal("-15809.07"),
    ("FLEXCO", 9001): Decimal("-61238.38"),
    ("FLEXCO", 9002): Decimal("4511.66"),
}
JULY = {"month": "2025-07", "per": "MWh"}


def said(result):
    return "\n".join(map(str, result.warnings))


def refusal(tables, day=DAY):
    with pytest.raises(InputError) as error:
        compute(day, tables)
    return str(error.value)


def test_the_worked_day():
    result = compute(DAY, invoiced_day(DAY))
    assert amounts(result) == ENERGY | WORKED
    assert said(result) == ""
    row = result.charges.query("line_item == 1610").iloc[0]
    assert (row.quantity_mw_days, row.quantity_mwh) == (Decimal("96.267643"), None)
    assert pd.isna(row.interval_start_utc)
    assert list(result.prd_credits.nominal_mw) == [Decimal("126.5")]
    assert set(result.prd_attribution.provider_amount_usd) == {0}
    nets = dict(zip(result.summary.lse, result.summary.net_amount_usd, strict=True))
    assert nets["FLEXCO"] == Decimal("-56726.72")


def test_a_provider_needs_no_load_or_prices(cli, tmp_path):
    tables = worked_invoice()
    del tables["peak_loads"], tables["line_rates"]
    folder = write_tables(tmp_path / "input", tables)
    run = cli("compute", "--day", DAY, "--input", folder, "--out", "out", "--format", "csv")
    assert (run.status, run.err) == (0, "")
    assert "-56,726.72" in run.out
    assert cli("verify").status == 0


def test_peak_loads_alone_settle_with_a_warning_but_never_stand_in_for_late_load():
    result = compute(DAY, worked_invoice())
    assert amounts(result) == WORKED
    assert "no da_demand or rt_load file" in said(result)
    assert "da_demand has no row for 2025-07-16" in refusal(invoiced_day(DAY), "2025-07-16")


def lapse(table):
    return lambda tables: tables[table][0].update(delivery_year="2024/25")


def drop(table, column):
    return lambda tables: tables[table][0].pop(column)


def blank(table, column):
    return lambda tables: tables[table][0].update({column: ""})


def ctr_lapses(tables):
    rates = tables["capacity_rates"]
    rates.append(rates[0] | {"delivery_year": "2024/25"})
    rates[0]["ctr_credit_rate"] = ""


# A change to the worked day, and the term that each line then lacks. Each has a zone to itself.
MISSING = {
    "AECO": (lapse("line_rates"), {1100: "rate"}),
    "APS": (blank("line_rates", "rate"), {1100: "rate"}),
    "ATSI": (lapse("peak_loads"), {1100: "nspl_mw", 1610: "plc_mw", 2630: "plc_mw"}),
    "COMED": (
        lapse("capacity_rates"),
        dict.fromkeys((1610, 9001, 9002), "capacity_price") | {2630: "ctr_credit_rate"},
    ),
    "DAY": (ctr_lapses, {2630: "ctr_credit_rate"}),
    "DEOK": (
        blank("capacity_rates", "scaling_factor"),
        dict.fromkeys((1610, 2630, 9001), "scaling_factor"),
    ),
    "DOM": (lapse("prd_commitments"), dict.fromkeys((9001, 9002), "base_auction_mw")),
    "DPL": (drop("prd_registrations", "loss_factor"), {9002: "loss_factor"}),
    "JCPL": (
        lambda tables: tables["prd_commitments"][0].update(third_auction_mw=1),
        dict.fromkeys((9001, 9002), "third_auction_share"),
    ),
}


def by_zone(cases):
    """Settle several made-up days as one. Each has a zone, after which its accounts are named."""
    market = {}
    for zone, tables in cases.items():
        names = {name: f"{name} {zone}" for name in ("ACME", "FLEXCO", "F1")}
        names |= dict.fromkeys(("BGE", "PSEG"), zone)
        for table, rows in tables.items():
            renamed = ({k: names.get(v, v) for k, v in row.items()} for row in rows)
            market.setdefault(table, {}).update({str(row): row for row in renamed})
    market = {table: list(rows.values()) for table, rows in market.items()}
    market["bor_rates"][0] |= {"west_deviation_adder": 0, "west_reliability_adder": 0}
    return compute(DAY, market)


def changed_day(change):
    tables = invoiced_day(DAY)
    change(tables)
    return tables


@pytest.fixture(scope="module")
def with_missing_terms():
    return by_zone({zone: changed_day(change) for zone, (change, _) in MISSING.items()})


@pytest.fixture(scope="module")
def with_other_terms():
    def peaks_are_anothers(tables):
        tables["peak_loads"][0]["lse"] = "BETA"

    def is_energy_only(tables):
        tables["prd_registrations"][0]["commitment"] = "energy_only"

    return by_zone({"BGE": changed_day(peaks_are_anothers), "DOM": changed_day(is_energy_only)})


@pytest.fixture(scope="module")
def with_losses():
    """Line 1301 is on the load with losses, which each zone gives in another way."""
    day = flat_day(DAY) | {"line_rates": [JULY | {"line_item": 1301, "rate": 1}]}
    derated = [row | {"loss_deration_factor": "0.025"} for row in day["rt_load"]]
    return by_zone(
        {
            "PSEG": day,
            "DOM": day | {"rt_load": [], "rt_load_derated": derated},
            "DPL": day | {"rt_load": [], "rt_load_report": load_report(DAY, "07")},
        }
    )


def assert_left_out(result, lacking, zone="BGE", suffix=""):
    own = {f"{name}{suffix}": name for name in ("ACME", "FLEXCO")}
    found = {(own[a], line): usd for (a, line), usd in amounts(result).items() if a in own}
    assert found == ENERGY | {k: usd for k, usd in WORKED.items() if k[1] not in lacking}
    left_out = result.left_out[result.left_out.zone == zone]
    assert dict(zip(left_out.line_item, left_out.term, strict=True)) == lacking
    for line, term in lacking.items():
        assert any(str(line) in w.cause and term in w.cause for w in result.warnings)
    listed = set(result.statement.query(f"account == 'ACME{suffix}'").lines_left_out.fillna(""))
    assert listed == {" ".join(str(line) for line in sorted(lacking) if line < 9000)}


@pytest.mark.parametrize("zone", MISSING)
def test_a_missing_term_leaves_out_its_lines_and_no_others(with_missing_terms, zone):
    assert_left_out(with_missing_terms, MISSING[zone][1], zone, f" {zone}")


def test_so_does_a_missing_table():
    assert_left_out(compute(DAY, invoiced_day(DAY) | {"line_rates": []}), {1100: "rate"})


def test_an_hour_with_no_rate_leaves_the_line_out_whole_and_so_do_rates_of_other_days():
    rate = {"rate": 1, "per": "MWh"}
    tables = flat_day(DAY)
    tables["line_rates"] = [
        *series(DAY, line_item=1340, **rate)[:-1],
        *series("2025-07-14", line_item=7001, basis="load", name="Fee", **rate),
        *series(DAY, line_item=1360, **rate),
        *series("2025-07-14", line_item=1230, zone="COMED", **rate),
    ]
    result = compute(DAY, tables)
    assert amounts(result) == ENERGY | {("ACME", 1360): 24 * 120}
    assert list(result.left_out["name"]) == ["Regulation", "Fee"]
    assert "Line 1340 is left out of 2025-07-15 for ACME in PSEG" in said(result)
    assert "no rate for hour ending 24" in said(result)


@pytest.mark.long
def test_a_day_on_which_every_line_is_left_out(cli, tmp_path):
    tables = worked_invoice()
    folder = write_tables(tmp_path / "input", tables)
    run = cli("compute", "--day", "2026-06-01", "--input", folder)
    assert run.status == 0
    assert "line 9001, for FLEXCO" in run.out
    assert cli("verify").status == 0


@pytest.mark.long
def test_load_with_no_peak_load_on_any_day_is_warned_of(with_other_terms):
    assert with_other_terms.left_out.empty
    assert "no plc_mw on any day for ACME BGE in BGE" in said(with_other_terms)
    assert "no nspl_mw on any day for ACME BGE in BGE" in said(with_other_terms)


def test_with_no_registration_there_is_no_credit_and_the_whole_penalty(with_other_terms):
    # 135 × 0.9387 MW at 1.2 × 471.204637
    own = {n: usd for (name, n), usd in amounts(with_other_terms).items() if name == "FLEXCO DOM"}
    assert own == {9002: round(Decimal("126.7245") * Decimal("565.445564"), 2)}
    assert "No rpm registration is in force for FLEXCO DOM in DOM" in said(with_other_terms)


def test_losses_that_the_input_does_not_show_are_warned_of(with_losses):
    assert "does not show the losses of ACME PSEG in PSEG" in said(with_losses)
    assert amounts(with_losses)["ACME DOM", 1301] == 24 * 120
    assert "ACME DOM" not in said(with_losses)


def test_reconciliation_is_billed_two_months_later():
    tables = flat_day("2025-11-30")
    tables["reconciled_load"] = series("2025-11-30", lse="ACME", zone="PSEG", difference_mwh=-2)
    tables["line_rates"] = [{"month": "2025-11", "line_item": 2420, "rate": 1, "per": "MWh"}]
    result = compute("2025-11-30", tables)
    later = result.statement.query("billing_month != '2025-11'")
    assert set(later.billing_month) == {"2026-01"}
    assert dict(zip(later.line_item, later.amount_usd, strict=True)) == {
        1400: -2 * 24 * 50,
        1410: 0,
        1420: 0,
        2420: 2 * 24,
    }


def deal(day=DAY, **terms):
    usual = {"lse": "ACME", "contract_id": "K", "side": "buy", "market": "da", "mw": 10}
    return series(day, **usual | terms)


@pytest.fixture(scope="module")
def base():
    return flat_day()


@pytest.mark.parametrize(
    "case",
    [
        case(bilaterals=deal(days.DAY, pnode_id=8)),
        case(bilaterals=deal(days.DAY, pnode_id=8, market="rt")),
        case(reconciled_load=series(lse="ACME", zone="PSEG", difference_mwh=1, pnode_id=8)),
        case(da_demand_v=series(lse="V", zone="PSEG", fixed_mw=0, increment_mw=1, pnode_id=8)),
    ],
)
def test_a_missing_price_stops_the_day(outcome):
    assert any("pnode 8 has no" in problem.cause for problem in outcome.problems)


def test_a_day_ahead_bilateral_needs_no_real_time_price_and_an_early_one_is_warned_of():
    day = "2018-10-31"
    tables = flat_day(day) | {"bilaterals": deal(day, pnode_id=8)}
    tables["da_lmp"] += series(day, pnode_id=8, lmp=40, congestion=0, loss=0)
    result = compute(day, tables)
    assert amounts(result) == ENERGY | {("ACME", 1200): 144_000 - 24 * 10 * 40}
    assert "Before 2018-11-01" in said(result)


def test_two_rates_for_one_day():
    line = {"line_item": 1340, "per": "MWh"}
    rates = [JULY | line | {"rate": 1}, line | {"start_date": DAY, "rate": 2}]
    assert "has rate 2, but 1" in refusal(flat_day(DAY) | {"line_rates": rates})


def test_rates_that_contradict_each_other():
    rivals = {
        1360: (series(DAY, rate=2), "has a rate for an hour, and another for a period"),
        1340: ([{"start_date": DAY, "rate": 1, "zone": "PS", "basis": "da_demand"}], "but load in"),
        1320: (series(DAY, line_item=1100, rate=1, per="MW-day"), "for an hour, but per MW-day"),
    }
    rates = [
        {"line_item": line, "per": "MWh"} | row
        for line, (rival, _) in rivals.items()
        for row in (JULY | {"rate": 1}, *rival)
    ]
    report = refusal(flat_day(DAY) | {"line_rates": rates})
    assert [cause for _, cause in rivals.values() if cause not in report] == []


def test_periods_may_overlap_where_they_agree():
    line = {"line_item": 1340, "per": "MWh", "rate": 1}
    rates = [JULY | line, line | {"start_date": DAY}, *series(DAY, **line)]
    assert amounts(compute(DAY, flat_day(DAY) | {"line_rates": rates}))["ACME", 1340] == 24 * 120


def test_figures_too_large_to_multiply_are_refused_in_words():
    tables = invoiced_day(DAY)
    tables["peak_loads"][0]["plc_mw"] = tables["prd_commitments"][0]["base_auction_mw"] = 9 * 10**11
    tables["capacity_rates"][0] |= {"scaling_factor": 900_000, "capacity_price": 9 * 10**11}
    tables["prd_registrations"][0]["fsl_mw"] = 9 * 10**11
    assert "scaling_factor is 900000, but must be from" in refusal(tables)


def test_the_declared_columns_are_those_that_the_queries_give(tmp_path):
    folder = write_tables(tmp_path, invoiced_day(DAY))
    with settled_day(date.fromisoformat(DAY), [folder], Config()) as results:
        for table, columns in (COLUMNS | {"shown_terms": SHOWN_TERMS}).items():
            made, declared = results.con.table(table), results.con.sql(database.no_rows(columns))
            types = ["VARCHAR" if kind.id == "enum" else str(kind) for kind in made.types]
            assert (made.columns, types) == (declared.columns, list(map(str, declared.types))), (
                table
            )


@pytest.mark.long
@pytest.mark.parametrize(
    ("query", "old", "new", "check"),
    [
        ("charges/bilateral_lines", "mw, -mw", "mw, mw", "hedges_are_all_settled"),
        ("charges/rated_lines", "quantity is not null", "quantity < 0", "lines_are_whole"),
        ("determinants/prd_credits", "* 0.01", "* 0.02", "prd_credit_is_all_shared"),
    ],
)
def test_a_fault_in_a_query_is_found(monkeypatch, query, old, new, check):
    read = database.sql_text
    assert old in read(query)
    monkeypatch.setattr(
        database, "sql_text", lambda name: read(name).replace(old, new if name == query else old)
    )
    with pytest.raises(RunError, match=check):
        compute(DAY, invoiced_day(DAY) | {"bilaterals": deal(pnode_id=7)})


def load_report(day, lacking=None):
    """120 MW without losses and 123 with, as a wide MSRS report."""
    hours = [f"{n:02}" for n in (1, 2)] + ["02*"] + [f"{n:02}" for n in range(3, 25)]
    named = {"Date": day, "Buyer": "ACME", "Zone": "PSEG"}
    is_long = day == LONG_DAY
    return [
        named
        | {"Status": f"Load {status} Losses"}
        | {f"EPT HE {hour}": mw if is_long or hour != "02*" else "" for hour in hours}
        | ({f"EPT HE {lacking}": ""} if lacking and status == "with" else {})
        for status, mw in (("with", 123), ("without", 120))
    ]


@pytest.mark.parametrize(("day", "hours"), [(DAY, 24), (LONG_DAY, 25)])
def test_the_load_report_gives_the_load_with_losses(day, hours):
    rates = [{"start_date": DAY, "line_item": n, "rate": 1, "per": "MWh"} for n in (1301, 1340)]
    result = compute(day, flat_day(day) | {"rt_load": load_report(day), "line_rates": rates})
    assert [amounts(result)["ACME", n] for n in (1205, 1301, 1340)] == [0, hours * 123, hours * 120]
    assert said(result) == ""


def test_a_gap_in_the_load_with_losses_leaves_out_only_the_lines_on_it(with_losses):
    own = {("ACME", n): usd for (name, n), usd in amounts(with_losses).items() if "DPL" in name}
    assert own == ENERGY
    assert "There is no Load with Losses for hour ending 7." in said(with_losses)


@pytest.mark.long
def test_own_hourly_rates_go_before_a_downloaded_month():
    posted = {"schedule_month": "7/1/2025", "schedule_name": "9-1: Control Area Administration"}
    tables = flat_day(DAY) | {"sched_9_10_rates": [posted | {"schedule_rate": "0.5"}]}
    assert amounts(compute(DAY, tables))["ACME", 1301] == 24 * 60
    tables["line_rates"] = series(DAY, line_item=1301, rate=1, per="MWh")
    assert amounts(compute(DAY, tables))["ACME", 1301] == 24 * 120


def test_equal_figures_in_two_files_are_not_taken_for_copies():
    tables = invoiced_day(DAY)
    (peaks,) = tables.pop("peak_loads")
    for n, (line, peak) in enumerate([(1340, "plc_mw"), (1360, "nspl_mw")]):
        tables[f"bilaterals_{n}"] = deal(pnode_id=7, contract_id=f"K{n}")
        tables[f"line_rates_{n}"] = series(DAY, line_item=line, rate=1, per="MWh")
        tables[f"peak_loads_{n}"] = [{name: v for name, v in peaks.items() if name != peak}]
    result = compute(DAY, tables)
    own = {1200: 144_000 - 24 * 20 * 50, 1340: 24 * 120, 1360: 24 * 120}
    assert amounts(result) == ENERGY | WORKED | {("ACME", line): usd for line, usd in own.items()}
    assert [warning.file for warning in result.warnings] == ["bilaterals_1"]  # it may be a copy
