"""From arrays to the text of the result files."""

import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from prd_settle.sced.results import files
from prd_settle.sced.results.columns import Coded, Exact, exact
from prd_settle.sced.results.csv_text import csv_lines
from tests.sced.cases import REGISTRATION, at, bus, hourly, line, network, unit


def test_floats_become_decimals_with_ties_away_from_zero():
    assert exact(np.array([0.125, -0.125, -1e-9, 29.999999999]), 2).whole.tolist() == [
        *(13, -13, 0, 3000)
    ]


def test_a_table_is_spelt_as_python_spells_it():
    random = np.random.default_rng(0)
    whole = (random.choice([-1, 1], (5, 900)) * 10 ** random.uniform(-1, 15, (5, 900))).astype(int)
    words, kept = [None, 'a,"b"\r\né', "-x"], random.random(whole.shape) < 0.9
    text = Coded(np.arange(900) % 3, words)
    columns = {"mw": Exact(whole), "usd": Exact(whole, 2), "text": text, "even": whole % 2 == 0}
    lines = io.BytesIO(csv_lines(columns, kept))
    read = pd.read_csv(lines, names=list(columns), dtype=str, keep_default_na=False)
    assert read.mw.tolist() == [f"{Decimal(n).scaleb(-6):f}" for n in whole[kept].tolist()]
    assert read.usd.tolist() == [f"{Decimal(n).scaleb(-2):f}" for n in whole[kept].tolist()]
    assert read.text.tolist() == [["", words[1], "'-x"][n % 3] for n in np.nonzero(kept)[1]]
    assert read.even.tolist() == [str(n % 2 == 0).lower() for n in whole[kept].tolist()]


def test_a_short_cell_at_the_end_of_a_row_leaves_the_next_row_whole():
    columns = {
        "n": np.array([7, -12_345, 0]),
        "mw": exact(np.array([np.inf, -0.5, 1e4])),
        "why": Coded(np.array([0, 1, 0]), [None, "a reason of some length"]),
    }
    expected = b"7,,\n-12345,-0.500000,a reason of some length\n0,10000.000000,\n"
    assert bytes(csv_lines(columns, None)) == expected


@pytest.mark.parametrize("market", ["rt", "da"])
def test_files_written_in_parts_during_the_clearing_hold_the_tables(
    market, clear, tmp_path, monkeypatch
):
    monkeypatch.setattr(files, "_PRICES_A_PART", {"rt": 2 * 100, "da": 2 * 7}[market])
    late = at(240)
    cleared = clear(
        network([bus(1), bus(2, 1)], [unit(1, 500, 20), unit(2, 500, 50)], [line(1, 2, 60)] * 2),
        load_forecast=hourly(*range(80, 200, 5)),
        prd_registrations=[REGISTRATION, "p,A,LSE,A,PSEG,2,1,6"],
        prd_curves=["prd_id,segment,price,mw", "p,1,40,5"],
        price_sensitive_bids=[
            "interval_start_ept,lse,zone,pnode_id,price,mw",
            f"{late},A,PSEG,2,90,3",
        ],
        transactions=["interval_start_ept,bus,mw", f"{late},2,4"],
        branch_outages=["branch,start_ept", f"2,{late}"],
        interfaces=["interface,branch", "East,1"],
        interface_limits=["interval_start_ept,interface,limit_mw", ",East,70", f"{late},East,55"],
        market=market,
        with_flows=True,
        write_to=tmp_path,
    ).cleared
    for name in cleared.table_names:
        table = cleared.table(name).astype(object).fillna("").astype(str)
        written = pd.read_csv(tmp_path / f"{name}.csv", dtype=str, keep_default_na=False)
        assert len(table)
        assert written.to_dict() == table.replace({"True": "true", "False": "false"}).to_dict()


def test_a_failure_to_write_stops_the_run(clear, tmp_path, monkeypatch):
    def full(*_):
        raise OSError("No space left")

    monkeypatch.setattr(files, "csv_lines", full)
    with pytest.raises(OSError, match="No space left"):
        clear(network([bus(1, 1)], [unit(1, 5)]), write_to=tmp_path)
