"""The load report's `Load with Losses`: no load of its own, but a second figure on each row."""

from collections.abc import Callable
from dataclasses import replace

from prd_settle.database import Connection, literal, scalar
from prd_settle.inputs.faults import Faults, UnreadableError
from prd_settle.inputs.rows import cells
from prd_settle.inputs.rows.intake import Intake
from prd_settle.inputs.tables.schema import TIME

_APART = "\x1f"  # no file has this name


def add_load_with_losses(
    con: Connection, intake: Intake, type_rows: Callable[[Intake], int]
) -> None:
    """Fill `with_losses_mw` of the rows that were just typed from `raw`, if it has that status.

    A fault in those rows stops no day: it leaves a blank, and the lines on it are left out.
    """
    if "status" not in intake.layout.selectors:
        return
    aside = replace(intake, name=_APART, faults=Faults(), is_with_losses=True)
    if not scalar(con, f"select 1 from raw where {cells.wanted_rows(aside)} limit 1"):
        return
    key = (*intake.table.key, TIME, "minutes")
    same = " and ".join(f"typed_rt_load.{n} is not distinct from gross.{n}" for n in key)
    try:
        type_rows(aside)
        con.execute(
            f"update typed_rt_load set with_losses_mw = gross.mw from (select {', '.join(key)}, "
            f"min(load_mw) as mw from typed_rt_load where source_file = {literal(_APART)} "
            "and misfit is null and abs(load_mw) < 1e7 group by all having mw = max(load_mw)) "
            f"as gross where source_file = {literal(intake.name)} and {same}"
        )
    except UnreadableError:
        pass  # settlement warns that the input does not show the losses
    finally:
        con.execute(f"delete from typed_rt_load where source_file = {literal(_APART)}")
