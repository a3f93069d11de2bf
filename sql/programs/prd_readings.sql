-- Grain: PRD, interval. Each hour's load comes from one series: metered before reported, unless
-- only the reported one is whole. A PRD with neither on the day falls back on prd_dispatch.
with readings as (
    select
        operating_day,
        prd_id,
        interval_start_utc,
        minutes,
        load_mw,
        basis,
        source_file
    from prd_load
    union all
    select
        operating_day,
        prd_id,
        interval_start_utc,
        minutes,
        prd_load_mw as load_mw,
        'prd_dispatch' as basis,
        source_file
    from prd_dispatch
    anti join prd_load using (operating_day, prd_id)
),

covered as (
    select
        *,
        date_trunc('hour', interval_start_utc)::timestamp as hour_start,
        sum(minutes) over (partition by prd_id, basis, hour_start) as minutes_found,
        min(minutes) over (partition by prd_id, basis, hour_start) as finest_minutes
    from readings
    semi join prd_registrations using (operating_day, prd_id)
    where load_mw is not null
)

select
    operating_day,
    prd_id,
    hour_start,
    interval_start_utc,
    finest_minutes as minutes,
    load_mw,
    basis,
    source_file
from covered
qualify rank() over (partition by prd_id, hour_start order by minutes_found desc, basis asc) = 1
