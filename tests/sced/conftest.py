import pytest

from prd_settle.inputs import Tables
from tests.sced.cases import Results, write_case

_ABSENT = {}


@pytest.fixture(autouse=True)
def _absent_tables_are_fetched_once(monkeypatch):
    """A small case lacks ten tables, and their empty DataFrames are a sixth of its time."""
    fetch = Tables.frame

    def frame(data, table, *, exact=True):
        if data.has_file(table):
            return fetch(data, table, exact=exact)
        if (table, exact) not in _ABSENT:
            _ABSENT[table, exact] = fetch(data, table, exact=exact)
        return _ABSENT[table, exact].copy()

    monkeypatch.setattr(Tables, "frame", frame)


@pytest.fixture
def clear(tmp_path):
    """Write a case and clear it. Lists are its tables; anything else is an option."""

    def run(text, **given):
        tables = {name: lines for name, lines in given.items() if isinstance(lines, list)}
        options = {name: value for name, value in given.items() if name not in tables}
        return Results(write_case(tmp_path / "case", text, **tables), **options)

    return run
