"""Seeded random markets: what must hold whatever the numbers are."""

import random
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import pairwise

import pandas as pd
import pytest

import prd_settle
from prd_settle import database
from tests.days import (
    DAY,
    LONG_DAY,
    SHORT_DAY,
    amounts,
    flat_day,
    series,
    starts,
    utc,
    write_tables,
)
from tests.settlement import reference
from tests.sweeps import sweep

PNODES = (11, 12, 13)
MARKETS = [(1, DAY), (2, LONG_DAY), (3, SHORT_DAY)]


def random_market(seed, day):
    draw = random.Random(seed)

    def figure(low, high, places=3):
        return lambda _=None: (
            Decimal(draw.randint(low * 10**places, high * 10**places)) / 10**places
        )

    def price_rows(minutes):
        parts = {
            "lmp": figure(-40, 300, 6),
            "congestion": figure(-30, 30, 6),
            "loss": figure(-2, 2),
        }
        return [row for p in PNODES for row in series(day, minutes(), pnode_id=p, **parts)]

    def any_grain():
        return draw.choice([5, 60])

    tables = {"da_demand": [], "rt_load": [], "prd_registrations": []}
    for lse, zone in [("A", "PSEG"), ("A", "COMED"), ("B", "PSEG"), ("C", "BGE")]:
        for n in range(2):
            place = {"lse": lse, "zone": zone, "pnode_id": draw.choice(PNODES)}
            bids = {"fixed_mw": figure(40, 60), "price_sensitive_mw": figure(0, 15)}
            tables["da_demand"] += series(day, **place, **bids, decrement_mw=figure(0, 3), bid_id=n)
            meter = {"load_mw": figure(-5 if lse == "C" else 30, 80), "meter_id": n}
            meter["loss_deration_factor"] = figure(0, 1, 4)() / 5
            tables["rt_load"] += series(day, any_grain(), **place, **meter)
        tables["prd_registrations"] += [
            {"prd_id": f"{lse}-{zone}-{pnode}", "provider": "FLEX", "provider_type": "CSP"}
            | {"lse": lse, "zone": zone, "pnode_id": pnode}
            | {"min_mw": figure(0, 2)(), "max_mw": figure(2, 9)()}
            for pnode in PNODES[: {"A": 3, "B": 1, "C": 0}[lse]]
        ]
    rates = ["da_rate", "rto_deviation_rate", "rto_reliability_rate"]
    rates += [f"{r}_{s}_adder" for r in ("east", "west") for s in ("deviation", "reliability")]
    tables["bor_rates"] = [{"operating_day": day} | {name: figure(0, 3, 6)() for name in rates}]
    return tables | {"da_lmp": price_rows(lambda: 60), "rt_lmp": price_rows(any_grain)}


def compute(day, tables, **options):
    frames = {name: pd.DataFrame(rows) for name, rows in tables.items() if rows}
    return prd_settle.compute(day, frames, **options)


READINGS = list(enumerate(reference.READINGS))


# The sample has each price test, each cap and each length of day.
@pytest.mark.parametrize(("seed", "reading"), sweep(READINGS, READINGS[::4]))
def test_agrees_with_exact_fractions(seed, reading):
    day = MARKETS[seed % 3][1]
    tables = random_market(seed, day)
    result = compute(day, tables, price_test=reading[0], exemption_cap=reading[1])
    statement, hours = reference.settle(tables, *reading)
    nine = [reference.settle(tables, *other) for other in reference.READINGS]

    assert {key: Fraction(amount) for key, amount in amounts(result).items()} == statement
    assert len(result.deviations) == len(hours)
    for row in result.deviations.itertuples():
        at = (row.lse, row.zone, f"{row.interval_start_utc:%Y-%m-%dT%H}")
        assert (row.gross_deviation_mwh, row.reason, row.exempt_mwh) == hours[at]
        assert row.reading_sensitive == (len({other[1][at][2] for other in nine}) > 1)
    assert result.deviations.reason.nunique() == 4
    totals = [sum(other[0].values()) for other in nine]
    assert Fraction(result.reading_range_usd) == max(totals) - min(totals) > 0


@pytest.mark.parametrize(("seed", "day"), sweep(MARKETS[:2], [MARKETS[1]]))
def test_row_order_does_not_change_a_byte(cli, tmp_path, seed, day):
    tables = random_market(seed, day)
    shuffled = {name: random.Random(0).sample(rows, len(rows)) for name, rows in tables.items()}
    written = []
    for name, given in (("sorted", tables), ("shuffled", shuffled)):
        folder, out = write_tables(tmp_path / name, given), tmp_path / f"{name} out"
        options = ["--out", out, "--format", "csv", "--no-store"]
        assert cli("compute", "--day", day, "--input", folder, *options).status == 0
        written.append({path.name: path.read_bytes() for path in out.iterdir()})
    assert len(written[0]) == 4
    assert written[0] == written[1]


@pytest.mark.long
@pytest.mark.parametrize(("seed", "day"), MARKETS[1:])
def test_splitting_a_bid_changes_nothing(seed, day):
    tables = random_market(seed, day)
    split = []
    for row in tables["da_demand"]:
        part = {name: round(row[name] / 3, 3) for name in row if name.endswith("_mw")}
        rest = {name: row[name] - part[name] for name in part}
        split += [row | part, row | rest | {"bid_id": f"rest of {row['bid_id']}"}]
    whole, parts = compute(day, tables), compute(day, tables | {"da_demand": split})
    pd.testing.assert_frame_equal(whole.charges, parts.charges)
    pd.testing.assert_frame_equal(whole.deviations, parts.deviations)


@pytest.mark.long
def test_settling_lses_apart_equals_settling_them_together():
    tables = random_market(4, DAY)
    apart = [
        compute(
            DAY, {n: [r for r in rows if r.get("lse", lse) == lse] for n, rows in tables.items()}
        )
        for lse in "ABC"
    ]
    together = compute(DAY, tables)
    for table in ("deviations", "charges", "prd_attribution", "statement"):
        joined = pd.concat([getattr(one, table) for one in apart], ignore_index=True)
        assert joined.to_csv() == getattr(together, table).to_csv()


def test_each_share_is_within_one_unit_of_its_proportion():
    result = compute(DAY, random_market(5, DAY))
    hours = result.deviations.set_index(["lse", "zone", "interval_start_utc"])
    for at, prd in result.prd_attribution.groupby(["lse", "zone", "interval_start_utc"]):
        for column, unit in (("exempt_mwh", "0.000001"), ("bor_avoided_usd", "0.01")):
            whole = hours.loc[at, column]
            assert prd[column].sum() == whole
            for share, size in zip(prd[column], prd.max_mw, strict=True):
                assert abs(share - whole * size / prd.max_mw.sum()) < Decimal(unit)
    assert result.prd_attribution.bor_avoided_usd.sum() > 0


@pytest.mark.long
def test_a_table_long_enough_for_threads_to_share_is_still_sorted(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "connect", partial(database.connect, threads=5))
    accounts = 5_200  # with over 122,880 hours, which is what DuckDB gives one thread
    hours = [utc(start) for start in starts()]
    rows = [f"{hour},L{n * 7919 % accounts:04},PS,2\n" for n in range(accounts) for hour in hours]
    folder = write_tables(tmp_path / "in", flat_day())
    for table, column in (("da_demand", "fixed_mw"), ("rt_load", "load_mw")):
        header = f"interval_start_utc,lse,zone,{column}\n"
        (folder / f"{table}.csv").write_text("".join([header, *rows]), encoding="utf-8")
    cli("compute", "--day", DAY, "--input", folder, "--out", "out", "--format", "csv", "--no-store")
    for table, lines in (("charges", 9), ("deviations", 1)):
        text = (tmp_path / "out" / f"{table}.csv").read_text(encoding="utf-8")
        written = text.replace(",,", ",last,").splitlines()[1:]
        assert len(written) == accounts * 24 * lines
        assert all(before < after for before, after in pairwise(written))
