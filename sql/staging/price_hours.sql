-- Grain: pnode, hour. Each price column is the mean of the hour's values, and energy is what is
-- left of the LMP. Where feeds overlap, the most settled is taken, and then the finest.
-- Bit n of `found_bits` says that the hour's nth five-minute interval is there.
with hourly as (
    select
        operating_day,
        pnode_id,
        interval_start_utc,
        minutes,
        lmp,
        coalesce(congestion, 0) as congestion,
        coalesce(loss, 0) as loss,
        prices.congestion is not null and prices.loss is not null as has_components,
        price_status,
        source_file,
        feed_rank,
        1 as found_bits
    from prices
    where minutes = 60
),

averaged as (
    select
        operating_day,
        pnode_id,
        date_trunc('hour', prices.interval_start_utc)::timestamp as interval_start_utc,
        minutes,
        exact_mean(sum(lmp), count(*)) as lmp,
        exact_mean(sum(coalesce(congestion, 0)), count(*)) as congestion,
        exact_mean(sum(coalesce(loss, 0)), count(*)) as loss,
        bool_and(prices.congestion is not null and prices.loss is not null) as has_components,
        case
            when bool_or(prices.price_status = 'modeled') then 'modeled'
            when bool_or(prices.price_status = 'preliminary') then 'preliminary'
            else 'posted'
        end as price_status,
        min(source_file) as source_file,
        min(feed_rank) as feed_rank,
        bit_or(1 << (minute(prices.interval_start_utc) // 5))::integer as found_bits
    from prices
    where minutes = 5
    group by all
),

five_minute as (
    select averaged.*
    from averaged
    left join hourly using (operating_day, pnode_id, interval_start_utc)
    left join days using (operating_day)
    where
        hourly.feed_rank is null
        -- An export often ends with a lone 00:00 row of the next day, which is no claim on it.
        or (
            averaged.feed_rank >= hourly.feed_rank
            and (averaged.found_bits = 1 and interval_start_utc = start_utc) is not true
        )
),

taken as (
    select * from five_minute
    union all
    select * from hourly
    anti join five_minute using (pnode_id, interval_start_utc)
)

select
    pnode_id,
    interval_start_utc,
    minutes,
    lmp,
    congestion,
    loss,
    (lmp - congestion - loss)::decimal(18, 6) as energy,
    has_components,
    price_status,
    source_file,
    found_bits,
    bit_count(found_bits)::integer * minutes = 60 as is_whole,
    operating_day
from taken
