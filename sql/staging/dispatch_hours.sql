-- Grain: PRD, hour. What the PRD load consumed. An hour that lacks an interval has no value.
select
    operating_day,
    prd_id,
    date_trunc('hour', interval_start_utc)::timestamp as interval_start_utc,
    exact_mean(sum(prd_load_mw), count(*)) as prd_load_mw
from prd_dispatch
group by operating_day, prd_id, date_trunc('hour', prd_dispatch.interval_start_utc)
having count(*) * min(minutes) = 60
