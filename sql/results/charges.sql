-- Grain: account, zone, pnode, hour, line, determinant, contract; each where the line has one.
-- A daily row has MW-days in place of MWh.
-- `line_rows` is the rows of every query in charges/. Each is rounded to the cent on its own.
-- Positive is owed to PJM. An absent price is left for the checks.
select
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    line_item,
    determinant,
    quantity_mwh::decimal(18, 6) as quantity_mwh,
    rate_usd_per_mwh::decimal(18, 6) as rate_usd_per_mwh,
    amount(
        coalesce(quantity_mwh, quantity_mw_days), coalesce(rate_usd_per_mwh, rate_usd_per_mw_day)
    ) as amount_usd,
    hour_ending,
    operating_day,
    price_status,
    quantity_mw_days,
    rate_usd_per_mw_day,
    contract_id
from line_rows
left join hours using (operating_day, interval_start_utc)
inner join day_statuses using (operating_day)
