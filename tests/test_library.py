"""Ranges, stores and cases from Python. A spike day is $140,400, and $52 for each MWh more."""

from datetime import date
from decimal import Decimal

import pytest

import prd_settle
from tests.store.support import spike_day, write_days

A, B, C = (date(2025, 6, day) for day in (24, 25, 26))


def test_a_range_is_stored_and_read_back_with_its_missing_day_named():
    late = spike_day(str(B)) | {"rt_load": []}
    write_days(spike_day(str(A)), late, spike_day(str(C), load_at_4=130))
    run = prd_settle.settle_range(A, "2025-06-26", "input", store="books")
    assert list(run.days.status) == ["stored", "missing", "stored"]
    assert list(run.days.net_amount_usd) == [Decimal(140_400), None, Decimal(140_920)]
    assert not run.all_settled
    assert "rt_load has no row for 2025-06-25" in run.problems[B][0].cause

    stored = prd_settle.read_results("books", account="acme")
    assert (stored.versions, stored.missing_days) == ({A: 1, C: 1}, (B,))
    assert stored.statement.amount_usd.sum() == stored.charges.amount_usd.sum() == 281_320
    assert len(prd_settle.read_results("books", C, C).deviations) == 24


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: prd_settle.settle_range(B, A, "input"), "is after end"),
        (lambda: prd_settle.settle_range(A, B, "nowhere"), "no such folder"),
        (lambda: prd_settle.settle_range(A, B, {"rt_load": "x"}), "on disk"),
        (lambda: prd_settle.settle_range(A, B, "input", jobs=0), "jobs cannot be 0"),
        (lambda: prd_settle.read_results("nowhere"), "no version"),
        (lambda: prd_settle.clear_case("nowhere", market="spot"), "market cannot be"),
    ],
)
def test_a_request_that_makes_no_sense(call, words):
    with pytest.raises(prd_settle.InputError, match=words):
        call()


def test_a_case_is_cleared(tmp_path):
    """150 MW takes all of a 100 MW unit at $10, and half of one at $30."""
    (tmp_path / "network.m").write_text(
        "mpc.version = '2'; mpc.baseMVA = 100;\n"
        "mpc.bus = [1 3 150 0 0 0 1 1 0 230 1 1.1 0.9];\n"
        "mpc.gen = [1 0 0 0 0 1 100 1 100 0; 1 0 0 0 0 1 100 1 100 0];\n"
        "mpc.branch = [];\n"
        "mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];\n",
        encoding="utf-8",
    )
    tables = prd_settle.clear_case(tmp_path / "network.m").tables
    assert list(tables["rt_lmp"].lmp) == [30]
    assert list(tables["summary"].cost_usd) == [100 * 10 + 50 * 30]
