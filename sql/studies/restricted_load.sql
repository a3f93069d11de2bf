-- Grain: row of rt_load. Unrestricted load, less the reduction of the PRD behind it. An hourly row
-- loses each PRD's max_mw less its mean load, which is its reduction_mwh in prd_attribution.
with by_prd as (
    select
        prd_id,
        minutes,
        time_bucket(to_minutes(minutes), prd_response.interval_start_utc) as start_utc,
        max(max_mw) - exact_mean(sum(prd_load_mw), count(*)) as reduction_mw
    from prd_response
    cross join (values (5), (15), (30), (60)) as lengths (minutes)
    group by prd_id, minutes, start_utc
),

by_series as (
    select
        lse,
        zone,
        pnode_id,
        meter_id,
        minutes,
        start_utc,
        sum(reduction_mw) as reduction_mw
    from by_prd
    inner join prd_meters using (prd_id)
    group by lse, zone, pnode_id, meter_id, minutes, start_utc
)

select
    rt_load.* replace ((load_mw - coalesce(reduction_mw, 0))::decimal(18, 6) as load_mw),
    by_series.reduction_mw
from rt_load
left join by_series
    on
        rt_load.lse = by_series.lse
        and rt_load.zone = by_series.zone
        and rt_load.pnode_id is not distinct from by_series.pnode_id
        and rt_load.meter_id is not distinct from by_series.meter_id
        and rt_load.minutes = by_series.minutes
        and rt_load.interval_start_utc = by_series.start_utc
