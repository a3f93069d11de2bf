-- Grain: LSE, zone, pnode (none on operating reserve lines), hour, line, determinant.
-- Each row is rounded to the cent on its own. Positive is owed to PJM. There is no line without a
-- quantity, and no operating reserve line without a rate. An absent price is left for the checks.
-- This is the one long table, and is written out as it stands: so the hours are sorted here,
-- while they are few, and each one's lists are in the order of line and determinant.
with listed as (
    select * from market_lines
    union all by name
    select * from reserve_lines
),

sorted_hours as (
    select
        listed.*,
        operating_day,
        price_status::price_status_label as price_status
    from listed
    cross join run
    order by lse, zone, pnode_id, interval_start_utc
),

lines as (
    select
        *,
        unnest(line_items) as line_item,
        unnest(determinants) as determinant,
        unnest(quantities) as quantity_mwh,
        unnest(rates) as rate_usd_per_mwh
    from sorted_hours
)

select
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    line_item,
    determinant,
    quantity_mwh,
    rate_usd_per_mwh,
    amount(quantity_mwh, rate_usd_per_mwh) as amount_usd,
    hour_ending,
    operating_day,
    price_status
from lines
where quantity_mwh is not null and (rate_usd_per_mwh is not null or pnode_id is not null)
