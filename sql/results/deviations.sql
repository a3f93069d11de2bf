-- Grain: LSE, zone, hour. The outcome under the day's reading, and whether another would differ.
with chosen as (
    select * from readings
    semi join day_settings using (operating_day, price_test, exemption_cap)
),

spreads as (
    select
        operating_day,
        lse,
        zone,
        interval_start_utc,
        min(exempt_mwh) != max(exempt_mwh) as reading_sensitive
    from readings
    group by all
)

select
    lse,
    zone,
    interval_start_utc,
    hour_ending,
    da_fixed_mwh,
    da_price_sensitive_mwh,
    da_decrement_mwh,
    rt_load_mwh,
    prd_da_lmp,
    prd_rt_lmp,
    gross_deviation_mwh,
    coalesce(chosen.exempt_mwh, 0) as exempt_mwh,
    coalesce(chosen.charged_deviation_mwh, gross_deviation_mwh) as charged_deviation_mwh,
    coalesce(chosen.reason, 'no_prd') as reason,
    coalesce(spreads.reading_sensitive, false) as reading_sensitive,
    region,
    deviation_rate as deviation_rate_usd_per_mwh,
    if(deviation_rate is null, null, coalesce(chosen.bor_avoided_usd, 0)) as bor_avoided_usd,
    operating_day,
    price_status
from zonal_positions
left join prd_price_tests using (operating_day, lse, zone, interval_start_utc)
left join chosen using (operating_day, lse, zone, interval_start_utc)
left join spreads using (operating_day, lse, zone, interval_start_utc)
inner join day_statuses using (operating_day)
