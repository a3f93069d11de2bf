-- Grain: day. A day's prices are as fit for a bill as the least fit of them.
select
    operating_day,
    case
        when bool_or(prices.price_status = 'modeled') then 'modeled'
        when bool_or(prices.price_status = 'preliminary') then 'preliminary'
        else 'posted'
    end as price_status
from days
left join prices using (operating_day)
group by operating_day
