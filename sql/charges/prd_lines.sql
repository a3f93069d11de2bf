-- Grain: provider, zone, day, line. Manual 18 §9.4.4 and §9.4.1: the account is the provider's,
-- whether or not it serves the load.
select
    operating_day,
    provider as lse,
    zone,
    9001 as line_item,
    'prd_commitment' as determinant,
    credited_mw as quantity_mw_days,
    -capacity_price as rate_usd_per_mw_day
from prd_capacity
where credit_usd is not null
union all
select
    operating_day,
    provider as lse,
    zone,
    9002 as line_item,
    'prd_shortfall' as determinant,
    penalized_mw as quantity_mw_days,
    penalty_rate as rate_usd_per_mw_day
from prd_capacity
where penalty_usd is not null
