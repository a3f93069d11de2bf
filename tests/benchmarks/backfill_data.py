"""Made-up input for a run of days, a file for each table. A day has the same rows in any run."""

from datetime import date, timedelta
from pathlib import Path

import duckdb

from prd_settle.database import literal
from prd_settle.market import calendar
from prd_settle.market.lines import LINES, Basis
from prd_settle.market.zones import ZONES

ZONES_EACH = 5


def write_input(
    folder: Path,
    first: date,
    days: int,
    places: int = 50,
    spare_pnodes: int = 0,
    *,
    every_line: bool = False,
):
    """Write `places` LSE-zones, every other one with PRD, and prices in Data Miner's form.

    `spare_pnodes` are in the price files and no table names them. With `every_line`, each table of
    the invoice is there too, and every line of the catalogue that has a formula or a usual basis.
    """
    folder.mkdir(parents=True, exist_ok=True)
    start = calendar.day_start(first)
    end = calendar.day_start(first + timedelta(days))
    zones = sorted(ZONES)[:10]
    with duckdb.connect() as con:
        con.execute(
            f"""
            set enable_progress_bar = false;
            create macro noise(t, n) as ((epoch(t)::bigint // 3600 * 7919 + n * 104729) % 1009)
                / 1009;
            create table hours as select range as t
                from range({literal(start)}::timestamp, {literal(end)}::timestamp, interval 1 hour);
            create table places as
                select range as n, printf('LSE%02d', range // {ZONES_EACH}) as lse,
                    {zones}[range % 10 + 1] as zone, 910000 + range % 10 as pnode_id
                from range({places});
            create table pnodes as
                select pnode_id from places union select 900000 + n from places where n % 2 = 0
                union select 800000 + range from range({spare_pnodes});
            """
        )
        queries = _queries(first, days)
        if every_line:
            queries |= _invoice_queries(first, days, queries)
        for name, query in queries.items():
            con.execute(f"copy ({query}) to {literal(folder / f'{name}.csv')} (header)")
    return folder


def _queries(first, days):
    def prices(market, seed):
        return f"""
            select strftime(t, '%-m/%-d/%Y %-I:%M:%S %p') as datetime_beginning_utc, pnode_id,
                (25 + 60 * noise(t, {seed}) + 4 * noise(t, pnode_id))::decimal(12, 6)
                    as total_lmp_{market},
                (3 * noise(t, pnode_id))::decimal(12, 6) as congestion_price_{market},
                noise(t, pnode_id)::decimal(12, 6) as marginal_loss_price_{market},
                true as row_is_current, 1 as version_nbr
            from hours, pnodes order by t, pnode_id"""

    return {
        "da_demand": """
            select t as interval_start_utc, lse, zone,
                (100 + n + 20 * noise(t, n))::decimal(12, 3) as fixed_mw, 20 as price_sensitive_mw
            from hours, places order by t, n""",
        "rt_load": """
            select t as interval_start_utc, lse, zone,
                (95 + n + 50 * noise(t, n + 500))::decimal(12, 3) as load_mw
            from hours, places order by t, n""",
        "da_hrl_lmps": prices("da", 1),
        "rt_hrl_lmps": prices("rt", 2),
        "pricing_points": "select distinct zone, pnode_id from places order by zone",
        "prd_registrations": """
            select 'PRD' || n as prd_id, lse as provider, 'LSE' as provider_type, lse, zone,
                900000 + n as pnode_id, 20 as max_mw
            from places where n % 2 = 0 order by n""",
        "bor_rates": f"""
            select date '{first}' + range::int as operating_day, 1.5 as rto_deviation_rate,
                0.25 as east_deviation_adder, 0.1 as west_deviation_adder,
                0.05 as rto_reliability_rate, 0.02 as east_reliability_adder,
                0.01 as west_reliability_adder, 0.08 as da_rate
            from range({days})""",
    }


def _invoice_queries(first, days, usual):
    """Peak loads change daily. Pooled lines on load have hourly rates, and the others monthly."""
    rated = [line for line in LINES.values() if line.basis]
    hourly = [line.id for line in rated if line.basis is Basis.LOAD]
    monthly = ", ".join(
        f"({line.id}, '{'MW-day' if line.basis.is_daily else 'MWh'}')"
        for line in rated
        if line.id not in hourly
    )
    every_day = f"(select date '{first}' + range::int as operating_day from range({days}))"
    since = "date '2021-06-01' as start_date"
    return {
        "da_demand": f"""
            select *, if(hour(interval_start_utc) >= 20, 5, 0) as increment_mw
            from ({usual["da_demand"]})""",
        "rt_load": f"select *, 0.025 as loss_deration_factor from ({usual['rt_load']})",
        "prd_registrations": f"""
            select *, 'rpm' as commitment, 25 as plc_mw, 5 as fsl_mw, 1.05 as loss_factor
            from ({usual["prd_registrations"]})""",
        "prd_commitments": f"""
            select distinct {since}, lse as provider, zone, 18 as base_auction_mw,
                2 as third_auction_mw
            from places where n % 2 = 0 order by all""",
        "capacity_rates": f"""
            select distinct {since}, zone, 1.025542168199 as scaling_factor,
                0.9387 as forecast_pool_requirement, 270.34597 as capacity_price,
                12.5 as ctr_credit_rate, 0.4 as third_auction_share
            from places order by all""",
        "peak_loads": f"""
            select operating_day, lse, zone,
                (170 + n + noise(operating_day, n))::decimal(12, 3) as plc_mw,
                (180 + n + noise(operating_day, n))::decimal(12, 3) as nspl_mw
            from {every_day}, places order by operating_day, n""",
        "bilaterals": f"""
            select t as interval_start_utc, lse, 'K' || n as contract_id, 'buy' as side,
                if(n % 2 = 0, 'da', 'rt') as market, pnode_id, 50 as mw
            from hours, places where n % {ZONES_EACH} = 0 order by t, n""",
        "reconciled_load": """
            select t as interval_start_utc, lse, zone,
                (4 * noise(t, n + 900) - 2)::decimal(12, 3) as difference_mwh
            from hours, places order by t, n""",
        "line_rates_hourly": f"""
            select t as interval_start_utc, line_item, noise(t, line_item)::decimal(12, 6) as rate,
                'MWh' as per
            from hours, (select unnest({hourly}) as line_item) order by t, line_item""",
        "line_rates_monthly": f"""
            select distinct strftime(operating_day, '%Y-%m') as month, line_item,
                if(per = 'MWh', 0.05, 35) as rate, per
            from {every_day}, (values {monthly}) as given (line_item, per) order by all""",
    }
