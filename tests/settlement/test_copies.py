"""Nothing is counted twice, or left out, in silence."""

import os
from datetime import date
from pathlib import Path

import pytest

import prd_settle
from prd_settle.config import Config
from prd_settle.database import records
from prd_settle.file_entries import FileEntry
from prd_settle.inputs import read_rows, read_tables, tables_of
from prd_settle.inputs.tables import ALL_TABLES
from tests.days import DAY, series, write_tables
from tests.settlement.conflicting import (
    ENERGY,
    RIGHT,
    cost_of_more,
    demand,
    load,
    registration,
    set_entry,
    settled,
    shape,
    shaped_day,
    write_day,
)
from tests.together import case, given

FIXED_FIRST = {"rt_load_fixed": "priority = 1"}


@pytest.fixture(scope="module")
def base():
    return shaped_day()


def standing(table, files, **priorities):
    """The rows of one table that stand on the day, and its warnings."""
    config = Config(files=tuple(FileEntry(f"{f}.csv", priority=n) for f, n in priorities.items()))
    day = date.fromisoformat(DAY)
    with (
        read_rows([write_tables(Path("input"), files)], [ALL_TABLES[table]], config) as typed,
        tables_of(typed, day, config) as data,
    ):
        assert data.problems == []
        rows = records(data.con, f"from {table} order by source_file, source_row")
        return rows, "\n".join(map(str, data.warnings))


@pytest.mark.parametrize(
    "case",
    [
        case(rt_load=load(**original), rt_load_copy=load(**copy))
        for original, copy in [
            ({"meter_id": "00417"}, {"meter_id": "417"}),
            ({"meter_id": "123456789012"}, {"meter_id": "1.23457E+11"}),
            ({"meter_id": "12345678901234567"}, {"meter_id": "12345678901234500"}),
            ({"meter_id": "M1"}, {}),
            ({"pnode_id": 7}, {}),
            ({"pnode_id": 7, "meter_id": "007"}, {"meter_id": "7"}),
        ]
    ],
)
def test_a_certain_copy_is_counted_once(outcome):
    [warning] = outcome.warnings
    assert (outcome.net, warning.kind, warning.file) == (RIGHT, "copy", "rt_load_copy.csv")
    assert "counted once, from rt_load.csv" in warning.cause


@given(da_demand=demand(lse="007"), rt_load=load(lse="7"), rt_load_b=load(lse="007"))
def test_a_copy_whose_account_lost_its_zeros_is_counted_once(outcome):
    [warning] = outcome.warnings
    assert (outcome.net, warning.file) == (RIGHT, "rt_load.csv")


@given(rt_load=load(meter_id="00417"), rt_load_old=load(meter_id="417") + load(1, meter_id="418"))
def test_a_copy_is_named_with_what_is_still_taken_from_it(outcome):
    [warning] = outcome.warnings
    assert outcome.net == RIGHT + cost_of_more(24)
    assert "rt_load_old.csv is still used: ACME in PSEG (meter_id 418)" in warning.cause


@pytest.mark.parametrize(
    ("case", "mwh"),
    [
        (case(rt_load=load(meter_id="00417"), rt_load_b=other), mwh)
        for other, mwh in [
            (load(meter_id="M2"), ENERGY),
            (load(lambda n: shape(n // 12), minutes=5, meter_id="M2"), ENERGY),
            (load(1, meter_id="417"), 24),
        ]
    ],
)
def test_what_may_be_a_copy_is_used_and_named(outcome, mwh):
    [warning] = outcome.warnings
    assert (outcome.net, warning.kind) == (RIGHT + cost_of_more(mwh), "possible copy")
    assert "rt_load.csv" in warning.headline
    assert "rt_load_b.csv" in warning.headline


@given(rt_load=load(meter_id="00417"))
def test_nothing_is_said_once_it_is_set_aside(outcome):
    assert (outcome.net, outcome.warnings) == (RIGHT, [])


HALVES = [row for m in ("417", "00417") for row in load(lambda n: shape(n) / 2, meter_id=m)]


@given(rt_load=HALVES, rt_load_again=HALVES)
def test_equal_meters_of_one_file_are_two_even_if_it_is_given_twice(outcome):
    assert (outcome.net, outcome.warnings) == (RIGHT, [])


def test_flat_series_of_other_accounts_and_different_meters_draw_no_warning():
    files = {
        "rt_load_a": load(5, meter_id="1"),
        "rt_load_b": load(5, lse="BEST", meter_id="1"),
        "rt_load_c": load(7, meter_id="2"),
    }
    rows, warnings = standing("rt_load", files)
    assert (len(rows), warnings) == (72, "")


def test_copies_are_looked_for_in_other_tables():
    contract = {"lse": "ACME", "side": "buy", "market": "da", "pnode_id": 7, "mw": 5}
    files = {f"bilaterals_{n}": series(contract_id=n, **contract) for n in ("0012", "12")}
    rows, warnings = standing("bilaterals", files)
    assert {row["contract_id"] for row in rows} == {"0012"}
    assert "counted once" in warnings
    files = {f"prd_registrations_{name}": [registration(name)] for name in ("A", "B")}
    rows, warnings = standing("prd_registrations", files)
    assert len(rows) == 2
    assert "prd_id B has the same values as prd_id A in prd_registrations_A.csv" in warnings


def test_a_withdrawn_registration_in_an_archive_is_named():
    kept = [registration("A"), registration("B", max_mw=3)]
    archive = [*kept, registration("C", max_mw=4)]
    files = {"prd_registrations": kept, "archive/prd_registrations": archive}
    _, warnings = standing("prd_registrations", files)
    assert "archive/prd_registrations.csv, row 4: repeats prd_registrations.csv" in warnings
    assert "prd_id C (row 4)" in warnings


@pytest.mark.parametrize(
    ("case", "hour"),
    [
        (case(da_demand=demand()[:n] + demand()[n + 1 :], da_demand_old=demand()), n)
        for n in (5, 23)
    ],
)
def test_a_withdrawn_hour_of_a_bid_is_named(outcome, hour):
    [warning] = outcome.warnings
    assert (outcome.problems, warning.file, warning.row) == ([], "da_demand_old.csv", hour + 2)
    assert f"hour ending {hour + 1} of {DAY}" in warning.cause


@given(da_demand=demand()[:16], da_demand_b=demand()[8:], rt_load=load(), rt_load_b=load()[:22])
def test_downloads_that_overlap_draw_no_warning(outcome):
    assert (outcome.net, outcome.warnings) == (RIGHT, [])


def meters(total="Site", first=10):
    parts = load(first, meter_id="M1") + load(lambda n: shape(n) - first, meter_id="M2")
    return parts + load(meter_id=total) if total else parts


@given(rt_load=meters())
def test_the_sum_of_the_other_meters_is_left_out(outcome):
    [warning] = outcome.warnings
    assert (outcome.net, warning.kind, warning.row) == (RIGHT, "total", 50)


@given(rt_load=meters(None), rt_load_site=load(meter_id="Site"))
def test_a_sum_that_has_a_file_to_itself_is_used_and_named(outcome):
    [warning] = outcome.warnings
    assert (outcome.net, warning.kind) == (RIGHT + cost_of_more(ENERGY), "possible total")


@given(rt_load=meters(None), rt_load_sum=load())
def test_a_copy_that_has_only_the_sum_of_the_meters_is_left_out(outcome):
    [warning] = outcome.warnings
    assert (outcome.net, warning.file) == (RIGHT, "rt_load_sum.csv")
    assert "in rt_load.csv" in warning.cause


BIDS = demand(10, bid_id="1") + demand(lambda n: shape(n) - 10, bid_id="2") + demand(bid_id="X")
SHARES = {"A": 0.5, "B": 0.25, "C": 0.25}


@given(da_demand=BIDS, rt_load=meters())
def test_totals_of_demand_and_of_load_are_both_left_out(outcome):
    warnings = outcome.warnings
    assert (outcome.net, [warning.kind for warning in warnings]) == (RIGHT, ["total", "total"])


@given(
    rt_load=[r for m, s in SHARES.items() for r in load(lambda n, s=s: shape(n) * s, meter_id=m)]
)
def test_shares_that_the_demand_bears_out_are_all_used(outcome):
    [warning] = outcome.warnings
    assert (outcome.net, warning.kind) == (RIGHT, "possible total")


def test_flat_series_and_accounts_are_never_left_out_as_totals():
    flat = [row for mw in (10, 20, 30) for row in load(mw, meter_id=mw)]
    rows, warnings = standing("rt_load", {"rt_load": flat})
    assert len(rows) == 72
    assert "(meter_id 30) is the sum of the other series in every hour, and may be" in warnings
    accounts = load(10, lse="A") + load(lambda n: shape(n) - 10, lse="B") + load(lse="FIRM")
    rows, warnings = standing("rt_load", {"rt_load": accounts})
    assert len(rows) == 72
    assert "FIRM in PSEG is the sum" in warnings


def test_a_series_that_is_the_sum_in_all_hours_but_two_is_no_total():
    nearly = load(lambda n: shape(n) + {3: 5, 4: -5}.get(n, 0), meter_id="M3")
    rows, warnings = standing("rt_load", {"rt_load": meters(None) + nearly})
    assert (len(rows), warnings) == (72, "")


@pytest.mark.parametrize("minutes", [60, 5])
def test_a_correction_wins_by_priority_whatever_the_dates_and_grains(minutes):
    more = load(lambda n: shape(n * minutes // 60) + 1, minutes=minutes)
    write_day(rt_load_fixed=more)
    os.utime("input/rt_load_fixed.csv", (1e9, 1e9))
    with pytest.raises(prd_settle.InputError, match="priority = 1"):
        read_tables(["input"], [ALL_TABLES["rt_load"]], date.fromisoformat(DAY), Config())
    net, [warning] = settled(prefer="newest")
    assert (net, warning.file) == (RIGHT, "rt_load.csv")
    assert "was taken, as the newest, in place of rt_load_fixed.csv" in warning.cause
    set_entry("rt_load_fixed.csv", "priority = 1")
    net, [warning] = settled(prefer="newest")
    assert net == RIGHT + cost_of_more(24)
    assert warning.headline.startswith("rt_load_fixed.csv: replaces rt_load.csv for ACME in PSEG")


FAULTY = load(lambda n: "" if n == 3 else 9, meter_id="00417")
MENDED = load(lambda n: shape(n) - 10, meter_id="417")


@given(FIXED_FIRST, rt_load=FAULTY + load(10, meter_id="M2"), rt_load_fixed=MENDED)
def test_priority_replaces_one_series_with_its_faults_and_leaves_the_others(outcome):
    [warning] = outcome.warnings
    assert outcome.net == RIGHT
    assert "rt_load.csv is still used: ACME in PSEG (meter_id M2)" in warning.cause


@given(
    FIXED_FIRST,
    rt_load=FAULTY + load(lambda n: "" if n == 3 else 10, meter_id="M2"),
    rt_load_fixed=MENDED,
)
def test_priority_leaves_the_faults_of_the_other_series(outcome):
    assert "row 29: load_mw is blank" in outcome.refusal


@given(FIXED_FIRST, rt_load_fixed=load(1)[3:6])
def test_a_correction_of_part_of_a_day_is_refused_without_asking_for_zeros(outcome):
    assert "Give the whole day" in outcome.refusal


@given(FIXED_FIRST, rt_load_fixed=load(1, "2025-06-23") + load(1)[:1])
def test_the_last_row_of_an_export_does_not_replace_the_next_day(outcome):
    [warning] = outcome.warnings
    assert outcome.net == RIGHT
    assert "the day is taken from rt_load.csv" in warning.cause


RIVAL_PRICES = {
    "rt_load": load(lambda n: shape(n) + 1),
    "rt_lmp": series(pnode_id=7, lmp=50, congestion=0, loss=0),
    "rt_fivemin_hrl_lmps": series(minutes=5, pnode_id=7, lmp=90, congestion=0, loss=0),
}


@pytest.mark.parametrize(
    ("case", "lmp"),
    [(case(**RIVAL_PRICES), 90), (case({"rt_lmp": "priority = 1"}, **RIVAL_PRICES), 50)],
)
def test_priority_goes_before_the_rank_of_a_price_feed(outcome, lmp):
    assert outcome.net == RIGHT + 24 * (lmp + 2)


def test_priority_replaces_a_curve_whole_but_an_update_leaves_the_default():
    def curve(bands, **time):
        return [
            time | {"prd_id": "A", "segment": n, "price": 99 - n, "mw": 1} for n in range(bands)
        ]

    files = {"prd_curves": curve(3), "prd_curves_b": curve(2)}
    files["prd_curves_c"] = curve(1, interval_start_utc=f"{DAY} 20:00")
    rows, _ = standing("prd_curves", files, prd_curves_b=1, prd_curves_c=2)
    assert [row["source_file"] for row in rows] == ["prd_curves_b.csv"] * 2 + ["prd_curves_c.csv"]


def test_priority_replaces_only_the_rates_that_are_given():
    files = {
        "bor_rates": [{"operating_day": DAY, "rto_deviation_rate": 2, "da_rate": 1}],
        "bor_rates_b": [{"operating_day": DAY, "rto_deviation_rate": 3}],
    }
    [row], warnings = standing("bor_rates", files, bor_rates_b=1)
    assert (row["rto_deviation_rate"], row["da_rate"]) == (3, 1)
    assert "bor_rates_b.csv: replaces bor_rates.csv" in warnings


@pytest.fixture(scope="module")
def every_table(tmp_path_factory):
    """Typed rows of every table, all empty."""
    folder = write_tables(tmp_path_factory.mktemp("none"), {"x": [{"a": 1}]})
    with read_rows([folder], list(ALL_TABLES.values()), Config()) as typed:
        assert typed.faults == ()
        yield typed


@pytest.mark.parametrize("name", sorted(ALL_TABLES))
def test_every_table_can_be_ranked_and_compared(every_table, name):
    """Two files give one row, whatever its columns hold."""
    typed, day = every_table, date.fromisoformat(DAY)
    cells = {"varchar": "'PSEG'", "date": f"'{DAY}'", "timestamp": f"'{DAY} 16:00'"}
    cells["integer"] = "60"
    types = ALL_TABLES[name].sql_types | {"operating_day": "date"}
    row = [f'{cells.get(kind, 1)} as "{n}"' for n, kind in types.items() if n != "source_file"]
    typed.tables = (name,)
    typed.sources = tuple(prd_settle.inputs.Source(file, name, rows=1) for file in "abc")
    for file, priority in zip("abc", (0, 1, 1), strict=True):
        ranks = f"'{file}' as source_file, {priority} as priority, false as is_pjm, 2 as feed_rank"
        typed.con.execute(f"insert into typed_{name} by name select {', '.join(row)}, {ranks}")
    with tables_of(typed, day, Config()) as data:
        assert len(records(data.con, f"from {name}")) == 1
        assert [(each.kind, each.file) for each in data.warnings] == [("priority", "b")]


def test_a_day_comes_out_the_same_alone_and_among_others():
    days = [date(2025, 6, n) for n in (23, 24, 25)]
    first, second, third = map(str, days)
    files = {
        "rt_load": [row for day in days for row in load(day=str(day), meter_id="00417")],
        "rt_load_b": load(day=first, meter_id="417") + load(3, third, meter_id="417"),
        "rt_load_c": load(5, second, meter_id="00417") + load(6, second, meter_id="417"),
    }
    config = Config(files=(FileEntry("rt_load_c.csv", priority=1),))

    def outcome(typed, chunk, day):
        with tables_of(typed, chunk, config) as data:
            rows = records(data.con, f"from rt_load where operating_day = '{day}' order by all")
            return rows, [fault.problem for fault in data.faults if fault.bears_on(day)]

    with read_rows([write_tables(Path("input"), files)], [ALL_TABLES["rt_load"]], config) as typed:
        alone = [outcome(typed, day, day) for day in days]
        assert alone == [outcome(typed, days, day) for day in days]
    assert [len(rows) for rows, _ in alone] == [24, 48, 48]
