-- Grain: day. The days at hand.
select
    operating_day,
    min(interval_start_utc) as start_utc,
    count(*) as hour_count
from hours
group by operating_day
