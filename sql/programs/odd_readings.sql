-- Grain: day, PRD whose load can hardly be real. A load may well be nothing for some hours, so it
-- is too small only if it is so over a whole day, which has 23 hours at least.
with days as (
    select
        operating_day,
        prd_id,
        sum(minutes) as minutes_found,
        avg(load_mw) as mean_mw,
        max(load_mw) as peak_mw,
        min(source_file) as source_file
    from prd_readings
    group by operating_day, prd_id
)

select
    prd_id as subject,
    days.source_file,
    null as source_row,
    case
        when mean_mw > 10 * max_mw then 'large load'
        when minutes_found >= 23 * 60 and 100 * peak_mw < max_mw then 'small load'
    end as oddity
from days
inner join prd_registrations using (operating_day, prd_id)
where max_mw > 0 and oddity is not null
order by days.source_file, prd_id
