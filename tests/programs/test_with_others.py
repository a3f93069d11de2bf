"""The programme rules as the SCED and settlement use them."""

from decimal import Decimal

import pytest

from tests.programs.conftest import DAY

# One unit, at $20 up to 100 MW and $300 above, so that no band is ever marginal.
NETWORK = """
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 7 1 50 0 0 0 1 1 0 230 1 1.1 0.9];
mpc.gen = [1 0 0 0 0 1 100 1 500 0];
mpc.branch = [1 7 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [1 0 0 3 0 0 100 2000 500 122000];
"""


@pytest.mark.long
def test_the_degree_that_the_sced_is_given_comes_back_from_its_dispatch(folder, cli):
    (folder.path / "network.m").write_text(NETWORK, "utf-8")
    folder.write(
        "prd_registrations",
        "prd_id,provider,provider_type,lse,zone,pnode_id,min_mw,max_mw,mesl_mw,compliance,"
        "activation_minutes,deactivation_minutes",
        "A,ACME,LSE,ACME,PSEG,7,10,30,18,0.7,15,10",
    )
    folder.write("prd_curves", "prd_id,segment,price,mw", "A,1,400,5", "A,2,250,7", "A,3,100,8")
    events = f"{DAY} 16:00,{DAY} 17:00,voltage_reduction"
    folder.write("emergency_events", "start_ept,end_ept,action", events)
    hours = (f"{DAY},{h},{200 if h in (9, 10, 17, 18) else 60}" for h in range(1, 25))
    folder.write("load_forecast", "date,hour_ending,load_mw", *hours)
    cleared = cli("sced", "--case", folder.path, "--day", DAY, "--out", "cleared")
    assert cleared.status == 0, cleared.err

    run = folder.run("prd", "compliance", "--input", "cleared")
    assert run.status == 0, run.err
    assert "modeled prices" in run.err
    assert Decimal(folder.rows("prd_compliance_degree")[0]["compliance"]) == Decimal("0.7")
    rows = [(row["status"], Decimal(row["load_mw"])) for row in folder.rows("prd_compliance")]
    assert rows == [("complied", 18)] * 12


def test_only_a_late_update_changes_what_compute_gives(folder):
    """Three LSEs are each 12 MW short of their bids while the price is up."""
    folder.write(
        "prd_registrations",
        "prd_id,provider,provider_type,lse,zone,pnode_id,max_mw",
        *(f"{lse},FLEX,CSP,{lse},PSEG,7,15" for lse in "ABC"),
    )
    folder.write(
        "prd_curves",
        "prd_id,segment,price,mw,available,date,hour_ending,submitted_at_ept",
        *(f"A,{n},{900 + 20 * n},9,true,,," for n in range(11)),  # breaks four rules
        f"B,1,200,15,false,{DAY},18,2025-07-14 11:01",
        f"C,1,200,15,false,{DAY},18,2025-07-14 11:00",
    )
    for lse in "ABC":
        where = f"{lse},PSEG,7"
        folder.series(f"rt_load_{lse}", "lse,zone,pnode_id,load_mw", where, [108] * 24)
        columns = "lse,zone,pnode_id,fixed_mw,price_sensitive_mw"
        folder.series(f"da_demand_{lse}", columns, where, ["100,20"] * 24)
    folder.prices([50] * 24, "da_lmp")
    folder.prices([300] * 24)
    run = folder.run("compute", "--format", "csv", "--no-store")
    assert run.status == 0, run.err
    rows = [row for row in folder.rows("deviations") if row["hour_ending"] == "18"]
    assert {row["lse"]: Decimal(row["exempt_mwh"]) for row in rows} == {"A": 12, "B": 12, "C": 0}
