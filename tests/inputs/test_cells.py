"""Numbers, names and headers."""

from decimal import Decimal

import pytest

from tests.days import DAY
from tests.inputs.reading import load_text, read

HEADER = "date,hour_ending,lse,zone,load_mw\n"


def test_numbers_as_spreadsheets_write_them():
    meanings = {
        "1,234.5": "1234.5",
        "$45.10": "45.1",
        "(12.50)": "-12.5",
        "($1,012.50)": "-1012.5",
        "-$3": "-3",
        "12.5-": "-12.5",
        "−7": "-7",
        ".00": "0",
        "5.": "5",
        "+8": "8",
        "1.5E+3": "1500",
        "1e-6": "0.000001",
        " 1\u00a0234.5\u00a0": "1234.5",
        "$ -": "0",
        "0.0000005": "0.000001",
        "-0.0000005": "-0.000001",
        "0.00000049999": "0",
    }
    reading = read("rt_load", {"rt_load.csv": load_text(*meanings)})
    assert reading.problems == ""
    assert reading.column("load_mw") == [Decimal(value) for value in meanings.values()]


def test_what_is_not_a_number_is_refused_with_its_row():
    texts = ["NaN", "inf", "1,23.4", "1.2.3", "12 MW", "5%", "-", "0x10", "1_000", "--5", "1e400"]
    problems = read("rt_load", {"rt_load.csv": load_text(*texts)}).problems
    for row, text in enumerate(texts, 2):
        assert f"rt_load.csv, row {row}: load_mw is {text!r}" in problems


def test_one_clear_value_decides_the_decimal_mark_of_a_file():
    reading = read("rt_load", {"rt_load.csv": load_text("1,234", "1.234,5", delimiter=";")})
    assert reading.column("load_mw") == [Decimal("1.234"), Decimal("1234.5")]


def test_an_ambiguous_comma_is_refused_until_the_mark_is_set():
    files = {"rt_load.csv": load_text("1,234", delimiter=";")}
    assert "'1,234' is ambiguous" in read("rt_load", files).problems
    assert read("rt_load", files, decimal_mark=",").column("load_mw") == [Decimal("1.234")]
    assert read("rt_load", files, decimal_mark=".").column("load_mw") == [1234]


def test_an_unquoted_thousands_separator_is_not_read_as_a_smaller_number():
    problems = read("rt_load", {"rt_load.csv": f"{HEADER}{DAY},1,A,PS,1,234.5\n"}).problems
    assert "row 2: has more cells than the header's 5" in problems


def test_ids_keep_every_digit():
    ids = ["51288.0", '"51,288"', "1709725933", "1.70973E+09"]
    text = "zone,pnode_id\n" + "".join(
        f"{zone},{pnode}\n" for zone, pnode in zip(["PS", "PE", "BC", "CE"], ids, strict=True)
    )
    reading = read("pricing_points", {"pricing_points.csv": text})
    assert reading.column("pnode_id")[:3] == [51288, 51288, 1709725933]
    assert "row 5: pnode_id is '1.70973E+09'" in reading.problems


def test_account_names_stay_text():
    names = ["007", "7", "NA", "null", "True", "1e5", "O'Neil; drop table x", "=1+1", "Énergie"]
    text = HEADER + "".join(f"{DAY},1,{name},PS,1\n" for name in names)
    assert read("rt_load", {"rt_load.csv": text}).column("lse") == names


def test_both_unicode_spellings_of_an_accent_are_one_name():
    text = f"{HEADER}{DAY},1,Caf\u00e9,PS,1\n{DAY},2,Cafe\u0301,PS,1\n"
    assert read("rt_load", {"rt_load.csv": text}).column("lse") == ["Café"] * 2


def test_windows_1252_is_read_and_said_to_be_a_guess():
    text = f"{HEADER}{DAY},1,Société’s,PS,1\n"
    reading = read("rt_load", {"rt_load.csv": text.encode("cp1252")})
    assert reading.column("lse") == ["Société’s"]
    assert "was read as Windows-1252" in reading.warnings


@pytest.mark.parametrize("other", ["Acme Power", "ACME  POWER", "ACMEPOWER"])
def test_names_that_differ_only_in_case_or_spacing_are_refused(other):
    text = f"{HEADER}{DAY},1,ACME POWER,PS,1\n{DAY},1,{other},PE,1\n"
    assert "differs only in case or spacing" in read("rt_load", {"rt_load.csv": text}).problems


def test_a_renamed_column_lists_what_is_missing_and_what_is_there():
    files = {"rt_load.csv": f"date,hour_ending,Customer,zone,Usage\n{DAY},1,A,PS,5\n"}
    assert (
        "is missing lse, load_mw. The columns there are: date, hour_ending, Customer, zone, Usage."
    ) in read("rt_load", files).problems
    aliases = {"rt_load": {"customer": "lse", "USAGE": "load_mw"}}
    assert read("rt_load", files, aliases=aliases).column("load_mw") == [5]


@pytest.mark.parametrize("header", ["price_sens_mw", "PriceSensitive", "dec_mw", "pnod_id"])
def test_a_column_that_looks_like_an_absent_one_is_refused(header):
    text = f"date,hour_ending,lse,zone,fixed_mw,{header}\n{DAY},1,A,PS,5,1\n"
    assert f"column {header} is not used" in read("da_demand", {"da_demand.csv": text}).problems


def test_a_column_given_twice_is_refused():
    text = f"date,hour_ending,lse,zone,load_mw,Load MW\n{DAY},1,A,PS,5,6\n"
    assert "more than one column gives load_mw" in read("rt_load", {"rt_load.csv": text}).problems


def test_one_slip_does_not_turn_thousands_into_decimals():
    files = {"rt_load.csv": load_text("1,200", "1,300", "12,5")}
    assert "row 4: '12,5' has a decimal comma" in read("rt_load", files).problems


def test_five_minute_energy_is_not_taken_for_power():
    text = f"interval_start_ept,lse,zone,Load (MWh)\n{DAY} 00:00,A,PS,10\n{DAY} 00:05,A,PS,10\n"
    assert read("rt_load", {"rt_load.csv": text}).column("load_mw") == [120, 120]


@pytest.mark.parametrize("account", ["Buyer", "lse"])
def test_load_without_losses_is_not_derated_again(account):
    text = f"date,hour_ending,{account},zone,Status,load_mw,loss_deration_factor\n"
    text += f"{DAY},1,A,PS,Load without Losses,98,0.02\n{DAY},1,A,PS,Load with Losses,100,0.02\n"
    reading = read("rt_load", {"rt_load.csv": text + f"{DAY},1,B,PS,Load w/o Losses,5,0\n"})
    assert (reading.rows[0]["load_mw"], reading.rows[0]["loss_deration_factor"]) == (98, 0)
    assert "B" in reading.column("lse") or "'Load w/o Losses' are not used" in reading.warnings


def test_a_bad_header_stops_only_the_days_of_its_file():
    files = {"rt_load_old.csv": "date,hour_ending,lse,zone,Usage\n2025-06-01,1,A,PS,5\n"}
    today = read("rt_load", files)
    assert (today.problems, "is missing load_mw" in today.warnings) == ("", True)
    assert "is missing load_mw" in read("rt_load", files, "2025-06-01").problems
