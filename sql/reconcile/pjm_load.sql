-- Grain: LSE, zone, hour that PJM's file has whole. De-rated and averaged as any load is.
with meters as (
    select
        lse,
        zone,
        date_trunc('hour', interval_start_utc)::timestamp as hour_start,
        exact_mean(sum(derated(load_mw, loss_deration_factor)), count(*)) as load_mwh,
        sum(minutes) = 60 as is_whole
    from rt_load
    group by lse, zone, pnode_id, meter_id, hour_start
)

select
    lse,
    zone,
    hour_start as interval_start_utc,
    sum(load_mwh)::decimal(18, 6) as pjm_mwh
from meters
group by lse, zone, hour_start
having bool_and(is_whole)
