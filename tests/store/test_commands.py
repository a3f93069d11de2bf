"""`export`, `diff`, `verify` and `query`, on the store of the `store` fixture."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import duckdb
import pytest

from prd_settle.store.manifest import StoredTable, read_manifest
from prd_settle.store.reading import sha256
from tests.days import DAY, read_rows, series
from tests.store.support import contents, spike_day

V2 = Path("settlements/days", DAY, "v2")


def test_a_month_has_the_latest_versions_and_says_what_it_lacks(cli, store):
    run = cli("export", "--month", "2025-06", "--lse", "ACME", "--format", "csv", "--out", "out")
    assert "leave out 28 days" in run.err
    rows = read_rows(Path("out/statement.csv"))
    assert [r["amount_usd"] for r in rows if r["line_item"] == "1205"] == ["-3100.00", "-3600.00"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "not given"),
        (["--start", DAY], "not given"),
        (["--day", "2025-06-01"], "no version of 2025-06-01"),
        (["--month", "2024-02"], "up to 2024-02-29"),
        (["--month", "June"], "not a month"),
        (["--day", DAY, "--version", 0], "versions are 1, 2"),
        (["--month", "2025-06", "--version", 1], "belongs to one day"),
        (["--day", DAY, "--month", "2025-06"], "two ways"),
        (["--start", "2025-06-25", "--end", DAY], "is after the last"),
        (["--day", DAY, "--lse", "NOBODY"], "ACME"),
        (["--day", DAY, "--store", "nowhere"], "no such folder"),
        (["--day", DAY, "--per-account", "--format", "csv"], "--format xlsx"),
    ],
)
def test_an_export_that_cannot_be_made_writes_nothing(cli, store, options, words):
    run = cli("export", "--out", "out", *options)
    assert run.status == 2
    assert words in run.err
    assert not Path("out").exists()


def test_diff_gives_the_row_and_the_dollars(cli, store):
    said = cli("diff", "--day", DAY, "--out", "out").out
    assert "140,400.00 to 140,920.00, a change of +520.00" in said
    (value,) = read_rows(Path("out/input_changes.csv"))
    assert [value[c] for c in ("table", "hour_ending", "column", "difference", "source_row")] == [
        *("rt_load", "4", "load_mw", "10.000000", "5")
    ]
    amounts = read_rows(Path("out/amount_changes.csv"))
    assert {r["line_item"]: r["change_usd"] for r in amounts} == {"1205": "500.00", "1375": "20.00"}
    back = json.loads(cli("diff", "--day", DAY, "--from", 2, "--to", 1, "--json").out)
    assert back["change_usd"] == "-520.00"
    assert "no version before 1" in cli("diff", "--day", "2025-06-25").out


def test_diff_of_rows_and_lines_that_come_and_go(cli, compute, store):
    tables = spike_day(load_at_4=130) | {"bor_rates": []}
    tables["rt_load"] += series(lse="NEWCO", zone="PSEG", load_mw=1)
    compute(tables, "--replace")
    found = json.loads(cli("diff", "--day", DAY, "--json").out)
    counts = {each["table"]: (each["added"], each["removed"]) for each in found["inputs"]}
    assert counts == {"rt_load": (24, 0), "bor_rates": (0, 1)}
    assert found["change_usd"] == f"{23 * 50 + 300 - 20}.00"
    assert "rt_load: 24 rows added" in cli("diff", "--day", DAY).out


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("file", "harm"),
    [
        ("charges.parquet", flip_a_byte),
        ("rt_load.parquet", Path.unlink),
        ("manifest.json", flip_a_byte),
        ("manifest.json", lambda path: path.write_bytes(b"")),
    ],
)
def test_damage_is_named_and_never_read(cli, store, file, harm):
    harm(V2 / file)
    for run in (
        cli("verify", "--quick"),
        cli("export", "--day", DAY, "--out", "out"),
        cli("diff", "--day", DAY),
        cli("query", "from statement"),
    ):
        assert run.status == 1
        assert str(V2 / file) in run.err


def test_settling_a_damaged_day_again_adds_a_sound_version(cli, compute, store):
    flip_a_byte(V2 / "charges.parquet")
    run = compute(spike_day(load_at_4=130))
    assert "does not match its checksum" in run.err
    assert "Stored as version 3" in run.out
    assert cli("query", "from charges").status == 0


def test_a_deleted_or_moved_version_is_noticed(cli, store):
    shutil.move(V2.with_name("v1"), V2.with_name("v3"))
    said = cli("verify", "--quick").err
    assert f"version 1 of {DAY} is gone" in said
    assert "its folder was moved" in said


def test_recomputing_finds_what_the_checksums_cannot(cli, store):
    file, manifest = V2 / "statement.parquet", read_manifest(V2)
    raised = f"select * replace (amount_usd + 0.01 as amount_usd) from '{file.as_posix()}'"
    duckdb.sql(raised).write_parquet("forged.parquet")
    Path("forged.parquet").replace(file)
    tables = {**manifest.tables, "statement": StoredTable(8, sha256(file))}
    replace(manifest, tables=tables).write(V2)
    assert cli("verify", "--quick").status == 0
    run = cli("verify", "--day", DAY)
    assert run.status == 1
    assert "gives other rows of statement" in run.err


def test_no_store_is_no_proof(cli):
    assert cli("verify").status == 2
    assert json.loads(cli("runs", "--json").out) == []


def test_query_sees_the_latest_versions_exactly(cli, store):
    sql = """select operating_day as day, version, sum(amount_usd) as usd
        from statement join runs using (operating_day) group by all order by day desc; -- newest"""
    assert json.loads(cli("query", sql, "--json").out) == [
        {"day": "2025-06-25", "version": 1, "usd": "140400.00"},
        {"day": DAY, "version": 2, "usd": "140920.00"},
    ]
    sql = "select '=A1' as t, -1.5 as n, null as e, min(interval_start_utc) as at_utc from rt_load"
    assert cli("query", sql, "--csv").out == "t,n,e,at_utc\n'=A1,-1.5,,2025-06-24T04:00:00Z\n"
    pivot = "pivot statement on line_item using sum(amount_usd) group by account"
    assert "-6700.00" in cli("query", pivot).out
    assert "amount_usd" in cli("query", "describe charges").out


@pytest.mark.parametrize(
    "sql",
    [
        "",
        "drop view charges",
        "select 1; select 2",
        f"copy (select 1) to '{V2.as_posix()}/charges.parquet'",
        "select 1; copy (select 1) to 'new.csv'",
        f"with x as (copy (select 1) to '{V2.absolute().as_posix()}/charges.parquet') from x",
        "copy (pivot statement on line_item) to 'new.csv'",
        "attach 'new.db'",
        "set enable_external_access = true",
        "from 'private.csv'",
        f"from '{V2.with_name('v1').as_posix()}/charges.parquet'",
        "from nothing",
        "select 'a'::int",
    ],
)
def test_query_only_reads_the_store(cli, store, sql):
    Path("private.csv").write_text("a\n1\n", "utf-8")
    before = contents(".")
    run = cli("query", sql)
    assert (run.status, run.out) == (2, "")
    assert contents(".") == before
