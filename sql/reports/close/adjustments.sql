-- Grain: earlier month. Its adjustment, by cause.
select
    operating_month,
    coalesce(sum(load_usd), 0) as load_usd,
    coalesce(sum(prices_usd), 0) as prices_usd,
    coalesce(sum(rates_usd), 0) as rates_usd,
    coalesce(sum(settings_usd), 0) as settings_usd,
    coalesce(sum(other_usd), 0) as other_usd,
    sum(amount_usd) as amount_usd
from booked
where kind = 'adjustment'
group by operating_month
order by operating_month
