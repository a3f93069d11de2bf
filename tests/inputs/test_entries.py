"""`[[files]]` entries, totals, and files that are taken for a table or named as unused."""

import tomllib
from pathlib import Path

import pytest

from prd_settle.config import read_config
from prd_settle.errors import InputError
from prd_settle.file_entries import FileEntry
from prd_settle.inputs import read_rows
from prd_settle.inputs.tables import ALL_TABLES
from tests.days import DAY, flat_day, utc, write_tables
from tests.inputs.meters import CENTRAL, assert_exact, lines, load_mw
from tests.inputs.reading import load_text, read
from tests.inputs.test_files import zipped

ENTRY = """
[[files]]
match = "comed/usage_*.csv"
table = "rt_load"
unit = "kWh"
time_zone = "America/Chicago"
stamps = "ending"
columns = { "Read Time" = "time", Usage = "load_mw", Premise = "meter_id" }
constants = { lse = "ACME", zone = "COMED" }
priority = 2
"""
EXPORT = lines(
    "Read Time,Usage,Premise",
    lambda _, end, mw: f"{end.astimezone(CENTRAL):%m/%d/%Y %H:%M},{mw * 500},00417",
    minutes=30,
)
EXPORT = EXPORT.replace(",lse,zone", "").replace(",ACME,PSEG", "")


def test_an_export_is_read_as_its_entry_says():
    reading = read("rt_load", {"ComEd/Usage_June.csv": EXPORT}, toml=ENTRY)
    assert_exact(reading, minutes=30)
    assert {(r["lse"], r["zone"], r["meter_id"]) for r in reading.rows} == {
        ("ACME", "COMED", "00417")
    }
    config = read_config(Path("settings.toml"))
    for place in ("input", "input/ComEd", "input/ComEd/Usage_June.csv"):
        with read_rows([place], [ALL_TABLES["rt_load"]], config) as typed:
            assert typed.con.sql("select distinct priority from typed_rt_load").fetchall() == [(2,)]


@pytest.mark.parametrize(
    ("match", "name", "matches"),
    [
        ("rt_load.csv", "archive/rt_load.csv", False),
        ("*.csv", "a/b/c.csv", True),
        ("**/c.csv", "c.csv", True),
        ("archive", "archive/2024/x.csv", True),
        ("comed\\*.csv", "comed/x.csv", True),
        ("book.xlsx [June]", "book.xlsx [June]", True),
        ("day[0-9].csv", "day7.csv", True),
    ],
)
def test_what_an_entry_matches(match, name, matches):
    assert FileEntry(match).matches(name) is matches


def test_the_first_entry_applies_and_one_that_ignores_is_silent():
    files = {
        "old/rt_load.csv": load_text(9),
        "old/keep.dat": load_text(1),
        "junk.csv": "a,b\n1,2\n",
    }
    files["all.zip"] = zipped(wanted=load_text(2).replace("ACME", "B"), rt_load=load_text(8))
    entries = ['"old/keep.*"\ntable = "rt_load"', '"all.zip/wanted.csv"', '"*"\nignore = true']
    reading = read("rt_load", files, toml="".join(f"[[files]]\nmatch = {e}\n" for e in entries))
    assert sorted(reading.column("load_mw")) == [1, 2]
    assert (reading.problems, reading.warnings) == ("", "")


def test_a_constant_does_not_overrule_its_own_column_but_does_an_alias():
    toml = '[[files]]\nmatch = "*"\nconstants = { lse = "BETA", zone = "PSEG" }'
    files = {"rt_load.csv": load_text(1)}
    assert (
        "lse is 'ACME', but its [[files]] entry has" in read("rt_load", files, toml=toml).problems
    )
    files = {"rt_load.csv": load_text(1).replace("lse", "Account")}
    assert read("rt_load", files, toml=toml).column("lse") == ["BETA"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('table = "rt_load"', "match is missing"),
        ('match = "a"\nunits = "kW"', "Did you mean unit?"),
        ('match = "a"\nunit = "therms"', "unit cannot be"),
        ('match = "a"\ntime_zone = "../Chicago"', "time_zone cannot be"),
        ('match = "a"\npriority = "high"', "a whole number"),
        ('match = "a"\ntable = "load"', "names no table"),
        ('match = "a"\ntable = "rt_load"\ncolumns = { A = "lode" }', "turns A into lode"),
        ('match = "a"\nconstants = { lse = "?" }', "has no value for lse"),
    ],
)
def test_a_faulty_entry(keys, words):
    with pytest.raises(InputError) as refusal:
        read("rt_load", {"rt_load.csv": load_text(1)}, toml=f"[[files]]\n{keys}")
    assert words in str(refusal.value)


def test_validate_drafts_an_entry_and_names_one_that_is_idle(cli):
    write_tables(Path("in"), flat_day() | {"rt_load": []})
    Path("in/usage.csv").write_text(EXPORT)
    Path("prd-settle.toml").write_text('[[files]]\nmatch = "comed/*"\nunit = "kW"\n')
    run = cli("validate", "--input", "in")
    draft = run.out[run.out.index("\n[[files]]") :]
    (guess,) = tomllib.loads(draft)["files"]
    assert guess["columns"] == {"Usage": "load_mw", "Premise": "meter_id"}
    assert (guess["unit"], guess["constants"]) == ("kWh", {"lse": "ACME", "zone": "PSEG"})
    assert all("# guess" in line for line in draft.strip().splitlines()[2:])
    assert "entry for comed/* applies to no file" in run.err
    assert run.err.count("usage.csv: unused") == 1


def test_a_file_with_the_header_of_one_in_use_is_of_its_table():
    text = load_text(1).replace("load_mw", "MW")
    files = {"a true-up.csv": text.replace("ACME", "B"), "rt_load.csv": text}
    assert read("rt_load", files).column("lse") == ["B", "ACME"]
    files["rt_load.csv"] = "In kWh\n" + text.replace("MW", "Usage")
    files["a true-up.csv"] = text.replace("MW", "Usage")
    assert "a true-up.csv: unused" in read("rt_load", files).warnings


def loads(header, *rows):
    text = f"date,he,{header},load_mw\n" + "".join(f"{DAY},{row}\n" for row in rows)
    return read("rt_load", {"rt_load.csv": text})


@pytest.mark.parametrize(
    ("header", "rows", "kept", "warning"),
    [
        ("lse,zone,meter_id", ["A,PS,1,2", "A,PS,2,3", "A,PS,Total,5"], [2, 3], "being their sum"),
        ("lse,zone,meter_id", ["A,PS,1,2", "A,PS,TOTAL:,5"], [2], "not the sum"),
        ("lse,zone,meter_id", ["A,PS,1,2", "B,PS,Total,5"], [2, 5], ""),
        ("lse,zone", ["A,PS,2", "A,PE,3", "A,Total,5"], [2, 3], "being their sum"),
        ("lse,zone", ["A,PS,2", "B,PE,3", "Grand Total,,5"], [2, 3], "being their sum"),
        ("lse,zone", ["A,PS,2", "B,PS,3", "Total,PS,4"], [2, 3, 4], ""),
        ("lse,zone", ["A,PS,2", "Total,PS,2"], [2, 2], "Both are used"),
    ],
)
def test_totals_by_label(header, rows, kept, warning):
    reading = loads(header, *(f"1,{row}" for row in rows))
    assert (reading.column("load_mw"), reading.problems) == (kept, "")
    assert warning in reading.warnings if warning else not reading.warnings


def test_a_days_total_in_the_column_of_hours():
    reading = loads("lse,zone", "1,A,PS,2", "2,A,PS,3", "Total,A,PS,5")
    assert (reading.column("load_mw"), reading.problems) == ([2, 3], "")


def test_prices_by_name_take_their_ids_from_the_zones_and_from_other_files():
    at = utc(next(iter(load_mw())))
    named = ["PSEG,ZONE,1", "PSEG,LOAD,2", "WESTERN HUB,HUB,3", "ELSEWHERE,HUB,4"]
    files = {
        "rt_unverified_hrl_lmps.csv": "datetime_beginning_utc,pnode_name,type,total_lmp_rt\n"
        + "".join(f"{at},{row}\n" for row in named),
        "da_hrl_lmps.csv": "datetime_beginning_utc,pnode_id,pnode_name,type,total_lmp_da\n"
        f"{at},51288,WESTERN HUB,HUB,9\n",
    }
    rows = read("rt_lmp", files, also=["da_lmp"]).rows
    assert [(r["pnode_id"], r["lmp"], r["price_status"]) for r in rows] == [
        (51301, 1, "preliminary"),
        (51288, 3, "preliminary"),
    ]


def test_a_monthly_bill_among_the_input_is_no_surprise_and_a_utilitys_charges_are():
    files = {
        "rt_load.csv": load_text(1),
        "july.csv": "Billing Period:,July 2025\nCHARGES\n1200,,Day-ahead Energy,,10.00\n",
        "utility.csv": "Charges\nRead,Usage,Cost\n2025-06-24 01:00,5,1\n2025-06-24 02:00,6,1\n",
    }
    warnings = read("rt_load", files).warnings
    assert ("july.csv" in warnings, "utility.csv: unused" in warnings) == (False, True)
