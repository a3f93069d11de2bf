-- Grain: LSE, zone, pnode, hour in which an increment offer cleared.
select
    operating_day,
    lse,
    zone,
    pnode_id,
    interval_start_utc,
    increment_mwh
from nodal_positions
where increment_mwh > 0
