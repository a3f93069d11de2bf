"""A newcomer's mistakes, and what is said of each."""

from pathlib import Path

import pytest

from prd_settle.config import find_config, unread_settings
from tests.days import DAY, series, write_tables
from tests.inputs.reading import read


def words(run):
    """What was printed, without the frames and the wrapping."""
    return " ".join((run.out + run.err).replace("│", " ").split())


@pytest.mark.parametrize("command", ["", "compute", "prd check", "study prd"])
def test_help_shows_no_python_types(cli, command):
    said = words(cli(*command.split(), "--help"))
    assert "--help Show this" in said
    assert "<bool>" not in said and "<list" not in said


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("compute --day 11/03/2025", "For November 3, write 2025-11-03."),
        ("runs --start 2025-7-1", "For July 1, write 2025-07-01."),
        ("compute --day 2025-11-31", "the calendar has no such day"),
        ("compute --month 2025-11", "batch settles several"),
        ("validate --input PJM data", "Put a path that has spaces in quotes"),
        (f"compute --day {DAY} --format excel", "'--format': 'excel' is not one of"),
    ],
)
def test_a_usage_error_has_its_remedy(cli, line, said):
    run = cli(*line.split())
    assert (run.status, said in words(run)) == (2, True)


@pytest.mark.parametrize(
    ("settings", "here", "given", "unread"),
    [
        ({"work": 'input = "data"'}, ".", "work/data", "work"),
        ({"work": 'input = "data"'}, "work/data", None, "work"),
        ({"work": "", "work/data": ""}, "work", "data", "work/data"),
        ({"work": 'input = "data"'}, "work", "data", None),
        ({"work/data": 'input = "."'}, "work", "data", None),
        ({"work": 'input = "."'}, ".", "work/data", None),  # a part of it, on purpose
    ],
)
def test_settings_that_are_not_read_are_named(tmp_path, monkeypatch, settings, here, given, unread):
    Path("work/data").mkdir(parents=True)
    for folder, text in settings.items():
        Path(folder, "prd-settle.toml").write_text(text, encoding="utf-8")
    monkeypatch.chdir(here)
    inputs = [Path(given)] if given else []
    named = [Path(each.file).parent for each in unread_settings(find_config(None, inputs), inputs)]
    assert named == ([tmp_path.resolve() / unread] if unread else [])


def test_validate_drafts_what_the_names_show(cli):
    hours = [{"Date": DAY, "HE": n} for n in range(1, 25)]
    usage = [
        {"Rate Class": kind, **row, "Usage": 9000} for kind in "ABCDE" for row in hours
    ]  # over 100 rows
    files = {
        "DA awards": [row | {"Zone": "PS", "Cleared MW": 5} for row in hours],
        "ComEd/June": usage,
        "da_lmp": series(pnode_id=7, lmp=50),
    }
    run = cli("validate", "--input", write_tables(Path("input"), files), "--month", DAY[:7])
    _, of_comed, of_awards = run.out.split("[[files]]")
    assert 'table = "da_demand"' in of_awards and '"Cleared MW" = "fixed_mw"' in of_awards
    assert 'zone = "COMED"' in of_comed and 'time_zone = "America/Chicago"' in of_comed
    assert '"Rate Class" = "meter_id"' in of_comed
    assert "limit of 100" not in run.out
    assert run.err.count("To use it") == 1
    assert "1 of 1 day cannot be settled" in run.out


def test_validate_finds_a_providers_days_ready(cli):
    year = {"delivery_year": "2025/26", "zone": "PS"}
    files = {"prd_commitments": [year | {"provider": "FLEX", "base_auction_mw": 5}]}
    folder = write_tables(Path("input"), files)
    run = cli("validate", "--input", folder, "--start", "2025-06-01", "--end", "2025-06-02")
    assert "2025-06-01 to 2025-06-02 ready" in words(run)


@pytest.mark.parametrize(("given", "meant"), [("ACE", "AECO"), ("Dominon", "DOM"), ("PP&L", "PPL")])
def test_an_unknown_zone_has_a_suggestion(given, meant):
    found = read("pricing_points", {"pricing_points.csv": f"zone,pnode_id\n{given},7\n"})
    assert f"Did you mean {meant}?" in found.problems


def test_a_daily_total_beside_the_hours_draws_no_warning():
    header = ",".join(f"HE{n}" for n in range(1, 25))
    text = f"date,lse,zone,{header},Daily Total\n{DAY},ACME,PS,{'5,' * 24}120\n"
    found = read("rt_load", {"rt_load.csv": text})
    assert (found.column("load_mw"), found.warnings) == ([5] * 24, "")


def test_a_bare_day_by_hour_sheet_is_not_offered_to_tables_that_need_only_a_figure():
    header = ",".join(f"HE{n}" for n in range(1, 25))
    found = read("rt_load", {"June.csv": f"date,{header}\n{DAY}{',5' * 24}\n"})
    assert found.sources == {"June.csv": "neither its name nor its header is that of a table"}
