-- Grain: LSE, zone, hour, on days with a line on this basis. A series' load with losses is the one
-- that the MSRS report gives; failing that, its load before de-ration. If the report gives it for
-- only part of the day, the other hours have none.
with readings as (
    select
        *,
        count(with_losses_mw) over series > 0 as is_reported,
        if(is_reported, with_losses_mw, load_mw) as mw
    from rt_load
    where (operating_day, 'load_with_losses') in (select (operating_day, basis) from rate_lines)
    window series as (partition by operating_day, lse, zone, pnode_id, meter_id)
),

series_hours as (
    select
        operating_day,
        lse,
        zone,
        date_trunc('hour', interval_start_utc)::timestamp as hour_start,
        if(count(mw) = count(*), exact_mean(sum(mw), count(*)), null) as mwh,
        bool_or(is_reported or loss_deration_factor != 0 or load_mw = 0) as shows_losses
    from readings
    group by operating_day, lse, zone, pnode_id, meter_id, hour_start
)

select
    operating_day,
    lse,
    zone,
    hour_start as interval_start_utc,
    sum(mwh)::decimal(18, 6) as with_losses_mwh,
    count(mwh) < count(*) as is_lacking,
    bool_and(shows_losses) as shows_losses
from series_hours
group by all
