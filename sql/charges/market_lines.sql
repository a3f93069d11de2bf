-- Grain: LSE, zone, pnode, hour, line. Day-ahead demand pays the day-ahead price, and the balance
-- of real-time load pays the real-time price. Each component of the price is a line of its own.
with lines (line_item, market, determinant) as (
    values
    (1200, 'da', 'energy'),
    (1205, 'rt', 'energy'),
    (1210, 'da', 'congestion'),
    (1215, 'rt', 'congestion'),
    (1220, 'da', 'loss'),
    (1225, 'rt', 'loss')
),

rates as (
    select
        pnode_id,
        interval_start_utc,
        market,
        line_item,
        determinant,
        case determinant
            when 'energy' then energy
            when 'congestion' then congestion
            when 'loss' then loss
        end as rate_usd_per_mwh
    from prices
    inner join lines using (market)
),

positions as (
    select
        *,
        (da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh)::decimal(18, 6) as cleared_mwh,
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
    determinant,
    if(market = 'da', cleared_mwh, balance_mwh) as quantity_mwh,
    rate_usd_per_mwh
from positions
inner join rates using (pnode_id, interval_start_utc)
where has_da_row or market = 'rt'
