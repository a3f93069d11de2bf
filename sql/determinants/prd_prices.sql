-- Grain: PRD in force, hour. Each PRD with the LMPs at its own pnode. `weight` is its max_mw in
-- millionths; where the modeled PRD of an LSE and zone has no MW at all, each weighs the same.
select
    operating_day,
    prd_id,
    provider,
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    is_csp_prd,
    is_modeled,
    min_mw,
    max_mw,
    day_ahead.lmp as da_lmp,
    real_time.lmp as rt_lmp,
    case
        when sum(max_mw) filter (where is_modeled) over zone_hour > 0 then millionths(max_mw)
        else 1
    end as weight
from prd_hours
left join hourly_da_lmp as day_ahead using (operating_day, pnode_id, interval_start_utc)
left join hourly_rt_lmp as real_time using (operating_day, pnode_id, interval_start_utc)
window zone_hour as (partition by lse, zone, interval_start_utc)
