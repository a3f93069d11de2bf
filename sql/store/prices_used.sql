-- Grain: market, pnode, hour. The hours whose price rows a version keeps: those that the day was
-- settled at, in the grain that was used, and those shown beside PRD that is not modeled.
with shown as (
    select
        'da' as market,
        pnode_id,
        interval_start_utc
    from prd_attribution
    where da_lmp is not null
    union
    select
        'rt' as market,
        pnode_id,
        interval_start_utc
    from prd_attribution
    where rt_lmp is not null
)

select
    market,
    pnode_id,
    interval_start_utc as hour_start,
    minutes as only_minutes
from prices
full join shown using (market, pnode_id, interval_start_utc)
