-- Grain: LSE, zone, hour with modeled PRD. Manual 11 §12.1.5 asks that the real-time LMP be above
-- the day-ahead LMP where the PRD is modeled. For several pnodes there are three readings.
select
    operating_day,
    lse,
    zone,
    interval_start_utc,
    sum(wide_product(max_mw, rt_lmp - da_lmp)) > 0 as passes_weighted,
    bool_and(rt_lmp > da_lmp) as passes_all,
    bool_or(rt_lmp > da_lmp) as passes_any,
    from_millionths(rounded_quotient(sum(weight * millionths(da_lmp)), sum(weight))) as prd_da_lmp,
    from_millionths(rounded_quotient(sum(weight * millionths(rt_lmp)), sum(weight))) as prd_rt_lmp,
    sum(max_mw - min_mw)::decimal(18, 6) as prd_mw
from prd_prices
where is_modeled
group by operating_day, lse, zone, interval_start_utc
