-- Grain: pnode of `pjm_places`, hour. What `results/prices` takes from PJM's own files.
select distinct
    operating_day,
    pnode_id,
    hours.interval_start_utc,
    true as needs_da,
    true as needs_rt
from da_demand
inner join hours using (operating_day)
