-- Grain: day, LSE, zone, meter. A meter that is gone while others stay, and that no new meter or
-- total has taken the place of.
with was as (
    select distinct
        operating_day,
        lse,
        zone,
        meter_id
    from stored
),

fresh as (
    select distinct
        operating_day,
        lse,
        zone,
        meter_id
    from rt_load
),

gone as (
    select * from was
    except
    select * from fresh
),

added as (
    select * from fresh
    except
    select * from was
)

select
    operating_day,
    'rt_load' as table_name,
    concat('meter ', coalesce(meter_id, '(blank)'), ' of ', lse, ' in ', zone) as part
from gone
semi join fresh using (operating_day, lse, zone)
anti join added using (operating_day, lse, zone)
