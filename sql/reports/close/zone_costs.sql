-- Grain: zone. What the month itself cost, and its load.
select
    coalesce(zone, 'No zone: bilaterals') as place,
    sum(if(kind = 'actual', amount_usd, 0)) as actual_usd,
    sum(if(kind = 'accrual', amount_usd, 0)) as accrued_usd,
    sum(load_mwh) as load_mwh
from zones
group by zone
order by zone
