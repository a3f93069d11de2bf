"""Seeded markets with every table of the invoice, against exact fractions; and PJM's figures."""

import random
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import pytest

from prd_settle import database
from prd_settle.config import Config
from prd_settle.inputs import read_rows, tables_of
from prd_settle.settlement import INPUT_TABLES, Options, settle
from tests import days as made
from tests.days import LONG_DAY, SHORT_DAY, series, write_tables
from tests.settlement import invoice_reference, reference
from tests.settlement.test_properties import PNODES, compute, random_market

ZONES = ("PSEG", "COMED", "BGE")
PLACES = [("A", "PSEG"), ("A", "COMED"), ("B", "PSEG"), ("C", "BGE")]


class Draw(random.Random):
    def figure(self, low, high, places=6):
        return Decimal(self.randint(int(low * 10**places), int(high * 10**places))) / 10**places

    def each(self, low, high, places=6):
        return lambda _: self.figure(low, high, places)

    def some(self, rows):
        return [row for row in rows if self.random() < 0.7]


def hourly_tables(draw, seed, day):
    tables = random_market(seed, day)
    for row in draw.some(tables["da_demand"]):
        row["increment_mw"] = draw.figure(0, 90)
    deals = [("A", "K1", "buy", "da"), ("B", "K1", "sell", "da"), ("A", "K1", "sell", "rt")]
    tables["bilaterals"] = [
        row
        for lse, contract, side, market in [*deals, ("TRADER", "K2", "buy", "rt")]
        for terms in [{"lse": lse, "contract_id": contract, "side": side, "market": market}]
        for row in draw.some(series(day, **terms, pnode_id=12, mw=draw.each(0, 50)))
    ]
    tables["reconciled_load"] = [
        row
        for lse, zone, more in [
            ("A", "PSEG", {}),
            ("A", "PSEG", {"pnode_id": 13}),
            ("D", "BGE", {}),
        ]
        for row in draw.some(
            series(day, lse=lse, zone=zone, difference_mwh=draw.each(-3, 3), **more)
        )
    ]
    tables["line_rates"] = [
        *series(day, line_item=1340, rate=draw.each(0, 2), per="MWh"),
        *draw.some(series(day, line_item=1340, zone="BGE", rate=draw.each(0, 2), per="MWh")),
        *series(day, line_item=2220, rate=draw.each(-1, 2), per="MWh"),
        *series(day, line_item=1460, rate=draw.each(0, 2), per="MWh"),
    ]
    tables["peak_loads"] = [
        {"operating_day": day, "lse": lse, "zone": zone, "plc_mw": draw.figure(0, 9000)}
        for lse, zone in [*PLACES, ("E", "COMED")]
    ]
    return tables


def period_tables(draw, days):
    years = sorted({int(day[:4]) - (day[5:] < "06") for day in days})
    tables = defaultdict(list)
    for year in ({"delivery_year": f"{year}/{(year + 1) % 100}"} for year in years):
        for zone in ZONES:
            tables["capacity_rates"].append(
                year
                | {"zone": zone, "scaling_factor": draw.figure(0.9, 1.3, 12)}
                | {"forecast_pool_requirement": draw.figure(0.9, 1.1, 4)}
                | {"capacity_price": draw.figure(20, 90 if zone == "PSEG" else 500)}
                | {"third_auction_share": draw.figure(0, 1)}
                | ({"ctr_credit_rate": draw.figure(0, 200)} if zone == "BGE" else {})
            )
            committed = {
                "base_auction_mw": draw.figure(5, 60),
                "third_auction_mw": draw.figure(0, 9),
            }
            tables["prd_commitments"].append(year | {"provider": "FLEX", "zone": zone} | committed)
            nits = {"line_item": 1100, "zone": zone, "per": "MW-year"}
            tables["line_rates"].append(year | nits | {"rate": draw.figure(20_000, 180_000, 2)})
    for month in ({"month": month} for month in sorted({day[:7] for day in days})):
        for terms in (
            *({"line_item": line} for line in (1230, 1301, 1320, 1440, 2420)),
            {"line_item": 1320, "zone": "COMED"},
            {"line_item": 1305, "per": "MW-day"},
            {"line_item": 7001, "basis": "da_demand", "name": "Desk fee"},
            {"line_item": 2999, "basis": "plc", "per": "MW-year", "name": "Rebate"},
        ):
            tables["line_rates"].append(month | {"rate": draw.figure(0, 9), "per": "MWh"} | terms)
    since = {"start_date": "2020-01-01"}
    tables["peak_loads"] = [
        since | {"lse": lse, "zone": zone, "nspl_mw": draw.figure(0, 9000)} for lse, zone in PLACES
    ]
    tables["pricing_points"] = [
        period | {"zone": zone, "pnode_id": pnode}
        for zone in ZONES
        for period, pnode in zip(
            (since | {"end_date": days[0]}, {"start_date": after(days[0])}), PNODES, strict=False
        )
    ]
    return tables


def after(day):
    return str(date.fromisoformat(day) + timedelta(days=1))


def random_invoice(seed, days):
    draw = Draw(seed)
    tables = period_tables(draw, days)
    for n, day in enumerate(days):
        own = hourly_tables(draw, seed + n, day)
        tables["prd_registrations"] = own.pop("prd_registrations")
        for name, rows in own.items():
            tables[name] += rows
    for prd in tables["prd_registrations"][1:]:
        prd |= {"commitment": "rpm", "plc_mw": draw.figure(12, 20), "fsl_mw": draw.figure(0, 9)}
        prd["loss_factor"] = draw.figure(1, 1.1)
    tables["prd_registrations"][-1]["end_date"] = days[0]
    return dict(tables)


def exact(*values):
    return tuple(Fraction(value) for value in values if value is not None)


@pytest.mark.parametrize(
    ("seed", "days"),
    [
        pytest.param(1, ["2024-02-29"], marks=pytest.mark.long),
        (2, [LONG_DAY]),
        pytest.param(3, [SHORT_DAY], marks=pytest.mark.long),
        (4, ["2025-05-31", "2025-06-01"]),
        (5, ["2024-12-31", "2025-01-01"]),
    ],
)
def test_agrees_with_exact_fractions(tmp_path, seed, days):
    tables, config = random_invoice(seed, days), Config()
    dates = list(map(date.fromisoformat, days))
    with (
        read_rows(
            [write_tables(tmp_path, tables)], INPUT_TABLES, config, dates[0], dates[-1]
        ) as typed,
        tables_of(typed, dates, config) as data,
    ):
        con = settle(data, Options.of(config, dates[0])).con
        assert database.records(con, "from left_out") == []
        for day in days:
            compare(con, tables, day)


def compare(con, tables, day):
    def rows_of(table):
        return database.records(con, f"from {table} where operating_day = '{day}'")

    expected, shares = invoice_reference.settle(tables, day)
    got = {}
    for row in rows_of("charges"):
        hour = row["interval_start_utc"] and f"{row['interval_start_utc']:%Y-%m-%dT%H}"
        place = (row["lse"], row["zone"], row["pnode_id"], hour)
        key = (*place, row["line_item"], row["determinant"], row["contract_id"])
        unit = (
            ("quantity_mwh", "rate_usd_per_mwh")
            if hour
            else ("quantity_mw_days", "rate_usd_per_mw_day")
        )
        assert key not in got
        assert sum(value is not None for name, value in row.items() if "_mw" in name) == 2
        got[key] = exact(*(row[name] for name in (*unit, "amount_usd")))
    reserve = ("demand", "deviation", "reliability")
    assert {key: value for key, value in got.items() if key[5] not in reserve} == expected
    assert len({key[4] for key in got}) == 27

    old, hours = reference.settle(invoice_reference.of_day(tables, day))
    statement = defaultdict(int, {key: usd for key, usd in old.items() if key[1] in (1370, 1375)})
    for key, (*_, amount) in expected.items():
        statement[key[0], key[4]] += amount
    assert {
        (r["account"], r["line_item"]): r["amount_usd"] for r in rows_of("statement")
    } == statement
    assert {row["prd_id"]: row["credit_usd"] for row in rows_of("prd_credits")} == shares
    for row in rows_of("deviations"):
        at = (row["lse"], row["zone"], f"{row['interval_start_utc']:%Y-%m-%dT%H}")
        assert (row["gross_deviation_mwh"], row["reason"], row["exempt_mwh"]) == hours[at]


@pytest.mark.parametrize("year", [2024, 2025])
def test_pjms_zonal_obligations(shared, year):
    rows = made.read_rows(shared / "capacity" / "obligations.csv")
    peaks = pd.DataFrame(rows)[["delivery_year", "zone", "plc_mw"]].assign(lse=lambda t: t.zone)
    rates = pd.DataFrame(rows).drop(columns=["plc_mw", "ucap_mw"])
    tables = {"peak_loads": peaks.to_dict("records"), "capacity_rates": rates.to_dict("records")}
    charges = compute(f"{year}-07-15", tables).charges
    ours = dict(zip(charges.lse, charges.quantity_mw_days, strict=True))
    theirs = {r["zone"]: Decimal(r["ucap_mw"]) for r in rows if r["delivery_year"][:4] == str(year)}
    assert ours.keys() == theirs.keys()
    assert max(abs(ours[zone] - theirs[zone]) for zone in theirs) < Decimal("0.00001")


@pytest.mark.parametrize("year", [2024, 2025, 2026, 2027])
def test_pjms_prd_credits(shared, year):
    rows = made.read_rows(shared / "capacity" / "prd_credits.csv")
    prd = {"provider": "P", "provider_type": "CSP", "lse": "L", "pnode_id": 1, "max_mw": 1}
    tables = {
        "capacity_rates": rows,
        "prd_commitments": [row | {"provider": "P"} for row in rows],
        "prd_registrations": [
            prd | {"prd_id": zone, "zone": zone, "commitment": "rpm"}
            for zone in {row["zone"] for row in rows}
        ],
    }
    credits = compute(f"{year}-07-15", tables).charges.query("line_item == 9001")
    assert dict(zip(credits.zone, -credits.amount_usd, strict=True)) == {
        row["zone"]: round(Decimal(row["credit_usd_per_day"]), 2)
        for row in rows
        if row["delivery_year"][:4] == str(year)
    }
