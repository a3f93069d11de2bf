"""The result files, which a second thread writes while later intervals clear."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from prd_settle.sced.case.model import Case
from prd_settle.sced.engine.outcome import Outcome
from prd_settle.sced.results.csv_text import csv_lines
from prd_settle.sced.results.tables import result_tables

_PRICES_A_PART = 330_000  # more would not stay in the cache, and fewer would cost more calls


def write_tables(
    folder: Path, names: Sequence[str], case: Case, outcome: Outcome, cleared: Iterable[int]
) -> None:
    """Write these tables as CSV. `cleared` gives each interval once the outcome has it."""
    count, step = len(case.timeline), max(_PRICES_A_PART // len(case.places.pnode_id), 1)
    with ExitStack() as stack:
        files = {name: stack.enter_context((folder / f"{name}.csv").open("wb")) for name in names}
        writer = stack.enter_context(ThreadPoolExecutor(1))
        writing: Future[None] | None = None
        for n in cleared:
            if (n + 1) % step == 0 or n + 1 == count:
                if writing:
                    writing.result()
                writing = writer.submit(_append, files, case, outcome.during(n - n % step, n + 1))
        if writing:
            writing.result()


def _append(files: Mapping[str, BinaryIO], case: Case, part: Outcome) -> None:
    tables = result_tables(case, part)
    for name, file in files.items():
        columns, rows = tables[name](case, part)
        if part.intervals.start == 0:
            file.write(",".join(columns).encode() + b"\n")
        file.write(csv_lines(columns, rows))
