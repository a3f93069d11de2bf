"""Many cases in one run of the engine, which takes little longer over thirty days than over one.

A case is written for `DAY`. It is moved to a day of its own, and what is said of it is moved back.
Only the tests that were selected take part, so `pytest -k` settles a case alone.
"""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

import pytest

from prd_settle import database, inputs
from prd_settle.config import find_config
from prd_settle.output.csv_files import copy_csv
from prd_settle.settlement import INPUT_TABLES, RESULT_TABLES, Options, check_days, settle_days
from tests.days import DAY, read_rows, write_tables

HOME = date.fromisoformat(DAY)
# Days whose clock is that of `DAY`, far enough apart that a case may have rows of those beside it.
DAYS = [date(2025, 3, 12) + timedelta(days=n) for n in range(0, 232, 3)]
UNDATED = ("pricing_points", "prd_registrations")
FRAMES = ("statement", "charges", "deviations")


def selected(request, parameter):
    """Each selected test of the module that has that parameter, with its value."""
    items = (item for item in request.session.items if item.module is request.module)
    given = {item: getattr(item, "callspec", None) for item in items}
    return {i: c.params[parameter] for i, c in given.items() if c and parameter in c.params}


def moved(text, by):
    return re.sub(r"\d{4}-\d\d-\d\d", lambda day: str(date.fromisoformat(day[0]) + by), str(text))


def on_day(day, name, rows):
    """A file's rows, moved to another day. Those that would hold on any day hold on that alone."""
    span = {"start_date": day, "end_date": day} if name.startswith(UNDATED) else {}
    return [span | {k: moved(v, day - HOME) for k, v in row.items()} for row in rows]


def write_cases(folder, base, cases):
    """Write cases, each {file: rows} that add to `base` or replace its files. Gives their days.

    A case's own files are in a folder named after its day, and so keep their rows' numbers.
    """
    days = DAYS[: len(cases)]
    common = {name: [] for name in base}
    for day, own in zip(days, cases, strict=True):
        write_tables(folder / str(day), {name: on_day(day, name, own[name]) for name in own})
        for name in base.keys() - own.keys():
            common[name] += on_day(day, name, base[name])
    write_tables(folder, common)
    return days


def moved_back(problem, day):
    def back(text):
        return text and moved(text.replace(f"{day}/", ""), HOME - day)

    return replace(problem, **{n: back(getattr(problem, n)) for n in ("cause", "remedy", "file")})


def of_day(rows, day):
    own = (row for row in rows if row["operating_day"] == str(day))
    return [{name: moved(cell, HOME - day) for name, cell in row.items()} for row in own]


@dataclass
class Outcome:
    """What became of a case. Its tables are DataFrames, and in `written` the rows of CSV files."""

    problems: list
    warnings: list
    price_status: str
    written: dict
    statement: object
    charges: object
    deviations: object

    @property
    def net(self):
        assert self.problems == []
        return sum(self.statement.amount_usd, Decimal(0))

    @property
    def refusal(self):
        """Its one problem, in words."""
        [problem] = self.problems
        return str(problem)


@dataclass(frozen=True)
class Case:
    """Files, and for some of them the setting of a [[files]] entry."""

    files: dict
    entries: dict


def case(entries=None, **files):
    return Case(files, entries or {})


def given(entries=None, **files):
    """Decorates a test of one case."""
    return pytest.mark.parametrize("case", [case(entries, **files)], ids=[pytest.HIDDEN_PARAM])


def settle_cases(folder, base, cases):
    """Each case's outcome."""
    days = write_cases(folder, base, [each.files for each in cases])
    entries = (
        f'[[files]]\nmatch = "{day}/{name}.csv"\n{setting}\n'
        for day, each in zip(days, cases, strict=True)
        for name, setting in each.entries.items()
    )
    (folder / "prd-settle.toml").write_text("".join(entries), "utf-8")
    config = find_config(folder / "prd-settle.toml", [folder])
    with (
        inputs.read_rows([folder], INPUT_TABLES, config, days[0], days[-1]) as typed,
        inputs.tables_of(typed, days, config) as data,
    ):
        checked = check_days(data, {day: Options.of(config, day) for day in days})
        results, withheld = settle_days(data, [c.record for c in checked if not c.problems])
        assert withheld == {}
        frames = [database.frame(results.con, results.query(table)) for table in FRAMES]
        for table in RESULT_TABLES:
            copy_csv(results.con, results.query(table), folder / f"{table}.out")
    written = {f"{table}.csv": read_rows(folder / f"{table}.out") for table in RESULT_TABLES}
    return [
        Outcome(
            [moved_back(problem, day) for problem in each.problems],
            [moved_back(warning, day) for warning in each.record.warnings],
            each.record.price_status.value,
            {file: of_day(rows, day) for file, rows in written.items()},
            *(frame[frame.operating_day == day].reset_index(drop=True) for frame in frames),
        )
        for day, each in zip(days, checked, strict=True)
    ]


@pytest.fixture(scope="module")
def _outcomes(request, tmp_path_factory, base):
    cases = selected(request, "case")
    folder = tmp_path_factory.mktemp("cases")
    return dict(zip(cases, settle_cases(folder, base, list(cases.values())), strict=True))


@pytest.fixture
def outcome(request, case, _outcomes):
    """What became of the test's `case`, laid over the tables of the module's fixture `base`."""
    return _outcomes[request.node]
