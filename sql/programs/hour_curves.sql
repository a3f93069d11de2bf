-- Grain: PRD, hour. Its limits, and the price and width of each band that is in force.
select
    operating_day,
    prd_id,
    interval_start_utc,
    min_mw,
    max_mw,
    is_modeled,
    list((price, mw)) filter (where mw is not null and price is not null) as bands
from prd_hours
left join prd_bands using (prd_id, interval_start_utc)
group by all
order by operating_day
