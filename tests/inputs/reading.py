"""Reading one table from text, as `compute` would."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from prd_settle.config import read_config
from prd_settle.database import records
from prd_settle.inputs import read_tables
from prd_settle.inputs.tables import ALL_TABLES
from tests.days import DAY


@dataclass
class Reading:
    rows: list
    problems: str
    warnings: str
    sources: dict

    def column(self, name):
        return [row[name] for row in self.rows]


def read(table, files, day=DAY, also=(), toml="", **settings):
    """Write {name: text or bytes} into the working folder's `input`, and read a table from it."""
    folder = Path("input")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    tables = [ALL_TABLES[name] for name in (table, *also)]
    when = day and date.fromisoformat(day)
    Path("settings.toml").write_text(toml, encoding="utf-8")
    config = replace(read_config(Path("settings.toml")), **settings)
    with read_tables([folder], tables, when, config, check=False) as data:
        return Reading(
            records(data.con, f"from {table} order by source_file, source_row, 1"),
            "\n".join(map(str, data.problems)),
            "\n".join(map(str, data.warnings)),
            {source.name: source.table or source.note for source in data.sources},
        )


def load_text(*values, delimiter=","):
    """An rt_load file with one value for each of the day's first hours."""
    lines = [("date", "hour_ending", "load_mw", "lse", "zone")]
    lines += [(DAY, str(n), f'"{value}"', "ACME", "PS") for n, value in enumerate(values, 1)]
    return "".join(delimiter.join(line) + "\n" for line in lines)
