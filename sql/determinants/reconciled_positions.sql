-- Grain: LSE, zone, pnode, hour. Reconciled load is priced where load is: see staging/places.sql.
with common_points as (
    select * exclude (lse) from pricing_points
    where lse is null
)

select
    operating_day,
    lse,
    zone,
    coalesce(reconciled_load.pnode_id, own.pnode_id, common.pnode_id, zones.pnode_id) as pnode_id,
    interval_start_utc,
    sum(difference_mwh)::decimal(18, 6) as difference_mwh
from reconciled_load
left join pricing_points as own using (operating_day, zone, lse)
left join common_points as common using (operating_day, zone)
left join zones using (zone)
group by all
