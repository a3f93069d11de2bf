"""The database that holds the rows once they are read: its memory, its cores, and their faults."""

import tempfile
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Self

from prd_settle import database
from prd_settle.inputs.faults import Fault
from prd_settle.inputs.rows.sources import Source, explain_stop

MEMORY_MB = 512  # past this DuckDB works from scratch files
_MOST_MEMORY_MB = 4096
_ROWS_PER_MB = 500
_ROWS_FOR_ALL_CORES = 500_000


@dataclass(frozen=True)
class Findings:
    """All that a reading gave besides its rows. It can be sent to another process."""

    tables: tuple[str, ...]
    sources: tuple[Source, ...]
    faults: tuple[Fault, ...]


class TypedRows:
    """The rows of every file, in `typed_<table>`, before any day's duplicates are settled."""

    def __init__(self, findings: Findings) -> None:
        self.tables, self.sources, self.faults = findings.tables, findings.sources, findings.faults
        self.is_one_day = False
        self._scratch = tempfile.TemporaryDirectory(
            prefix="prd-settle-", ignore_cleanup_errors=True
        )
        self.scratch = Path(self._scratch.name)
        self.con = database.connect(self.scratch / "spill", memory_limit=f"{MEMORY_MB}MB")
        database.plan_quickly(self.con)

    def days(self, *tables: str) -> list[date]:
        """The days that any of these tables has rows for."""
        each = " union ".join(f"select distinct operating_day from typed_{name}" for name in tables)
        return sorted(day for (day,) in self.con.execute(each).fetchall() if day)

    def expect_one_day(self) -> None:
        """Keep a core from DuckDB for the work beside it, unless the day proves to be long.

        On one day's tables, its own threads cost a fifth more than jobs that run side by side.
        """
        cores = database.scalar(self.con, "select current_setting('threads')")
        self.con.execute(f"set threads = {max(1, cores - 1)}")
        self.is_one_day = True

    def make_room(self, rows: int) -> None:
        """Allow the memory for a day of so many rows. At its limit, DuckDB may fail to sort."""
        megabytes = min(max(MEMORY_MB, rows // _ROWS_PER_MB), _MOST_MEMORY_MB)
        self.con.execute(f"set memory_limit = '{megabytes}MB'")
        if self.is_one_day and rows > _ROWS_FOR_ALL_CORES:
            self.con.execute("reset threads")

    def close(self) -> None:
        """Free the memory and the scratch files."""
        self.con.close()
        self._scratch.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: object, _trace: object) -> None:
        explain_stop(error, self.sources)
        self.close()
