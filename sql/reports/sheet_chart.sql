-- Grain: hour. What the charts show. Prices are plain means over the pnodes that have a price in
-- both markets, so that the two lines compare like with like; over all pnodes if none has.
with demand as (
    select
        interval_start_utc,
        sum(da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh) as da_cleared_mwh,
        sum(rt_load_mwh) as rt_load_mwh
    from own_deviations
    group by interval_start_utc
),

response as (
    select
        interval_start_utc,
        sum(max_mw) as max_mw,
        if(count(prd_load_mw) = count(*), sum(prd_load_mw), null) as prd_load_mw
    from own_prd_attribution
    group by interval_start_utc
),

comparable as (
    select
        *,
        da_lmp is not null and rt_lmp is not null as has_both
    from sheet_prices
    qualify has_both or not bool_or(has_both) over (partition by interval_start_utc)
),

mean_prices as (
    select
        interval_start_utc,
        exact_mean(sum(da_lmp), count(da_lmp)) as da_lmp,
        exact_mean(sum(rt_lmp), count(rt_lmp)) as rt_lmp
    from comparable
    group by interval_start_utc
)

select *
from demand
full join response using (interval_start_utc)
full join mean_prices using (interval_start_utc)
order by interval_start_utc
