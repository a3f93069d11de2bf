"""The input, read once and saved as Parquet, from which other processes take their chunks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from prd_settle.database import Connection, literal, together, workspace
from prd_settle.errors import RunError
from prd_settle.inputs import Findings, TypedRows
from prd_settle.inputs.tables import ALL_TABLES
from prd_settle.store.tables import parquet

_ROWS_IN_A_GROUP = 30_720


@dataclass(frozen=True)
class Share:
    """Some days in a row, and where their input is. It can be sent to another machine."""

    days: tuple[date, ...]
    folder: Path
    findings: Findings

    def load(self) -> TypedRows:
        """The days' rows, and those that hold for all days."""
        if not self.folder.is_dir():
            raise RunError(
                f"a worker cannot see {self.folder}.\n"
                "  Every worker needs the store, and --out, under the same path as this machine."
            )
        typed = TypedRows(self.findings)
        days = f"operating_day between {literal(self.days[0])} and {literal(self.days[-1])}"
        try:
            for name in self.findings.tables:
                rows = parquet([self.folder / f"{name}.parquet"])
                if not ALL_TABLES[name].has_period:  # whose other days show what has lapsed
                    rows += f" where {days} union all from {rows} where operating_day is null"
                typed.con.execute(f"create table typed_{name} as from {rows}")
        except BaseException:
            typed.close()
            raise
        return typed


def share_out(typed: TypedRows, folder: Path, chunks: Sequence[tuple[date, ...]]) -> list[Share]:
    """Save the rows in order of day, so that a share reads only its own."""

    def save(name: str, con: Connection) -> None:
        con.execute(
            f"copy (from typed_{name} order by operating_day) "
            f"to {literal(folder.absolute() / f'{name}.parquet')} "
            f"(format parquet, row_group_size {_ROWS_IN_A_GROUP})"
        )

    with workspace(typed.con) as own:
        together(own, *(partial(save, name) for name in typed.tables))
    shares = []
    for days in chunks:
        faults = tuple(fault for fault in typed.faults if any(map(fault.bears_on, days)))
        shares.append(Share(days, folder.absolute(), Findings(typed.tables, typed.sources, faults)))
    return shares
