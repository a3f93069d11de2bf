"""`sced`: clear a case."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import number, say
from prd_settle.errors import Problem
from prd_settle.market.choices import Market

if TYPE_CHECKING:
    from prd_settle.sced.cleared import ClearedCase

app = typer.Typer()

FlowPenalty = Annotated[
    float,
    typer.Option(metavar="USD", help="$/MWh of a flow past its limit, or inf for hard limits."),
]
Interpolate = Annotated[
    bool,
    typer.Option("--interpolate", help="Let a case's hourly forecast slope, and not step."),
]


@app.command()
def sced(
    case: Annotated[Path, typer.Option(metavar="DIR", help="A case folder, or one MATPOWER file.")],
    out: common.Out,
    day: common.OptionalDay = None,
    market: Annotated[
        Market, typer.Option(help="Five-minute real time, or hourly day-ahead.")
    ] = Market.RT,
    flow_penalty: FlowPenalty = 2000,
    no_prd: Annotated[bool, typer.Option("--no-prd", help="Hold every PRD at max_mw.")] = False,
    interpolate: Interpolate = False,
    flows: Annotated[
        bool, typer.Option("--flows", help="Write the flow of every branch and interface too.")
    ] = False,
    prefer: common.PreferOption = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Clear a case: LMPs, and the MW of each unit and PRD.

    Example: prd-settle sced --case demo/case --day 2025-07-15 --out cleared
    """
    from prd_settle.output.folder import staged_folder
    from prd_settle.sced import clear_case

    config = common.settings(config_file, [case], prefer=prefer)
    with staged_folder(out) as folder, common.progress("Clearing") as progress:
        cleared = clear_case(
            case,
            day,
            config,
            market=market,
            flow_penalty=flow_penalty,
            with_prd=not no_prd,
            interpolate=interpolate,
            with_flows=flows,
            progress=progress,
            write_to=folder,
        )
    common.warn(cleared.warnings)
    for other in Market:
        if other is not market and (out / f"{other}_lmp.csv").exists():
            cause = f"also holds {other}_lmp.csv, and the tables that went with it are replaced."
            common.warn([Problem(cause, "Give each market its own --out.", str(out))])
    for name in sorted({"branch_flows", "interface_flows"} - set(cleared.table_names)):
        if (out / f"{name}.csv").exists():
            cause = f"also holds {name}.csv, which is of an earlier run."
            common.warn([Problem(cause, "Delete it, or give --flows.", str(out))])
    _summarise(cleared)
    say(f"\nThe results are in {out}. Their prices are modeled, not PJM's.")


def _summarise(cleared: ClearedCase) -> None:
    case, totals = cleared.case, cleared.totals()
    count, network = len(case.timeline), case.network
    market = "real-time" if case.market is Market.RT else "day-ahead"
    say(
        f"Cleared {count} {market} interval{'s' * (count > 1)} of {case.timeline.minutes} minutes: "
        f"{len(network.bus_number):,} buses, {len(network.unit_bus):,} units, "
        f"{len(case.prd.place):,} PRD.\n"
    )
    rows = [
        ("Production cost, $", number(totals.cost_usd)),
        ("Load payment, $", number(totals.load_payment_usd)),
        ("Load, MWh", number(totals.load_mwh, 1)),
        ("Peak load, MW", number(totals.peak_load_mw, 1)),
        ("Lowest system price, $/MWh", number(totals.lowest_price)),
        ("Mean system price, $/MWh", number(totals.mean_price)),
        ("Highest system price, $/MWh", number(totals.highest_price)),
        ("Intervals with congestion", len({row.interval for row in cleared.outcome.binding})),
    ]
    if len(case.prd.place):
        rows.append(("PRD reduction, MWh", number(totals.prd_reduction_mwh, 1)))
        rows.append(("Greatest PRD reduction, MW", number(totals.peak_prd_reduction_mw, 1)))
    if totals.rounding_gap_usd:
        rows.append(("Cost of keeping bands whole, $", number(totals.rounding_gap_usd)))
    common.print_table(("Result", "Value"), rows)
