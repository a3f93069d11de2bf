-- Grain: market, pnode, hour. The hourly prices that a day is settled at.
with markets as (
    select
        'da' as market,
        *
    from hourly_da_lmp
    union all
    select
        'rt' as market,
        *
    from hourly_rt_lmp
)

select
    markets.* exclude (operating_day),
    hour_ending,
    operating_day
from markets
inner join needed_prices using (operating_day, pnode_id, interval_start_utc)
inner join hours using (operating_day, interval_start_utc)
where if(market = 'da', needs_da, needs_rt)
