"""Runs every folder of tests/scenarios. Its README says how one is laid out."""

import shutil
import tomllib
from pathlib import Path

import pytest

from tests.days import DAY, read_rows
from tests.together import Case

ROOT = Path(__file__).parent.parent / "scenarios"
SCENARIOS = {
    path.parent.name: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(ROOT.glob("*/scenario.toml"))
}
ALONE = [name for name in SCENARIOS if SCENARIOS[name].keys() & {"options", "without", "alone"}]


def input_files(name):
    return [file for file in (ROOT / name).glob("*.csv") if not file.name.startswith("expected_")]


def assert_as_expected(name, results):
    """`results` gives the rows of a file."""
    expected_files = list((ROOT / name).glob("expected_*.csv"))
    assert expected_files
    for file in expected_files:
        expected = read_rows(file)
        rows = results(file.name.removeprefix("expected_"))
        found = [{column: row[column] for column in expected[0]} for row in rows]
        if file.name == "expected_statement.csv":
            assert found == expected
        for row in expected:
            assert row in found


@pytest.mark.parametrize("name", ALONE)
def test_scenario_by_itself(cli, tmp_path, name):
    scenario, given, out = SCENARIOS[name], tmp_path / "input", tmp_path / "out"
    shutil.copytree(ROOT / "base", given)
    for file in scenario.get("without", []):
        (given / file).unlink()
    for file in input_files(name):
        shutil.copy(file, given)

    options = ["--out", out, "--format", "csv", *scenario.get("options", [])]
    run = cli("compute", "--day", DAY, "--input", given, *options)

    for words in scenario.get("stops", []) + scenario.get("warns", []):
        assert words in run.err
    if "stops" in scenario:
        assert run.status == 2
        assert f"Stopped: {len(scenario['stops'])} problem" in run.err
        assert [path.name for path in tmp_path.iterdir()] == ["input"]
        return
    assert run.status == 0
    assert run.err.count("Warning: ") == len(scenario.get("warns", []))
    assert_as_expected(name, lambda file: read_rows(out / file))


def tables(name):
    return {file.stem: read_rows(file) for file in input_files(name)}


@pytest.fixture(scope="module")
def base():
    return tables("base")


@pytest.mark.parametrize(
    ("name", "case"),
    [pytest.param(n, Case(tables(n), {}), id=n) for n in SCENARIOS if n not in ALONE],
)
def test_scenario(name, outcome):
    stops, warns = (SCENARIOS[name].get(key, []) for key in ("stops", "warns"))
    for expected, said in ((stops, outcome.problems), (warns, outcome.warnings)):
        assert [words for words in expected if words not in "\n".join(map(str, said))] == [], said
    assert len(outcome.problems) == len(stops), outcome.problems
    if not stops:
        assert len(outcome.warnings) == len(warns), outcome.warnings
        assert_as_expected(name, outcome.written.get)
