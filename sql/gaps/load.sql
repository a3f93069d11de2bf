-- Grain: day, load series. The intervals of the day that a series lacks.
with short_series as (
    select
        operating_day,
        lse,
        zone,
        pnode_id,
        meter_id,
        min(minutes) as step_minutes,
        min(source_file) as source_file,
        list(interval_start_utc) as found
    from rt_load
    inner join days using (operating_day)
    group by operating_day, lse, zone, pnode_id, meter_id, hour_count
    having count(*) < hour_count * 60 // min(minutes)
)

select
    short_series.* exclude (found),
    list(start_utc + to_minutes(offset_minutes)) as absent
from short_series
inner join days using (operating_day)
cross join range(0, 25 * 60, 5) as offsets (offset_minutes)
where
    offset_minutes < hour_count * 60
    and offset_minutes % step_minutes = 0
    and not list_contains(found, start_utc + to_minutes(offset_minutes))
group by all
order by lse, zone, pnode_id, meter_id
