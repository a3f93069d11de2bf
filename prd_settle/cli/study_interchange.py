"""`prd-settle study interchange`."""

from typing import Annotated

import typer

from prd_settle.cli import common

app = typer.Typer()


@app.command()
def interchange(
    out: common.Out,
    inputs: common.Inputs = None,
    expand: Annotated[
        list[float] | None,
        typer.Option(
            metavar="MW",
            help="A scenario with this added to every tie, each way. May be repeated.",
            show_default="1000 and 2000",
        ),
    ] = None,
    prefer: common.PreferOption = None,
    config_file: common.ConfigFile = None,
) -> None:
    """Value the ties between areas: standing alone, as they are, expanded, and with no limit.

    Reads the tables areas, area_hours and ties.

    Example: prd-settle study interchange --input demo/interchange --out ties --expand 500
    """
    from prd_settle.studies.interchange.case import read_case
    from prd_settle.studies.interchange.files import write_study
    from prd_settle.studies.interchange.scenarios import run_scenarios

    config = common.settings(config_file, inputs, prefer=prefer)
    case = read_case(common.input_folders(config), config)
    with common.progress("Clearing") as advance:
        outcomes = run_scenarios(case, expand or (1000, 2000), advance)
    summary, warnings = write_study(outcomes, out)
    common.warn(warnings)
    common.print_table(
        ["Demand", "Scenario", "Surplus gain, $", "of it rent, $", "EUF, %", "EPTDF"],
        (
            [
                row["demand"],
                row["scenario"],
                common.number(row["surplus_gain_usd"], 0),
                common.number(row["congestion_rent_usd"], 0),
                common.number(100 * row["euf"], 1),
                common.number(row["eptdf"], 1),
            ]
            for row in summary.to_dict("records")
        ),
        left=2,
    )
    common.say(f"\nAreas: {len(case.areas)}. Hours: {len(case.hours):,}. The results are in {out}.")
