"""The log and the JSON summary that each batch leaves in the store."""

import json
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from prd_settle.batch.outcomes import Outcome, Summary
from prd_settle.errors import report
from prd_settle.output import disk
from prd_settle.store import Store
from prd_settle.store.root import LOGS, create, write_failures


class Journal:
    """Each line is on disk once it is noted, so the log of a killed run shows how far it got.

    A log that cannot be added to, as on a full disk, stops no day. With no store, nothing is kept.
    """

    def __init__(self, store: Store | None, started_at: datetime) -> None:
        self.log: Path | None = None
        if store:
            create(store)
            name = f"batch_{started_at:%Y%m%dT%H%M%SZ}_{uuid.uuid4().hex[:4]}.log"
            self.log = store.path / LOGS / name
            with write_failures(store.path):
                self.log.parent.mkdir(exist_ok=True)
                self.log.touch()

    def note(self, text: str) -> None:
        """Add lines, each after the time in UTC."""
        if self.log:
            now = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
            with (
                suppress(OSError),
                self.log.open("a", encoding="utf-8", errors="backslashreplace") as file,
            ):
                file.writelines(f"{now} {line}\n" for line in text.splitlines())

    def note_day(self, outcome: Outcome) -> None:
        """Add a day with its problems and warnings."""
        lines = report(outcome.problems).splitlines()
        lines += [line for each in outcome.warnings for line in f"Warning: {each}".splitlines()]
        if outcome.exports:
            lines.append(f"Exports: {outcome.exports}")
        self.note("\n".join([outcome.headline, *(f"    {line}" for line in lines)]))

    def finish(self, summary: Summary, scratch: Path) -> None:
        """Close the log, and put the whole summary beside it. Raises OSError."""
        self.note(f"{summary.headline} Exit status {summary.exit_status}.")
        if self.log:
            draft = scratch / "summary.json"
            draft.write_text(json.dumps(summary.as_json(), indent=2) + "\n", encoding="utf-8")
            disk.rename(draft, self.log.with_suffix(".json"))
