-- Grain: LSE, zone, pnode (none on operating reserve lines), hour, line, determinant.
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
    amount(quantity_mwh, rate_usd_per_mwh) as amount_usd,
    hour_ending,
    operating_day,
    price_status
from line_rows
left join hours using (operating_day, interval_start_utc)
inner join day_statuses using (operating_day)
