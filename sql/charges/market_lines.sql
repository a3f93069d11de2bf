-- Grain: LSE, zone, pnode, hour, with a list entry for each line. Day-ahead demand pays the
-- day-ahead price, and the balance of real-time load pays the real-time price. Each component of
-- the price is a line of its own. With no day-ahead row there is no day-ahead quantity.
with positions as (
    select
        *,
        (da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh)::decimal(18, 6) as cleared_mwh,
        if(has_da_row, cleared_mwh, null) as da_mwh,
        (rt_load_mwh - cleared_mwh)::decimal(18, 6) as balance_mwh
    from nodal_positions
),

day_ahead as (
    select * from prices
    where market = 'da'
),

real_time as (
    select * from prices
    where market = 'rt'
)

select
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    real_time.hour_ending::hour_label as hour_ending,
    [1200, 1205, 1210, 1215, 1220, 1225] as line_items,
    [
        'energy', 'energy', 'congestion', 'congestion', 'loss', 'loss'
    ]::determinant_label[] as determinants,
    [da_mwh, balance_mwh, da_mwh, balance_mwh, da_mwh, balance_mwh] as quantities,
    [
        day_ahead.energy, real_time.energy,
        day_ahead.congestion, real_time.congestion,
        day_ahead.loss, real_time.loss
    ] as rates
from positions
inner join real_time using (pnode_id, interval_start_utc)
left join day_ahead using (pnode_id, interval_start_utc)
