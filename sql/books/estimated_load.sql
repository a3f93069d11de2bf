-- Grain: that of rt_load. In an hour in which an LSE and zone lacks any of its load, the whole of
-- it is taken as its cleared fixed and price-sensitive demand. Without demand, the gap stays.
with cleared as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        interval_start_utc,
        sum(fixed_mw + price_sensitive_mw) as cleared_mw
    from da_demand
    group by all
),

bidders as (
    select distinct
        operating_day,
        lse,
        zone,
        pnode_id
    from cleared
    where cleared_mw > 0
),

series as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        meter_id,
        min(minutes) as minutes,
        max(with_losses_mw) * 0 as with_losses_mw  -- a series that has it must have it throughout
    from rt_load
    group by all
),

series_counts as (
    select
        operating_day,
        lse,
        zone,
        sum(60 // minutes) as readings_an_hour
    from series
    group by all
),

readings as (
    select
        lse,
        zone,
        date_trunc('hour', rt_load.interval_start_utc)::timestamp as interval_start_utc,
        count(*) as found
    from rt_load
    group by all
),

absent as (
    select distinct
        operating_day,
        lse,
        zone,
        interval_start_utc as hour_start
    from bidders
    inner join hours using (operating_day)
    left join series_counts using (operating_day, lse, zone)
    left join readings using (lse, zone, interval_start_utc)
    where (found >= readings_an_hour) is not true
),

stand_ins as (
    select
        series.*,
        hour_start + to_minutes(offset_minutes) as interval_start_utc,
        0 as load_mw
    from series
    inner join absent using (operating_day, lse, zone)
    cross join range(0, 60, 5) as offsets (offset_minutes)
    where offset_minutes % minutes = 0
    union all by name
    select
        bidders.*,
        '(estimate)' as meter_id,
        60 as minutes,
        hours.interval_start_utc,
        if(lacked.hour_start is null, 0, coalesce(cleared_mw, 0)) as load_mw
    from bidders
    semi join absent using (operating_day, lse, zone)
    inner join hours using (operating_day)
    left join absent as lacked
        on
            bidders.lse = lacked.lse and bidders.zone = lacked.zone
            and hours.interval_start_utc = lacked.hour_start
    left join cleared
        on
            bidders.lse = cleared.lse and bidders.zone = cleared.zone
            and bidders.pnode_id is not distinct from cleared.pnode_id
            and hours.interval_start_utc = cleared.interval_start_utc
)

select * from rt_load
where (lse, zone, date_trunc('hour', interval_start_utc)::timestamp) not in (
    select (lse, zone, hour_start) from absent
)
union all by name
select
    * replace (load_mw::decimal(18, 6) as load_mw),
    0::decimal(18, 12) as loss_deration_factor,
    '(estimate)' as source_file
from stand_ins
