-- Grain: trial that was taken, zone or all zones, hour. What the charged deviation would gain.
select
    trial,
    lse,
    zone,
    interval_start_utc,
    sum(charged_mwh - charged_deviation_mwh) as added_mwh
from moved_positions
semi join taken using (trial)
group by trial, lse, interval_start_utc, rollup (zone)
