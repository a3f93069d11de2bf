"""compute, validate and init as a user meets them, and the settings file."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.days import DAY, flat_day, read_rows, series, write_tables

SAMPLE_DAY = "2025-07-15"


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(option):
    command = [sys.executable, "-X", "importtime", "-m", "prd_settle", option]
    run = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", check=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"pandas", "duckdb", "numpy", "openpyxl"}


def test_the_sample_settles_with_no_warning_and_shows_the_exemption(cli, tmp_path):
    assert cli("init", "demo").status == 0
    run = cli("compute", "--day", SAMPLE_DAY, "--input", "demo", "--out", "demo/results")
    assert (run.status, run.err) == (0, "")
    out = tmp_path / "demo" / "results"
    assert sorted(path.suffix for path in out.iterdir()) == [".csv"] * 5 + [".xlsx"]
    reasons = {row["reason"] for row in read_rows(out / "deviations.csv")}
    assert reasons == {"exempt", "no_shortfall", "rt_not_above_da"}

    first = {path: path.read_bytes() for path in out.glob("*.csv")}
    again = cli("compute", "--day", SAMPLE_DAY, "--input", "demo", "--out", "demo/results")
    assert (again.status, again.err) == (0, "")  # its own results, now in the input, are not read
    assert {path: path.read_bytes() for path in first} == first


def test_one_new_folder_can_be_both_the_store_and_the_output(cli, tmp_path):
    options = ["--input", write_tables(tmp_path / "in", flat_day()), "--format", "csv"]
    run = cli("compute", "--day", DAY, *options, "--store", "both", "--out", "both")
    assert (run.status, "Stored as version 1" in run.out) == (0, True)


def test_init_overwrites_nothing(cli):
    Path("mine").mkdir()
    Path("mine/rt_load.csv").write_text("my data", encoding="utf-8")
    run = cli("init", "mine")
    assert (run.status, "already has its own rt_load.csv" in run.err) == (2, True)
    assert [path.read_text(encoding="utf-8") for path in Path("mine").iterdir()] == ["my data"]


def test_the_summary_of_a_worked_hour(cli, tmp_path):
    """L = 90 at $300: 30 MWh are exempt and $60 saved; capped at the PRD's 5 MW, only $10."""
    prd = {"prd_id": "P", "provider": "X", "provider_type": "CSP", "lse": "ACME", "zone": "PSEG"}
    tables = flat_day() | {
        "rt_load": series(lse="ACME", zone="PSEG", load_mw=lambda n: 90 if n == 18 else 120),
        "rt_lmp": series(pnode_id=7, lmp=300, congestion=0, loss=0),
        "prd_registrations": [prd | {"pnode_id": 7, "max_mw": 5}],
    }
    run = cli("compute", "--day", DAY, "--input", write_tables(tmp_path / "in", tables))
    row = next(line for line in run.out.splitlines() if line.startswith("ACME"))
    assert row.split() == ["ACME", "135,000.00", "30.000", "30.000", "60.00", "50.00"]


def test_a_name_like_a_formula_gets_an_apostrophe_and_a_negative_number_none(cli, tmp_path):
    tables = flat_day() | {"da_demand": [], "rt_load": series(lse="=1+1", zone="PS", load_mw=-1)}
    folder = write_tables(tmp_path / "it's [here]", tables)
    cli(
        "compute",
        "--day",
        DAY,
        "--input",
        folder,
        "--no-da-position",
        "--out",
        "o'ut",
        "--format",
        "csv",
    )
    row = read_rows(tmp_path / "o'ut" / "statement.csv")[1]
    assert (row["account"], row["amount_usd"]) == ("'=1+1", "-1200.00")
    for table in ("charges", "deviations"):
        assert {row["lse"] for row in read_rows(tmp_path / "o'ut" / f"{table}.csv")} == {"'=1+1"}


def test_settings_give_the_folders_and_an_option_overrides_them(cli, tmp_path):
    write_tables(tmp_path / "data", flat_day())
    settings = 'input = "data"\nout = "results"\nprice_test = "all"\nexemption_cap = "prd-mw"\n'
    Path("prd-settle.toml").write_text(settings, encoding="utf-8-sig")
    assert cli("compute", "--day", DAY, "--price-test", "any", "--format", "csv").status == 0
    row = read_rows(tmp_path / "results" / "statement.csv")[0]
    assert (row["price_test"], row["exemption_cap"]) == ("any", "prd-mw")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('price_tset = "all"', "Did you mean price_test?"),
        ('price_test = "most"', 'one of "weighted", "all", "any"'),
        ('input = "C:\\Users"', "put Windows paths in single quotes"),
        ('[aliases.rt_load]\nUsage = "megawatts"', "not a column of rt_load"),
    ],
)
def test_bad_settings(cli, sample, settings, words):
    Path("prd-settle.toml").write_text(settings, encoding="utf-8")
    run = cli("compute", "--day", SAMPLE_DAY, "--input", sample)
    assert run.status == 2
    assert words in run.err


def test_validate_tells_ready_from_missing_from_wrong(cli, tmp_path):
    for day in ("2025-06-22", "2025-06-23", "2025-06-24", "2025-06-25"):
        tables = flat_day(day)
        if day == "2025-06-24":
            del tables["rt_lmp"][-1]
        if day == "2025-06-25":
            tables["rt_load"][0]["load_mw"] = "oops"
        write_tables(tmp_path / "in" / day, tables)
    run = cli("validate", "--input", "in")
    assert run.status == 2
    assert [" ".join(line.split()) for line in run.out.splitlines()[-3:]] == [
        "2025-06-22 to 2025-06-23 ready",
        "2025-06-24 not ready: data is missing",
        "2025-06-25 not ready: data is wrong",
    ]
    assert "no real-time price for hour ending 24 of 2025-06-24" in run.err
    assert "2025-06-25/rt_load.csv, row 2: load_mw is 'oops'" in run.err
    assert cli("validate", "--input", "in", "--day", "2025-06-23").status == 0
