-- Grain: LSE, zone, hour in which an increment offer cleared. It delivers nothing, so all of it
-- deviates: it never nets with load, and is never exempt. There is no row without a rate.
select
    operating_day,
    lse,
    zone,
    interval_start_utc,
    1375 as line_item,
    'injection' as determinant,
    sum(increment_mwh)::decimal(18, 6) as quantity_mwh,
    deviation_rate as rate_usd_per_mwh
from increments
inner join places using (operating_day, lse, zone)
inner join regional_rates using (operating_day, region)
where deviation_rate is not null
group by all
