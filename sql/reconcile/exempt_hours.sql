-- Grain: series on the bill, hour, reading. The MWh that the exemption takes off.
select
    series.lse,
    series.zone,
    interval_start_utc,
    price_test,
    exemption_cap,
    sum(exempt_mwh) as saved
from exemptions
inner join series
    on exemptions.lse = series.lse and coalesce(exemptions.zone = series.zone, true)
group by series.lse, series.zone, interval_start_utc, price_test, exemption_cap
