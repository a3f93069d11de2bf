-- Grain: trial, zone, pnode, hour. The MWh that a trial adds to the load.
with trial_days as (
    select
        trial,
        shape,
        size,
        lse,
        statement_days.operating_day,
        zone as only_zone,
        pnode_id as only_pnode_id,
        interval_start_utc as only_start_utc
    from load_trials
    inner join statement_days using (statement)
    where coalesce(load_trials.operating_day = statement_days.operating_day, true)
)

select
    trial,
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    load_mwh,
    if(shape = 'share', size * load_mwh::double, size)::decimal(18, 6) as added_mwh
from trial_days
inner join load_points using (lse, operating_day)
where
    coalesce(only_zone = zone, true)
    and coalesce(only_pnode_id = pnode_id, true)
    and coalesce(only_start_utc = interval_start_utc, true)
    and (load_mwh != 0 or shape = 'hour')
