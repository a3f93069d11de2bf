-- Grain: the month in which some days or lines were accrued, and what stood in.
select
    accrued_in,
    is_whole_day,
    estimated,
    list(distinct operating_day) as days,
    sum(amount_usd) as amount_usd
from accruals
group by accrued_in, is_whole_day, estimated
order by accrued_in desc, min(operating_day) asc
