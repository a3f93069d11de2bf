-- Grain: series on the bill, hour. A series with no zone is the sum over the account's zones.
select
    series.lse,
    series.zone,
    interval_start_utc,
    sum(charged_deviation_mwh) as charged_deviation_mwh
from deviations
inner join series
    on deviations.lse = series.lse and coalesce(deviations.zone = series.zone, true)
group by series.lse, series.zone, interval_start_utc
