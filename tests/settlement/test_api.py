from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import prd_settle
from tests.days import DAY, amounts, flat_day, series, write_tables


def frames(**changes):
    return {name: pd.DataFrame(rows) for name, rows in (flat_day() | changes).items()}


def test_the_public_names():
    names = ["InputError", "Problem", "RunError", "Settlement", "__version__", "compute"]
    names += ["ClosedMonth", "Dispatch", "Reconciliation", "SettledRange", "StoredResults"]
    names += ["clear_case", "close", "read_results", "reconcile", "settle_range"]
    assert sorted(prd_settle.__all__) == sorted(names)
    assert all(hasattr(prd_settle, name) for name in names)


def test_frames_in_and_exact_decimals_out_with_nothing_changed_or_written(tmp_path):
    given = frames(rt_load=series(lse="ACME", zone="PSEG", load_mw=120.1 + 0.2))
    local = pd.to_datetime(given["rt_load"].pop("interval_start_utc")).dt.tz_convert("US/Eastern")
    given["rt_load"].index = local.rename("interval_start_ept")
    before = {name: frame.copy() for name, frame in given.items()}

    result = prd_settle.compute(date(2025, 6, 24), given)

    assert repr(amounts(result)["ACME", 1205]) == "Decimal('360.00')"  # 24 × 0.3 MWh × $50
    assert result.summary.net_amount_usd.tolist() == [144_000 + 360 + Decimal("14.40")]
    assert result.deviations.interval_start_utc[0] == pd.Timestamp("2025-06-24T04:00Z")
    assert result.deviations.prd_da_lmp[0] is None
    assert all(frame.equals(before[name]) for name, frame in given.items())
    assert list(tmp_path.iterdir()) == []


def test_text_comes_out_as_text_and_not_as_categories():
    result = prd_settle.compute(DAY, frames())
    text = pd.Series(["ACME"], dtype="str").dtype
    assert {*result.charges[["lse", "zone", "determinant", "price_status"]].dtypes} == {text}
    assert {*result.deviations[["lse", "hour_ending", "reason"]].dtypes} == {text}


def test_a_folder_and_frames_together_under_the_folders_settings(tmp_path):
    folder = write_tables(tmp_path / "in", flat_day() | {"rt_load": []})
    (folder / "prd-settle.toml").write_text('price_test = "any"', encoding="utf-8")
    result = prd_settle.compute(DAY, [folder, {"rt_load": frames()["rt_load"]}])
    assert (result.price_test, amounts(result)["ACME", 1200]) == ("any", 144_000)


def test_a_missing_value_in_a_frame_is_not_zero():
    load = series(lse="ACME", zone="PSEG", load_mw=lambda n: None if n == 4 else 120)
    with pytest.raises(prd_settle.InputError) as raised:
        prd_settle.compute(DAY, frames(rt_load=load))
    (problem,) = raised.value.problems
    assert (problem.file, problem.row, problem.cause) == ("rt_load", 5, "load_mw is blank.")


@pytest.mark.parametrize(
    ("day", "inputs", "options", "words"),
    [
        ("24 June", {}, {}, "not an operating day"),
        (DAY, {}, {"price_test": "most"}, "weighted, all, any"),
        (DAY, {"loads": pd.DataFrame()}, {}, "'loads' is not a table"),
        (DAY, {"rt_load": [1]}, {}, "neither a DataFrame nor a path"),
        (DAY, {"rt_load": None, "da_lmp": pd.DataFrame()}, {}, "no rt_load file"),
        (DAY, "nowhere", {}, "no such folder"),
    ],
)
def test_bad_requests(day, inputs, options, words):
    with pytest.raises(prd_settle.InputError, match=words):
        prd_settle.compute(day, inputs, **options)
