"""A provider's likely mistakes, none of which may give a figure without a word."""

from datetime import date
from decimal import Decimal

from prd_settle.market import calendar
from prd_settle.programs.commitments import Commitment
from prd_settle.programs.exposure import Assessed, exposure_of, missing_test_load
from prd_settle.programs.findings import Finding, Rule, said_briefly
from prd_settle.programs.performance import ReductionRow
from tests.programs.conftest import DAY, by_hour

REGISTRATIONS = (
    "prd_id,provider,provider_type,lse,zone,pnode_id,max_mw,commitment,plc_mw,fsl_mw,loss_factor"
)
COMMITMENTS = "delivery_year,provider,zone,base_auction_mw"
RATES = (
    "start_date,zone,scaling_factor,forecast_pool_requirement,capacity_price,net_cone,auction_price"
)


def emergency(folder, *registrations, loads):
    folder.write("prd_registrations", REGISTRATIONS, *registrations)
    folder.write("prd_curves", "prd_id,segment,price,mw", *(f"{prd},1,200,30" for prd in loads))
    event = f"{DAY} 21:00,{DAY} 22:00,voltage_reduction"
    folder.write("emergency_events", "start_utc,end_utc,action", event)
    folder.prices(by_hour(50, {18: 600}))
    for prd, load in loads.items():
        folder.series(f"prd_load_{prd}", "prd_id,load_mw", prd, by_hour(load))


def test_figures_in_the_wrong_unit_are_warned_of(folder):
    emergency(
        folder,
        "A,FLEX,CSP,ACME,BGE,7,30,rpm,40,10,1",
        "B,FLEX,CSP,ACME,BGE,7,30,rpm,40000,10000,1",
        "C,FLEX,CSP,ACME,DOM,7,30000,rpm,40000,10000,1",
        "D,FLEX,CSP,ACME,PPL,7,30,rpm,40,10,1",
        loads={"A": 16_000, "B": 16, "C": 16, "D": 16},
    )
    committed = {"BGE": 60, "DOM": 30, "PPL": 30_000}
    folder.write(
        "prd_commitments", COMMITMENTS, *(f"2025/26,FLEX,{z},{mw}" for z, mw in committed.items())
    )
    folder.write("capacity_rates", RATES, "2025-06-01,BGE,1,0.9,300,131400,100")
    run = folder.run("prd", "compliance", "--format", "csv")
    assert run.status == 0, run.err
    for words in (
        "prd_load_A.csv: the load of A is over ten times its registered max_mw",
        "row 3: plc_mw of B is over 100 times its max_mw",
        "prd_load_C.csv: the load of C is under a hundredth of its max_mw all day",
        "the PRD of FLEX in DOM is over 100 times what it has committed",
        "row 4: the commitment of FLEX in PPL is over 100 times the PRD",
        "net_cone of BGE is over $2,000",
    ):
        assert words in run.err
    assert f"{DAY} 17:00  {DAY} 18:00" in run.out  # the event, on the Eastern clock


def test_a_commitment_and_a_registration_that_do_not_meet_are_not_free(folder):
    emergency(folder, "A,FLEX,CSP,ACME,BGE,7,30,rpm,40,10,1", loads={"A": 30})
    folder.write("prd_commitments", COMMITMENTS, "2025/26,FLEX LLC,BGE,30", "2026/27,FLEX,BGE,30")
    run = folder.run("prd", "compliance", "--format", "csv")
    assert "A: marked rpm, but in no exposure" in run.err
    assert f"FLEX LLC in BGE: no rpm registration is in force on {DAY}" in run.err


def test_a_run_that_stops_names_unused_files_and_days_with_no_prices_once(folder):
    header = "resource_id,pnode_id,mw,strike_price,notification_hours,min_down_hours"
    folder.write("dr_bids", header, "R,7,1,100,0,1")
    folder.prices(by_hour(50))
    folder.write("july prices", "when,what", "noon,50")
    run = folder.run("dr", "schedule", "--month", "2025-07", day=None)
    assert "on 2025-07-01 to 2025-07-14, 2025-07-16 to 2025-07-31" in run.err
    assert "1 problem to fix" in run.err
    assert "july prices.csv" in run.err


def a_test(day, **reductions):
    """A test of registrations that are each to give 10 MW. A MW short costs 0.9 × $360 × 365."""
    terms = {"operating_day": day, "provider": "FLEX", "zone": "BGE", "auction_price": None}
    terms |= {"base_auction_mw": Decimal(20), "third_auction_mw": Decimal(0)}
    terms |= {"forecast_pool_requirement": Decimal("0.9"), "penalty_rate": Decimal(360)}
    start, ten = calendar.intervals(day)[13], Decimal(10)
    rows = [
        ReductionRow(prd, "test", start, "14", "FLEX", "BGE", ten, 1, load, 24, given, ten, ten)
        for prd, given in reductions.items()
        for load in [None if given is None else ten - given]
    ]
    return Assessed(Commitment(terms, []), rows)


def test_a_retest_is_only_of_the_registrations_that_failed():
    first = a_test(date(2025, 7, 15), A=Decimal(10), B=Decimal(4))
    for not_called in (Decimal(0), None):
        exposure = exposure_of([first, a_test(date(2025, 8, 5), A=not_called, B=Decimal(9))])
        assert [row.shortfall_mw for row in exposure.shortfalls] == [6, 1]
        assert exposure.totals[0].test_usd == Decimal("0.9") * 360 * 365
        assert [row.prd_id for row in exposure.reductions] == ["A", "B", "B"]
        assert not list(missing_test_load(exposure))


def test_what_holds_for_many_prd_is_said_once():
    alike = [Finding(Rule.CSP_PRD, prd, f"{prd} is so.", gist="they are so.") for prd in "ABC"]
    others = [Finding(Rule.UNAVAILABLE, prd, f"{prd} is off.") for prd in "AB"]
    assert [problem.cause for problem in said_briefly(alike + others)] == [
        "A, B, C: they are so (Manual 11 §12.1.6).",
        "A is off (Manual 11 §12.1.2).",
        "B is off (Manual 11 §12.1.2).",
    ]
