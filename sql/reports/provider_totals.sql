-- Grain: provider, zone. What its PRD earned and paid in the capacity market over the period, and
-- where its commitment stood on the last day. Manual 18 §9.4.1 and §9.4.4.
select
    provider,
    zone,
    sum(credit_usd) as credit_usd,
    sum(penalty_usd) as penalty_usd,
    count_if(shortfall_mw > 0) as days_short,
    max(operating_day) as last_day,
    arg_max_null(base_auction_mw + coalesce(third_auction_mw, 0), operating_day) as committed_mw,
    arg_max_null(nominal_mw, operating_day) as registered_mw,
    arg_max_null(amount(forecast_pool_requirement, penalty_rate), operating_day) as usd_per_mw_short
from own_prd_capacity
group by provider, zone
order by credit_usd asc nulls last, provider asc, zone asc
