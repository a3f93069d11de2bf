-- Grain: pnode, hour that needs a real-time price: a PRD there has a curve, and an emergency or a
-- reading.
with watched as (
    select * from prd_hours
    semi join emergency_hours using (zone, interval_start_utc)
    union all
    select * from prd_hours
    semi join prd_readings
        on
            prd_hours.prd_id = prd_readings.prd_id
            and prd_hours.interval_start_utc = prd_readings.hour_start
)

select distinct
    pnode_id,
    interval_start_utc
from watched
where curve != 'none'
