-- Grain: LSE, zone, pnode, hour. Each row of load is de-rated first; a series of shorter intervals
-- then becomes the mean of the hour's values.
with derated as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        meter_id,
        date_trunc('hour', interval_start_utc)::timestamp as hour_start,
        derated(load_mw, loss_deration_factor) as load_mw
    from rt_load
),

quantities as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        interval_start_utc,
        fixed_mw,
        price_sensitive_mw,
        decrement_mw,
        increment_mw
    from da_demand
    union all by name
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        hour_start as interval_start_utc,
        exact_mean(sum(load_mw), count(*)) as load_mw
    from derated
    group by operating_day, lse, zone, pnode_id, meter_id, hour_start
)

select
    operating_day,
    lse,
    zone,
    coalesce(pnode_id, usual_pnode_id) as pnode_id,
    interval_start_utc,
    count(fixed_mw) > 0 as has_da_row,
    coalesce(sum(fixed_mw), 0)::decimal(18, 6) as da_fixed_mwh,
    coalesce(sum(price_sensitive_mw), 0)::decimal(18, 6) as da_price_sensitive_mwh,
    coalesce(sum(decrement_mw), 0)::decimal(18, 6) as da_decrement_mwh,
    coalesce(sum(increment_mw), 0)::decimal(18, 6) as increment_mwh,
    coalesce(sum(load_mw), 0)::decimal(18, 6) as rt_load_mwh
from quantities
inner join places using (operating_day, lse, zone)
group by all
