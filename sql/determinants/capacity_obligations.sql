-- Grain: day, account, zone with a peak load. Manual 18 §7.5: the daily UCAP obligation is the
-- obligation peak load × the zone's scaling factor × the forecast pool requirement.
select
    operating_day,
    lse,
    zone,
    plc_mw,
    nspl_mw,
    scaling_factor,
    forecast_pool_requirement,
    unforced(plc_mw, scaling_factor, forecast_pool_requirement) as ucap_mw,
    capacity_price,
    ctr_credit_rate
from peak_loads
left join capacity_rates using (operating_day, zone)
