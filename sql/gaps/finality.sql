-- Grain: day with a real-time price at a zone or a pricing point. PJM calls those of its daily
-- feeds estimates. Those of its monthly feeds, whose rank is 3, are final.
with aggregates as (
    select
        operating_day,
        usual_pnode_id as pnode_id
    from places
    union distinct
    select
        operating_day,
        pnode_id
    from days
    cross join zones
),

best as (
    select
        operating_day,
        pnode_id,
        date_trunc('hour', interval_start_utc)::timestamp as hour_start,
        max(feed_rank) as feed_rank
    from rt_lmp
    semi join aggregates using (operating_day, pnode_id)
    group by operating_day, pnode_id, hour_start
)

select
    best.operating_day,
    min(feed_rank) = 3 as is_final
from best
semi join needed_prices
    on best.pnode_id = needed_prices.pnode_id and hour_start = interval_start_utc and needs_rt
group by best.operating_day
