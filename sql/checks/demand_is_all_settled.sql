-- LSEs and zones whose day-ahead rows are not all in the deviations, or whose load is not all on
-- the energy lines of the two markets together. A row that a join lost or doubled would show here.
with bid as (
    select
        operating_day,
        lse,
        zone,
        sum(fixed_mw + price_sensitive_mw + decrement_mw) as bid_mwh
    from da_demand
    group by all
),

positions as (
    select
        operating_day,
        lse,
        zone,
        sum(da_fixed_mwh) + sum(da_price_sensitive_mwh) + sum(da_decrement_mwh) as cleared_mwh,
        sum(rt_load_mwh) as load_mwh
    from deviations
    group by all
),

billed as (
    select
        operating_day,
        lse,
        zone,
        sum(quantity_mwh) as billed_mwh
    from charges
    inner join line_items using (line_item)
    where family = 'market_lines' and determinant = 'energy'
    group by all
)

select *
from bid
full join positions using (operating_day, lse, zone)
full join billed using (operating_day, lse, zone)
where
    coalesce(bid_mwh, 0) is distinct from cleared_mwh
    or billed_mwh is distinct from load_mwh
