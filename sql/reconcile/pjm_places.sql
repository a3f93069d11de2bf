-- Grain: LSE on the bill, zone, pnode, day. In the form of `da_demand`, for reading PJM's files.
-- Only a zone that has load has demand here, so that a report with no zone is placed in it.
-- A hub, or a contract with no zone, is there for its pnode alone, under any zone.
with loaded as (
    select
        lse,
        zone,
        operating_day,
        bool_or(rt_load_mwh != 0) as has_load
    from deviations
    semi join billed_accounts on lse = account
    group by lse, zone, operating_day
),

points as (
    select distinct
        lse,
        zone,
        pnode_id,
        operating_day
    from charges
    semi join billed_accounts on lse = account
    where pnode_id is not null
)

select
    operating_day as date,  -- noqa: RF04
    1 as hour_ending,
    lse,
    coalesce(known.zone, (select min(zone) from known_zones)) as zone,  -- noqa: RF04
    pnode_id,
    (row_number() over ())::varchar as bid_id,
    coalesce(has_load and known.zone is not null, false)::integer as fixed_mw
from points
left join loaded using (lse, zone, operating_day)
left join known_zones as known on points.zone = known.zone
