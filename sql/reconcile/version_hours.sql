-- Grain: LSE, zone or all zones, hour, of the one version whose `deviations` is `stored`.
select
    lse,
    zone,
    interval_start_utc,
    sum(charged_deviation_mwh) as charged_deviation_mwh
from stored
group by lse, interval_start_utc, rollup (zone)
