"""`prd-settle study prd`."""

from pathlib import Path
from typing import Annotated

import typer

from prd_settle.cli import common
from prd_settle.cli.common import number, say
from prd_settle.cli.sced import FlowPenalty, Interpolate

app = typer.Typer()


@app.command()
def prd(
    case: Annotated[Path, typer.Option(metavar="DIR", help="A case folder that has PRD.")],
    day: common.Day,
    out: common.Out,
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--input", metavar="DIR", help="Settle both outcomes too. May be repeated."),
    ] = None,
    flow_penalty: FlowPenalty = 2000,
    interpolate: Interpolate = False,
    price_test: common.PriceTestOption = None,
    exemption_cap: common.ExemptionCapOption = None,
    prefer: common.PreferOption = None,
    no_da_position: common.NoDaPosition = False,
    config_file: common.ConfigFile = None,
) -> None:
    """Clear a day without PRD and with it, and compare prices, load, dispatch and bills.

    Example: prd-settle study prd --case demo/case --day 2025-07-15 --input demo --out worth
    """
    from prd_settle.output.folder import staged_folder
    from prd_settle.studies.prd.files import label, write_study
    from prd_settle.studies.prd.outcomes import clear_both
    from prd_settle.studies.prd.savings import settle_both

    config = common.settings(
        config_file,
        [*(inputs or ()), case],
        price_test=price_test,
        exemption_cap=exemption_cap,
        prefer=prefer,
    )
    with staged_folder(out) as folder:
        with common.progress("Clearing") as advance:
            outcomes = clear_both(case, day, config, flow_penalty, advance, interpolate=interpolate)
        savings = None
        if inputs:
            savings = settle_both(outcomes, inputs, config, no_da_position=no_da_position)
        summary, warnings = write_study(outcomes, savings, folder)
    common.warn(warnings)
    common.print_table(
        ("Measure", "Without PRD", "With PRD", "Change", "%"),
        (
            (label(measure), *map(number, figures))
            for measure, *figures in summary.itertuples(index=False)
            if any(figures)
        ),
    )
    if savings:
        say()
        columns = ["lse", "reduction_mwh", "saving_usd", "energy_saving_usd", "bor_saving_usd"]
        rows = savings.by_lse[columns].itertuples(index=False)
        common.print_table(
            ("LSE", "Reduction, MWh", "Saving, $", "of it energy, $", "of it BOR, $"),
            ((lse, *map(number, figures)) for lse, *figures in rows),
        )
    say(f"\nThe results are in {out}. Their prices are modeled, not PJM's.")
