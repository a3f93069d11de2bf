-- Grain: PRD. Its response over the period, which is empty if any hour's is. The largest first.
select
    prd_id,
    min(zone) as zone,
    sum(provider_amount_usd) as provider_usd,
    if(count(reduction_mwh) = count(*), sum(reduction_mwh), null) as reduction_mwh,
    if(count(energy_value_usd) = count(*), sum(energy_value_usd), null) as value_usd
from own_prd_attribution
group by prd_id
order by value_usd desc nulls last, prd_id asc
