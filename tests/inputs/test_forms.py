"""The 25-hour day settles alike in every form."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import pytest

import prd_settle
from prd_settle.config import Config
from prd_settle.database import records
from prd_settle.inputs import read_tables
from prd_settle.inputs.tables import ALL_TABLES
from tests.days import LONG_DAY, amounts, flat_day, read_rows, series, write_tables
from tests.inputs.forms import FORMS
from tests.settlement import reference
from tests.sweeps import sweep


def made_up_day():
    """Every hour differs from every other, so that a swapped or shifted one changes the totals."""

    def ramp(first, step):
        return lambda n: Decimal(first) + n * Decimal(step)

    tables = flat_day(LONG_DAY) | {"da_demand": [], "rt_load": [], "prd_registrations": []}
    for lse, size in (("007", "1200.5"), ("NA", "3.25")):
        place = {"lse": lse, "zone": "PSEG"}
        tables["da_demand"] += series(LONG_DAY, **place, fixed_mw=ramp(size, "1.5"))
        tables["rt_load"] += series(LONG_DAY, **place, load_mw=ramp(size, "2.125"))
    for name, step in (("da_lmp", "3.01"), ("rt_lmp", "70.123456")):
        parts = {"lmp": ramp("-12.5", step), "congestion": ramp("-1", "0.25"), "loss": "0.5"}
        tables[name] = series(LONG_DAY, pnode_id=7, **parts)
    return tables


FIGURES = {
    "da_demand": "interval_start_utc, lse, zone, pnode_id, fixed_mw, price_sensitive_mw",
    "rt_load": "interval_start_utc, minutes, lse, zone, pnode_id, load_mw",
    "da_lmp": "interval_start_utc, pnode_id, lmp, congestion, loss",
    "rt_lmp": "interval_start_utc, minutes, pnode_id, lmp, congestion, loss",
    "pricing_points": "zone, pnode_id",
    "bor_rates": "operating_day, rto_deviation_rate, rto_reliability_rate, da_rate",
}


def figures_read(folder, form):
    form(folder, {name: made_up_day()[name] for name in FIGURES})
    tables = [ALL_TABLES[name] for name in FIGURES]
    with read_tables([folder], tables, date.fromisoformat(LONG_DAY), Config()) as data:
        assert data.warnings == []
        return [records(data.con, f"select {FIGURES[t]} from {t} order by all") for t in FIGURES]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return figures_read(tmp_path_factory.mktemp("plain"), write_tables)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_plain_files_do(tmp_path, plain, form):
    assert list(map(len, plain)) == [50, 50, 25, 25, 1, 1]
    assert figures_read(tmp_path, FORMS[form]) == plain


@pytest.mark.parametrize("form", sweep(FORMS, ["european_semicolons"]))
def test_made_up_day(tmp_path, form):
    tables = made_up_day()
    FORMS[form](tmp_path, {name: rows for name, rows in tables.items() if rows})
    priced = {n: [row | {"pnode_id": 7} for row in tables[n]] for n in ("da_demand", "rt_load")}
    expected, _ = reference.settle(tables | priced)

    result = prd_settle.compute(LONG_DAY, tmp_path)

    assert {key: Fraction(amount) for key, amount in amounts(result).items()} == expected
    assert result.warnings == ()


def real_day(folder):
    """The real day's files as plain tables, converted here with no help from the product."""

    def start(row):
        read = datetime.strptime(row["datetime_beginning_utc"], "%m/%d/%Y %I:%M:%S %p")
        return {"interval_start_utc": f"{read:%Y-%m-%dT%H:%M:%SZ}"}

    own = ("bor_rates", "da_demand", "prd_registrations", "pricing_points")
    tables = {name: read_rows(folder / f"{name}.csv") for name in own}
    tables["rt_load"] = [
        start(row) | {"lse": row["load_area"], "zone": row["zone"], "load_mw": row["mw"]}
        for row in read_rows(folder / "hrl_load_metered.csv")
        if row["zone"] != "RTO"
    ]
    names = {"lmp": "total_lmp", "congestion": "congestion_price", "loss": "marginal_loss_price"}
    for market in ("da", "rt"):
        tables[f"{market}_lmp"] = [
            start(row)
            | {"pnode_id": row["pnode_id"]}
            | {name: row[f"{pjm}_{market}"] for name, pjm in names.items()}
            for row in read_rows(folder / f"{market}_hrl_lmps.csv")
        ]
    return tables


@pytest.mark.parametrize("form", sweep(FORMS, ["msrs_wide_load_report"]))
def test_real_day(shared, tmp_path, form):
    day = shared / "days" / "2025-11-02-25-hours"
    FORMS[form](tmp_path, real_day(day / "input"))
    assert amounts(prd_settle.compute(LONG_DAY, tmp_path)) == {
        (row["account"], int(row["line_item"])): Decimal(row["amount_usd"])
        for row in read_rows(day / "expected" / "statement.csv")
    }
