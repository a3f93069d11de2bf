-- Grain: row of rt_load, in the form of an input file.
select
    interval_start_utc,
    lse,
    zone,
    pnode_id,
    meter_id,
    load_mw,
    loss_deration_factor
from rt_load
order by lse, zone, pnode_id, meter_id, interval_start_utc
