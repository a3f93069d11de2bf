-- Grain: day with any prd_dispatch, PRD. PRD in force whose dispatch lacks an hour or an interval.
select distinct
    operating_day,
    prd_id
from prd_hours
semi join prd_dispatch using (operating_day)
anti join dispatch_hours using (prd_id, interval_start_utc)
order by prd_id
