-- Grain: statement, zone, pnode, hour that PJM's load has. What that adds to ours, with the
-- statement as the trial. PJM's figure is the zone's, so it is shared among our pnodes by load.
with shared as (
    select
        *,
        sum(load_mwh) over hourly as zone_mwh,
        case
            when zone_mwh = 0 then 1 / count(*) over hourly
            else load_mwh / zone_mwh
        end as part
    from load_points
    inner join pjm_load using (lse, zone, interval_start_utc)
    window hourly as (partition by lse, zone, interval_start_utc)
)

select
    statement as trial,
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    load_mwh,
    ((pjm_mwh - zone_mwh) * part)::decimal(18, 6) as added_mwh
from shared
inner join statement_days using (lse, operating_day)
