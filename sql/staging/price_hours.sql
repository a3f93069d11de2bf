-- Grain: pnode, hour. Each price column is the mean of the hour's values, and energy is what is
-- left of the LMP. Where feeds overlap, the most settled is taken, and then the finest.
-- Bit n of `found_bits` says that the hour's nth five-minute interval is there.
with by_grain as (
    select
        operating_day,
        pnode_id,
        date_trunc('hour', interval_start_utc)::timestamp as hour_start,
        minutes,
        count(*) as found,
        bit_or(1 << (minute(interval_start_utc) // 5)) as found_bits,
        min(feed_rank) as feed_rank,
        exact_mean(sum(lmp), count(*)) as lmp,
        exact_mean(sum(coalesce(congestion, 0)), count(*)) as congestion,
        exact_mean(sum(coalesce(loss, 0)), count(*)) as loss,
        bool_and(prices.congestion is not null and prices.loss is not null) as has_components,
        case
            when bool_or(prices.price_status = 'modeled') then 'modeled'
            when bool_or(prices.price_status = 'preliminary') then 'preliminary'
            else 'posted'
        end as price_status,
        min(source_file) as source_file
    from prices
    group by operating_day, pnode_id, hour_start, minutes
)

select
    pnode_id,
    hour_start as interval_start_utc,
    minutes,
    lmp,
    congestion,
    loss,
    (lmp - congestion - loss)::decimal(18, 6) as energy,
    has_components,
    price_status,
    source_file,
    found_bits,
    found * minutes = 60 as is_whole,
    operating_day
from by_grain
left join days using (operating_day)
qualify row_number() over (
    partition by pnode_id, hour_start
    -- An export often ends with a lone 00:00 row of the next day, which is no claim on it.
    order by
        minutes = 5 and found_bits = 1 and hour_start = start_utc asc,
        feed_rank desc,
        minutes asc
) = 1
