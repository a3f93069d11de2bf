-- Grain: LSE, zone, pnode, hour, line. Day-ahead demand, less increment offers, pays the day-ahead
-- price, and the balance of real-time load pays the real-time price. Each component of the price
-- is a line of its own.
with positions as (
    select
        *,
        (
            da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh - increment_mwh
        )::decimal(18, 6) as cleared_mwh,
        (rt_load_mwh - cleared_mwh)::decimal(18, 6) as balance_mwh
    from nodal_positions
)

select
    operating_day,
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    line_item,
    component as determinant,
    if(market = 'da', cleared_mwh, balance_mwh) as quantity_mwh,
    rate_usd_per_mwh
from positions
inner join line_prices using (operating_day, pnode_id, interval_start_utc)
where family = 'market_lines' and (has_da_row or market = 'rt')
