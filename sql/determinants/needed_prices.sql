-- Grain: pnode, hour. The prices that a day cannot be settled without, in each market.
with uses as (
    select
        operating_day,
        pnode_id,
        interval_start_utc,
        has_da_row as needs_da,
        true as needs_rt
    from nodal_positions
    union all
    select
        operating_day,
        pnode_id,
        interval_start_utc,
        is_modeled as needs_da,
        true as needs_rt
    from prd_hours
    inner join places using (operating_day, lse, zone)
    left join dispatch_hours using (operating_day, prd_id, interval_start_utc)
    where is_modeled or prd_load_mw is not null
    union all
    select
        operating_day,
        pnode_id,
        interval_start_utc,
        market = 'da' as needs_da,
        market = 'rt' as needs_rt
    from bilaterals
    union all
    select
        operating_day,
        pnode_id,
        interval_start_utc,
        false as needs_da,
        true as needs_rt
    from reconciled_positions
)

select
    operating_day,
    pnode_id,
    interval_start_utc,
    bool_or(needs_da) as needs_da,
    bool_or(needs_rt) as needs_rt
from uses
where pnode_id is not null
group by operating_day, pnode_id, interval_start_utc
