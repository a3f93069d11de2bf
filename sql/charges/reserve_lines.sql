-- Grain: LSE, zone, hour, with a list entry for each line. Operating reserve: day-ahead on cleared
-- demand; balancing on the deviation that is not exempt, and for reliability on real-time load.
select
    lse,
    zone,
    interval_start_utc,
    hour_ending,
    [1370, 1375, 1375] as line_items,
    ['demand', 'deviation', 'reliability']::determinant_label[] as determinants,
    [
        (da_fixed_mwh + da_price_sensitive_mwh + da_decrement_mwh)::decimal(18, 6),
        charged_deviation_mwh,
        greatest(rt_load_mwh, 0)
    ] as quantities,
    [da_rate, deviation_rate, reliability_rate] as rates
from deviations
inner join regional_rates using (region)
