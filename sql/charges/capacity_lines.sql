-- Grain: account, zone, day, line. Manual 18 §9.2.1: the daily UCAP obligation at the final zonal
-- price. §9.3.4: the credit for the capacity transfer rights that go with that obligation.
with lines (line_item) as (values (1610), (2630))

select
    operating_day,
    lse,
    zone,
    line_item,
    'ucap' as determinant,
    ucap_mw as quantity_mw_days,
    case line_item
        when 1610 then capacity_price
        when 2630 then -ctr_credit_rate
    end as rate_usd_per_mw_day
from capacity_obligations
cross join lines
where quantity_mw_days is not null and rate_usd_per_mw_day is not null
