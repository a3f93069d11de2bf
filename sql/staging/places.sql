-- Grain: day, LSE and zone with any demand or load. Where its rows are priced unless they name a
-- pnode (the LSE's own pricing point, else the zone's, else the zone's own pnode), and its region.
with settled as (
    select distinct
        operating_day,
        lse,
        zone
    from da_demand
    union
    select distinct
        operating_day,
        lse,
        zone
    from rt_load
),

common_points as (
    select * exclude (lse) from pricing_points
    where lse is null
),

declared_regions as (
    select
        operating_day,
        zone,
        min(region) as region
    from pricing_points
    group by operating_day, zone
)

select
    operating_day,
    lse,
    zone,
    coalesce(own.pnode_id, common.pnode_id, zones.pnode_id) as usual_pnode_id,
    coalesce(own.pnode_id, common.pnode_id) is null as is_zone_pnode,
    coalesce(own.region, common.region, zones.region, declared_regions.region) as region
from settled
left join pricing_points as own using (operating_day, zone, lse)
left join common_points as common using (operating_day, zone)
left join zones using (zone)
left join declared_regions using (operating_day, zone)
