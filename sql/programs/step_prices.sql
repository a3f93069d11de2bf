-- Grain: pnode, hour. The hour's twelve five-minute prices, or its one hourly price.
select
    hourly.operating_day,
    hourly.pnode_id,
    hourly.interval_start_utc,
    hourly.price_status,
    list(steps.lmp order by steps.interval_start_utc) as lmps
from hourly_rt_lmp as hourly
inner join rt_lmp as steps
    on
        hourly.pnode_id = steps.pnode_id
        and hourly.minutes = steps.minutes
        and hourly.interval_start_utc = date_trunc('hour', steps.interval_start_utc)
group by all
